"""Many small normal draws."""

from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import draw_normal


@jit
def draw_normals(rng: Generator, precisions: Array, shifts: Array) -> None:
    """Replace each of `shifts` (count, r) by N(inverse(P) shift, inverse(P)).

    The `precisions` P (count, r, r) are destroyed.
    """
    for i in range(len(shifts)):
        draw_normal(rng, precisions[i], shifts[i])
