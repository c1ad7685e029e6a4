"""The no-change forecast."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import listing
from svcli.models.benchmarks.classic import HomoskedasticSpec
from svcli.models.core.model import Model
from svcli.parts.base import Fixed, Rates
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.wishart import WishartImpact
from svcli.parts.draws import Dates, Draws, count_draws
from svcli.parts.mean.constant import ConstantMean
from svcli.parts.state import NoState
from svcli.parts.volatility.base import UnitVolatility
from svcli.parts.whitening import Whitening


class NoChange(Fixed, ConstantMean[NoState]):
    """Each series is expected to stay at its last value."""

    def state_residuals(self, own: NoState) -> Array:
        return np.diff(self.panel.values[self.panel.first - 1 :], axis=0).T.copy()

    def draw(
        self, own: NoState, residuals: Array, given: Whitening, relaxation: float, rng: Generator
    ) -> Rates:
        return {}

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        size = self.panel.size
        return np.tile(np.eye(size, size * self.panel.lags), (count_draws(draws), 1, 1, 1))

    def constant(self, draws: Draws) -> Array:
        return np.zeros((count_draws(draws), self.panel.size))

    def _deterministic(self, draws: Draws, rows: slice) -> Array:
        return self.constant(draws)[:, None]


class RandomWalk(Model):
    """A random walk without drift for each series, with a constant covariance."""

    schema = HomoskedasticSpec
    most_exogenous_blocks = 1
    spec: HomoskedasticSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        if panel.exogenous_names:
            self.notices.append(
                f"rw has no regressors, so it leaves out {listing(panel.exogenous_names)}."
            )
        self.mean = NoChange(panel)
        self.covariance = ImpactCovariance(
            WishartImpact(panel, priors.covariance), UnitVolatility(panel), self.spec.errors
        )
