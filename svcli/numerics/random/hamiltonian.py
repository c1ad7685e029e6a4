"""What the Hamiltonian Monte Carlo moves (Neal, 2011) of log-variance paths share.

Each draws a momentum p ~ N(0, M), takes leapfrog steps, and accepts with probability
min(1, exp(H - H')), where H = -log density + p' inverse(M) p / 2. The mass matrix M is the prior
precision plus the expected information. That makes the posterior nearly a standard normal, so that
one rule gives the step size and nothing is tuned. Twin: `plain.leapfrog`.
"""

from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit

# In the gradient, a squared shock over its variance is capped, which keeps the leapfrog stable far
# from the posterior. The acceptance ratio uses the true density, so the target is unchanged.
MAX_RATIO = 200.0


@jit
def leapfrog_plan(rng: Generator, size: int) -> tuple[float, int]:
    """A random step size, and the steps in a quarter period of a normal of `size` dimensions."""
    step = min(1.55 / size**0.25, 0.7)
    return step * (1.15 - 0.9 * rng.random() ** 3.0), int(1.5 / step + 0.5)


@jit
def reflection_plan(rng: Generator, size: int) -> tuple[float, int]:
    """The same for nearly half a period, which over-relaxes: it reflects a path about its mode.

    Along a ridge between the path and other blocks, that goes twice as far as a fresh draw.
    """
    step = min(1.25 / size**0.25, 0.6)
    return step * (1.1 - 0.2 * rng.random()), int(2.9 / step + 0.5)


@jit
def solve_forward(below: Array, vector: Array) -> None:
    """Replace `vector` by inverse(L) @ vector, for a tridiagonal mass L D L'.

    L has a unit diagonal, and `below[t]` is L[t + 1, t].
    """
    value = vector[0]
    for t in range(1, vector.size):
        value = vector[t] - below[t - 1] * value
        vector[t] = value


@jit
def solve_backward(below: Array, spread: Array, vector: Array, out: Array) -> None:
    """out = inverse(D L') @ vector; `spread` is the inverse of D."""
    value = 0.0
    for t in range(vector.size - 1, -1, -1):
        value = vector[t] * spread[t] - below[t] * value
        out[t] = value


@jit
def ar1_mass(persistence: float, variance: float, information: float) -> tuple[float, float, float]:
    """L D L' for an AR(1) path with so much `information` at each date.

    Returns L's subdiagonal, D's diagonal, and D's last element. The first two are the values at
    which the exact factors settle, so the product is right but for its first element.
    Twin: `ar1_mass` of the volatility kernels' `plain`.
    """
    link, edge = -persistence / variance, 1.0 / variance + information
    middle = edge - persistence * link
    pivot = 0.5 * (middle + ((middle - 2.0 * link) * (middle + 2.0 * link)) ** 0.5)
    return link / pivot, pivot, edge - link * link / pivot
