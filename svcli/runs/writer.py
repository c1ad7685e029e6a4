"""Writing an HDF5 file so that a kill leaves it whole, and so that nobody else writes it too.

A file is built under a hidden name, with all its space claimed, and then renamed. From then on
only the bytes of its arrays change, never its structure.
"""

import errno
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

import h5py

from svcli.errors import InputError, RunError, warn
from svcli.runs.hdf5 import FORMAT_VERSION, open_unlocked

PATIENCE_SECONDS = 120.0  # with a reader that keeps Windows from replacing a file
_QUIET_SECONDS = 2.0  # a virus scanner lets go sooner
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_HELD = "is open in another program, or in xarray or ArviZ in this one"


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{suffix}")


@contextmanager
def _locked(target: Path, shown: Path) -> Iterator[None]:
    """The system holds the lock, so a killed writer leaves none behind, whatever file remains."""
    import filelock

    path = _beside(target, "lock")
    lock = filelock.FileLock(path, blocking=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{shown} is being written by another process. Wait, or use another name."
        ) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise InputError(f"{shown}: cannot be written: {error.strerror}.") from None
        warn(f"The disk of {shown} has no locks. Let no other command write that file meanwhile.")
    try:
        yield
    finally:
        if sys.platform != "win32":  # there, filelock removes it
            with suppress(OSError):
                path.unlink()
        lock.release()


def _disk_errno(error: BaseException | None) -> int | None:
    """h5py raises a failed write as one of several kinds, with the errno in its text."""
    if isinstance(error, BrokenPipeError) or not isinstance(error, Exception):
        return None
    if found := re.search(r"errno = (\d+), error message", str(error)):
        return int(found[1])
    return (error.errno or errno.EIO) if isinstance(error, OSError) else None


def _replace(partial: Path, target: Path, shown: Path) -> None:
    """Windows replaces no file that is open, so this waits for its readers."""
    started, told = time.monotonic(), False
    while True:
        try:
            partial.replace(target)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
        waited = time.monotonic() - started
        if waited > PATIENCE_SECONDS:
            raise RunError(
                f"{shown} {_HELD}, so it cannot be replaced. It is as it was; close it there, and "
                "run the command again. --resume keeps what it holds."
            )
        if waited > _QUIET_SECONDS and not told:
            warn(f"{shown} {_HELD}. Waiting up to {PATIENCE_SECONDS:.0f} s for it to be closed.")
            told = True
        time.sleep(0.1)


def _sync(file: h5py.File) -> None:
    file.flush()
    os.fsync(file.id.get_vfd_handle())


def _close(file: h5py.File) -> None:
    with suppress(OSError, RuntimeError, ValueError):  # a failed write has already been raised
        file.close()


class Writer:
    """The only writer of a path. As a context, it reports a failing disk as a RunError."""

    file: h5py.File

    def __init__(self, path: Path) -> None:
        self.path, self._target = path, Path(os.path.realpath(path))
        self._lock, self._opened = ExitStack(), ExitStack()
        self._has_progress = False

    def __enter__(self) -> Self:
        if not self._target.parent.is_dir():
            raise InputError(f"{self.path}: the folder {self.path.parent} does not exist.")
        if self._target.exists() and not os.access(self._target, os.W_OK):
            raise InputError(f"{self.path}: cannot be written: it is read-only.")
        self._lock.enter_context(_locked(self._target, self.path))
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        with self._lock:
            self._opened.close()
        if number := _disk_errno(error):
            remedy = "Make room" if number in _NO_ROOM else "Check the disk"
            if self._has_progress:
                advice = f"What was committed is kept. {remedy}, and run it again with --resume."
            else:
                advice = f"No file was changed. {remedy}, or choose another folder."
            raise RunError(
                f"{self.path}: writing failed: {os.strerror(number)}. {advice}"
            ) from None

    def reopen(self) -> None:
        try:
            self.file = open_unlocked(self._target, "r+")
        except OSError as error:
            if re.search("already open|locking flag|unable to lock", str(error)):
                raise InputError(f"{self.path} {_HELD}. Close it there first.") from None
            raise
        self._opened.callback(_close, self.file)
        self._has_progress = True

    @contextmanager
    def create(self, kind: str) -> Iterator[h5py.File]:
        """Build a file, which takes the path's place once the block has succeeded."""
        self._opened.close()
        partial = _beside(self._target, "partial")
        try:
            file = open_unlocked(partial, "w")
            try:
                file.attrs.update({"format": f"svcli-{kind}", "format_version": FORMAT_VERSION})
                yield file
                _sync(file)
            finally:
                _close(file)
            _replace(partial, self._target, self.path)
        except BaseException:
            with suppress(OSError):
                partial.unlink()
            raise
        self.reopen()

    def commit(self) -> None:
        """Put all that was written so far on the disk, before anything that vouches for it."""
        _sync(self.file)
