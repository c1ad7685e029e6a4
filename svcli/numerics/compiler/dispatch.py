"""numba's dispatcher and cache, set up for the kernels."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from svcli.numerics.compiler import registers, routines, streams
from svcli.numerics.compiler.jit import Kernel, listeners
from svcli.numerics.simd.lanes import REGISTER_BYTES
from svcli.paths import cache_folder

_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from svcli\.([\w.]+) import", re.MULTILINE)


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
    files = (_PACKAGE / f"{name.replace('.', '/')}.py" for name in _IMPORT.findall(source))
    callees = [source_key(file) for file in files if file.is_file()]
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
    # Reordered and fused sums let loops vectorize. NaN and infinity keep their meaning.
    liberties = {"contract", "nsz", "arcp"} | ({"reassoc"} if kernel.reorder else set())
    options |= {"nopython": True, "fastmath": liberties, "no_cfunc_wrapper": True}
    options["error_model"] = "numpy"  # division by zero gives infinity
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
