"""HDF5 files that a killed writer leaves whole, in a form that netCDF readers accept.

A file is built under a hidden name, with all its space claimed, and then renamed. From then on
only the bytes of its arrays change, never its structure.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError, RunError

FORMAT_VERSION = 2
_CHUNK_BYTES = 2**20
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."


def add_dimension(group: h5py.Group, name: str, labels: Sequence[Any] | Array | int) -> None:
    """A dimension with labels, or with only a length."""
    if isinstance(labels, int):
        group.create_dataset(name, (labels,), "f4").make_scale(f"{_BARE_DIMENSION}{labels:10d}")
    elif isinstance(labels[0], str):
        group.create_dataset(name, data=list(labels), dtype=h5py.string_dtype()).make_scale(name)
    else:
        group.create_dataset(name, data=np.asarray(labels)).make_scale(name)


def _attach(group: h5py.Group, dataset: h5py.Dataset, dims: Sequence[str]) -> None:
    for axis, dim in zip(dataset.dims, dims, strict=True):
        axis.attach_scale(group[dim])


def add_array(group: h5py.Group, name: str, dims: Sequence[str], values: Any) -> None:
    """An array of numbers or a list of texts, on dimensions that the group has."""
    text = h5py.string_dtype() if isinstance(values, list) else None
    _attach(group, group.create_dataset(name, data=values, dtype=text), dims)


def reserve_array(
    group: h5py.Group, name: str, dims: Sequence[str], dtype: Any, lead: int = 2
) -> None:
    """Claim the space of an array, filled with NaN, or -1 for signed integers.

    A chunk is a run along the last of the `lead` first axes, whole in those after it.
    """
    shape = tuple(len(group[dim]) for dim in dims)
    dtype = np.dtype(dtype)
    entry = dtype.itemsize * int(np.prod(shape[lead:]))
    pieces = -(-shape[lead - 1] * entry // max(_CHUNK_BYTES, entry))
    chunks = (*[1] * (lead - 1), -(-shape[lead - 1] // pieces), *shape[lead:])
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    fill = {"f": np.nan, "i": -1}.get(dtype.kind, 0)
    dataset = group.create_dataset(name, shape, dtype, chunks=chunks, fillvalue=fill, dcpl=settings)
    _attach(group, dataset, dims)


def read_texts(dataset: h5py.Dataset) -> tuple[str, ...]:
    return tuple(dataset.asstr()[:])


def _open(path: Path, mode: str) -> h5py.File:
    # HDF5's own lock would keep readers out; `_locked` stands in for it where it can.
    locking = sys.platform == "win32" and mode != "r"
    try:
        return h5py.File(path, mode, locking=locking, rdcc_nbytes=0)
    except OSError as error:
        if mode != "r" or "locking flag" not in str(error):
            raise
    # This process has it open with a lock, as xarray does. Only another driver may differ.
    return h5py.File(path, mode, "stdio", locking=False, rdcc_nbytes=0)


@contextmanager
def _locked(path: Path, shown: Path, flags: int = 0) -> Iterator[None]:
    try:
        descriptor = os.open(path, os.O_RDWR | flags, 0o666)
    except OSError as error:
        raise InputError(f"{shown}: cannot be written: {error.strerror}.") from None
    try:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{shown} is being written by another process. Wait, or use another name."
                ) from None
            except OSError:
                pass  # a file system without locks
        yield
    finally:
        os.close(descriptor)


def open_for_reading(path: Path, kind: str) -> h5py.File:
    """Open a svcli file of this kind (`run` or `backtest`), or say why it is not one."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path}: cannot be read: permission denied.")
    if not h5py.is_hdf5(path):
        maker = "fit" if kind == "run" else kind
        raise InputError(f"{path} is not a {kind} file. `svcli {maker} SPEC` writes one.")
    try:
        file = _open(path, "r")
        found, version = file.attrs.get("format"), file.attrs.get("format_version", 0)
    except (OSError, KeyError, RuntimeError) as error:
        state = "cut short" if "truncated" in str(error) else "damaged"
        raise InputError(f"{path} is {state}. Copy it again, or redo the {kind}.") from None
    if not isinstance(found, str) or not found.startswith("svcli-"):
        problem = "is an HDF5 file, but svcli did not write it"
    elif found != f"svcli-{kind}":
        problem = f"is a {found.removeprefix('svcli-')} file, and this command takes a {kind} file"
    elif version > FORMAT_VERSION:
        problem = (
            f"has format {version}, and this svcli reads up to {FORMAT_VERSION}. Upgrade svcli"
        )
    else:
        return file
    file.close()
    raise InputError(f"{path} {problem}.")


def is_kind(path: Path, kind: str) -> bool:
    try:
        open_for_reading(path, kind).close()
    except InputError:
        return False
    return True


class Writer:
    """The only writer of a path. As a context, it reports a failing disk as a RunError."""

    file: h5py.File

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stack = ExitStack()

    def __enter__(self) -> "Writer":
        if self.path.exists():
            self._stack.enter_context(_locked(self.path, self.path))
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._stack.close()
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            cause = os.strerror(error.errno) if error.errno else "the disk refused it"
            raise RunError(
                f"{self.path}: writing failed: {cause}. What was committed is kept; "
                "make room, and run the command again with --resume."
            ) from None

    def reopen(self) -> None:
        self.file = _open(self.path, "r+")
        self._stack.callback(_close, self.file)

    @contextmanager
    def create(self, kind: str) -> Iterator[h5py.File]:
        """Build a file, which takes the path's place once the block has succeeded."""
        existed = self.path.exists()
        partial = self.path.with_name(f".{self.path.name}.partial")
        replaced = self._stack.pop_all()  # the present file and its lock, held until it is gone
        self._stack.enter_context(replaced)
        self._stack.enter_context(_locked(partial, self.path, os.O_CREAT))
        try:
            file = _open(partial, "w")
            try:
                file.attrs.update({"format": f"svcli-{kind}", "format_version": FORMAT_VERSION})
                yield file
                file.flush()
            finally:
                _close(file)
            if self.path.exists() and not existed:
                raise InputError(f"{self.path} has just been written by another process.")
            partial.replace(self.path)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise
        replaced.close()
        self.reopen()

    def commit(self) -> None:
        """Put all that was written so far on the disk, before anything that vouches for it."""
        self.file.flush()
        os.fsync(self.file.id.get_vfd_handle())


def _close(file: h5py.File) -> None:
    with suppress(OSError, RuntimeError):  # a failed write has already been raised
        file.close()
