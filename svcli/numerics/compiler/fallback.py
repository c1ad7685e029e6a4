"""The kernels on public `numba.njit`, for a numba whose internals `dispatch` does not know."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import typeof_impl
from numpy.random import Generator

from svcli.numerics.compiler import routines  # noqa: F401  (cached code needs its symbols)
from svcli.numerics.compiler.cache_keys import cache_root, compiler_key, source_key
from svcli.numerics.compiler.jit import Kernel, Primitive, announce_compilation
from svcli.numerics.random.stream import Stream

typeof_impl.register(Kernel)(lambda kernel, context: numba.typeof(kernel.callee))


def _renamed_copy(function: Callable[..., Any], name: str) -> FunctionType:
    """With each `Primitive` among its globals replaced by what it stands for."""
    scope = {
        key: value.target if isinstance(value, Primitive) else value
        for key, value in function.__globals__.items()
    }
    copy = FunctionType(function.__code__, scope, name, function.__defaults__, function.__closure__)
    copy.__qualname__ = name
    return copy


@cache
def callee(kernel: Kernel) -> Any:
    """numba names a cache file after its function. With the keys in that name, none is stale."""
    key = source_key(Path(kernel.function.__code__.co_filename))
    name = f"{kernel.function.__name__}_{key}_{compiler_key().replace('-', '_')}"
    folder = cache_root() / key / "fallback"
    if not any(folder.rglob(f"*.{name}*")):
        announce_compilation()
    compile_ = numba.njit(cache=True, forceinline=kernel.in_line, **kernel.arithmetic)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return compile_(_renamed_copy(kernel.function, name))
    finally:
        numba.config.CACHE_DIR = previous


def entry(kernel: Kernel) -> Callable[..., Any]:
    """A `Stream` is passed as an ordinary generator, which shares its state."""
    dispatcher = kernel.callee
    return lambda *arguments: dispatcher(
        *[Generator(each.bit_generator) if isinstance(each, Stream) else each for each in arguments]
    )
