"""The plain NumPy twin of the Hamiltonian moves, for readers and tests."""

from collections.abc import Callable

import numpy as np

from svcli.arrays import Array


def leapfrog(
    target: Callable[[Array], tuple[float, Array]],
    mass: Array,
    position: Array,
    normals: Array,
    plan: tuple[float, int],
) -> tuple[Array, float]:
    """The proposal and its log acceptance ratio. `target` gives a log density and its gradient."""

    def energy(position: Array, momentum: Array) -> float:
        return float(0.5 * momentum @ np.linalg.solve(mass, momentum) - target(position)[0])

    (step, steps), momentum = plan, np.linalg.cholesky(mass) @ normals
    before = energy(position, momentum)
    for _ in range(steps):
        momentum = momentum + 0.5 * step * target(position)[1]
        position = position + step * np.linalg.solve(mass, momentum)
        momentum = momentum + 0.5 * step * target(position)[1]
    return position, before - energy(position, momentum)
