"""The residuals' density with the volatilities and the fat tails' scales integrated out."""

import math

import numpy as np
from numpy.random import Generator

from svcli.analysis.evidence.coordinates import Point
from svcli.analysis.evidence.kernels.grid_filter import (
    TABLE_SIZE,
    TABLE_START,
    TABLE_STEP,
    log_integral,
)
from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.mean.conjugate import ConjugateMean
from svcli.parts.state import State
from svcli.parts.volatility.fat_tails import Outliers

_TABLE_LOGS = TABLE_START + TABLE_STEP * np.arange(TABLE_SIZE)
_FLOOR_ROUND, _FLOOR_ERROR = 500, 0.04


class IntegratedLikelihood:
    """It includes the floor's factor on the prior, which adds to the squared shocks.

    The shocks fall into groups of `members`, each with one log-variance and one scale a date.
    """

    def __init__(self, covariance: ImpactCovariance) -> None:
        self.floor, self.tails = covariance.impact.floor, covariance.tails
        self.members = covariance.panel.size if covariance.impact.shares_scales else 1
        self._tables = self._components(_TABLE_LOGS)

    def _components(self, logs: Array) -> list[Array]:
        """The log densities of the logs of summed squares: if normal, and if an outlier."""
        half = 0.5 * self.members

        def normal(logs: Array) -> Array:
            return np.asarray(
                half * (logs - math.log(2.0)) - 0.5 * np.exp(logs) - math.lgamma(half)
            )

        if not isinstance(self.tails, Outliers):
            return [normal(logs)]
        sizes = 2.0 * np.log(np.arange(2.0, self.tails.law.largest + 1))
        each = normal(logs - sizes[:, None])
        return [normal(logs), np.logaddexp.reduce(each, axis=0) - math.log(len(sizes))]

    def _log_density(self, logs: Array, components: list[Array], parameter: Array) -> Array:
        if not self.tails:
            return components[0]
        if isinstance(self.tails, Outliers):
            return np.asarray(
                np.logaddexp(
                    components[0] + np.log1p(-parameter), components[1] + np.log(parameter)
                )
            )
        half, shape, logs = 0.5 * self.members, 0.5 * parameter.item(), logs - np.log(parameter)
        constant = math.lgamma(half + shape) - math.lgamma(half) - math.lgamma(shape)
        return np.asarray(constant + half * logs - (half + shape) * np.log1p(np.exp(logs)))

    def __call__(self, point: Point, residuals: Array, bounds: Array) -> float:
        """`bounds` (2, n, T) hold nearly all log-variances, for rows of length one."""
        members, periods = self.members, residuals.shape[1]
        squares = (point.impact @ residuals) ** 2 + (point.impact**2 @ self.floor)[:, None]
        groups = np.log(squares.reshape(-1, members, periods).sum(axis=1).clip(1e-300))
        total = periods * float(np.linalg.slogdet(point.impact)[1])
        for i, logs in enumerate(groups):
            parameter = point.tails[i : i + 1]
            if len(point.laws):
                lows, highs = bounds[:, i] + 2.0 * math.log(point.lengths[i])
                logs = np.maximum(logs, np.minimum(highs + TABLE_START, lows - 10.0))
                table = np.exp(self._log_density(_TABLE_LOGS, self._tables, parameter))
                total += log_integral(logs, table, members, tuple(point.laws[i]), lows, highs)
            else:
                total += self._log_density(logs, self._components(logs), parameter).sum()
            total += periods * math.lgamma(0.5 * members)
            total -= 0.5 * members * (logs + math.log(math.pi)).sum()
        return float(total)


def _draw_covariance(model: Model, rng: Generator) -> State:
    """From its prior, which only a conjugate prior ties to the mean's."""
    if isinstance(model.mean, ConjugateMean):
        return model.draw_prior(rng)
    return State({part: part.draw_prior(rng) for part in model.covariance.parts()}, np.empty(0), 0)


def log_floor_constant(model: Model, most: int, rng: Generator) -> tuple[float, float]:
    """The log of the prior mean of the floor's factor, from at `most` so many draws; and its error.

    Dividing by it makes the prior proper. Where the shocks are independent a priori, it is the
    product of a mean for each.
    """
    covariance = model.covariance
    assert isinstance(covariance, ImpactCovariance)
    if not covariance.impact.floor.any():
        return 0.0, 0.0
    members = model.panel.size if covariance.impact.shares_scales else 1
    found, error = list[Array](), math.inf
    while len(found) < most and error > _FLOOR_ERROR:
        for _ in range(_FLOOR_ROUND):
            impact, precision = covariance.whitening(_draw_covariance(model, rng))
            losses = 0.5 * impact[:, :, 0] ** 2 @ covariance.impact.floor * precision.sum(axis=1)
            found.append(losses.reshape(-1, members).sum(axis=1))
        least = np.min(found, axis=0)
        factors = np.exp(least - found)
        error = math.sqrt((factors.var(axis=0) / factors.mean(axis=0) ** 2).sum() / len(found))
    return float((np.log(factors.mean(axis=0)) - least).sum()), error
