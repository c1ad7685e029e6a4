"""Normal priors with global and local variances: the horseshoe, and Minnesota within it."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import State
from svcli.parts.priors.kernels.horseshoe import draw_variances, prior_variances, stretch_group

_STRETCHES = 4  # proposals a sweep; a large group is chosen more often
_LARGE = 20_000  # with more elements than this, half as many


@dataclass(frozen=True)
class Group:
    """Elements that share a global variance, kappa. Its root is half-Cauchy unless it is fixed."""

    label: str
    members: Array  # a mask
    scale: float = 1.0
    fixed: float | None = None
    start: float = 0.01


class Shrinkage:
    """An element's prior variance is `base`, times global and local variances if it has a group.

    The state holds the global variances under `key`, and the local ones under `local_key`.
    """

    def __init__(self, key: str, base: Array, groups: Sequence[Group], horseshoe: bool) -> None:
        self.key, self.local_key = key, f"{key}_local"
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

    def start(self, rng: Generator) -> State:
        overall = [g.fixed or g.start * rng.lognormal() for g in self.groups]
        return {self.key: np.array(overall), self.local_key: np.ones(self.base.shape)}

    def draw_prior(self, rng: Generator) -> State:
        overall = [g.fixed or (g.scale * rng.standard_cauchy()) ** 2 for g in self.groups]
        local = np.ones(self.base.shape)
        if self.horseshoe:
            grouped = self.index.reshape(local.shape) >= 0
            local[grouped] = rng.standard_cauchy(np.count_nonzero(grouped)) ** 2
        return {self.key: np.array(overall), self.local_key: local}

    def variances(self, state: State) -> Array:
        known = self.base.ravel(), self.index, state[self.local_key].ravel(), state[self.key]
        return prior_variances(*known).reshape(self.base.shape)

    def draw(self, state: State, deviations: Array, rng: Generator) -> None:
        """Local, then global variances, given the elements less their prior mean."""
        draw_variances(
            rng, deviations.ravel(), self.base.ravel(), self.index, self.scales, self.horseshoe,
            state[self.local_key].reshape(-1), state[self.key],
        )  # fmt: skip

    def choose_groups(self, rng: Generator) -> list[int]:
        """Those to stretch in a sweep."""
        count = _STRETCHES // 2 if self.base.size > _LARGE else _STRETCHES
        whole = self._turns[-1] if self._turns else 0.0
        return [bisect(self._turns, whole * rng.random()) for _ in range(count if whole else 0)]

    def stretch(
        self,
        state: State,
        group: int,
        deviations: Array,
        information: Array,
        gains: Callable[[Array, float], bool],
        rng: Generator,
    ) -> None:
        """Move a global variance together with the elements that the data hardly see.

        Given thousands of elements a global variance barely moves; this is what makes it mix.
        `gains(change, least)` says whether the log-likelihood rises by at least so much.
        `deviations` changes in place, and `information` is their precision from the data.
        """
        members, local = self.members[group], state[self.local_key].reshape(-1)
        overall, square = float(state[self.key][group]), self.scales[group] ** 2
        ratio, log_ratio, moved, change = stretch_group(
            rng.standard_normal(), members, information.ravel(), self.base.ravel(), overall,
            self.horseshoe, deviations.ravel(), local,
        )  # fmt: skip
        log_ratio += math.log(ratio**0.5 * (square + overall) / (square + overall * ratio))
        change = change.reshape(deviations.shape)
        if gains(change, -rng.standard_exponential() - log_ratio):
            deviations += change
            local[members] = moved
            state[self.key][group] *= ratio
