"""Log-variances that are an idiosyncratic eta plus the h of the shock's block at that date."""

from typing import Any, Self

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.svm.classification import Classification, common_of
from svcli.models.svm.common_volatility import COMMON, CommonVolatility
from svcli.models.svm.kernels.markov import by_regime
from svcli.parts.base import Part, Rates, Step
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.draws import ALL, Dates, Draws, path_at
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1Volatility


class BlockCovariance(ImpactCovariance):
    """`volatility` is eta. The model draws h, which is in the mean too."""

    volatility: Ar1Volatility
    common: CommonVolatility
    classification: Classification

    def with_blocks(self, common: CommonVolatility, classification: Classification) -> Self:
        self.common, self.classification = common, classification
        return self

    def parts(self) -> list[Part[Any]]:
        return [*super().parts(), self.common, self.classification]

    def state_log_variances(self, state: State) -> Array:
        common = by_regime(state[self.common].paths, state[self.classification].members)
        return np.asarray(state[self.volatility].paths + common)

    def own_precision(self, state: State) -> Array:
        """Without h, (n, T)."""
        return self._untailed(state, np.exp(-state[self.volatility].paths))

    def _common_precision(self, state: State) -> Array:
        return by_regime(np.exp(-state[self.common].paths), state[self.classification].members)

    def precision_without_eta(self, state: State) -> Array:
        return self._untailed(state, self._common_precision(state))

    def precision(self, state: State) -> Array:
        return np.asarray(self.own_precision(state) * self._common_precision(state))

    def steps(self) -> list[Step]:
        impact, *rest = super().steps()
        return [impact, self.draw_uncertainty_var, self.draw_classification, *rest]

    def draw_uncertainty_var(self, state: State, rng: Generator) -> Rates:
        self.common.draw_parameters(state[self.common], state.relaxation, rng)
        return {}

    def draw_classification(self, state: State, rng: Generator) -> Rates:
        common = state[self.common].paths[: len(self.common.blocks)]
        known = self.squares(state), state[self.volatility].paths, common
        return self.classification.draw(state[self.classification], *known, rng)

    def draw_volatility(self, state: State, rng: Generator) -> Rates:
        """eta, given the shocks over their common variances."""
        squares = self.squares(state) * self._common_precision(state)
        return self.volatility.draw(state[self.volatility], squares, rng)

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        own, *common = (
            path_at(draws, k, dates) for k in ("log_variance", COMMON, "classification")
        )
        return np.asarray(own + common_of(*common))
