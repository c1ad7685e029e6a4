"""Futures given a scenario, which is data about the draws, the volatilities and the scales too.

Given those, the scenario's cells are normal, so the shocks are integrated out while particles
find the rest. Where drivers move the variances, their path is sought too, as further cells.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import InputError, RunError
from svcli.models.futures.outlook import Outlook
from svcli.models.futures.particles import Particles
from svcli.models.futures.predictive import conditional_means
from svcli.models.futures.scenario import Scenario
from svcli.parts.volatility.fat_tails import SMALLEST_OUTLIER

_FEWEST_PARTICLES, _AMPLE_PARTICLES = 250, 6000
# Products in one likelihood of all the particles. Under the first there are more particles than
# futures, and over the second fewer.
_LIGHT_WORK, _HEAVY_WORK = 27_000_000, 60_000_000
_WORK_A_SHOCK = 100
_MOST_NUMBERS = 100_000_000
_NUMBERS_AT_ONCE = 100_000
_JITTER = 1e-11  # keeps an explosive draw's covariance positive definite


def _factor(reach: Array, misses: Array) -> tuple[Array, Array]:
    """The root (D, C, C) of the covariance of `reach` (D, C, any), and `misses` in its units."""
    count, cells = misses.shape
    bordered = np.empty((count, cells + 1, cells + 1))
    np.matmul(reach, reach.swapaxes(1, 2), out=bordered[:, :-1, :-1])
    bordered[:, -1, :-1], bordered[:, :-1, -1], bordered[:, -1, -1] = misses, misses, 1e300
    variances = bordered.reshape(count, -1)[:, : -1 : cells + 2]
    variances *= 1.0 + _JITTER
    broken = ~((variances + misses**2 / variances).sum(axis=1) < 1e200)
    bordered[broken] = np.eye(cells + 1)
    root = np.linalg.cholesky(bordered)
    root[broken, -1] = np.inf
    return root[:, :-1, :-1], root[:, -1, :-1]


def _log_density(root: Array, errors: Array) -> Array:
    return np.asarray(-(0.5 * errors**2 + np.log(root.diagonal(0, 1, 2))).sum(axis=1))


class Conditioning:
    """A scenario's likelihood under a pool of draws, and the futures that it picks.

    The `cells` are the scenario's own, and then the drivers that it leaves open in its span.
    """

    def __init__(self, scenario: Scenario, example: Outlook, wanted: int) -> None:
        """For `wanted` futures. A large scenario has fewer `particles`, and needs as few draws."""
        self.span, self.size = scenario.span, example.unit.shape[-1]
        self._given, self._drivers = len(scenario.steps), example.drivers
        self._columns = example.variances.sizes.columns
        free = np.zeros((self.span, self.size), bool)
        free[:, self.size - self._drivers :] = True
        free[scenario.steps, scenario.variables] = False
        steps, variables = np.nonzero(free)
        self.cells = Scenario(
            np.append(scenario.steps, steps),
            np.append(scenario.variables, variables),
            np.append(scenario.values, np.zeros(len(steps))),
        )
        self.numbers = len(self.cells.steps) * free.size
        work = self.numbers * len(self.cells.steps) + _WORK_A_SHOCK * free.size
        work *= 2 if len(steps) else 1
        ample = min(_LIGHT_WORK // work, _AMPLE_PARTICLES)
        particles = max(min(wanted, _HEAVY_WORK // work), ample, _FEWEST_PARTICLES)
        self.wanted, self.particles = wanted, min(particles, _MOST_NUMBERS // (2 * self.numbers))
        if self.particles < _FEWEST_PARTICLES // 10:
            raise InputError(
                f"A scenario of {self._given:,} cells over {self.span:,} periods is too large "
                "for this model. Fix fewer cells, or end it sooner."
            )

    def _gather(self, outlooks: Iterable[Outlook]) -> None:
        reach, fixed, misses, variances = [], [], [], []
        for outlook in outlooks:
            shocks = np.zeros((len(outlook.lags), self.span, self.size))
            intercepts, unit = outlook.intercepts[:, : self.span], outlook.unit[:, : self.span]
            future = replace(outlook.future(shocks[:, :1], shocks), intercepts=intercepts)
            if outlook.fixed is not None:
                fixed.append(self.cells.reach(future))
            future = replace(future, loadings=unit)
            reach.append(self.cells.reach(future))
            misses.append(self.cells.misses(future))
            variances.append(outlook.variances)
        self._reach, self._misses = np.concatenate(reach), np.concatenate(misses)
        self._fixed = np.concatenate(fixed) if fixed else None
        self._variances = variances[0].join(variances[1:])

    def _spread(self, values: Array) -> Array:
        """The cells' `values` (N, cells) in their places, (N, span, m)."""
        x = np.zeros((len(values), self.span, self.size))
        x[:, self.cells.steps, self.cells.variables] = values
        return x

    def _factors(
        self, draws: Array, sds: Array, misses: Array
    ) -> Iterator[tuple[slice, Array, Array]]:
        """`_factor` for a few particles at a time, which fit in the processor's cache."""
        width = max(_NUMBERS_AT_ONCE // self.numbers, 1)
        for rows in (slice(first, first + width) for first in range(0, len(draws), width)):
            reach = self._reach.take(draws[rows], axis=0)
            reach *= sds[rows].reshape(len(reach), 1, -1)
            if self._fixed is not None:
                reach += self._fixed.take(draws[rows], axis=0)
            yield rows, *_factor(reach, misses[rows])

    def _cells_of(self, draws: Array, normals: Array) -> tuple[Array, Array, Array]:
        """The cells' values (N, cells), the sds that go with them, and a log density.

        The open drivers are made from their normals by a guide, whose density that is: their law
        given the scenario, if the variances stayed where the drivers are expected to be.
        """
        variances, given = self._variances.take(draws), self._given
        own = variances.own(normals[..., : self._columns])
        values, guide = np.tile(self.cells.values, (len(draws), 1)), np.zeros(len(draws))
        if given < values.shape[1]:
            misses = self._misses[draws]
            values[:, given:] -= misses[:, given:]
            noise = normals[:, self.cells.steps[given:], self.cells.variables[given:] - self.size]
            sds = variances.sds(*own, self._spread(values))
            for rows, root, errors in self._factors(draws, sds, misses):
                errors[:, given:] = noise[rows]
                values[rows, given:] += (root[:, given:] @ errors[..., None])[..., 0]
                guide[rows] = _log_density(root[:, given:, given:], noise[rows])
        return values, variances.sds(*own, self._spread(values)), guide

    def log_likelihood(self, draws: Array, normals: Array) -> Array:
        """`normals` (N, span, any) are those of the sizes, and then one for each driver."""
        values, sds, guide = self._cells_of(draws, normals)
        factors = self._factors(draws, sds, self._misses[draws] + (values - self.cells.values))
        fits = np.concatenate([_log_density(root, errors) for _, root, errors in factors]) - guide
        return np.where(np.isfinite(fits), fits, -np.inf)

    def weigh(self, outlooks: Iterable[Outlook], rng: Generator) -> Particles:
        """The draws, among those of `outlooks`, and the sizes that the scenario makes likely."""
        self._gather(outlooks)
        shape = self.particles, self.span, self._columns + self._drivers
        try:
            particles = Particles(self.log_likelihood, len(self._reach), shape, rng)
        except ArithmeticError:
            raise RunError("No draw can meet the scenario: its values overflow.") from None
        particles.run()
        return particles

    def outlier_shares(self, particles: Particles, rng: Generator) -> Array:
        """Each shock's chance of an outlier within the span: without the scenario, and with."""
        variances, given = self._variances.take(particles.draws), particles.normals
        given = given[..., : self._columns]
        scales = (variances.own(x)[1] for x in (rng.standard_normal(given.shape), given))
        return np.array([(x >= SMALLEST_OUTLIER**2).any(axis=1).mean(axis=0) for x in scales])

    def simulate(
        self, outlooks: Iterable[Outlook], particles: Particles, horizon: int, rng: Generator
    ) -> Iterator[tuple[Array, Array, Array]]:
        """For the outlooks that were weighed: batches of draws, x's paths and their means."""
        picks = np.arange(self.wanted) * self.particles // self.wanted
        picks = np.argsort(particles.draws, kind="stable")[picks]
        draws, first = particles.draws[picks], 0
        for batch in outlooks:
            count = len(batch.lags)
            inside = picks[(first <= draws) & (draws < first + count)]
            for start in range(0, len(inside), count):
                rows = inside[start : start + count]
                chosen, normals = particles.draws[rows], particles.normals[rows]
                values = self._cells_of(chosen, normals)[0]
                yield (
                    chosen,
                    *self._paths(batch.take(chosen - first), values, normals, horizon, rng),
                )
            first += count

    def _paths(
        self, outlook: Outlook, values: Array, normals: Array, horizon: int, rng: Generator
    ) -> tuple[Array, Array]:
        """Past the span, everything is drawn as it is without a scenario."""
        later = rng.standard_normal((len(values), horizon - self.span, self._columns))
        own = outlook.variances.own(np.concatenate([normals[..., : self._columns], later], axis=1))
        x = np.pad(self._spread(values), [(0, 0), (0, horizon - self.span), (0, 0)])
        future = outlook.future(outlook.variances.sds(*own, x), rng.standard_normal(x.shape))
        future = replace(self.cells, values=values).impose(future)
        if not self._drivers:
            return future.paths(), conditional_means(future)
        paths = outlook.paths(future, *own, self.span)
        return paths, np.hstack([conditional_means(future)[:, : self.span], paths[:, self.span :]])
