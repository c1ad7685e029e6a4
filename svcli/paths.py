"""Where the bundled files and the user's cache are."""

import os
import tempfile
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: str) -> Path:
    """`data` or `specs`: inside an installed package, beside it in a checkout."""
    packed = _PACKAGE / "_bundled" / folder
    return packed if packed.is_dir() else _PACKAGE.parent / folder


def cache_folder(name: str) -> Path:
    """A writable folder of the user's cache; a private temporary one if there is none."""
    chosen = os.environ.get("SVCLI_CACHE_DIR")
    try:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "svcli"
        folder = Path(chosen or root) / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return Path(tempfile.mkdtemp(prefix=f"svcli-{name}-"))
    return folder
