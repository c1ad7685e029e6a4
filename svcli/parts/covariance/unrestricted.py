"""A covariance with an unrestricted B0. Only the prior sees its rows' order, signs and scales."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part, Rates, Step
from svcli.parts.covariance.free_impact import Unrestricted
from svcli.parts.covariance.impact import Impact
from svcli.parts.covariance.row_matching import RowMatching
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1Volatility
from svcli.spec.schema import ErrorLaw


class MatchedCovariance(ImpactCovariance):
    """Each stored draw's rows are matched to the variables, within their `classes`."""

    volatility: Ar1Volatility

    def __init__(
        self, impact: Impact[Any], volatility: Ar1Volatility, errors: ErrorLaw, classes: Array
    ) -> None:
        super().__init__(impact, volatility, errors)
        self.matching = RowMatching(self.panel, classes)

    def parts(self) -> list[Part[Any]]:
        return [*super().parts(), self.matching]

    def _average(self, state: State) -> Array:
        return np.asarray(self.impact.state_matrix(state[self.impact]).mean(axis=2))

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        self.matching.observe(state[self.matching], self._average(state), sweep, warmup)

    def labelled(self, state: State) -> State:
        """With the rows matched to the variables."""
        state = state.view()
        rows, signs = self.matching.match(state[self.matching], self._average(state))
        self.permute(state, rows)
        own = state[self.impact]
        state[self.impact] = replace(own, matrix=(own.matrix.T * signs).T)
        return state


class UnrestrictedCovariance(MatchedCovariance):
    """Its rows are permuted and rescaled in the chain too."""

    impact: Unrestricted[Any]

    def steps(self) -> list[Step]:
        return [*super().steps(), self.draw_row_scales]

    def draw_row_permutation(self, state: State, rng: Generator) -> Rates:
        """Our addition: each row takes its volatility and scales along."""
        self.permute(
            state, self.impact.draw_permutation(state[self.impact], self.matching.classes, rng)
        )
        return {}

    def draw_row_scales(self, state: State, rng: Generator) -> Rates:
        """Our addition: each row's scale is traded against the level of its log-variance."""
        level = self.volatility.level_terms(state[self.volatility])
        shifts, rates = self.impact.rescale_rows(state[self.impact], level, rng)
        state[self.volatility].paths += shifts[:, None]
        return rates
