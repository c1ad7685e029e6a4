"""A run outlives whatever happens to its process."""

import errno
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from multiprocessing.connection import Connection

import h5py
import numpy as np
import psutil
import pytest

from svcli.cli import main as program
from svcli.errors import InputError, RunError
from svcli.models.registry import load_model
from svcli.parts.volatility.ar1 import Ar1Volatility
from svcli.runs import fit as fitting
from svcli.runs import store
from svcli.runs.fit import fit
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution
from svcli.runs.workers.executors import open_executor
from svcli.runs.writer import Writer
from svcli.spec.document import Document
from tests.runs.processes import FORKING, KILLS, POSIX, PROCESSES
from tests.small_specs import small_spec, small_yaml

LONG = {"chains": 2, "warmup": 60, "draws": 300, "thin": 2}
pytestmark = pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")


def model(name="oi-var-sv", **keys):
    return load_model(Document("spec", small_spec(name, **keys)))


def contents(path):
    with h5py.File(path) as file:
        arrays = {key: array[:] for key, array in file["posterior"].items() if array.ndim > 1}
        return arrays, file["checkpoint/committed"][:]


def assert_part_of(path, whole, complete=False):
    (found, counts), (expected, totals) = contents(path), contents(whole)
    assert not complete or (counts == totals).all()
    for key, values in expected.items():
        for chain, count in enumerate(counts):
            np.testing.assert_array_equal(found[key][chain, :count], values[chain, :count])
    return counts.sum()


def assert_gone(processes):
    deadline = time.monotonic() + 30
    for process in processes:
        while _alive(process):
            assert time.monotonic() < deadline, "a worker was left behind"
            time.sleep(0.01)


def _alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "run.h5"
    fit(model(sampler=LONG), path, Execution(jobs=1))
    return path


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    monkeypatch.setattr(fitting, "STRETCH_SECONDS", 0.01)


@cache
def long_model():
    return model(sampler=LONG)


def fit_in_short_stretches(path, moving):
    fitting.STRETCH_SECONDS = 0.01
    fit(long_model(), path, Execution(jobs=2, resume=True, progress=lambda *_: moving.release()))


def test_kills_at_random_moments_change_nothing(whole, tmp_path):
    path, rng, built, seen = tmp_path / "run.h5", np.random.default_rng(0), long_model(), set()
    for kill in range(KILLS):
        moving = PROCESSES.Semaphore(0)
        writer = PROCESSES.Process(target=fit_in_short_stretches, args=(path, moving))
        writer.start()
        for _ in range(4 * (kill % 4)):  # a quarter fall in the start-up
            while not moving.acquire(timeout=0.1) and writer.is_alive():
                pass
        time.sleep(rng.uniform(0, 0.04))
        workers = psutil.Process(writer.pid).children() if writer.is_alive() else []
        writer.kill()
        writer.join()
        assert_gone(workers)
        if path.exists():
            seen.add(assert_part_of(path, whole))
    assert len(seen) > 3
    fit(built, path, Execution(resume=True))
    assert_part_of(path, whole, complete=True)
    assert [file.name for file in tmp_path.iterdir()] == ["run.h5"]


@FORKING
@pytest.mark.parametrize(
    ("name", "victim", "status"),
    [("SIGINT", "all", 130), ("SIGTERM", "parent", 143), ("SIGKILL", "worker", 1)],
)
def test_a_signal_ends_the_command_and_keeps_the_draws(
    whole, tmp_path, monkeypatch, name, victim, status
):
    path, spec, log = tmp_path / "run.h5", tmp_path / "spec.yaml", tmp_path / "log"
    spec.write_text(small_yaml(sampler=LONG))
    drawing, append = PROCESSES.Event(), store.RunStore.append

    def held_append(self, chain, stretch):
        append(self, chain, stretch)
        if stretch.draws and not drawing.is_set():
            drawing.set()
            time.sleep(1.0)

    def command():
        sys.argv, sys.stderr = (
            ["svcli", "fit", str(spec), "-o", str(path), "-j", "2"],
            log.open("w"),
        )
        store.RunStore.append = held_append
        program.main()

    process = PROCESSES.Process(target=command)
    process.start()
    assert drawing.wait(120)
    workers = psutil.Process(process.pid).children()
    targets = {"all": [process, *workers], "parent": [process], "worker": workers[:1]}[victim]
    for target in targets:
        os.kill(target.pid, signal.Signals[name])
    process.join()
    assert process.exitcode == status
    assert "--resume" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert_gone(workers)
    assert assert_part_of(path, whole) > 0


def test_a_full_disk_keeps_the_draws_and_a_torn_checkpoint_is_passed_over(
    whole, tmp_path, monkeypatch
):
    path, commit = tmp_path / "run.h5", Writer.commit

    def failing(writer):
        if writer.file["checkpoint/committed"][:].min() > 200:
            raise OSError(errno.ENOSPC, "full")
        commit(writer)

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "commit", failing)
        with pytest.raises(RunError, match="No space left"):
            fit(model(sampler=LONG), path)
    assert 400 < assert_part_of(path, whole) < 600
    with pytest.warns(UserWarning, match="partial run"):
        Run(path).close()
    with h5py.File(path, "r+") as file:
        for chain in (0, 1):
            file["checkpoint/state"][chain, chain, 500:510] = 7
    fit(model(sampler=LONG), path, Execution(resume=True))
    assert_part_of(path, whole, complete=True)


@pytest.mark.parametrize(
    "name", ["oi-var-sv", "svm-var", "mai-svcv", "tvp-var-sv", "oi-tvp-var-sv", "endogenous"]
)
def test_an_extended_run_is_the_longer_run(tmp_path, monkeypatch, name):
    keys = {"errors": "outliers"} if name in ("oi-var-sv", "svm-var") else {}
    if keys:
        keys["data"] = {"source": "builtin:fred-md", "start": "2021-06"}  # with missing cells
    short, long = (model(name, sampler={"warmup": 10, "draws": draws}, **keys) for draws in (4, 9))
    fit(long, tmp_path / "long.h5", Execution(jobs=2))
    monkeypatch.setattr(fitting, "STRETCH_SECONDS", 1e-9)
    fit(short, tmp_path / "run.h5", Execution(jobs=1))
    fit(long, tmp_path / "run.h5", Execution(resume=True))
    assert_part_of(tmp_path / "run.h5", tmp_path / "long.h5", complete=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lags": 3}, "lags = 2"),
        ({"model": "cs-var-sv"}, "model.type"),
        (
            {"data": {"source": "builtin:fred-md", "start": "2014-02", "end": "2018-12"}},
            "other data",
        ),
        ({"sampler": LONG | {"draws": 5}}, "cannot shorten"),
    ],
)
def test_another_model_or_other_data_cannot_resume(whole, change, message):
    before = whole.read_bytes()
    with pytest.raises(InputError, match=message):
        fit(model(**{"sampler": LONG} | change), whole, Execution(resume=True))
    assert whole.read_bytes() == before


@pytest.mark.parametrize("option", ["resume", "force"])
def test_a_second_writer_is_refused_and_a_reader_is_not(whole, option):
    with Writer(whole):
        with pytest.raises(InputError, match="another process"):
            fit(model(sampler=LONG), whole, Execution(**{option: True}))
        with Run(whole) as run:
            assert run.count() == 600


def test_a_numerical_failure_names_its_chain_and_step_and_spares_the_other(
    whole, tmp_path, monkeypatch
):
    poisoned, draw = contents(whole)[0]["persistence"][1, 20], Ar1Volatility.draw

    def failing(self, own, squares, rng):
        if set(own.persistence) == set(poisoned):
            own.variance[:] = own.paths[:] = squares[:] = np.nan
        return draw(self, own, squares, rng)

    monkeypatch.setattr(Ar1Volatility, "draw", failing)
    monkeypatch.setattr(
        "svcli.runs.workers.execution.open_executor", lambda *_: ThreadPoolExecutor(1)
    )
    with pytest.raises(RunError, match=r"Chain 1 failed at sweep 103, in the step `volatility`"):
        fit(model(sampler=LONG), tmp_path / "run.h5")
    assert assert_part_of(tmp_path / "run.h5", whole) == 300 + 21


def test_a_run_that_cannot_fit_is_refused_before_sampling(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="is free there"):
        fit(model(sampler={"chains": 200, "draws": 10**9}), tmp_path / "run.h5")
    monkeypatch.setattr("svcli.models.core.model.Model.working_bytes", lambda self: 10**15)
    with pytest.raises(InputError, match="of memory"):
        fit(model(), tmp_path / "run.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "fault", ["cut short", "did not write", "Upgrade", "not a run file", "no such"]
)
def test_an_unusable_file_is_explained(whole, tmp_path, fault):
    path, raw = tmp_path / "bad.h5", whole.read_bytes()
    if fault != "no such":
        path.write_bytes(
            {"cut short": raw[: len(raw) // 2], "not a run file": b"date,a\n"}.get(fault, raw)
        )
    if fault in ("Upgrade", "did not write"):
        with h5py.File(path, "r+") as file:
            file.attrs["format_version" if fault == "Upgrade" else "format"] = 99
    with pytest.raises(InputError, match=fault):
        Run(path)


def _die_halfway_through_a_result():
    send = Connection._send

    def half(self, buffer):
        send(self, buffer[: max(len(buffer) // 2, 4)])
        if len(buffer) > 4:
            os._exit(1)

    Connection._send = half
    return bytes(100_000)


@POSIX  # its pipes carry whole messages
def test_a_worker_that_dies_while_it_sends_does_not_hang_the_run():
    with pytest.raises(RunError, match="worker process died"), open_executor(2) as pool:
        pool.submit(_die_halfway_through_a_result).result(timeout=60)
