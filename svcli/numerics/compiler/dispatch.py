"""The fast way to compile kernels, on numba's private dispatcher and cache. See `choice`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from svcli.numerics.compiler import registers, routines, streams  # noqa: F401  (they register)
from svcli.numerics.compiler.cache_keys import cache_root, source_key
from svcli.numerics.compiler.jit import Kernel, announce_compilation


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps a kernel under its source's key, wherever the package is installed."""

    folder = "entries"

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(cache_root() / source_key(Path(file)) / self.folder)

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
        announce_compilation()
        return None


class _WithoutSource(CompileResultCacheImpl):  # type: ignore[misc]
    """No kernel links to an entry, so it needs neither its bitcode nor its callees' modules."""

    def reduce(self, result: Any) -> Any:
        (name, kind, (code, _)), description, *rest, _ = super().reduce(result)
        stub = f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}'
        library = name, kind, (code, binding.parse_assembly(stub).as_bitcode())
        return library, description, *rest, ()


class _EntryCache(_Cache):
    _impl_class = _WithoutSource


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constant arguments; numba would compile one for each."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


def _dispatcher(kernel: Kernel, store: type[_Cache], locator: type[Locator], **options: Any) -> Any:
    options |= {"nopython": True, "no_cfunc_wrapper": True, **kernel.arithmetic}
    dispatcher = _Dispatcher(kernel.function, targetoptions=options)
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{locator.__name__}"
    try:
        dispatcher._cache = store(kernel.function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous
    return dispatcher


def entry(kernel: Kernel) -> Any:
    return _dispatcher(kernel, _EntryCache, Locator)


def callee(kernel: Kernel) -> Any:
    """Without the wrapper for Python's objects, which takes long to compile."""
    options = {"forceinline": kernel.in_line, "no_cpython_wrapper": True}
    return _dispatcher(kernel, _Cache, CalleeLocator, **options)


def type_of(value: Any) -> Any:
    return cpu_target.typing_context.resolve_value_type(value)
