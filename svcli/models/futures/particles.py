"""Sequential Monte Carlo over a pool of posterior draws and a block of standard normals.

A particle is a draw and its normals. The likelihood comes in by degrees, and after each degree the
particles are resampled and then moved (Del Moral, Doucet and Jasra, 2006).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array

LogLikelihood = Callable[[Array, Array], Array]  # of draws (N) and normals (N, H, columns)

_KEPT = 0.6  # the effective share of the particles that a degree leaves
_MOST_DEGREES = 30
_ROUNDS, _LAST_ROUNDS = 4, 12  # of moves, after a degree and after the last
_ACCEPTED = 0.35
_PROBES = 32  # particles on which a column's sway is measured
_MOST_SWAY = 10.0


def effective_count(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _excess(log_weights: Array, most: float) -> Array:
    """What to take from each log weight, so that none is more than the share `most` of the sum."""
    ordered = np.sort(log_weights[np.isfinite(log_weights)])[::-1]
    rest = np.logaddexp.accumulate(ordered[::-1])[::-1][: math.ceil(1 / most - 1e-9)]
    limits = rest + np.log(most / (1.0 - most * np.arange(len(rest))))
    fitting = limits[ordered[: len(rest)] <= limits]
    return np.asarray(np.maximum(log_weights - (fitting[0] if len(fitting) else ordered[-1]), 0))


class Particles:
    """`draws` and `normals` follow their prior times the likelihood, once `run` has returned.

    No draw is given more than 1 / sqrt(pool) of the weight (Ionides, 2008), so that a likelihood
    which one draw fits far better than the rest does not leave that draw alone.
    """

    def __init__(
        self, likelihood: LogLikelihood, pool: int, shape: tuple[int, int, int], rng: Generator
    ) -> None:
        self._likelihood, self._pool, self._rng = likelihood, pool, rng
        self.draws: Array = np.arange(shape[0]) * pool // shape[0]
        self.normals: Array = rng.standard_normal(shape)
        self._fits = likelihood(self.draws, self.normals)
        if not np.isfinite(self._fits).any():
            raise ArithmeticError("no draw has a finite likelihood")
        self._handicaps = np.zeros(pool)  # what truncation has taken from each draw's log weight
        self._power = 0.0
        self._reach = {True: 1.0, False: 1.0}  # of the two moves of the normals

    def run(self) -> None:
        for left in range(_MOST_DEGREES, 0, -1):
            power = max(self._next_power(), self._power ** (1 - 1 / left) if self._power else 0.0)
            self._resample(power)
            sway = self._sway()
            for turn in range(_ROUNDS if power < 1 else _LAST_ROUNDS):
                if sway.size:
                    self._shake(sway, rotate=True)
                    self._shake(sway, rotate=bool(turn % 2))
                self._exchange()
            if power == 1:
                return

    def effective_draws(self) -> float:
        return effective_count(np.bincount(self.draws))

    def _next_power(self) -> float:
        gaps = self._fits[np.isfinite(self._fits)] - self._fits.max()
        step = 1.0 - self._power
        while effective_count(np.exp(step * gaps)) < _KEPT * len(gaps):
            step *= 0.8
        return self._power + step if step < 1.0 - self._power else 1.0

    def _resample(self, power: float) -> None:
        logs = (power - self._power) * (self._fits - self._fits.max())
        totals = np.full(self._pool, -np.inf)
        np.logaddexp.at(totals, self.draws, logs)
        excess = _excess(totals, self._pool**-0.5)
        logs -= excess[self.draws]
        edges = np.exp(logs - logs.max()).cumsum()
        points = (self._rng.random() + np.arange(len(edges))) * edges[-1] / len(edges)
        kept = np.searchsorted(edges, points)
        self.draws, self.normals, self._fits = (
            self.draws[kept],
            self.normals[kept],
            self._fits[kept],
        )
        self._power, self._handicaps = power, self._handicaps + excess

    def _sway(self) -> Array:
        """How far a fresh draw of each column of the normals moves the log likelihood."""
        count, steps, columns = self.normals.shape
        if not columns:
            return np.zeros(0)
        rows = self._rng.integers(count, size=columns * _PROBES)
        normals, column = self.normals[rows], np.arange(columns).repeat(_PROBES)
        normals[np.arange(len(rows)), :, column] = self._rng.standard_normal((len(rows), steps))
        change = self._power * (self._likelihood(self.draws[rows], normals) - self._fits[rows])
        return np.asarray(np.abs(change).clip(1e-9, _MOST_SWAY).reshape(columns, -1).mean(axis=1))

    def _shake(self, sway: Array, rotate: bool) -> None:
        """Move every normal a little, or draw a few anew; both keep their prior.

        Columns with little sway move most, and the moves' size follows their success.
        """
        steps = np.minimum(self._reach[rotate] / sway, 1.0)
        fresh = self._rng.standard_normal(self.normals.shape)
        if rotate:
            fresh *= steps
            fresh += np.sqrt(1.0 - steps**2) * self.normals
        else:
            np.copyto(fresh, self.normals, where=self._rng.random(fresh.shape) > steps**2)
        taken = self._accept(self.draws, fresh)
        self.normals[taken] = fresh[taken]
        reach = self._reach[rotate] * math.exp(2.0 * (taken.mean() - _ACCEPTED))
        self._reach[rotate] = min(reach, _MOST_SWAY)

    def _exchange(self) -> None:
        """Offer each particle another draw, which brings back those that resampling lost."""
        offered = self._rng.integers(self._pool, size=len(self.draws))
        self.draws = np.where(self._accept(offered, self.normals), offered, self.draws)

    def _accept(self, draws: Array, normals: Array) -> Array:
        fits = self._likelihood(draws, normals)
        gain = self._power * (fits - self._fits)
        gain += self._handicaps[self.draws] - self._handicaps[draws]
        taken: Array = -self._rng.standard_exponential(len(gain)) < gain
        self._fits = np.where(taken, fits, self._fits)
        return taken
