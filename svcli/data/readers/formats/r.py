"""R's .rds and .RData files. Each data frame, matrix or time series in one is a sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from svcli.data.readers.formats.arrays import arrays_grid
from svcli.data.readers.formats.cells import column_rows
from svcli.data.readers.formats.workbooks import chosen_sheet
from svcli.data.readers.grid import Grid, check_cells, check_shape
from svcli.errors import InputError
from svcli.spec.data import Source

Columns = list[tuple[list[str], Any]]

_LATIN_1 = 4  # among the flags of a string
_STRING = b"\x00\x04\x00\x09"  # how the record of an ASCII string begins
_PERIODS = {1: "{year}", 2: "{year}H{part}", 4: "{year}Q{part}", 12: "{year}M{part}"}
_EASTERNMOST = pd.Timedelta(hours=13)  # midnight in any time zone is still that day, this much on


@dataclass(frozen=True)
class _Object:
    values: Any  # an array, a list of objects, or None for a function and the like
    attributes: dict[str, "_Object"]

    def get(self, attribute: str) -> list[Any]:
        found = self.attributes.get(attribute)
        return [] if found is None or found.values is None else list(found.values)


def _parsed(content: bytes) -> Any:
    try:
        from rdata.parser import DEFAULT_ALTREP_MAP, parse_data
    except ImportError:
        raise InputError("R's files need rdata. Run: pip install 'svcli[r]'") from None
    cells = 0

    def counted(expand: Any) -> Any:
        """A sequence such as 1:1e9 is stored as its length, start and step."""

        def checked(state: Any) -> Any:
            nonlocal cells
            cells += int(state.value[0])
            check_cells(cells)
            return expand(state)

        return checked

    check_shape(content.count(_STRING), 1)
    compact = {k: counted(f) for k, f in DEFAULT_ALTREP_MAP.items() if k.startswith(b"compact")}
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    constructors = {**DEFAULT_ALTREP_MAP, **compact}
    return parse_data(content, altrep_constructor_dict=constructors, extension=extension).object


def _text(node: Any) -> str | None:
    """Of a string or a symbol."""
    node = node.referenced_object or node
    if node.info.type.name == "SYM":
        return _text(node.value)
    encoding = "latin-1" if node.info.gp & _LATIN_1 else "utf-8"
    return None if node.value is None else str(node.value.decode(encoding, "replace"))


def _pairs(node: Any) -> dict[str, _Object]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        pairs[str(_text(node.tag))], node = _object(node.value[0]), node.value[1]
    return pairs


def _object(node: Any) -> _Object:
    kind, values = node.info.type.name, None
    if kind in ("LGL", "INT", "REAL"):
        check_cells(len(node.value))
        values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    elif kind == "STR":
        values = np.array([_text(string) for string in node.value], dtype=object)
    elif kind == "VEC":
        return _Object([_object(item) for item in node.value], _pairs(node.attributes))
    return _Object(values, {} if values is None else _pairs(node.attributes))


def _periods(times: Any, frequency: float) -> Any:
    """Fractions of years as dates."""
    if frequency not in _PERIODS:
        raise InputError(
            f"a time series with {frequency:g} values a year does not say which days they are. "
            "Save it as a data frame with a column of dates."
        )
    pattern, counts = _PERIODS[int(frequency)], np.floor(times * frequency + 0.01)
    parts = (divmod(count, frequency) for count in counts)
    return np.array([pattern.format(year=f"{y:.0f}", part=f"{p + 1:.0f}") for y, p in parts])


def _vector(vector: _Object) -> Any:
    """The values as R prints them."""
    values, classes = vector.values, vector.get("class")
    if "factor" in classes:
        return np.array([None, *vector.get("levels")])[np.nan_to_num(values).astype(int)]
    if "Date" in classes:
        return pd.to_datetime(values, unit="D").to_numpy(object)
    if "POSIXct" in classes or "tclass" in vector.attributes:  # the latter is the index of an xts
        moments = pd.to_datetime(values, unit="s", utc=True)
        zone = next(iter(vector.get("tzone")), "")
        return (moments.tz_convert(zone) if zone else moments + _EASTERNMOST).to_numpy(object)
    if "yearmon" in classes or "yearqtr" in classes:
        return _periods(values, 12 if "yearmon" in classes else 4)
    if "integer64" in classes:
        whole = values.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return values


def _dates(table: _Object, rows: int) -> Any:
    """What a table's rows are called, if anything."""
    if span := table.get("tsp"):
        return _periods(span[0] + np.arange(rows) / span[2], span[2])
    if "index" in table.attributes and "zoo" in table.get("class"):
        return _vector(table.attributes["index"])
    names = [*table.get("dimnames"), table.attributes.get("row.names")][0]
    values = None if names is None else names.values
    return values if values is not None and values.dtype == object else None


def _columns(name: str, item: _Object) -> Columns:
    """Of a vector, a matrix or a data frame."""
    if "data.frame" in item.get("class"):
        fields = zip(item.get("names"), item.values, strict=True)
        return [column for field, values in fields for column in _columns(field, values)]
    if not isinstance(item.values, np.ndarray):
        return [([name], ["not a number"])]
    if len(shape := item.get("dim")) != 2:
        return [([name], _vector(item))]
    check_shape(int(shape[0]), int(shape[1]))
    matrix = item.values.reshape(int(shape[1]), int(shape[0]))
    given = [names.values for names in item.get("dimnames")[1:] if names.values is not None]
    numbered = [f"{name}{at + 1}" for at in range(len(matrix))] if len(matrix) > 1 else [name]
    names = given[0] if given else numbered
    return [([label], values) for label, values in zip(names, matrix, strict=True)]


def _leaves(name: str, item: _Object) -> Iterator[tuple[str, _Object]]:
    """The object, or those in it if it is a plain list."""
    if isinstance(item.values, list) and "data.frame" not in item.get("class"):
        names = item.get("names") or [""] * len(item.values)
        for number, (inner, value) in enumerate(zip(names, item.values, strict=True), 1):
            yield from _leaves(inner or f"{name}{number}", value)
    elif item.values is not None and len(item.values):
        yield name, item


def _dated_columns(name: str, item: _Object) -> Columns:
    columns = _columns(name, item)
    dates = _dates(item, max(len(values) for _, values in columns))
    label = "date" if {"tsp", "index"} & set(item.attributes) else ""
    return columns if dates is None else [([label], dates), *columns]


def r_grids(content: bytes, source: Source) -> Iterator[Grid]:
    """Single time series share one sheet, and so do plain vectors and matrices."""
    root = _parsed(content)
    objects = _pairs(root) if content.startswith(b"RD") else {"value": _object(root)}
    sheets: dict[str, list[tuple[str, _Object]]] = {}
    arrays = {}
    names: set[str] = set()
    leaves = (leaf for pair in objects.items() for leaf in _leaves(*pair))
    for number, (name, item) in enumerate(leaves, 1):
        name = f"{name}.{number}" if name in names else name
        names.add(name)
        timed = bool({"tsp", "index"} & set(item.attributes))
        shape = [int(size) for size in item.get("dim")]
        if isinstance(item.values, list) or "dimnames" in item.attributes or (timed and shape):
            sheets[name] = [(name, item)]
        elif timed:
            sheets.setdefault("time series", []).append((name, item))
        else:
            arrays[name] = _vector(item).reshape(shape or -1, order="F")
    titles = [*sheets, *(["vectors"] if arrays else [])]
    check_cells(sum(np.size(item.values) for sheet in sheets.values() for _, item in sheet))
    for name in [chosen_sheet(source.sheet, titles)] if source.sheet else titles:
        if name in sheets:
            columns = [column for pair in sheets[name] for column in _dated_columns(*pair)]
            yield Grid(column_rows(columns), sheet=name)
        else:
            yield replace(arrays_grid(arrays, source, {}), sheet=name)
