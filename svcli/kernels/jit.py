"""Compile a function with numba, once per installation."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from svcli.paths import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
index = np.uint64  # spares an inner loop the test for an index that counts from the end

_KERNELS = Path(__file__).parent
_KERNEL_IMPORT = re.compile(r"^from svcli\.kernels\.(\w+) import", re.MULTILINE)
_OPTIONS = {
    "nopython": True,
    # Sums may be reordered and fused, so that loops vectorize. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",  # division by zero gives infinity
    "no_cfunc_wrapper": True,
}


@cache
def _cache_root() -> Path:
    """Any kernel may draw from a stream, without importing it."""
    return cache_folder(f"kernels-{numba.__version__}-{source_key(_KERNELS / 'stream.py')}")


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


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without first importing the compiler's libraries, which takes half a second."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constant arguments; numba would compile one for each."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


def jit(function: Function) -> Function:
    """Compile on first call and cache on disk."""
    kernel = _Kernel(function, targetoptions=_OPTIONS)
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        kernel._cache = _Cache(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous
    return cast(Function, kernel)


def inline(function: Function) -> Function:
    """A helper of compiled code alone, which becomes part of its caller."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, _Kernel(function, targetoptions=options))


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
