"""Workers that are spawned, as on Windows and macOS, and not forked."""

import subprocess
from types import SimpleNamespace

import pytest

from svcli.errors import SvcliWarning
from svcli.runs.run import Run
from svcli.runs.workers import execution
from svcli.runs.workers.execution import Execution
from tests.runs.processes import ON_WINDOWS, WINDOWS, python
from tests.small_specs import small_yaml

SPAWN = "from svcli.runs.workers import executors\nexecutors.START_METHOD = 'spawn'\n"
# With its own console or session, so that the key reaches its workers and not the tests.
APART = (
    {"creationflags": subprocess.CREATE_NO_WINDOW} if ON_WINDOWS else {"start_new_session": True}
)
PRESS = """
import ctypes, multiprocessing, os, signal, sys

def press(key):
    if sys.platform == "win32":
        assert ctypes.windll.kernel32.GenerateConsoleCtrlEvent(key == "break", 0)
    else:
        os.killpg(0, signal.SIGINT)
"""


def test_a_script_without_a_main_guard_fits_once(tmp_path):
    (tmp_path / "spec.yaml").write_text(small_yaml("bvar"))
    script = f"{SPAWN}import svcli\nprint('begun')\nprint(svcli.fit('spec.yaml', jobs=1).path)"
    (tmp_path / "script.py").write_text(script)
    done = python("script.py", cwd=tmp_path, variables={"HDF5_USE_FILE_LOCKING": "TRUE"})
    assert done.stdout.split() == [b"begun", b"spec.h5"], done.stderr


def test_all_workers_start_at_once_and_ctrl_c_meanwhile_is_left_to_their_parent():
    script = f"""{SPAWN}{PRESS}
import time
start_all = executors._start_all

def pressing(*arguments):
    first = start_all(*arguments)
    time.sleep(0.05)
    press("c")
    return first

signal.signal(signal.SIGINT, lambda *_: print("heard"))
executors._start_all = pressing
with executors.open_executor(2) as pool:
    print(len(multiprocessing.active_children()), pool.submit(abs, -1).result())
"""
    done = python("-c", script, **APART)
    assert (sorted(done.stdout.split()), done.stderr) == ([b"1", b"2", b"heard"], b"")


@WINDOWS
@pytest.mark.parametrize(("event", "status"), [("c", 130), ("break", 149), ("death", 1)])
def test_a_key_or_a_dead_worker_ends_the_command_and_keeps_the_draws(event, status, tmp_path):
    sampler = {"chains": 2, "warmup": 5, "draws": 20_000, "thin": 20}
    (tmp_path / "spec.yaml").write_text(small_yaml("bvar", sampler=sampler))
    script = f"""{PRESS}
from svcli.cli.main import main
from svcli.runs.store import RunStore
append = RunStore.append

def last(store, number, stretch):
    append(store, number, stretch)
    if stretch.draws:
        RunStore.append = append
        multiprocessing.active_children()[-1].kill() if "{event}" == "death" else press("{event}")

RunStore.append = last
main()
"""
    done = python("-c", script, "fit", "spec.yaml", "-j", 2, cwd=tmp_path, **APART)
    assert done.returncode == status, done.stderr
    assert b"--resume" in done.stderr and b"Traceback" not in done.stderr
    with pytest.warns(SvcliWarning, match="partial run"), Run(tmp_path / "spec.h5") as run:
        assert run.count()


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(execution, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(execution, "usable_cores", lambda: 128)
    assert [Execution().count_jobs(tasks) for tasks in (4, 100)] == [4, 61]
    with pytest.warns(SvcliWarning, match="--jobs 64: Windows allows a command 61"):
        assert Execution(jobs=64).count_jobs(100) == 61
