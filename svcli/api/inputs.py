"""Specs, restrictions and shading, whether they come as files, mappings or DataFrames."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import pandas as pd
from pydantic import ValidationError

from svcli.api.arguments import File, Texts, as_names, as_path, as_text
from svcli.api.audience import audience, keep_verbatim
from svcli.data.readers.fetching import local_files, split_reference
from svcli.data.readers.frames import FRAME, Tabular, holding
from svcli.data.sample import Sample
from svcli.errors import InputError
from svcli.spec.data import DataSpec
from svcli.spec.document import Document, read_document

if TYPE_CHECKING:
    from svcli.models.core.model import Model

SpecLike = File | Mapping[str, Any]
Data: TypeAlias = "File | Tabular | None"
RestrictionsLike = File | Mapping[str, Any] | pd.DataFrame | None

_SIGNS: dict[Any, str] = {1: "+", -1: "-", 0: "0"}


def data_folders(data_dir: File | None = None) -> list[Path]:
    chosen = data_dir or os.environ.get("SVCLI_DATA_DIR")
    return [as_path(chosen, "data_dir")] if chosen else []


def source_files(sample: Sample, folders: Iterable[Path]) -> list[Path]:
    """The files that a sample may have been read from."""
    folders = [Path(), *folders]
    return [file for name, _ in sample.sources for file in local_files(name, folders)]


def _hold(table: Tabular, frames: dict[str, Tabular]) -> str:
    name = f"{FRAME[:-1]} {len(frames) + 1}>" if frames else FRAME
    frames[name] = table
    return name


def _plain(value: Any, frames: dict[str, Tabular]) -> Any:
    """A copy as YAML would give it. Each table in it goes to `frames`, and leaves its name."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return _hold(value, frames)
    if isinstance(value, Mapping):
        return {key: _plain(entry, frames) for key, entry in value.items()}
    if isinstance(value, list | tuple | pd.Index):
        return [_plain(item, frames) for item in value]
    return as_text(value) if isinstance(value, os.PathLike | pd.Period | pd.Timestamp) else value


def _source_paths(document: Document) -> list[str]:
    try:
        return [source.path for source in DataSpec.model_validate(document.tree.get("data")).source]
    except ValidationError:
        return []


@dataclass(frozen=True)
class GivenSpec:
    """A spec with its overrides, and where its data are."""

    document: Document
    file: Path | None
    frames: dict[str, Tabular]
    data_folders: list[Path]
    named: list[str]  # the spec's own sources, which `data` or a simulation may leave unread

    @classmethod
    def read(cls, spec: SpecLike, data: Data, overrides: Texts, data_dir: File | None) -> Self:
        frames: dict[str, Tabular] = {}
        if isinstance(spec, Mapping):
            file, document = None, Document("spec", _plain(spec, frames))
        elif isinstance(spec, str | os.PathLike):
            file, document = Path(spec), read_document(os.fspath(spec))
        else:
            raise InputError(f"A spec is a path or a mapping, not a {type(spec).__name__}.")
        keep_verbatim(document.tree)
        document.override(as_names(overrides))
        named = _source_paths(document)
        if isinstance(data, str | os.PathLike):  # as its caller sees it, not beside the spec
            source = str(Path(data).absolute()) if Path(data).exists() else os.fspath(data)
            document.assign(("data", "source"), source, "data")
            named.append(source)
        elif data is not None:
            document.assign(("data", "source"), _hold(data, frames), "data")
        return cls(document, file, frames, data_folders(data_dir), named)

    @property
    def folders(self) -> list[Path]:
        return [self.document.folder, *self.data_folders]

    def model(self, with_notices: bool = True) -> "Model":
        from svcli.models.registry import load_model

        with holding(self.frames):
            model = load_model(self.document, self.data_folders)
        keep_verbatim(model.sample.names)
        for notice in model.notices if with_notices else ():
            audience().note(notice)
        return model

    def files(self, sample: Sample) -> list[Path]:
        """The spec's file and its data, which no result may replace."""
        unread = [file for path in self.named for file in local_files(path, self.folders)]
        return [*filter(None, [self.file]), *source_files(sample, self.folders), *unread]


def read_shading(shade: Data) -> tuple["pd.Series[float] | None", list[Path]]:
    """The series that FILE[:COLUMN] or a table gives, and the files that it may come from."""
    if shade is None or (isinstance(shade, str) and not shade):
        return None, []
    from svcli.data.loading import load_series

    folders = [Path(), *data_folders()]
    if isinstance(shade, str | os.PathLike):
        path, _ = split_reference(os.fspath(shade), folders)
        return load_series(os.fspath(shade), folders), local_files(path, folders)
    with holding({FRAME: shade}):
        return load_series(FRAME, folders), []


def _sign(cell: Any, response: object, shock: object) -> str:
    if cell not in _SIGNS:
        raise InputError(
            f"The restriction of {response} to {shock} is {cell}. Give 1, -1, 0 or an empty cell."
        )
    return _SIGNS[cell]


def as_restrictions(given: RestrictionsLike) -> Path | Mapping[str, Any] | None:
    """A DataFrame has responses down and shocks across, with 1, -1, 0 or a sign in a cell."""
    if given is None or isinstance(given, Mapping):
        return given
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if not isinstance(given, pd.DataFrame):
        kind = type(given).__name__
        raise InputError(f"`restrictions` must be a path, a mapping or a DataFrame, not a {kind}.")
    if given.index.has_duplicates or given.columns.has_duplicates:
        raise InputError("The table of restrictions names a response or a shock twice.")
    shocks = {
        str(shock): {
            str(response): _sign(cell, response, shock) if pd.api.types.is_number(cell) else cell
            for response, cell in column.dropna().items()
            if cell != ""
        }
        for shock, column in given.items()
    }
    return {"shocks": shocks}
