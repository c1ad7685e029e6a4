"""A source to a table."""

import hashlib
import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from svcli.data.date_parsing import read_dates
from svcli.data.dates import to_periods
from svcli.data.fetching import fetch, unpack
from svcli.data.table import Table, placed
from svcli.spec.data import FRED_TRANSFORMS, Source


def open_table(source: Source, folders: Sequence[Path]) -> Table:
    with placed(source.path):
        content = fetch(source.path, folders)
        frame = pd.read_csv(io.BytesIO(unpack(content, source.member)), index_col=0)
        frame = frame.dropna(how="all").astype(float)
        labels = frame.index.astype(str).str.lower().str.rstrip(":")
        codes = frame[labels == "transform"].to_dict("records") or [{}]
        frame = frame[~labels.isin(["transform", "factors"])]
        stamps = read_dates([str(label) for label in frame.index])
    frame.index = to_periods([stamp.day for stamp in stamps], stamps[0].frequency)
    transforms = {str(name): FRED_TRANSFORMS[int(code) - 1] for name, code in codes[0].items()}
    return Table(frame, transforms, origin=source.path, digest=hashlib.sha256(content).hexdigest())
