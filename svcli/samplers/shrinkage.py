"""Normal priors with global and local variances: the horseshoe, and Minnesota within it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.horseshoe import draw_global_variances, draw_local_variances, stretch_group
from svcli.samplers.parts import State

_STRETCHES = 3  # proposals a sweep; a large group is chosen more often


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
        self._turns = np.cumsum(np.sqrt([len(m) for m in self.members]) * (self.scales > 0))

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
        overall = np.append(state[self.key], 1.0)[self.index].reshape(self.base.shape)
        return np.asarray(self.base * overall * state[self.local_key])

    def draw(self, state: State, deviations: Array, rng: Generator) -> None:
        """Local, then global variances, given the elements less their prior mean."""
        known = (deviations.ravel(), self.base.ravel(), self.index)
        local = state[self.local_key].reshape(-1)
        if self.horseshoe:
            draw_local_variances(rng, *known, state[self.key], local)
        draw_global_variances(rng, *known, local, self.scales, state[self.key])

    def stretch(
        self,
        state: State,
        deviations: Array,
        signal: Array,
        decide: Callable[[Array, float], bool],
        rng: Generator,
    ) -> None:
        """Move each global variance together with the elements that the data hardly see.

        Given thousands of elements a global variance barely moves; this is what makes it mix.
        `decide(change, log_ratio)` adds the likelihood and takes the Metropolis decision.
        `deviations` changes in place; `signal` is as in `stretch_group`.
        """
        flat, local = deviations.reshape(-1), state[self.local_key].reshape(-1)
        if not self._turns.any():
            return
        for number in np.searchsorted(self._turns, self._turns[-1] * rng.random(_STRETCHES)):
            members, scale = self.members[number], self.scales[number]
            overall = state[self.key][number]
            strength = signal.reshape(-1)[members] if self.horseshoe else np.zeros(len(members))
            pinned = np.count_nonzero(strength >= 1.0) if self.horseshoe else len(members) / 4
            ratio = math.exp(3.0 * rng.standard_normal() / math.sqrt(pinned + 4.0))
            proposed, moves = local[members], np.empty(len(members))
            log_ratio = stretch_group(ratio, strength, flat[members], proposed, moves)
            log_ratio += math.log(ratio**0.5 * (scale**2 + overall) / (scale**2 + overall * ratio))
            change = np.zeros(flat.size)
            change[members] = moves
            if decide(change.reshape(deviations.shape), log_ratio):
                flat += change
                local[members] = proposed
                state[self.key][number] *= ratio
