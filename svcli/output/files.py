"""Checking where a result will go, and putting it there whole or not at all."""

import os
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from svcli.errors import InputError, RunError, listing

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".xlsx", ".tex", ".txt")
PLOT_SUFFIXES = (".png", ".pdf", ".svg")

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def same_file(path: Path, other: Path) -> bool:
    """Under any name or link, and whether or not it exists yet."""
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return os.path.realpath(path) == os.path.realpath(other)


def _if_held(error: OSError) -> str:
    held = sys.platform == "win32" and isinstance(error, PermissionError)
    return " If it is open in another program, such as Excel, close it there." * held


def check_target(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot or must not be written. With no `suffixes`, any will do."""
    try:
        problem = _problem(path, suffixes, inputs)
    except OSError as error:
        problem = f"{error.strerror}.{_if_held(error)} Choose another path."
    if problem:
        raise InputError(f"Cannot write {path}: {problem}")


def _problem(path: Path, suffixes: Collection[str], inputs: Iterable[Path]) -> str | None:
    if path.is_dir():
        return "it is a folder. Give the name of a file."
    if path.is_file():
        if any(same_file(path, source) for source in inputs):
            return "this command reads that file. Choose another name."
        with path.open("rb") as file:
            if file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE:
                return "it is an HDF5 file, and may hold a run. Choose another name."
    if suffixes and path.suffix.lower() not in suffixes:
        return f"the name must end in one of {listing(suffixes)}."
    if path.exists() and not os.access(path, os.W_OK):
        return "the file is read-only. Choose another name."
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"there is no folder {path.parent}. Create it first."
    if not _is_stream(path) and not os.access(folder, os.W_OK | os.X_OK):
        return f"you may not write in the folder {folder}. Choose another."
    return None


def _is_stream(path: Path) -> bool:
    """A device or a named pipe, which is written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".svcli-{os.urandom(6).hex()}{path.suffix}")
    try:
        if _is_stream(path):
            yield path
            return
        yield temporary
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise RunError(
            f"Could not write {path}: {error.strerror or error}.{_if_held(error)}"
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
