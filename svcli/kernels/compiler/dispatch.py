"""numba's dispatcher and cache, set up for the kernels."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from svcli.kernels.compiler import registers, routines, streams
from svcli.kernels.jit import listeners
from svcli.kernels.lanes import REGISTER_BYTES
from svcli.paths import cache_folder

_KERNELS = Path(__file__).parent.parent
_KERNEL_IMPORT = re.compile(r"^from svcli\.kernels\.(\w+) import", re.MULTILINE)
_OPTIONS = {
    "nopython": True,
    # Sums may be reordered and fused, so that loops vectorize. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",  # division by zero gives infinity
    "no_cfunc_wrapper": True,
}


def _digest(texts: list[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


@cache
def _cache_root() -> Path:
    """Every kernel depends on this package."""
    files = (__file__, registers.__file__, routines.__file__, streams.__file__)
    key = _digest([Path(file).read_text(encoding="utf-8") for file in files])
    return cache_folder(f"kernels-{numba.__version__}-{REGISTER_BYTES}-{key}")


@cache
def source_key(path: Path) -> str:
    """A hash of a file and of the kernels it imports: numba alone misses a changed callee."""
    source = path.read_text(encoding="utf-8")
    callees = [source_key(_KERNELS / f"{name}.py") for name in _KERNEL_IMPORT.findall(source)]
    return _digest([source, *callees])


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps a kernel under its source's key, wherever the package is installed."""

    folder = "entries"

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(_cache_root() / source_key(Path(file)) / self.folder)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator":
        return cls(function, file)


class CalleeLocator(Locator):
    folder = "callees"


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without first importing the compiler's libraries, which takes half a second."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if found := self._load_overload(signature, context):
                return found
        for notify in listeners:
            notify()
        return None


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constant arguments; numba would compile one for each."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


def _cached(kernel: _Kernel, locator: type[Locator]) -> _Kernel:
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{locator.__name__}"
    try:
        kernel._cache = _Cache(kernel.py_func)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous
    return kernel


def entry(function: Callable[..., Any]) -> Any:
    return _cached(_Kernel(function, targetoptions=_OPTIONS), Locator)


def callee(function: Callable[..., Any], in_line: bool) -> Any:
    """Without the wrapper for Python's objects, which takes long to compile."""
    options = _OPTIONS | {"forceinline": in_line, "no_cpython_wrapper": True}
    return _cached(_Kernel(function, targetoptions=options), CalleeLocator)


def type_of(value: Any) -> Any:
    return cpu_target.typing_context.resolve_value_type(value)
