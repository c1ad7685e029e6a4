"""Normal priors with global and local variances: the horseshoe, and Minnesota within it."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.priors.kernels.horseshoe import draw_variances, interweave_group, prior_variances
from svcli.parts.state import slot

_PROPOSALS = 4  # proposals a sweep; a large group is chosen more often
_LARGE = 20_000  # with more elements than this, half as many


@dataclass(frozen=True)
class Group:
    """Elements that share a global variance, kappa. Its root is half-Cauchy unless it is fixed."""

    label: str
    members: Array  # a mask
    scale: float = 1.0
    fixed: float | None = None
    start: float = 0.01


@dataclass
class ShrinkageState:
    overall: Array = slot("{shrinkage}", "{groups}")  # kappa
    local: Array = slot("{shrinkage}_local", "{rows}", "{columns}", stored=False)


class Shrinkage:
    """An element's prior variance is `base`, times global and local variances if it has a group."""

    def __init__(self, base: Array, groups: Sequence[Group], horseshoe: bool) -> None:
        self.base, self.horseshoe = base, horseshoe
        self.groups = [group for group in groups if (group.members & (base > 0)).any()]
        self.labels = [group.label for group in self.groups]
        self.members = [np.flatnonzero(group.members & (base > 0)) for group in self.groups]
        self.index = np.full(base.size, -1)
        for number, members in enumerate(self.members):
            self.index[members] = number
        self.scales = np.array([0.0 if group.fixed else group.scale for group in self.groups])
        chances = np.sqrt([len(members) for members in self.members]) * (self.scales > 0)
        self._turns: list[float] = chances.cumsum().tolist()

    def start(self, rng: Generator) -> ShrinkageState:
        overall = [g.fixed or g.start * rng.lognormal() for g in self.groups]
        return ShrinkageState(np.array(overall), np.ones(self.base.shape))

    def draw_prior(self, rng: Generator) -> ShrinkageState:
        overall = [g.fixed or (g.scale * rng.standard_cauchy()) ** 2 for g in self.groups]
        local = np.ones(self.base.shape)
        if self.horseshoe:
            grouped = self.index.reshape(local.shape) >= 0
            local[grouped] = rng.standard_cauchy(np.count_nonzero(grouped)) ** 2
        return ShrinkageState(np.array(overall), local)

    def variances(self, own: ShrinkageState) -> Array:
        known = self.base.ravel(), self.index, own.local.ravel(), own.overall
        return prior_variances(*known).reshape(self.base.shape)

    def draw(self, own: ShrinkageState, deviations: Array, rng: Generator) -> None:
        """Local, then global variances, given the elements less their prior mean.

        Each is inverse-gamma given an auxiliary variable (Makalic and Schmidt, 2016).
        """
        self._draw(own, deviations, self.scales, rng)

    def draw_local(self, own: ShrinkageState, deviations: Array, rng: Generator) -> None:
        self._draw(own, deviations, np.zeros_like(self.scales), rng)

    def _draw(self, own: ShrinkageState, deviations: Array, scales: Array, rng: Generator) -> None:
        draw_variances(
            rng, deviations.ravel(), self.base.ravel(), self.index, scales, self.horseshoe,
            own.local.reshape(-1), own.overall,
        )  # fmt: skip

    def choose_groups(self, rng: Generator) -> list[int]:
        """Those to interweave in a sweep."""
        count = _PROPOSALS // 2 if self.base.size > _LARGE else _PROPOSALS
        whole = self._turns[-1] if self._turns else 0.0
        return [bisect(self._turns, whole * rng.random()) for _ in range(count if whole else 0)]

    def interweave(
        self,
        own: ShrinkageState,
        group: int,
        deviations: Array,
        information: Array,
        gains: Callable[[Array, float], bool],
        rng: Generator,
        log_factor: Callable[[ShrinkageState], float] | None = None,
    ) -> bool:
        """A Metropolis move of a global variance, non-centred where the data say little.

        The ratio is that of the likelihoods and the half-Cauchy priors, times the Jacobian.
        Given thousands of elements a global variance barely moves; this is what makes it mix.
        `gains(change, least)` says whether the log-likelihood rises by at least so much.
        `deviations` changes in place, and `information` is their precision from the data.
        `log_factor` is any further term in the variances' log density.
        """
        members, local = self.members[group], own.local.reshape(-1)
        overall, square = float(own.overall[group]), self.scales[group] ** 2
        ratio, log_ratio, moved, change = interweave_group(
            rng.standard_normal(), members, information.ravel(), self.base.ravel(), overall,
            self.horseshoe, deviations.ravel(), local,
        )  # fmt: skip
        log_ratio += math.log(ratio**0.5 * (square + overall) / (square + overall * ratio))
        if log_factor:
            new = ShrinkageState(own.overall.copy(), own.local.copy())
            new.overall[group] *= ratio
            new.local.flat[members] = moved
            log_ratio += log_factor(new) - log_factor(own)
        change = change.reshape(deviations.shape)
        if accepted := gains(change, -rng.standard_exponential() - log_ratio):
            deviations += change
            local[members] = moved
            own.overall[group] *= ratio
        return accepted
