"""The normal distributions that a simulated future implies, in the panel's units.

Without feedback, y at step h is normal given the simulated coefficients and volatilities. With
it, y at step h is normal given the path up to the step before.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from svcli import limits
from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.system import Future, propagate

LOG_ROOT_TWO_PI = 0.5 * math.log(2.0 * math.pi)


def check_horizon(horizon: int) -> None:
    if not 1 <= horizon <= limits.MAX_HORIZON:
        raise InputError(f"A horizon must be from 1 to {limits.MAX_HORIZON:,}, not {horizon}.")


def conditional_means(future: Future) -> Array:
    """The mean of each step's normal, (D, H, n). Their average is the mean forecast."""
    if future.feedback:
        return np.asarray(future.paths() - (future.loadings @ future.shocks[..., None])[..., 0])
    inputs = np.broadcast_to(future.intercepts, future.shocks.shape)[..., None]
    return propagate(future.lags, inputs, inputs.shape[1], future.initial[..., None])[..., 0]


@dataclass(frozen=True)
class Normal:
    """For each draw, y = mean + factor @ (independent standard normals); `value` is one such y."""

    mean: Array  # (D, n)
    factor: Array  # (D, n, any)
    value: Array  # (D, n)

    def sd(self) -> Array:
        return np.asarray(np.sqrt(np.einsum("dij,dij->di", self.factor, self.factor)))

    def joint_log_density(self, point: Array) -> Array:
        """Of the elements of `point` (n) that are not NaN, (D)."""
        seen = ~np.isnan(point)
        factor = self.factor if seen.all() else self.factor[:, seen]
        try:
            root = np.linalg.cholesky(factor @ factor.swapaxes(1, 2))
        except np.linalg.LinAlgError:  # an explosive draw, whose covariance is nearly singular
            root = np.asarray(np.linalg.qr(factor.swapaxes(1, 2), mode="r")).swapaxes(1, 2)
        errors = (point - self.mean)[:, seen]
        for i in range(errors.shape[1]):
            errors[:, i] -= np.einsum("dj,dj->d", root[:, i, :i], errors[:, :i])
            errors[:, i] /= root[:, i, i]
        logs = np.log(np.abs(np.diagonal(root, axis1=1, axis2=2)))
        return np.asarray(-(logs + 0.5 * errors**2 + LOG_ROOT_TWO_PI).sum(axis=1))


def _effects(lags: Array, step: int) -> Array:
    """What a residual at `step`, `step` - 1, ..., 1 does to y at `step`: (D, n, step, n)."""
    count, dates, size, width = lags.shape
    effects = np.zeros((count, size, step * size))
    effects[:, :, :size] = np.eye(size)
    for back in range(step - 1):
        first = (back + 1) * size
        reach = min(width, step * size - first)
        matrices = lags[:, step - 1 - back if dates > 1 else 0, :, :reach]
        effects[:, :, first : first + reach] += effects[:, :, first - size : first] @ matrices
    return effects.reshape(count, size, step, size)


def shock_effects(future: Future, horizons: Sequence[int]) -> list[Array]:
    if future.feedback:
        return [_effects(future.lags, 1)] * len(horizons)
    if future.lags.shape[1] > 1:
        return [_effects(future.lags, step) for step in horizons]
    longest = _effects(future.lags, max(horizons))
    return [longest[:, :, :step] for step in horizons]


def _normal(future: Future, means: Array, effects: Array, step: int) -> Normal:
    count, size, depth, _ = effects.shape
    steps = slice(step - 1, step - depth - 1 if depth < step else None, -1)
    loadings = future.loadings[:, steps] if future.loadings.shape[1] > 1 else future.loadings
    if depth == 1:
        factor = loadings[:, 0]
    else:
        blocks = np.empty(effects.shape)
        np.matmul(effects.swapaxes(1, 2), loadings, out=blocks.swapaxes(1, 2))
        factor = blocks.reshape(count, size, -1)
    mean = means[:, step - 1]
    noise = factor @ future.shocks[:, steps].reshape(count, -1, 1)
    return Normal(mean, factor, mean + noise[..., 0])


def _same_mean(one: Future, other: Future) -> bool:
    names = ("intercepts", "initial", "lags")
    return not one.feedback and all(
        np.array_equal(getattr(one, name), getattr(other, name)) for name in names
    )


def normals(futures: Iterable[Future], horizons: Sequence[int]) -> Iterator[tuple[int, Normal]]:
    """For each future and each of `horizons`, its position there and its normal.

    Futures that differ only in their volatilities and shocks share most of the work.
    """
    previous = None
    for future in futures:
        if previous is None or not _same_mean(future, previous):
            means, effects = conditional_means(future), shock_effects(future, horizons)
        previous = future
        for position, step in enumerate(horizons):
            yield position, _normal(future, means, effects[position], step)
