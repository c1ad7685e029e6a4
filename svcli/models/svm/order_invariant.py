"""The two covariances whose B0 has no zeros fixed, and the moves of its rows between modes."""

from dataclasses import replace
from typing import Self

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.svm.classification import Classification
from svcli.models.svm.common_volatility import CommonVolatility
from svcli.models.svm.covariance import BlockCovariance
from svcli.models.svm.horseshoe_impact import HorseshoeFreeImpact, RotatingRows
from svcli.models.svm.kernels.horseshoe_rows import exchange_weights
from svcli.models.svm.kernels.rotations import RowPrior, Shocks, rotate_rows
from svcli.parts.base import Rates, Step
from svcli.parts.covariance.kernels.impact_rows import draw_row_permutation
from svcli.parts.covariance.unrestricted import MatchedCovariance, UnrestrictedCovariance
from svcli.parts.panel import Panel
from svcli.parts.state import State

_PAIRS = 2  # of rows that are rotated, for each variable


def related_pairs(panel: Panel, classes: Array) -> Array:
    """Within classes, those whose AR(1) residuals correlate most, outright or given the rest."""
    values = panel.values - panel.values.mean(axis=0)
    roots = (values[1:] * values[:-1]).sum(axis=0) / (values**2).sum(axis=0)
    bounded = np.tanh((values[1:] - roots * values[:-1]) / (2.0 * np.sqrt(panel.typical_variances)))
    products = bounded.T @ bounded + 1e-3 * np.eye(panel.size)
    strength = np.zeros(products.shape)
    for matrix in (products, np.linalg.inv(products)):
        strength = np.maximum(strength, matrix**2 / np.outer(matrix.diagonal(), matrix.diagonal()))
    pairs = np.argwhere(np.triu(classes[:, None] == classes, 1))
    return np.asarray(pairs[np.argsort(-strength[*pairs.T], kind="stable")[: _PAIRS * panel.size]])


class _RotatingCovariance(BlockCovariance):
    impact: RotatingRows

    def with_blocks(self, common: CommonVolatility, classification: Classification) -> Self:
        self.pairs = related_pairs(self.panel, classification.classes)
        return super().with_blocks(common, classification)

    def steps(self) -> list[Step]:
        impact, *rest = super().steps()
        return [impact, self.draw_row_rotations, *rest]

    def draw_row_rotations(self, state: State, rng: Generator) -> Rates:
        """With B0's local variances integrated out; its prior variances are drawn afterwards."""
        rates = self._move_rows(state, rng)
        self.impact.draw_variances(state[self.impact], rng)
        return rates

    def _move_rows(self, state: State, rng: Generator) -> Rates:
        law, own, eta = self.volatility, state[self.impact], state[self.volatility]
        level = eta.level[:, None]
        weights = self.precision_without_eta(state) * np.exp(-level)
        shocks = Shocks(
            self.shocks(state), weights, self.impact.floor, eta.paths - level, eta.persistence,
            eta.variance,
        )  # fmt: skip
        prior = RowPrior(self.impact.halves(own), eta.level - law.level_mean, law.level_variance)
        rate = rotate_rows(rng, self.pairs, prior, own.matrix, shocks)
        eta.paths = shocks.paths + level
        return {"row_rotations": rate} if len(self.pairs) else {}


class UnrestrictedBlockCovariance(_RotatingCovariance, UnrestrictedCovariance):
    """Its rows are matched to the variables, and their scales moved, but they are not permuted."""

    impact: HorseshoeFreeImpact


class UnitBlockCovariance(_RotatingCovariance, MatchedCovariance):
    """With a unit diagonal, whose prior tells a row's positions apart."""

    def _move_rows(self, state: State, rng: Generator) -> Rates:
        """Rotate and exchange rows, then scale each back. Only eta's mean can make up for that."""
        impact, law, classes = self.impact, self.volatility, self.classification.classes
        if not law.level_variance:
            return {}
        rates = super()._move_rows(state, rng)
        own, gaps = state[impact], state[law].level[:, None] - law.level_mean
        weights = exchange_weights(
            own.matrix, classes, impact.halves(own), gaps, law.level_variance
        )
        self.permute(state, draw_row_permutation(rng, weights, classes))
        self._restore_diagonal(state)
        return rates

    def _restore_diagonal(self, state: State) -> None:
        own, eta = state[self.impact], state[self.volatility]
        diagonal = own.matrix.diagonal()
        shift = np.log(diagonal**2)
        state[self.impact] = replace(own, matrix=own.matrix / diagonal[:, None])
        state[self.volatility] = replace(
            eta, paths=eta.paths - shift[:, None], level=eta.level - shift
        )

    def labelled(self, state: State) -> State:
        if self.volatility.level_variance:
            state = super().labelled(state)
            self._restore_diagonal(state)
        return state
