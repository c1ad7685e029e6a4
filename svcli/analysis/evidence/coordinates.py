"""Each part's parameters as unbounded coordinates, with their prior density in those."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import betaln, expit, log_ndtr

from svcli.arrays import Array
from svcli.parts.covariance.free_impact import FreeRows
from svcli.parts.covariance.scaled_impact import ScaledImpact
from svcli.parts.covariance.triangular_impact import TriangularImpact
from svcli.parts.covariance.wishart import WishartImpact
from svcli.parts.observation.latent_cells import CellState, LatentCells
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1Volatility
from svcli.parts.volatility.fat_tails import FatTails, Outliers
from svcli.parts.volatility.random_walk import WalkVolatility


@dataclass
class Point:
    """What the coordinates say of the covariance."""

    impact: Array
    # Where the data cannot tell a row's length from the level of its log-variance: that length.
    lengths: Array
    laws: Array = field(default_factory=lambda: np.empty((0, 4)))  # a `Law` for each path
    tails: Array = field(default_factory=lambda: np.empty(0))  # the parameter of each scale's law


class Block(ABC):
    @abstractmethod
    def encode(self, state: State) -> Array: ...

    @abstractmethod
    def decode(self, values: Array, point: Point) -> float:
        """Write them into `point`. Returns their log prior density."""


def log_normal(gaps: Array, variances: Array | float) -> Array:
    return np.asarray(-0.5 * (gaps**2 / variances + np.log(2.0 * math.pi * variances)))


def log_gamma(logs: Array, shape: float, rate: float) -> float:
    """The density of the logs of gamma variables."""
    constant = shape * math.log(rate) - math.lgamma(shape)
    return float((shape * logs - rate * np.exp(logs) + constant).sum())


class TriangularBlock(Block):
    def __init__(self, part: TriangularImpact) -> None:
        self.part, self.cells = part, np.tril_indices(part.panel.size, -1)

    def encode(self, state: State) -> Array:
        return np.asarray(state[self.part].matrix[self.cells])

    def decode(self, values: Array, point: Point) -> float:
        point.impact[self.cells] = values
        return float(log_normal(values, self.part.base_variances[self.cells]).sum())


class WishartBlock(Block):
    """The log of each diagonal element of B0, and the ratios of its row to it.

    A conjugate prior has the covariance's density in its own, and then only the Jacobian is here.
    """

    def __init__(self, part: WishartImpact, conjugate: bool, varies: bool) -> None:
        self.part, self.conjugate, self.varies, size = part, conjugate, varies, part.panel.size
        self.cells = np.tril_indices(0 if part.diagonal else size, -1)
        self.powers = np.full(size, -2.0) if part.diagonal else -2.0 * np.arange(size, 0, -1)

    def encode(self, state: State) -> Array:
        impact = state[self.part].matrix
        return np.append(
            np.log(impact.diagonal()), (impact / impact.diagonal()[:, None])[self.cells]
        )

    def decode(self, values: Array, point: Point) -> float:
        logs, point.impact[self.cells] = np.split(values, [len(self.powers)])
        point.impact *= np.exp(logs)[:, None]
        point.lengths *= np.exp(logs.mean()) if self.varies else 1.0
        jacobian = float(self.powers @ logs) + len(logs) * math.log(2.0)
        return jacobian + (0.0 if self.conjugate else self.part.log_density(point.impact))


class FreeBlock(Block):
    """M = B0 inverse(reference): the log of its diagonal, the ratios to it, and the rows' scales.

    The likelihood is the same for all orders and signs of the rows. So the coordinates cover only
    the M whose diagonal is positive and has the largest product, and the prior is summed over the
    2^n n! matrices that each stands for. That sum is a permanent, by Glynn's (2010) formula.
    """

    def __init__(self, part: FreeRows, reference: Array) -> None:  # type: ignore[type-arg]
        self.part, self.size = part, len(reference)
        self.reference, self.inverse = reference, np.linalg.inv(reference)
        self.others = ~np.eye(self.size, dtype=bool)
        self.signs = np.array([(1.0, *rest) for rest in product((1, -1), repeat=self.size - 1)])
        self._jacobian = self.size * float(np.linalg.slogdet(reference)[1])

    def order(self, impact: Array) -> Array:
        """The row that belongs at each position."""
        sizes = np.log(np.abs(impact @ self.inverse).clip(1e-300))
        return np.asarray(linear_sum_assignment(sizes.T, maximize=True)[1])

    def encode(self, state: State) -> Array:
        """Of a state whose rows are in that order."""
        own = state[self.part]
        mixed = own.matrix @ self.inverse
        ratios = (mixed / mixed.diagonal()[:, None])[self.others]
        scales = own.log_squares if isinstance(self.part, ScaledImpact) else []
        return np.concatenate([np.log(np.abs(mixed.diagonal())), scales, ratios])

    def decode(self, values: Array, point: Point) -> float:
        size, part = self.size, self.part
        logs, scales, ratios = np.split(values, [size, len(values) - size * (size - 1)])
        point.impact[self.others], point.lengths = ratios, np.exp(logs)
        point.impact = point.lengths[:, None] * point.impact @ self.reference
        if (self.order(point.impact) != np.arange(size)).any():
            return -math.inf
        total, rows = self._jacobian + size * logs.sum(), point.impact
        if isinstance(part, ScaledImpact):
            total += log_normal(scales, part.scale_variance).sum() - 0.5 * size * scales.sum()
            rows = rows * np.exp(-0.5 * scales)[:, None]
        either = (log_normal(s * rows[:, None] - part.means, part.base_variances) for s in (1, -1))
        fits = np.logaddexp(*(each.sum(axis=2) for each in either))
        for axis in (0, 1):
            peaks = fits.max(axis=axis, keepdims=True)
            total, fits = total + peaks.sum(), fits - peaks
        permanent = np.mean(self.signs.prod(axis=1) * (self.signs @ np.exp(fits)).prod(axis=1))
        return float(total + math.log(max(permanent, 1e-300)))


class Ar1Block(Block):
    def __init__(self, part: Ar1Volatility) -> None:
        self.part, (mean, sd, bound, *_) = part, part.prior.numbers()
        high, low = (log_ndtr((side * bound - abs(mean)) / sd) for side in (1, -1))
        self._log_mass = float(high + np.log1p(-np.exp(low - high)))

    def encode(self, state: State) -> Array:
        own, part = state[self.part], self.part
        slopes = np.arctanh(own.persistence / part.prior.max_persistence)
        return np.concatenate(
            [slopes, np.log(own.variance), own.level if part.level_variance else []]
        )

    def decode(self, values: Array, point: Point) -> float:
        part, (mean, sd, bound, shape, scale) = self.part, self.part.prior.numbers()
        slopes, logs, levels = np.split(values, [part.count, 2 * part.count])
        persistence, variance = bound * np.tanh(slopes), np.exp(logs)
        jacobian = math.log(bound) - 2.0 * np.log(np.cosh(slopes))
        total = (log_normal(persistence - mean, sd**2) + jacobian - self._log_mass).sum()
        if part.level_variance:
            total += log_normal(levels - part.level_mean, part.level_variance).sum()
        means, first = levels if part.level_variance else 0 * logs, variance / (1 - persistence**2)
        point.laws = np.column_stack([persistence, variance, means, first])
        return float(total) + log_gamma(-logs, shape, scale)


class WalkBlock(Block):
    """Independent random walks. Their start is integrated out with them."""

    def __init__(self, part: WalkVolatility) -> None:
        self.part, blocks = part, part.drift.blocks
        self.means = np.concatenate([block.mean for block in blocks])
        self.shape, self.scale = blocks[0].degrees / 2, blocks[0].scale_root.item() ** 2 / 2

    def encode(self, state: State) -> Array:
        return np.asarray(np.log(state[self.part].root.diagonal() ** 2))

    def decode(self, values: Array, point: Point) -> float:
        variance = np.exp(values)
        first = variance + self.part.prior.initial_variance
        point.laws = np.column_stack([np.ones(len(values)), variance, self.means, first])
        return log_gamma(-values, self.shape, self.scale)


class TailBlock(Block):
    def __init__(self, part: FatTails) -> None:
        self.part = part

    def encode(self, state: State) -> Array:
        parameter = state[self.part].parameter
        odds = isinstance(self.part, Outliers)
        return np.asarray(
            np.log(parameter / (1.0 - parameter) if odds else parameter - 2.0).clip(-500)
        )

    def decode(self, values: Array, point: Point) -> float:
        if not isinstance(self.part, Outliers):
            point.tails = 2.0 + np.exp(values)
            return log_gamma(values, self.part.law.shape, self.part.law.rate)
        point.tails, (hits, misses) = expit(values), self.part.beta
        fit = hits * values - (hits + misses) * np.logaddexp(0.0, values)
        return float((fit - betaln(hits, misses)).sum())


class CellBlock(Block):
    """The missing cells' moves that keep any known sums. Decoding puts them into the panel."""

    def __init__(self, part: LatentCells) -> None:
        self.part, known = part, len(part.totals)
        _, sizes, axes = np.linalg.svd(part.weights)
        self.moves, self._jacobian = axes[known:], -float(np.log(sizes).sum())
        self.origin = np.linalg.pinv(part.weights) @ part.totals

    def encode(self, state: State) -> Array:
        return np.asarray(self.moves @ state[self.part].cells)

    def decode(self, values: Array, point: Point) -> float:
        own = CellState(self.origin + values @ self.moves)
        self.part.fill(own)
        return self._jacobian + self.part.log_prior(own)
