"""A spec's sample, or a data file, as it was read."""

import io
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from svcli import limits
from svcli.api.arguments import File, Texts, as_names
from svcli.api.audience import public
from svcli.api.delivery import Delivery
from svcli.api.inputs import Data, GivenSpec, SpecLike, data_folders
from svcli.data.dates import format_dates
from svcli.data.loading import load_sample, read_table
from svcli.data.readers.fetching import local_files
from svcli.data.readers.frames import FRAME, Tabular, holding
from svcli.output import figures
from svcli.spec.data import SampleSpec, Source
from svcli.spec.document import Document


def _spec_is_piped() -> bool:
    """Whether standard input holds a spec rather than data. It can still be read afterwards."""
    raw = sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
    sys.stdin = io.TextIOWrapper(io.BytesIO(raw))
    return re.search(rb"(?m)^(model|data):", raw[: limits.MAX_SPEC_BYTES]) is not None


def _is_spec(source: object) -> bool:
    if isinstance(source, Mapping):
        return not {"model", "data", "variables"}.isdisjoint(source)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return path.lower().endswith((".yaml", ".yml")) or (path == "-" and _spec_is_piped())


def _sample(given: GivenSpec, delivery: Delivery) -> pd.DataFrame:
    document = given.document
    document.tree = {k: v for k, v in document.tree.items() if k in SampleSpec.model_fields}
    with holding(given.frames):
        sample = load_sample(document.validate(SampleSpec), given.folders, document.locate)
    delivery.protect(given.files(sample))
    return sample.frame()


def _whole_table(
    source: "File | Tabular", overrides: Texts, folders: list[Path], delivery: Delivery
) -> pd.DataFrame:
    frames: dict[str, Tabular] = {}
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
    else:
        path, frames[FRAME] = FRAME, source
    document = Document(path, {"path": path})
    document.override(as_names(overrides))
    options = document.validate(Source)
    delivery.protect(local_files(options.path, folders))
    with holding(frames):
        frame = read_table(options, folders).frame
    table = frame.reset_index(drop=True).copy()
    table.insert(0, "date", format_dates(pd.PeriodIndex(frame.index)), allow_duplicates=True)
    return table


@public
def data(
    source: "SpecLike | Tabular", *, data: Data = None, overrides: Texts = (),
    data_dir: File | None = None, output: File | None = None, format: str | None = None,
    plot: File | None = None, shade: Data = None,
) -> pd.DataFrame:  # fmt: skip
    """A spec's transformed sample; or a data file or DataFrame, as it is read.

    For a file or DataFrame, `overrides` give the options of a source, as in "sheet=2".
    """
    delivery = Delivery(output, format, plot, shade)
    if data is not None or _is_spec(source):
        table = _sample(GivenSpec.read(source, data, overrides, data_dir), delivery)  # type: ignore[arg-type]
    else:
        table = _whole_table(source, overrides, [Path(), *data_folders(data_dir)], delivery)
    return delivery.send(table, figures.data)
