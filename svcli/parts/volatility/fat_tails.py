"""Shocks that are normal times a scale of their own at each date: Student-t, or rare outliers.

The state holds the squared scales. With a constant covariance a date has one for all shocks.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.dates import PERIODS_A_YEAR
from svcli.parts.base import Part, Rates
from svcli.parts.draws import Draws, View, stored_view
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.kernels.outliers import draw_outlier_scales
from svcli.spec.schema import ErrorLaw

SCALES = "error_scale_squared"
SHARED = "scale_group"
SMALLEST_OUTLIER = 2
_HELD_SWEEPS = 50
_TABLE, _FARTHEST = (40, 300), 15.0  # the cells of `_student_table`, and its largest normal
_log_gamma = np.vectorize(math.lgamma)
_YEARS_BETWEEN, _YEARS_OF_PRIOR = 4.0, 10.0  # Carriero, Clark, Marcellino and Mertens (2024)


@dataclass
class TailState:
    squared_scales: Array = slot(SCALES, "{shock}", "date")
    parameter: Array = slot("{parameter}", "{shock}")  # of their law


class FatTails(Part[TailState]):
    key: str  # of the law's parameter
    nearly_normal: float  # a value of it

    def __init__(self, panel: Panel, law: ErrorLaw, dim: str) -> None:
        """`dim` is the dimension of the panel's shocks, or SHARED."""
        super().__init__(panel, Layout(TailState, shock=dim, parameter=self.key))
        self.law = law
        self.shared = shared = dim == SHARED
        self.labels = ("all",) if shared else panel.names
        self.members = panel.size if shared else 1  # shocks to a scale
        self.coordinates = {dim: self.labels}

    @abstractmethod
    def _prior(self, rng: Generator) -> Array:
        """The parameter of each scale's law."""

    @abstractmethod
    def _simulate(self, parameter: Array, rng: Generator) -> Array:
        """A squared scale for each element."""

    @abstractmethod
    def from_normals(self, draws: Draws, normals: Array) -> Array:
        """The squared scales that have the same ranks in their law as `normals` (D, H, n|1)."""

    @abstractmethod
    def draw_scales(self, own: TailState, squares: Array, rng: Generator) -> Array:
        """New squared scales, given the sum of squares that goes with each."""

    @abstractmethod
    def draw_parameter(self, own: TailState, rng: Generator) -> Rates:
        """Given the scales."""

    def _draw(self, own: TailState, squares: Array, rng: Generator) -> Rates:
        own.squared_scales = self.draw_scales(own, squares, rng)
        return self.draw_parameter(own, rng)

    def draw_prior(self, rng: Generator) -> TailState:
        parameter = self._prior(rng)
        by_date = np.repeat(parameter[:, None], self.panel.periods, axis=1)
        return TailState(self._simulate(by_date, rng), parameter)

    def start(self, rng: Generator) -> TailState:
        return TailState(
            np.ones((len(self.labels), self.panel.periods)), self.draw_prior(rng).parameter
        )

    def adapt(self, own: TailState, sweep: int, warmup: int) -> None:
        """Scales stay near one at first, or they could take up the error of a variance's start."""
        if sweep < min(_HELD_SWEEPS, warmup // 10):
            own.parameter = np.full(len(self.labels), self.nearly_normal)

    def draw(self, own: TailState, squares: Array, rng: Generator) -> Rates:
        """Given the squared shocks (n, T) over their variances without the scales."""
        return self._draw(own, squares.sum(axis=0, keepdims=True) if self.shared else squares, rng)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated squared scales, (D, H, n|1)."""
        return self._simulate(np.repeat(draws[self.key][:, None], horizon, axis=1), rng)

    def parameters(self) -> dict[str, View]:
        return {self.key: stored_view(self.key, self.labels)}

    def paths(self) -> dict[str, View]:
        return {"error_scale": View(self.labels, lambda draws: np.sqrt(draws[SCALES]))}


@cache
def _student_table() -> Array:
    """Log squared scales by sqrt(2 / nu), from 0 to 1, and by the normal of the same rank."""
    from scipy.special import gammainccinv, gammaincinv, ndtr

    half = np.linspace(0.0, 1.0, _TABLE[0] + 1)[1:, None] ** -2.0
    normals = np.linspace(-_FARTHEST, _FARTHEST, _TABLE[1] + 1)
    low, high = ndtr(normals[normals < 0]), ndtr(-normals[normals >= 0])
    gammas = np.hstack([gammainccinv(half, low), gammaincinv(half, high)])
    return np.vstack([np.zeros(len(normals)), np.log(half / gammas)])


class StudentTails(FatTails):
    """Squared scales are IG(nu / 2, nu / 2), and nu - 2 has a gamma prior."""

    key, nearly_normal = "degrees_of_freedom", 30.0

    def _prior(self, rng: Generator) -> Array:
        return 2.0 + rng.gamma(self.law.shape, 1.0 / self.law.rate, len(self.labels))

    def _simulate(self, parameter: Array, rng: Generator) -> Array:
        return np.asarray(parameter / rng.chisquare(parameter))

    def from_normals(self, draws: Draws, normals: Array) -> Array:
        """Interpolated, since the exact quantile is fifty times slower."""
        table = _student_table()
        rows = np.sqrt(2.0 / draws[self.key])[:, None].clip(max=1.0 - 1e-9) * _TABLE[0]
        columns = (0.5 + 0.5 * normals / _FARTHEST).clip(0.0, 1.0 - 1e-9) * _TABLE[1]
        row, column = rows.astype(int), columns.astype(int)
        at, along = row * table.shape[1] + column, columns - column
        low, high = (
            table.take(start) * (1.0 - along) + table.take(start + 1) * along
            for start in (at, at + table.shape[1])
        )
        return np.asarray(np.exp(low + (rows - row) * (high - low)))

    def _move(
        self, own: TailState, fit: Callable[[Array], Array], step: float, rng: Generator
    ) -> Rates:
        """A Metropolis step in log(nu - 2), under the log-likelihood `fit`."""
        degrees, ratio = own.parameter, rng.lognormal(0.0, step, len(self.labels))
        proposal = 2.0 + (degrees - 2.0) * ratio
        gain = fit(proposal) - fit(degrees)
        gain += self.law.shape * np.log(ratio) - self.law.rate * (proposal - degrees)
        accepted = -rng.standard_exponential(len(gain)) < gain
        own.parameter = np.where(accepted, proposal, degrees)
        return {self.key: float(accepted.mean())}

    def draw_scales(self, own: TailState, squares: Array, rng: Generator) -> Array:
        """Each is inverse-gamma((nu + members) / 2, (nu + square) / 2)."""
        degrees = own.parameter
        gammas = [rng.standard_gamma(0.5 * (nu + self.members), squares.shape[1]) for nu in degrees]
        return np.asarray(0.5 * (degrees[:, None] + squares) / gammas)

    def draw_parameter(self, own: TailState, rng: Generator) -> Rates:
        periods, total = (
            self.panel.periods,
            (np.log(own.squared_scales) + 1 / own.squared_scales).sum(axis=1),
        )

        def fit(degrees: Array) -> Array:
            half = 0.5 * degrees
            return np.asarray(periods * (half * np.log(half) - _log_gamma(half)) - half * total)

        return self._move(own, fit, 4.0 / (periods + 10) ** 0.5, rng)

    def _draw(self, own: TailState, squares: Array, rng: Generator) -> Rates:
        """nu with the scales integrated out, which mixes far better."""

        def fit(degrees: Array) -> Array:
            half = 0.5 * (degrees + self.members)
            each = _log_gamma(half) - _log_gamma(degrees / 2) - self.members / 2 * np.log(degrees)
            tails = np.log1p(squares / degrees[:, None]).sum(axis=1)
            return np.asarray(squares.shape[1] * each - half * tails)

        rates = self._move(own, fit, 0.6 / self.members**0.5, rng)
        own.squared_scales = self.draw_scales(own, squares, rng)
        return rates


class Outliers(FatTails):
    """A scale is one or, rarely, a whole number from 2 to `largest` (Stock and Watson, 2016)."""

    key, nearly_normal = "outlier_probability", 1e-8

    def __init__(self, panel: Panel, law: ErrorLaw, dim: str) -> None:
        super().__init__(panel, law, dim)
        frequency = panel.frequency
        mean = law.probability or 1.0 / (_YEARS_BETWEEN * PERIODS_A_YEAR[frequency])
        weight = law.weight or _YEARS_OF_PRIOR * PERIODS_A_YEAR[frequency]
        self.beta = mean * weight, (1.0 - mean) * weight
        self._sizes = np.arange(1.0, law.largest + 1) ** 2

    def _prior(self, rng: Generator) -> Array:
        return rng.beta(*self.beta, len(self.labels))

    def _simulate(self, parameter: Array, rng: Generator) -> Array:
        sizes = rng.choice(self._sizes[1:], parameter.shape)
        return np.where(rng.random(parameter.shape) < parameter, sizes, 1.0)

    def from_normals(self, draws: Draws, normals: Array) -> Array:
        from scipy.special import ndtr, ndtri

        probability, scales = draws[self.key], np.ones(normals.shape)
        high = np.flatnonzero(normals > -ndtri(probability.max()))
        draw, step, shock = np.unravel_index(high, normals.shape)
        rarity = np.minimum(ndtr(-normals[draw, step, shock]) / probability[draw, shock], 1.0)
        scales.put(high, self._sizes[::-1][(rarity * (len(self._sizes) - 1)).astype(int)])
        return scales

    def draw_scales(self, own: TailState, squares: Array, rng: Generator) -> Array:
        return draw_outlier_scales(rng, squares, self.members, self._sizes, own.parameter)

    def draw_parameter(self, own: TailState, rng: Generator) -> Rates:
        """Beta, given the count of outliers."""
        count = (own.squared_scales > 1.0).sum(axis=1)
        own.parameter = rng.beta(self.beta[0] + count, self.beta[1] + self.panel.periods - count)
        return {}


def fat_tails(panel: Panel, law: ErrorLaw, dim: str) -> FatTails | None:
    if law.type == "normal":
        return None
    return (Outliers if law.type == "outliers" else StudentTails)(panel, law, dim)
