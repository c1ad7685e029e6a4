"""A file's bytes to grids. The format is told by content, not by the file's name."""

import re
import warnings
from collections.abc import Callable, Iterator

from svcli.data.readers.fetching import is_web_page
from svcli.data.readers.formats.columnar import parquet_grids, stata_grids
from svcli.data.readers.formats.matlab import matlab_grids
from svcli.data.readers.formats.r import r_grids
from svcli.data.readers.formats.text import text_grid
from svcli.data.readers.formats.workbooks import workbook_grids
from svcli.data.readers.grid import Grid
from svcli.errors import InputError, SvcliWarning
from svcli.spec.data import Source

_FORMATS: dict[bytes, tuple[str, Callable[[bytes, Source], Iterator[Grid]]]] = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": ("a workbook", workbook_grids),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("a Stata file", stata_grids),
    rb"MATLAB \d": ("a MATLAB file", matlab_grids),
    rb"RD[AXB][23]\r?\n|[XB]\n\0{0,3}[\2\3]\0|A\r?\n[23]\r?\n\d{6}\r?\n": ("an R file", r_grids),
    rb"PAR1[\x00-\x1f]": ("a Parquet file", parquet_grids),
}


def read_grids(content: bytes, source: Source) -> list[Grid]:
    """A grid for each sheet that may hold the data."""
    if not content or content.isspace():
        raise InputError("it is empty. Download or save it again.")
    if is_web_page(content):
        raise InputError("it is a web page or XML. Download or save the data as CSV or xlsx.")
    for signature, (kind, reader) in _FORMATS.items():
        if re.match(signature, content):
            try:
                with warnings.catch_warnings(record=True, action="always") as caught:
                    grids = list(reader(content, source))
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library has its own ways to fail on a bad file
                raise InputError(
                    f"it cannot be read as {kind} ({error}). Save it again, with no password."
                ) from None
            for warning in caught:  # the libraries' own warnings are not for our users
                if warning.category is SvcliWarning:
                    warnings.warn(warning.message, stacklevel=2)
            return grids
    return [text_grid(content, source)]
