"""MATLAB files: those up to -v7 through SciPy, and -v7.3, which is HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from svcli.data.readers.fetching import check_size
from svcli.data.readers.formats.arrays import arrays_grid
from svcli.data.readers.grid import Grid, check_cells
from svcli.data.readers.layouts.headers import is_date_label
from svcli.errors import InputError
from svcli.spec.data import Source

_HEADER = 128
_COMPRESSED = 15  # the type of an element
_PIECE = 2**14  # of packed bytes, which unpack to a thousand times as many at most
_OBJECT = object()  # a table, a datetime or the like, in MATLAB's own undocumented form


def _check_unpacked_size(content: bytes) -> None:
    """Each variable is packed by itself, and a struct does not show how much it holds."""
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    at, total = _HEADER, 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        start, at = at + 8, min(at + 8 + size, len(content))
        stream = zlib.decompressobj()
        for piece in range(start, at, _PIECE) if kind == _COMPRESSED else ():
            total += len(stream.decompress(content[piece : min(piece + _PIECE, at)]))
            check_size(total)


def _classic(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque
    from scipy.sparse import issparse

    _check_unpacked_size(content)
    variables = loadmat(io.BytesIO(content), simplify_cells=True)
    opaque = (n for n, v in variables.items() if isinstance(v, MatlabOpaque) or issparse(v))
    return {**variables, **dict.fromkeys(opaque, _OBJECT)}


def _hdf5(content: bytes) -> dict[str, Any]:
    """The same variables as SciPy gives of an older file. Arrays are stored transposed."""
    import h5py

    cells = 0

    def value(node: Any) -> Any:
        nonlocal cells
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            return _OBJECT
        if isinstance(node, h5py.Group):
            own = (n for n in node if isinstance(node.get(n, getlink=True), h5py.HardLink))
            return {name: value(node[name]) for name in own if not name.startswith("#")}
        if node.external or node.is_virtual:
            raise InputError("it refers to other files. Save the data themselves in it.")
        cells += math.prod(node.shape) * math.ceil(node.dtype.itemsize / 8)
        check_cells(cells)
        if node.attrs.get("MATLAB_empty"):
            return ""
        array = node[()].T
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            lines = [line.astype("<u2").tobytes().decode("utf-16-le") for line in array]
            return lines[0] if len(lines) == 1 else np.array(lines)
        if h5py.check_ref_dtype(node.dtype):
            for at in np.ndindex(array.shape):
                array[at] = value(node.file[array[at]])
        return array.squeeze()[()]

    with h5py.File(io.BytesIO(content), "r") as file:
        return dict(value(file))


def _flattened(variables: dict[str, Any], within: str = "") -> Iterator[tuple[str, str, Any]]:
    """Each variable or field: its name, its name after its struct's, and its value."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{within}{name}.")
        elif not name.startswith("__"):
            yield name, within + name, value


def matlab_grids(content: bytes, source: Source) -> Iterator[Grid]:
    variables = _hdf5(content) if content.startswith(b"\x89HDF", 512) else _classic(content)
    found = list(_flattened(variables))
    last = {name: value for name, _, value in found}
    arrays, skipped = {}, {}
    for name, path, value in found:
        if value is _OBJECT:
            skipped[path] = "a MATLAB object, such as a table or a datetime: save plain arrays"
        elif np.ndim(value) > 2:
            skipped[path] = "more than two dimensions"
        elif np.ndim(value):
            if value is not last[name] and not np.array_equal(value, last[name]):
                if is_date_label(name):
                    raise InputError(
                        f"the dates in '{path}' differ from others of that name. Save each struct "
                        "in a file of its own, and list those as sources."
                    )
                name = path
            arrays[name] = np.asarray(value)
    yield arrays_grid(arrays, source, skipped)
