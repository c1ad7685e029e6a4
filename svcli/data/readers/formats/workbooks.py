"""The sheets of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator

from svcli.data.readers.formats.archives import ZIP
from svcli.data.readers.formats.cells import cell_text
from svcli.data.readers.formats.extents import check_xls, check_zipped, sheet_parts
from svcli.data.readers.grid import Grid
from svcli.data.table import pick
from svcli.errors import listing, warn
from svcli.spec.data import Source

_ERROR_CELL = re.compile(
    rb'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>(#[\w/!?]+)</v>'
)


def chosen_sheet(wanted: str, names: list[str]) -> str:
    """By name, or by number from 1."""
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    return (wanted not in names and numbered.get(wanted)) or pick(wanted, names, "sheet")


def _warn_of_failed_formulas(archive: zipfile.ZipFile, parts: list[str], path: str) -> None:
    """In an xlsx file. The reader gives such a cell as empty; #N/A means that anyway."""
    sheets = map(archive.read, parts)
    cells = [cell for xml in sheets if b't="e"' in xml for cell in _ERROR_CELL.findall(xml)]
    if failed := [f"{error.decode()} in {at.decode()}" for at, error in cells if error != b"#N/A"]:
        warn(f"{path} has formulas that failed, and they are read as missing: {listing(failed)}.")


def workbook_grids(content: bytes, source: Source) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(ZIP) else None
    if archive is None:
        check_xls(content)
    elif "content.xml" in archive.namelist():  # like xls, it is laid out as soon as it is opened
        check_zipped(archive, ["content.xml"])
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if source.sheet:
        names = [chosen_sheet(source.sheet, book.sheet_names)]
    if archive is not None:
        parts = sheet_parts(archive, names)
        check_zipped(archive, parts)
        _warn_of_failed_formulas(archive, parts, source.path)
    for name in names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        cells = [list(map(cell_text, row)) if row.count("") < len(row) else [] for row in rows]
        yield Grid(cells, sheet=name)
