"""Where the bundled files and the user's cache are."""

import atexit
import os
import shutil
import tempfile
import uuid
from pathlib import Path

from svcli.errors import RunError, warn

_PACKAGE = Path(__file__).resolve().parent
_CHOICE = "SVCLI_CACHE_DIR"


def bundled(folder: str) -> Path:
    """`data` or `specs`: inside an installed package, beside it in a checkout."""
    packed = _PACKAGE / "_bundled" / folder
    return packed if packed.is_dir() else _PACKAGE.parent / folder


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    trial = folder / f"{uuid.uuid4().hex}.partial"  # on Windows, tempfile would try for ever
    trial.touch()
    trial.unlink()
    return folder


def _stand_in(problem: str) -> Path:
    """A cache that lasts as long as this process, and that its workers share."""
    advice = f"Set {_CHOICE} to a folder that you can write to."
    try:
        root = tempfile.mkdtemp(prefix="svcli-")
    except OSError:
        raise RunError(f"The cache cannot be written ({problem}). {advice}") from None
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    os.environ[_CHOICE] = root
    warn(
        f"The cache cannot be written ({problem}), so every command compiles its kernels and "
        f"downloads its data again. {advice}"
    )
    return Path(root)


def cache_folder(name: str) -> Path:
    """A writable folder of the user's cache; a private temporary one if there is none."""
    try:
        if chosen := os.environ.get(_CHOICE):
            return _writable(Path(chosen).expanduser().absolute() / name)
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "svcli"
        return _writable(root / name)
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}"
    except RuntimeError:
        problem = "there is no home folder"
    return _writable(_stand_in(problem) / name)
