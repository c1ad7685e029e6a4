"""Condition a simulated future on the values of some variables at some horizons."""

from dataclasses import dataclass, replace

import numpy as np

from svcli.arrays import Array
from svcli.models.predictive import conditional_means, shock_effects
from svcli.models.system import Future


@dataclass(frozen=True)
class Scenario:
    """Variable `variables[c]` is `values[c]` at step `steps[c]`, from zero; in panel units."""

    steps: Array
    variables: Array
    values: Array

    def impose(self, future: Future) -> Future:
        """Draw all the shocks given all the values at once; `future` must have no feedback.

        The shocks' conditional mean goes into the intercepts, so the result's means are the
        conditional ones too.
        """
        count, horizon, size = future.shocks.shape
        loadings = np.broadcast_to(future.loadings, (count, horizon, size, size))
        reach: Array = np.zeros((count, len(self.values), horizon, size))
        steps = np.unique(self.steps)
        for step, effects in zip(steps, shock_effects(future, (steps + 1).tolist()), strict=True):
            cells = np.flatnonzero(self.steps == step)
            rows = effects[:, self.variables[cells], ::-1].swapaxes(1, 2)
            reach[:, cells, : step + 1] = (rows @ loadings[:, : step + 1]).swapaxes(1, 2)
        reach = reach.reshape(count, len(self.values), -1)
        misses = self.values - conditional_means(future)[:, self.steps, self.variables]
        targets = np.stack([misses, (reach @ future.shocks.reshape(count, -1, 1))[..., 0]], axis=-1)
        moves = reach.swapaxes(1, 2) @ np.linalg.solve(reach @ reach.swapaxes(1, 2), targets)
        moves = moves.reshape(count, horizon, size, 2)
        intercepts = future.intercepts + (loadings @ moves[..., :1])[..., 0]
        return replace(future, intercepts=intercepts, shocks=future.shocks - moves[..., 1])
