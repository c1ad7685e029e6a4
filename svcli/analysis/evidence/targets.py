"""A model's likelihood times its prior, in coordinates that a fitted density can propose.

As in Chan (2023), all that can be is integrated out, and the rest is left to importance draws.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.linalg import cho_solve, cholesky, solve_triangular

from svcli.analysis.evidence import coordinates
from svcli.analysis.evidence.coefficients import (
    Coefficients,
    ConjugateCoefficients,
    ShrunkCoefficients,
)
from svcli.analysis.evidence.coordinates import Block, FreeBlock, Point, log_normal
from svcli.analysis.evidence.likelihood import IntegratedLikelihood
from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.triangular_impact import TriangularImpact
from svcli.parts.covariance.unrestricted import UnrestrictedCovariance
from svcli.parts.covariance.wishart import WishartImpact
from svcli.parts.mean.conjugate import ConjugateMean
from svcli.parts.mean.lags import LagMean
from svcli.parts.state import NoState, State
from svcli.parts.volatility.ar1 import Ar1Volatility
from svcli.parts.volatility.random_walk import WalkVolatility

_SPAN = 8.0  # of the grid on either side of a log-variance, in its posterior sds
_LEAST_CURVATURE = 0.05  # over the mean precision

Draw = tuple[Array, Array | None]  # the coordinates, and the coefficients of a posterior draw


class Target(ABC):
    blocks: list[Block]

    def __init__(self, model: Model) -> None:
        assert isinstance(model.covariance, ImpactCovariance)
        self.model, self.covariance = model, model.covariance

    def encode(self, state: State) -> Array:
        pieces = [block.encode(state) for block in self.blocks]
        self._ends = np.cumsum([len(piece) for piece in pieces])
        return np.concatenate(pieces)

    def decode(self, values: Array) -> tuple[Point, float]:
        """With the log prior density."""
        point = Point(np.eye(self.model.panel.size), np.ones(self.model.panel.size))
        pieces = zip(self.blocks, np.split(values, self._ends), strict=False)
        return point, sum(block.decode(piece, point) for block, piece in pieces)

    @abstractmethod
    def take(self, state: State, learning: bool) -> Draw:
        """A posterior draw. Those for `learning` shape the proposal, and may not weigh it."""

    @abstractmethod
    def log_density(self, draw: Draw, rng: Generator) -> float:
        """Over the density with which it proposes any coefficients that the draw lacks."""


class ConjugateTarget(Target):
    """The coefficients and the covariance are integrated out. A common volatility is drawn."""

    def __init__(self, model: Model, mean: ConjugateMean) -> None:
        super().__init__(model)
        self.mean, self.coefficients = mean, ConjugateCoefficients(mean)
        volatility = self.covariance.volatility
        self.volatility = volatility if isinstance(volatility, Ar1Volatility) else None
        self.blocks = [
            self.coefficients,
            *map(coordinates.Ar1Block, filter(None, [self.volatility])),
        ]

    def take(self, state: State, learning: bool) -> Draw:
        path = state[self.volatility].paths[0] if self.volatility else []
        return np.append(self.encode(state), path), None

    def log_density(self, draw: Draw, rng: Generator) -> float:
        (point, total), panel, gram = self.decode(draw[0]), self.model.panel, self.mean.gram()
        if self.volatility:
            path, (persistence, variance, mean, first) = draw[0][-panel.periods :], point.laws[0]
            steps = path[1:] - mean - persistence * (path[:-1] - mean)
            total += log_normal(path[0] - mean, first) + log_normal(steps, variance).sum()
            total -= 0.5 * panel.size * path.sum()
            gram = self.mean.weighted_gram(np.exp(-path), self.covariance.impact.floor)
        return total + self.mean.prior.log_marginal(
            gram, panel.periods, self.coefficients.tightness
        )


class GridTarget(Target):
    """The volatilities are integrated out. The coefficients are proposed given all else.

    That proposal is their exact prior times a normal likelihood, in which each shock's score
    w e is replaced by its regression on e over the posterior draws.
    """

    def __init__(self, model: Model, state: State) -> None:
        """`state` is one that the warm-up has reached."""
        super().__init__(model)
        mean, self.coefficients = model.mean, None
        if isinstance(mean, LagMean | ConjugateMean):
            self.coefficients = (
                ShrunkCoefficients(mean)
                if isinstance(mean, LagMean)
                else ConjugateCoefficients(mean)
            )
        self.blocks = [*self._covariance_blocks(state), *filter(None, [self.coefficients])]
        self.blocks += [coordinates.CellBlock(model.gaps)] if model.gaps else []
        self.likelihood = IntegratedLikelihood(self.covariance)
        self._count, self._sums = 0, np.zeros((7, model.panel.size, model.panel.periods))
        self._center = np.zeros(self.coefficients.free.shape if self.coefficients else 0)

    def _covariance_blocks(self, state: State) -> list[Block]:
        covariance, blocks = self.covariance, list[Block]()
        impact, volatility = covariance.impact, covariance.volatility
        if isinstance(covariance, UnrestrictedCovariance):
            blocks.append(FreeBlock(impact, state[covariance.matching].reference.copy()))  # type: ignore[arg-type]
        elif isinstance(impact, TriangularImpact):
            blocks.append(coordinates.TriangularBlock(impact))
        elif isinstance(impact, WishartImpact):
            known = (
                isinstance(self.model.mean, ConjugateMean),
                isinstance(volatility, Ar1Volatility),
            )
            blocks.append(coordinates.WishartBlock(impact, *known))
        if isinstance(volatility, Ar1Volatility):
            blocks.append(coordinates.Ar1Block(volatility))
        elif isinstance(volatility, WalkVolatility):
            blocks.append(coordinates.WalkBlock(volatility))
        return blocks + ([coordinates.TailBlock(covariance.tails)] if covariance.tails else [])

    def take(self, state: State, learning: bool) -> Draw:
        covariance = self.covariance
        if isinstance(self.blocks[0], FreeBlock):
            state, rows = state.view(), self.blocks[0].order(state[covariance.impact].matrix)
            for part in covariance.parts():
                state[part] = part.layout.permuted(state[part], rows)
        values = self.encode(state)
        deviations = self.coefficients.deviations(state) if self.coefficients else self._center
        if learning:
            point = Point(np.eye(self.model.panel.size), np.ones(self.model.panel.size))
            self.blocks[0].decode(values[: self._ends[0]], point)
            lengths = point.lengths[:, None]
            shocks, weights = (
                point.impact @ state.residuals / lengths,
                covariance.precision(state) * lengths**2,
            )
            logs = covariance.state_log_variances(state) - 2.0 * np.log(lengths)
            self._sums += (
                shocks,
                shocks**2,
                weights,
                weights * shocks,
                weights * shocks**2,
                logs,
                logs**2,
            )
            self._count += 1
            self._center += (deviations - self._center) / self._count
        return values, deviations

    @cached_property
    def _bounds(self) -> Array:
        mean, square = self._sums[-2:] / self._count
        reach = _SPAN * np.sqrt(np.maximum(square - mean**2, 0.0))
        return np.array([mean - reach, mean + reach])

    @cached_property
    def _scores(self) -> tuple[Array, Array, Array]:
        """Their slopes and intercepts (n, T), and each shock's Gram matrix under those slopes."""
        assert self.coefficients
        shock, square, weight, score, cross = self._sums[:5] / self._count
        slopes = (cross - score * shock) / np.maximum(square - shock**2, 1e-12 * square + 1e-300)
        slopes = slopes.clip(_LEAST_CURVATURE * weight, weight)
        regressors = self.coefficients.regression()[1][np.nonzero(self.coefficients.free)[1]]
        grams = np.array([regressors * each @ regressors.T for each in slopes])
        return slopes, score - slopes * shock, grams

    def _residuals(
        self, coefficients: Coefficients, point: Point, deviations: Array | None, rng: Generator
    ) -> tuple[Array, float]:
        """With the log of the coefficients' prior density over that of their proposal."""
        (slopes, intercepts, grams), free = self._scores, coefficients.free
        targets, regressors = self.model.panel.derived(coefficients.regression)
        rows = point.impact / point.lengths[:, None]
        precision, shift = coefficients.normal(point.impact)
        scores = slopes * (rows @ (targets - self._center @ regressors)) + intercepts
        shift = shift + (rows.T @ scores @ regressors.T)[free]
        loadings = rows[:, np.nonzero(free)[0]]
        information = np.einsum("ia,ib,iab->ab", loadings, loadings, grams)
        root = cholesky(precision + information, check_finite=False)
        mean = cho_solve(
            (root, False), shift + information @ self._center[free], check_finite=False
        )
        if deviations is None:
            deviations, noise = np.zeros(free.shape), rng.standard_normal(len(mean))
            deviations[free] = mean + solve_triangular(root, noise, check_finite=False)
        normals = root @ (deviations[free] - mean)
        proposal = np.log(root.diagonal()).sum() + log_normal(normals, 1.0).sum()
        ratio = coefficients.log_prior(deviations, point.impact) - proposal
        return targets - deviations @ regressors, float(ratio)

    def log_density(self, draw: Draw, rng: Generator) -> float:
        point, total = self.decode(draw[0])
        if not total > -math.inf:
            return -math.inf
        if self.coefficients:
            residuals, ratio = self._residuals(self.coefficients, point, draw[1], rng)
        else:
            residuals, ratio = self.model.mean.state_residuals(NoState()), 0.0
        return total + ratio + self.likelihood(point, residuals, self._bounds)
