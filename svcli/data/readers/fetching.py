"""The bytes of a source: a path, a bundled file, standard input or a URL."""

import hashlib
import io
import string
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol
from urllib.parse import quote, urlsplit

from svcli import cache_files, limits, paths
from svcli.data.table import matches, pick
from svcli.errors import InputError, listing, suggestion, warn

TIMEOUT_SECONDS = 30.0  # for an answer; ten times that for a whole download
CACHE_SECONDS = 24 * 3600
_BUILTIN = "builtin:"
_CHUNK = 2**20


class _Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


def check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"it is larger, packed or unpacked, than the limit of "
            f"{limits.MAX_FILE_BYTES // 2**20} MB. Save only the series that you need."
        )


def read_limited(stream: _Stream, deadline: float = float("inf")) -> bytes:
    content = io.BytesIO()
    while chunk := getattr(stream, "read1", stream.read)(_CHUNK):
        check_size(content.tell() + len(chunk))
        if time.monotonic() > deadline:
            raise TimeoutError("timed out")
        content.write(chunk)
    return content.getvalue()


def _is_url(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def _ascii_url(url: str) -> str:
    """As a browser sends it. What is already escaped stays as it is."""
    parts = urlsplit(url)
    host = parts.netloc if parts.netloc.isascii() else parts.netloc.encode("idna").decode()
    return quote(parts._replace(netloc=host).geturl(), safe=string.punctuation)


def _download(url: str) -> bytes:
    import urllib.request

    # Without the default handlers, a redirect cannot lead anywhere but to HTTP.
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.UnknownHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
        urllib.request.HTTPDefaultErrorHandler,
        urllib.request.HTTPRedirectHandler,
        urllib.request.HTTPErrorProcessor,
    ):
        opener.add_handler(handler())
    request = urllib.request.Request(_ascii_url(url), headers={"User-Agent": "svcli"})
    with opener.open(request, timeout=TIMEOUT_SECONDS) as response:
        promised = int(response.headers.get("Content-Length") or 0)
        check_size(promised)
        content = read_limited(response, time.monotonic() + 10 * TIMEOUT_SECONDS)
    if len(content) < promised:
        raise OSError(f"only {len(content)} of {promised} bytes arrived")
    return content


def _cached_download(url: str) -> bytes:
    from http.client import HTTPException

    kept = paths.cache_folder("downloads") / hashlib.sha256(url.encode()).hexdigest()
    copy = cache_files.read(kept)
    if copy is not None and time.time() - kept.stat().st_mtime < CACHE_SECONDS:
        return copy
    try:
        content = _download(url)
    except (OSError, HTTPException, ValueError) as error:
        if copy is None:
            raise InputError(
                f"the download failed ({error}). Check the address, or save the file and give "
                "its path."
            ) from None
        day = time.strftime("%Y-%m-%d", time.localtime(kept.stat().st_mtime))
        warn(f"{url}: the download failed ({error}), so the copy of {day} is used.")
        return copy
    if not is_web_page(content):  # a login or error page must not stand in for a day
        cache_files.write(kept, content)
    return content


def is_web_page(content: bytes) -> bool:
    return content[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml"))


def _candidates(path: str, folders: Sequence[Path]) -> list[Path]:
    given = Path(path).expanduser() if path.startswith("~/") else Path(path)
    return [given] if given.is_absolute() else [folder / given for folder in folders or [Path()]]


def local_files(path: str, folders: Sequence[Path]) -> list[Path]:
    """Every file that a source's path may mean."""
    if path.startswith(_BUILTIN):
        files = paths.bundled("data").glob("*.csv")
        return [file for file in files if matches(path.removeprefix(_BUILTIN), [file.stem])]
    return [] if _is_url(path) else _candidates(path, folders)


def _find(path: str, folders: Sequence[Path]) -> Path:
    if path.startswith(_BUILTIN):
        files = {file.stem: file for file in sorted(paths.bundled("data").glob("*.csv"))}
        return files[pick(path.removeprefix(_BUILTIN), files, "bundled data set")]
    if "://" in path:
        raise InputError("only http and https addresses can be read. Give one, or a path.")
    candidates = _candidates(path, folders)
    for candidate in candidates:
        if candidate.exists():
            return candidate
    places = dict.fromkeys(candidate.parent for candidate in candidates)
    nearby = [file.name for place in places if place.is_dir() for file in place.iterdir()]
    hint = suggestion(Path(path).name, nearby)
    raise InputError(
        f"there is no such file in {listing(str(place.absolute()) for place in places)}. "
        + (hint if hint.startswith("Did") else "Correct the path, or give --data-dir.")
    )


def split_reference(reference: str, folders: Sequence[Path]) -> tuple[str, str | None]:
    """FILE or FILE:COLUMN as a path and a column. Either may hold a colon."""
    if reference.startswith(_BUILTIN):
        name, _, column = reference.removeprefix(_BUILTIN).partition(":")
        return _BUILTIN + name, column or None
    colons = [at for at, letter in enumerate(reference) if letter == ":"]
    if not _is_url(reference):
        for at in [len(reference), *reversed(colons)]:
            if any(file.exists() for file in _candidates(reference[:at], folders)):
                return reference[:at], reference[at + 1 :] or None
    if colons and not {"/", "\\"} & set(reference[colons[-1] :]):
        return reference[: colons[-1]], reference[colons[-1] + 1 :] or None
    return reference, None


def fetch(path: str, folders: Sequence[Path]) -> bytes:
    """A source's bytes as they are stored."""
    try:
        if _is_url(path):
            return _cached_download(path)
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped in. Pipe a data file in, or give its path.")
            return read_limited(sys.stdin.buffer)
        file = _find(path, folders)
        check_size(file.stat().st_size)
        with file.open("rb") as stream:
            return read_limited(stream)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read ({reason}). Give a readable file.") from None
