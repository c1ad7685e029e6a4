"""A small kernel that uses each of numba's internals that `dispatch` and `streams` build on."""

import math
from types import ModuleType
from typing import Any, cast

import numpy as np
from numpy.random import SFC64, Generator

from svcli import cache_files
from svcli.arrays import Array
from svcli.numerics.compiler.jit import Kernel, inline, jit
from svcli.numerics.random.stream import Stream
from svcli.numerics.simd.lanes import DOUBLES, load, total


@inline
def _draws(rng: Generator) -> float:
    return (
        rng.random() + rng.standard_normal() + rng.standard_exponential() + rng.standard_gamma(2.5)
    )


@jit
def _probe(rng: Generator, values: Array) -> float:
    result: float = _draws(rng) + total(load(values, 0))
    return result


def _loads(dispatcher: Any, expected: float) -> bool:
    """Run the probe; whether it came from the cache."""
    if not math.isclose(dispatcher(Stream(SFC64(0)), np.ones(DOUBLES)), expected):
        raise RuntimeError("a compiled kernel gives a wrong answer")
    return bool(dispatcher.stats.cache_hits)


def check(dispatch: ModuleType) -> None:
    """Raise unless `dispatch` compiles, saves and loads. Once cached, this only loads."""
    outer, inner = cast(Kernel, _probe), cast(Kernel, _draws)
    expected = inner.function(Generator(SFC64(0))) + DOUBLES
    inner.callee = dispatch.callee(inner)  # no backend is chosen yet
    if _loads(dispatch.entry(outer), expected) or cache_files.has_refused():
        return
    callee = dispatch.callee(inner)
    callee.compile(inner.callee.signatures[0])
    if not (callee.stats.cache_hits and _loads(dispatch.entry(outer), expected)):
        raise RuntimeError("a compiled kernel is not found in the cache")
