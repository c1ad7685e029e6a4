"""Compile a function with numba, once per installation."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import UserProvidedCacheLocator

from svcli.paths import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS = Path(__file__).parent
_KERNEL_IMPORT = re.compile(r"^from svcli\.kernels\.(\w+) import", re.MULTILINE)
# Sums may be reordered and fused, so that loops vectorize. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


@cache
def _cache_root() -> Path:
    return cache_folder(f"kernels-{numba.__version__}")


@cache
def source_key(path: Path) -> str:
    """A hash of a file and of the kernels it imports: numba alone misses a changed callee."""
    source = path.read_text(encoding="utf-8")
    callees = [source_key(_KERNELS / f"{name}.py") for name in _KERNEL_IMPORT.findall(source)]
    return hashlib.sha256("".join([source, *callees]).encode()).hexdigest()[:16]


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps a kernel under its source's key, wherever the package is installed."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(_cache_root() / source_key(Path(file)))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator":
        return cls(function, file)


def jit(function: Function) -> Function:
    """Compile on first call and cache on disk. Division by zero gives infinity, as in numpy."""
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        options = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=True, **options)(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous


@contextmanager
def on_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if anything in the block has to be compiled."""
    once = cache(notify)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            once()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
