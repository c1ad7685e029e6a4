"""Pipes that carry any name, and that break in the same way, on every system."""

import codecs
import errno
import io
import os
import sys
from typing import Any


class _WindowsPipe(io.FileIO):
    """Windows reports a reader that has gone as a bad argument, and Wine as a bad descriptor."""

    def write(self, content: Any, /) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if error.errno in (errno.EINVAL, errno.EBADF):
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def _prepared(stream: Any, errors: str) -> Any:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty() or sys.getfilesystemencoding() != "utf-8":
        stream.reconfigure(errors="backslashreplace")
    elif sys.platform == "win32":
        pipe = io.BufferedWriter(_WindowsPipe(stream.fileno(), "w", closefd=False))
        return io.TextIOWrapper(pipe, "utf-8", errors, line_buffering=stream.line_buffering)
    else:
        stream.reconfigure(encoding="utf-8", errors=errors)
    return stream


def prepare_output() -> None:
    """A path is printed as the file system has it. Windows would use a code page, and lose it."""
    sys.stdout = _prepared(sys.stdout, "surrogateescape")
    sys.stderr = _prepared(sys.stderr, "backslashreplace")


def piped_lines() -> list[str]:
    """Paths on standard input, as svcli, a shell or PowerShell writes them."""
    raw = sys.stdin.buffer.read()
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace").splitlines()
    try:
        return os.fsdecode(raw.removeprefix(codecs.BOM_UTF8)).splitlines()
    except UnicodeDecodeError:  # only on Windows, where `dir` and `echo` use the console's page
        return raw.decode("oem", "replace").splitlines()
