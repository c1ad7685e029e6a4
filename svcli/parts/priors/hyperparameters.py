"""The variances of a shrinkage prior that has dummy observations, and their tightness.

Each has the conditional that it has without them, divided by the dummies' evidence.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Rates, mean_rates
from svcli.parts.priors.coefficients import LagState
from svcli.parts.priors.dummies import DummyPrior, log_tightness_prior
from svcli.parts.priors.kernels.horseshoe import FLOOR
from svcli.parts.priors.shrinkage import Shrinkage, ShrinkageState

_STEPS = 2
_STEP_SIZE = 2.4  # in conditional sds


class Hyperparameters:
    def __init__(self, shrinkage: Shrinkage, dummies: DummyPrior, own: LagState) -> None:
        self.shrinkage, self.dummies, self.own = shrinkage, dummies, own

    def _evidence(self, state: ShrinkageState, tightness: Array) -> tuple[Array, Array]:
        return self.dummies.log_evidence(self.shrinkage.variances(state), tightness)

    def log_factor(self, state: ShrinkageState, tightness: Array | None = None) -> float:
        """What the dummies add to the log density of those variances."""
        sums, initial = self._evidence(
            state, self.own.tightness if tightness is None else tightness
        )
        return -float(sums.sum() + initial.sum())

    def draw(self, deviations: Array, rng: Generator) -> Rates:
        """In place, given the coefficients less their prior mean."""
        rates = [self._draw_local(deviations, rng)] if self.shrinkage.horseshoe else []
        for _ in range(_STEPS):
            groups = np.flatnonzero(self.shrinkage.scales).tolist()
            rates += [self._draw_global(group, deviations, rng) for group in groups]
            rates += [self._draw_tightness(k, deviations, rng) for k in self.dummies.estimated]
        return mean_rates(rates)

    def _draw_local(self, deviations: Array, rng: Generator) -> Rates:
        """The Gibbs draw is a proposal: accepted for each sum apart, then for each equation."""
        own, members = self.own, self.dummies.members
        new = replace(own, local=own.local.copy())
        self.shrinkage.draw_local(new, deviations, rng)
        sums, initial = self._evidence(own, own.tightness)
        refused = self._evidence(new, own.tightness)[0] - sums > rng.exponential(size=sums.shape)
        new.local = np.where(refused @ members, own.local, new.local)
        taken = self._evidence(new, own.tightness)[1] - initial < rng.exponential(size=len(initial))
        own.local[taken] = new.local[taken]
        return {"local_variances": float(taken.mean())}

    def _draw_global(self, group: int, deviations: Array, rng: Generator) -> Rates:
        """Random-walk Metropolis on its logarithm, under the half-Cauchy prior of its root."""
        own, shrinkage = self.own, self.shrinkage
        members, square = shrinkage.members[group], shrinkage.scales[group] ** 2
        fit = 0.5 * np.sum(deviations.flat[members] ** 2 / shrinkage.variances(own).flat[members])
        step = _STEP_SIZE * math.sqrt(2.0 / len(members)) * rng.standard_normal()
        new = replace(own, overall=own.overall.copy())
        new.overall[group] *= math.exp(step)
        gain = 0.5 * (1 - len(members)) * step - fit * math.expm1(-step)
        gain += math.log((square + own.overall[group]) / (square + new.overall[group]))
        gain += self.log_factor(new) - self.log_factor(own)
        if accepted := bool(gain > -rng.standard_exponential() and new.overall[group] > FLOOR):
            own.overall = new.overall
        return {"global_variances": float(accepted)}

    def _draw_tightness(self, kind: int, deviations: Array, rng: Generator) -> Rates:
        """The same, under its gamma prior."""
        own, count = self.own, len(deviations) * np.count_nonzero(self.dummies.kinds == kind)

        def density(tightness: Array) -> float:
            fit = self.dummies.log_likelihood(deviations, tightness)
            return fit + self.log_factor(own, tightness) + log_tightness_prior(tightness[kind])

        new = own.tightness.copy()
        new[kind] *= math.exp(_STEP_SIZE / math.sqrt(2.0 * count) * rng.standard_normal())
        if accepted := density(new) - density(own.tightness) > -rng.standard_exponential():
            own.tightness = new
        return {"dummy_tightness": float(accepted)}
