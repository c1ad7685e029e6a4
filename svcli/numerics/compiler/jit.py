"""Compile a function with numba, once per installation.

Most commands call no kernel, so numba, which takes half a second to import, waits for the first.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

index = np.uint64  # spares an inner loop the test for an index that counts from the end
_listeners: list[Callable[[], None]] = []  # see `on_compilation`


def _from_compiler(module: str, name: str) -> Any:
    return getattr(import_module(f"svcli.numerics.compiler.{module}"), name)


class Primitive:
    """Stands for a function of a module of `compiler`, which only compiled code can call."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name

    @property
    def target(self) -> Any:
        return _from_compiler(self._module, self._name)

    @cached_property
    def _numba_type_(self) -> Any:
        return _from_compiler("dispatch", "type_of")(self.target)


def primitives(module: str, names: str) -> list[Any]:
    return [Primitive(module, name) for name in names.split()]


class Kernel:
    """Compiled once for Python to call, and once, more cheaply, for other kernels to."""

    def __init__(self, function: Callable[..., Any], in_line: bool, reorder: bool) -> None:
        self.function, self.in_line, self.reorder = function, in_line, reorder

    @property
    def arithmetic(self) -> dict[str, Any]:
        """numba's options. Reordered and fused sums let loops vectorize.

        NaN and infinity keep their meaning, and division by zero gives infinity.
        """
        liberties = {"contract", "nsz", "arcp"} | ({"reassoc"} if self.reorder else set())
        return {"fastmath": liberties, "error_model": "numpy"}

    @cached_property
    def entry(self) -> Any:
        return _from_compiler("choice", "backend")().entry(self)

    def __call__(self, *arguments: Any) -> Any:
        return self.entry(*arguments)

    @cached_property
    def callee(self) -> Any:
        return _from_compiler("choice", "backend")().callee(self)

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_


def jit(function: Function) -> Function:
    """Compile on first call and cache on disk."""
    return cast(Function, Kernel(function, in_line=False, reorder=True))


def inline(function: Function) -> Function:
    """A helper that becomes part of its caller."""
    return cast(Function, Kernel(function, in_line=True, reorder=True))


def serial(function: Function) -> Function:
    """As `jit`, but sums keep their order: short ones in a recurrence are slower as vectors."""
    return cast(Function, Kernel(function, in_line=False, reorder=False))


def announce_compilation() -> None:
    for notify in _listeners:
        notify()


@contextmanager
def on_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled in the block."""
    _listeners.append(cache(notify))
    try:
        yield
    finally:
        _listeners.pop()
