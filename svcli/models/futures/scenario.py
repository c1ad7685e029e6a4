"""The values of some variables at some horizons, and the shocks that bring them about."""

from dataclasses import dataclass, replace

import numpy as np

from svcli.arrays import Array
from svcli.models.core.system import Future
from svcli.models.futures.predictive import conditional_means, shock_effects


@dataclass(frozen=True)
class Scenario:
    """Variable `variables[c]` is `values[..., c]` at step `steps[c]`, from zero; in panel units."""

    steps: Array
    variables: Array
    values: Array  # the same for all draws, or a row for each

    @property
    def span(self) -> int:
        """How many steps it covers."""
        return int(self.steps.max()) + 1

    def reach(self, future: Future) -> Array:
        """What each shock of the span does to each cell, (D, cells, span n)."""
        count, horizon, size = future.shocks.shape
        loadings = np.broadcast_to(future.loadings, (count, horizon, size, size))
        reach: Array = np.zeros((count, len(self.steps), self.span, size))
        steps = np.unique(self.steps)
        for step, effects in zip(steps, shock_effects(future, (steps + 1).tolist()), strict=True):
            cells = np.flatnonzero(self.steps == step)
            rows = effects[:, self.variables[cells], ::-1].swapaxes(1, 2)
            reach[:, cells, : step + 1] = (rows @ loadings[:, : step + 1]).swapaxes(1, 2)
        return reach.reshape(count, len(self.steps), -1)

    def misses(self, future: Future) -> Array:
        """The values less their means, (D, cells)."""
        return np.asarray(self.values - conditional_means(future)[:, self.steps, self.variables])

    def impose(self, future: Future) -> Future:
        """Draw all the shocks given all the values and the loadings; `future` has no feedback.

        The shocks' conditional mean goes into the intercepts, so the result's means are the
        conditional ones too.
        """
        count, horizon, size = future.shocks.shape
        reach = self.reach(future)
        drawn = reach @ future.shocks[:, : self.span].reshape(count, -1, 1)
        targets = np.stack([self.misses(future), drawn[..., 0]], axis=-1)
        # The covariance of the cells would square the ratio of the largest sd to the least.
        basis, root = np.linalg.qr(reach.swapaxes(1, 2))
        moves = np.zeros((count, horizon, size, 2))
        needed = basis @ np.linalg.solve(root.swapaxes(1, 2), targets)
        moves[:, : self.span] = needed.reshape(count, -1, size, 2)
        intercepts = future.intercepts + (future.loadings @ moves[..., :1])[..., 0]
        return replace(future, intercepts=intercepts, shocks=future.shocks - moves[..., 1])
