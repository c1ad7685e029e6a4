"""Files of the cache. A shared home may empty, damage or refuse them, and none of that is fatal."""

import hashlib
import multiprocessing
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from svcli.errors import warn

_DIGEST_BYTES = hashlib.sha256().digest_size
_SEAL = "seal"
_refusals: list[OSError] = []


def read(path: Path) -> bytes | None:
    """What `write` left there, unless it is missing or has changed."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def write(path: Path, content: bytes) -> None:
    """Whole or not at all, however many processes write it at once."""
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        if read(path) is None:  # Windows refuses to replace a file that another process reads
            report_refusal(path.parent, error)


def report_refusal(folder: Path, error: OSError) -> None:
    """Once in a command: workers leave the notice to their parent."""
    _refusals.append(error)
    if len(_refusals) == 1 and multiprocessing.parent_process() is None:
        warn(
            f"The cache cannot be written ({folder}: {error.strerror}), so the next command "
            "repeats this work. Make room there, or set SVCLI_CACHE_DIR to another folder."
        )


def has_refused() -> bool:
    return bool(_refusals)


def _fingerprint(folder: Path) -> bytes:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != _SEAL)
    return b"".join(hashlib.sha256(path.read_bytes()).digest() for path in files)


def seal(folder: Path) -> None:
    """Vouch for the files that a library has just written there."""
    with suppress(OSError):
        write(folder / _SEAL, _fingerprint(folder))


def keep_if_sealed(folder: Path) -> bool:
    """Whether the folder is as `seal` left it. If it is not, it is removed."""
    with suppress(OSError):
        if read(folder / _SEAL) == _fingerprint(folder):
            return True
    shutil.rmtree(folder, ignore_errors=True)
    return False
