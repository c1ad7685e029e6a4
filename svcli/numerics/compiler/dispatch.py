"""The fast way to compile kernels, on numba's private dispatcher. See `choice`."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.core.types.misc import unliteral

from svcli import cache_files
from svcli.numerics.compiler import registers, routines, streams  # noqa: F401  (they register)
from svcli.numerics.compiler.cache_keys import cache_root, digest, source_key
from svcli.numerics.compiler.jit import Kernel, announce_compilation


class _CalleeCache:
    """In place of numba's, which trusts its files and lets two writers race for an index.

    Each version of a kernel is one checked file, named after all that it depends on.
    """

    folder = "callees"

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, file = kernel, Path(kernel.function.__code__.co_filename)
        self.cache_path = cache_root() / source_key(file) / self.folder

    def _path(self, arguments: tuple[Any, ...], codegen: Any) -> Path:
        function, code = self._kernel.function, self._kernel.function.__code__
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        place = function.__module__, function.__qualname__, code.co_firstlineno
        options = self._kernel.in_line, self._kernel.reorder, codegen.magic_tuple()
        key = digest(map(str, [*place, *options, code.co_code, dumps(closure), *arguments]))
        return self.cache_path / f"{code.co_name.strip('<>')}-{key}"

    def _reduce(self, result: Any) -> Any:
        return result._reduce()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without first importing the compiler's libraries, which takes half a second."""
        rtsys.initialize(context)
        arguments = tuple(normalize_signature(signature)[0])
        if content := cache_files.read(self._path(arguments, context.codegen())):
            compiled_for, reduced = pickle.loads(content)
            if compiled_for == arguments:  # two types may print alike
                return CompileResult._rebuild(context, *reduced)
        announce_compilation()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses hold for this process alone
            arguments = tuple(normalize_signature(signature)[0])
            content = dumps((arguments, self._reduce(result)))
            cache_files.write(self._path(arguments, result.codegen), content)


class _EntryCache(_CalleeCache):
    folder = "entries"

    def _reduce(self, result: Any) -> Any:
        """No kernel links to an entry, so it needs neither its bitcode nor its callees' modules."""
        (name, kind, (code, _)), description, *rest, _ = result._reduce()
        stub = f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}'
        library = name, kind, (code, binding.parse_assembly(stub).as_bitcode())
        return library, description, *rest, ()


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constant arguments; numba would compile one for each."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


def _dispatcher(kernel: Kernel, store: Callable[[Kernel], _CalleeCache], **options: Any) -> Any:
    options |= {"nopython": True, "no_cfunc_wrapper": True, **kernel.arithmetic}
    dispatcher = _Dispatcher(kernel.function, targetoptions=options)
    dispatcher._cache = store(kernel)
    return dispatcher


def entry(kernel: Kernel) -> Any:
    return _dispatcher(kernel, _EntryCache)


def callee(kernel: Kernel) -> Any:
    """Without the wrapper for Python's objects, which takes long to compile."""
    return _dispatcher(kernel, _CalleeCache, forceinline=kernel.in_line, no_cpython_wrapper=True)


def type_of(value: Any) -> Any:
    return cpu_target.typing_context.resolve_value_type(value)
