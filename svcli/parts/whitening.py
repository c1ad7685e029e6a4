"""What a covariance tells the other parts: how to turn residuals into independent shocks."""

import math
from typing import NamedTuple

import numpy as np

from svcli.arrays import Array


def apply_impact(impact: Array, residuals: Array) -> Array:
    """The shocks (m, T) of `residuals` (n, T), for `impact` (m, n, T|1)."""
    if impact.shape[2] == 1:
        return np.asarray(impact[:, :, 0] @ residuals)
    return np.asarray(np.einsum("ijt,jt->it", impact, residuals))


class Whitening(NamedTuple):
    """The shocks `impact` (m, n, T|1) @ residuals are independent, with `precision` (m, T)."""

    impact: Array
    precision: Array

    def log_density(self, residuals: Array, log_determinant: float) -> float:
        """Of `residuals` (n, T), given the mean over the dates of log |det impact|."""
        shocks = apply_impact(self.impact, residuals)
        fit = np.log(self.precision).sum() - np.vdot(self.precision, shocks**2)
        constant = self.precision.size * math.log(2.0 * math.pi)
        return float(residuals.shape[1] * log_determinant + 0.5 * (fit - constant))
