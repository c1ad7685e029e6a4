"""The kernels on public `numba.njit`, for a numba whose internals `dispatch` does not know."""

from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import typeof_impl
from numpy.random import Generator

from svcli import cache_files
from svcli.numerics.compiler import routines  # noqa: F401  (cached code needs its symbols)
from svcli.numerics.compiler.cache_keys import cache_root, source_key
from svcli.numerics.compiler.jit import Kernel, Primitive, announce_compilation
from svcli.numerics.random.stream import Stream

typeof_impl.register(Kernel)(lambda kernel, context: numba.typeof(kernel.callee))


def _resolved(function: Callable[..., Any]) -> FunctionType:
    """A copy, with each `Primitive` among its globals replaced by what it stands for."""
    scope = {
        key: value.target if isinstance(value, Primitive) else value
        for key, value in function.__globals__.items()
    }
    return FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)


def callee(kernel: Kernel) -> Any:
    """Kept only as part of its callers: a disk that fails would stop their compilation."""
    return numba.njit(forceinline=kernel.in_line, **kernel.arithmetic)(_resolved(kernel.function))


class _Entry:
    """numba trusts the files of its cache, so each kernel has a folder that is checked first."""

    def __init__(self, kernel: Kernel) -> None:
        code = kernel.function.__code__
        name = f"{code.co_name.strip('<>')}-{code.co_firstlineno}"
        self._folder = cache_root() / source_key(Path(code.co_filename)) / "plain" / name
        if not cache_files.keep_if_sealed(self._folder):
            announce_compilation()
        self._versions = 0
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)  # or numba would choose another
            compile_ = numba.njit(cache=True, **kernel.arithmetic)
            self._dispatcher = compile_(_resolved(kernel.function))
        except OSError as error:
            cache_files.report_refusal(self._folder, error)
            self._dispatcher = kernel.callee
        finally:
            numba.config.CACHE_DIR = previous

    def __call__(self, *arguments: Any) -> Any:
        """A `Stream` is passed as an ordinary generator, which shares its state."""
        plain = [Generator(x.bit_generator) if isinstance(x, Stream) else x for x in arguments]
        try:
            result = self._dispatcher(*plain)
        except OSError as error:  # it was compiled, but neither saved nor run
            cache_files.report_refusal(self._folder, error)
            result = self._dispatcher(*plain)
        if (versions := len(self._dispatcher.signatures)) > self._versions:
            self._versions = versions
            if self._dispatcher.stats.cache_misses:
                cache_files.seal(self._folder)
        return result


entry = _Entry
