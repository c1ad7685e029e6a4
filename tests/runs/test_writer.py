"""One writer at a time, beside any readers, on disks that fill up or have no locks."""

import errno
import shutil
import threading

import filelock
import h5py
import pytest
import xarray

import svcli
from svcli.errors import InputError, RunError, SvcliWarning
from svcli.runs import writer as writing
from svcli.runs.hdf5 import open_for_reading
from svcli.runs.writer import Writer
from tests.runs.processes import ON_WINDOWS, POSIX, PROCESSES, WINDOWS, python
from tests.small_specs import small_spec, small_yaml

SPEC = small_spec("bvar")


def write(path, mark):
    with Writer(path) as writer, writer.create("run") as file:
        file.attrs["mark"] = mark


def mark_of(path):
    with open_for_reading(path, "run") as file:
        return file.attrs["mark"]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return svcli.fit(SPEC, tmp_path_factory.mktemp("fitted") / "run.h5", jobs=1).path


@pytest.fixture
def path(fitted, tmp_path):
    return shutil.copy(fitted, tmp_path / "run.h5")


def hold_as_writer(path, ready):
    with Writer(path) as writer:
        writer.reopen()
        ready.release()
        threading.Event().wait(600)


def hold_in_xarray(path, ready):
    with xarray.open_datatree(path, engine="h5netcdf"):
        ready.release()
        threading.Event().wait(600)


@pytest.fixture
def elsewhere(path):
    """Starts a process that holds the file."""
    ready, started = PROCESSES.Semaphore(0), []

    def start(hold):
        started.append(PROCESSES.Process(target=hold, args=(path, ready)))
        started[-1].start()
        assert ready.acquire(timeout=300)
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.join()


def test_a_writer_admits_readers_refuses_writers_and_frees_the_file_when_killed(path, elsewhere):
    first = elsewhere(hold_as_writer)
    assert len(svcli.open_run(path).vol())
    for option in ("resume", "force"):
        with pytest.raises(InputError, match="being written by another process"):
            svcli.fit(SPEC, path, jobs=1, **{option: True})
    first.kill()
    first.join()
    svcli.fit(SPEC, path, jobs=1, resume=True)
    assert list(path.parent.iterdir()) == [path]


def test_a_file_is_locked_before_it_exists(tmp_path):
    with Writer(tmp_path / "new.h5"), pytest.raises(InputError, match="another process"):
        write(tmp_path / "new.h5", 1)
    assert not list(tmp_path.iterdir())


@POSIX
def test_a_link_shares_the_lock_of_its_target_and_stays_a_link(path):
    (link := path.with_name("link.h5")).symlink_to(path)
    with Writer(path), pytest.raises(InputError, match="another process"):
        write(link, 1)
    write(link, 2)
    assert link.is_symlink() and mark_of(path) == 2


def test_a_missing_folder_is_not_made(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write(tmp_path / "typo" / "run.h5", 1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_network_drive_without_locks_is_written_with_a_warning(number, tmp_path, monkeypatch):
    def refuse(lock):
        raise OSError(number, "no locks")

    monkeypatch.setattr(filelock.FileLock, "_acquire", refuse)
    with pytest.warns(SvcliWarning, match="has no locks"):
        write(tmp_path / "run.h5", 1)
    assert mark_of(tmp_path / "run.h5") == 1


def test_xarray_in_another_process_is_not_taken_for_a_writer(path, elsewhere):
    elsewhere(hold_in_xarray)
    assert svcli.fit(SPEC, path, jobs=1, resume=True).path == path


def test_xarray_in_this_process_is_named(path):
    with xarray.open_datatree(path, engine="h5netcdf"):
        with pytest.raises(InputError, match=r"in xarray or ArviZ.*Close it"):
            svcli.fit(SPEC, path, jobs=1, resume=True)
        assert len(svcli.open_run(path).vol())


@WINDOWS
def test_a_replacement_waits_for_a_reader_and_then_names_it(tmp_path, monkeypatch):
    write(path := tmp_path / "run.h5", 1)
    threading.Timer(0.5, path.open("rb").close).start()
    write(path, 2)
    monkeypatch.setattr(writing, "PATIENCE_SECONDS", 0.2)
    with path.open("rb"), pytest.raises(RunError, match="open in another program"):
        write(path, 3)
    assert mark_of(path) == 2 and list(tmp_path.iterdir()) == [path]


UNDER_HDF5_LOCKS = """
import subprocess, sys
from pathlib import Path
from svcli.runs.writer import Writer

READ = "from svcli.runs.hdf5 import *; print(open_for_reading(Path('a.h5'), 'run').attrs['mark'])"
with Writer(Path("a.h5")) as writer:
    for mark in (1, 2):
        with writer.create("run") as file:
            file.attrs["mark"] = mark
    if sys.platform != "win32":  # where HDF5's lock binds readers, too
        subprocess.run([sys.executable, "-c", READ], check=True)
"""


@pytest.mark.parametrize("setting", ["TRUE", "BEST_EFFORT"])
def test_hdf5_s_own_locks_may_be_forced_on(setting, tmp_path):
    variables = {"HDF5_USE_FILE_LOCKING": setting}
    done = python("-c", UNDER_HDF5_LOCKS, variables=variables, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, b"")
    assert mark_of(tmp_path / "a.h5") == 2 and (ON_WINDOWS or done.stdout == b"2\n")


@POSIX
def test_a_disk_that_fills_while_the_file_is_made_gives_one_message(path):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (500 * 1024,) * 2)

    before, spec = path.read_bytes(), small_yaml("bvar", sampler={"draws": 5000}).encode()
    done = python("-m", "svcli", "fit", "-", "-o", path, "--force", input=spec, preexec_fn=limit)
    assert done.returncode == 1
    assert done.stderr.decode() == (
        f"Error: {path}: writing failed: File too large. No file was changed. Make room, or "
        "choose another folder.\n"
    )
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_another_fault_while_the_file_is_made_is_not_blamed_on_the_disk(tmp_path):
    with pytest.raises(ValueError), Writer(tmp_path / "a.h5") as writer, writer.create("run") as f:
        f["twice"] = h5py.Empty("f")
        f.create_group("twice")
