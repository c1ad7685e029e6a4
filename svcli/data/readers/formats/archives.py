"""The file inside an archive."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from svcli.data.readers.fetching import check_size, read_limited
from svcli.data.table import pick
from svcli.errors import InputError, listing

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


def _unzipped(content: bytes, member: str | None) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(entry.file_size for entry in archive.infolist()))
        names = [
            name
            for name in archive.namelist()
            if not name.endswith("/") and not name.startswith(("__MACOSX", "."))
        ]
        if {"[Content_Types].xml", "content.xml"} & set(names):  # a workbook
            for name in names:  # the sizes that an archive declares may be false
                with archive.open(name) as stream:
                    read_limited(stream)
            return content
        data = [n for n in names if not Path(n).name.lower().startswith(("metadata", "readme"))]
        if member is None and len(data) != 1:
            raise InputError(
                f"the archive holds {listing(names) or 'nothing'}. Give the source a `member`."
            )
        with archive.open(pick(member, names, "member") if member else data[0]) as stream:
            return read_limited(stream)


def unpack(content: bytes, member: str | None) -> bytes:
    """The file inside gzip, bzip2 or xz, inside a zip archive, or both; any other file as it is."""
    try:
        for signature, opened in _STREAMS.items():
            if re.match(signature, content):
                content = read_limited(opened(io.BytesIO(content)))
        for inner in (member, None):  # the second time checks a zipped workbook
            if content.startswith(ZIP):
                content, packed = _unzipped(content, inner), content
                if content is packed:
                    break
    except (*_DAMAGE, lzma.LZMAError) as error:
        raise InputError(f"it cannot be unpacked ({error}). Download or save it again.") from None
    return content
