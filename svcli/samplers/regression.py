"""A system of regressions on shared regressors, under a shrinkage prior."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.regression import draw_coefficients, likelihood_gain
from svcli.samplers.parts import State, apply_impact
from svcli.samplers.shrinkage import Shrinkage

_PINNED = 2.0  # a coefficient with more data precision than this times its prior's is not stretched


class Design:
    """Regressors (k, T), with the single-precision copies that the draw reads."""

    def __init__(self, regressors: int, periods: int) -> None:
        self.values = np.zeros((regressors, periods))
        self.narrow = np.zeros((regressors, periods), np.float32)
        self.squares = np.zeros((regressors, periods), np.float32)

    def fill(self, rows: slice, values: Array) -> None:
        self.values[rows] = values
        self.narrow[rows] = self.values[rows]
        np.square(self.narrow[rows], out=self.squares[rows])


def draw_regression(
    state: State,
    deviations: Array,
    design: Design,
    shrinkage: Shrinkage,
    impact: Array,
    precision: Array,
    shocks: Array,
    rng: Generator,
    allowed: Callable[[Array], bool] | None = None,
) -> None:
    """Coefficients, then their prior variances; shapes as in `draw_coefficients`.

    `deviations` (n, k), the coefficients less their prior mean, changes in place and `shocks` is
    used up. The prior is cut to the deviations that are `allowed`, if that is given.
    """
    weights = apply_impact(np.square(impact).swapaxes(0, 1), precision)
    information = (weights.astype(np.float32) @ design.squares.T).astype(np.float64)
    variances = shrinkage.variances(state)
    before = (deviations.copy(), shocks.copy()) if allowed else None
    # A scan in a random direction is reversible, so a forbidden result can simply be rejected.
    draw_coefficients(
        rng, design.values, design.narrow, impact, precision, weights, information, variances,
        deviations, shocks, rng.random() < 0.5,
    )  # fmt: skip
    if allowed and before and not allowed(deviations):
        deviations[:], shocks[:] = before

    def decide(change: Array, log_ratio: float) -> bool:
        loss = apply_impact(narrow_impact, change.astype(np.float32) @ design.narrow)
        log_ratio += likelihood_gain(loss, precision, shocks)
        accepted = -rng.standard_exponential() < log_ratio
        if accepted and (allowed is None or allowed(deviations + change)):
            np.subtract(shocks, loss, out=shocks)
            return True
        return False

    narrow_impact = impact.astype(np.float32)
    shrinkage.stretch(state, deviations, information * variances / _PINNED, decide, rng)
    shrinkage.draw(state, deviations, rng)
