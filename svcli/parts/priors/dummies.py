"""The sum-of-coefficients and initial-observation priors, as dummy observations.

They are those of Doan, Litterman and Sims (1984) and Sims (1993), in the form that Giannone, Lenza
and Primiceri (2015) give them.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.panel import Panel

Tightness = float | Literal["estimate"] | None
DUMMY_PRIORS = ("sum_of_coefficients", "initial_observation")
# The gamma prior of an estimated tightness, whose mode and sd are one.
TIGHTNESS_SHAPE, TIGHTNESS_SCALE = (3.0 + 5.0**0.5) / 2.0, 2.0 / (1.0 + 5.0**0.5)


class Dummies(NamedTuple):
    """Row j < n is series j's sum of coefficients, and row n the initial observation."""

    targets: Array  # (n + 1, n)
    regressors: Array  # (n + 1, k): the intercept, the lags, and the exogenous series


def dummy_observations(panel: Panel) -> Dummies:
    """At a tightness of one, in the panel's units. Divide a row by its prior's tightness.

    Both rest on the mean of the initial rows. A sum's row has no intercept, so its level is
    measured from the series' own zero: centring the panel does not change the prior.
    """
    rows = np.arange(panel.first - panel.lags, panel.first)
    start = np.empty(panel.size)
    for i, seen in enumerate(~panel.missing.T):
        used = rows[seen[rows]] if seen[rows].any() else [seen.argmax()]
        start[i] = panel.values[used, i].mean()
    targets = np.vstack([np.diag(start + panel.center / panel.scale), start])
    initial = np.eye(panel.size + 1)[:, -1:]
    exogenous = initial * panel.exogenous[rows].mean(axis=0)
    return Dummies(targets, np.hstack([initial, np.tile(targets, panel.lags), exogenous]))


def log_tightness_prior(tightness: float) -> float:
    """The density of its logarithm, up to a constant."""
    return float(TIGHTNESS_SHAPE * math.log(tightness) - tightness / TIGHTNESS_SCALE)


class DummyPrior:
    """A low-rank term in each equation's prior precision.

    Equation i's deviations b_i from their prior mean are N(0, V_i), conditioned on
    `gaps`[i] - `regressors` @ b_i being independent normals with the sds tightness * s_i. That is
    divided by its integral, the `log_evidence`, so that the hyperparameters keep their priors.
    Otherwise the dummies would count as data, and shrink the global variances to nothing.
    """

    def __init__(
        self, dummies: Dummies, mean: Array, variances: Array, keys: tuple[Tightness, Tightness]
    ) -> None:
        """`variances` are the s_i^2, and `keys` the values of DUMMY_PRIORS."""
        self.has_sums, self.has_initial = (key is not None for key in keys)
        kinds = np.append(np.zeros(len(mean), np.int64), 1)
        used = np.array([self.has_sums, self.has_initial])[kinds]
        self.kinds, self.regressors = kinds[used], dummies.regressors[used]
        self.gaps = dummies.targets[used].T - mean @ self.regressors.T
        self.variances = variances[:, None]
        self.estimated = [kind for kind, key in enumerate(keys) if key == "estimate"]
        self.fixed = np.array([key if isinstance(key, float) else 1.0 for key in keys])
        self._sums = slice(len(mean) * self.has_sums)
        sums, initial = self.regressors[self._sums], self.regressors[-1]
        self.members = sums != 0.0  # no coefficient is in two sums
        self._products = np.vstack([sums**2, sums * initial, initial**2]).T.copy()

    def noise(self, tightness: Array) -> Array:
        """The variance of each dummy's residual, (n, d)."""
        return np.asarray(self.variances * tightness[self.kinds] ** 2)

    def residuals(self, deviations: Array) -> Array:
        return np.asarray(self.gaps - deviations @ self.regressors.T)

    def log_likelihood(self, deviations: Array, tightness: Array) -> float:
        return float(_log_normal(self.residuals(deviations), self.noise(tightness)).sum())

    def log_evidence(self, variances: Array, tightness: Array) -> tuple[Array, Array]:
        """Of the sums (n, n|0), which are independent; and of the initial row given them, (n)."""
        noise, moments, sums = self.noise(tightness), variances @ self._products, self._sums
        totals, gaps = moments[:, sums] + noise[:, sums], self.gaps[:, sums]
        if not self.has_initial:
            return _log_normal(gaps, totals), np.zeros(len(gaps))
        cross = moments[:, sums.stop : -1]
        left = np.maximum(moments[:, -1] - (cross**2 / totals).sum(axis=1), 0.0)
        gap = self.gaps[:, -1] - (cross * gaps / totals).sum(axis=1)
        return _log_normal(gaps, totals), _log_normal(gap, left + noise[:, -1])

    def draw_tightness(self, rng: Generator) -> Array:
        """From its prior."""
        tightness = self.fixed.copy()
        tightness[self.estimated] = rng.gamma(TIGHTNESS_SHAPE, TIGHTNESS_SCALE, len(self.estimated))
        return tightness

    def condition(self, free: Array, variances: Array, tightness: Array, rng: Generator) -> Array:
        """Turn `free`, a draw of N(0, `variances`), into a draw of this prior."""
        noise, cross = self.noise(tightness), variances[:, None] * self.regressors
        totals = cross @ self.regressors.T + noise[:, None] * np.eye(noise.shape[1])
        misses = self.residuals(free) - rng.normal(0.0, np.sqrt(noise))
        return np.asarray(free + (np.linalg.solve(totals, misses[..., None]) * cross).sum(axis=1))


def _log_normal(values: Array, variances: Array) -> Array:
    return np.asarray(-0.5 * (np.log(variances) + values**2 / variances))
