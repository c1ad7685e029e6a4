"""HDF5 files in a form that netCDF readers accept: their arrays, and opening them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError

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


def open_unlocked(path: Path, mode: str) -> h5py.File:
    """HDF5's own lock would keep readers out, and fails on network drives. See `writer`."""
    return h5py.File(path, mode, locking=False, rdcc_nbytes=0)


def _open_beside_others(path: Path) -> h5py.File:
    try:
        return open_unlocked(path, "r")
    except OSError as error:
        if "locking flag" in str(error):  # xarray has it open here; only another driver may differ
            return h5py.File(path, "r", "stdio", locking=False, rdcc_nbytes=0)
        if "unable to lock" in str(error):  # HDF5_USE_FILE_LOCKING binds every driver but this
            return h5py.File(path.open("rb", buffering=0), "r", rdcc_nbytes=0)
        raise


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
        file = _open_beside_others(path)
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
