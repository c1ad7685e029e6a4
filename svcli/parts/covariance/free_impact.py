"""A constant, unrestricted B0 with normal rows (Chan, Koop and Yu, section 4.3)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.numerics.simd.tiles import padded
from svcli.parts.base import ALL, Dates, Draws, Impact, State, View, pair_labels
from svcli.parts.covariance.kernels.impact_rows import draw_row_permutation, draw_row_shifts
from svcli.parts.covariance.kernels.shears import shear_rows
from svcli.parts.mean.regression import OVERSHOOT
from svcli.parts.panel import Panel
from svcli.parts.priors.units import ImpactPrior
from svcli.parts.volatility.ar1 import Ar1Volatility

_ROW_OVERSHOOT = 0.85  # two rows turn into each other along a long ridge


class FreeImpactPrior(ImpactPrior):
    diagonal_mean: float = Field(1.0, ge=0, description="Prior mean of B0's diagonal.")
    diagonal_variance: PositiveFloat = Field(1.0, description="Of each diagonal element.")
    variance: PositiveFloat = Field(1.0, description="Of each other element, whose mean is zero.")


class FreeImpact(Impact):
    shocks_have_units = False

    def __init__(self, panel: Panel, prior: FreeImpactPrior) -> None:
        super().__init__(panel)
        diagonal, units = np.eye(panel.size, dtype=bool), prior.unit_variances(panel)
        self.means = prior.diagonal_mean * diagonal / np.sqrt(units)
        self.base_variances = np.where(diagonal, prior.diagonal_variance, prior.variance) / units
        self.stored = {"impact": ("shock", "variable")}
        self.row_keys = ("impact",)

    def prior_means(self, state: State) -> Array:
        return self.means

    def variances(self, state: State) -> Array:
        return self.base_variances

    def start(self, rng: Generator) -> State:
        spread = rng.lognormal(0.0, 0.3, self.panel.size)
        return {"impact": np.diag(spread / np.sqrt(self.panel.ar_variances))}

    def draw_prior(self, rng: Generator) -> State:
        return {"impact": rng.normal(self.means, np.sqrt(self.base_variances))}

    def matrix(self, state: State) -> Array:
        return state["impact"][:, :, None]

    def draw_permutation(self, state: State, classes: Array, rng: Generator) -> Array:
        """Which row should take each place. Only the prior tells one arrangement from another.

        A row's sign is summed over, so `draw` must come before any step that sees signs.
        """
        impact, precision = state["impact"], 1.0 / self.base_variances
        cross = impact @ (self.means * precision).T
        log_weights = np.logaddexp(cross, -cross) - 0.5 * impact**2 @ precision.T
        return draw_row_permutation(rng, log_weights, classes)

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        self.draw_rows(state, precision, _ROW_OVERSHOOT if state[OVERSHOOT] else 0.0, rng)

    def draw_rows(self, state: State, precision: Array, overshoot: float, rng: Generator) -> None:
        impact, variances = state["impact"], self.variances(state)
        prior = 1.0 / variances + self.floor_precisions(precision)
        means = self.prior_means(state) / (variances * prior)
        weights, shocks = (padded(x, precision) for x in (precision, impact @ state["residuals"]))
        shear_rows(rng, self.panel.periods, means, prior, weights, overshoot, impact, shocks)

    def draw_shifts(self, state: State, volatility: Ar1Volatility, rng: Generator) -> Array:
        """For each row, a shift of its log-variance's level that its own scale makes up for."""
        rows, shifts = volatility.rows, np.zeros(self.panel.size)
        known = state["impact"][rows], self.means[rows], self.variances(state)[rows]
        shifts[rows] = draw_row_shifts(rng, *known, *volatility.level_terms(state))
        return shifts

    def rescale_rows(self, state: State, volatility: Ar1Volatility, rng: Generator) -> None:
        shifts = self.draw_shifts(state, volatility, rng)[:, None]
        state["impact"] *= np.exp(0.5 * shifts)
        state["log_variance"] += shifts

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return draws["impact"][:, None]

    def parameters(self) -> dict[str, View]:
        def read(draws: Draws) -> Array:
            return np.asarray(draws["impact"] / self.panel.scale).reshape(-1, self.panel.size**2)

        return {"impact": View(pair_labels(self.panel.names, self.panel.names), read)}
