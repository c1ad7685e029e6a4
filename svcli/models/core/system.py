"""What analysis sees of a batch of draws: a linear system, and its law past the sample."""

from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError, listing, suggestion


def permutation(wanted: tuple[str, ...], names: tuple[str, ...], source: str) -> Array:
    """Where each of `wanted` is in `names`; it must list them all, once."""
    for name in wanted:
        if name not in names:
            raise InputError(
                f"{source} names '{name}', which is unknown. {suggestion(name, names)}"
            )
        if wanted.count(name) > 1:
            raise InputError(f"{source} names '{name}' twice.")
    if left_out := [name for name in names if name not in wanted]:
        raise InputError(f"{source} must name them all, and leaves out {listing(left_out)}.")
    return np.array([names.index(name) for name in wanted])


@dataclass(frozen=True)
class System:
    """x_t = lags @ [x_{t-1}; ...] + loading @ shocks + remainder @ other shocks, at some dates.

    x has m elements, the panel's variables first. All shocks are independent with variance one.
    The first two axes of each array are the draw and the date (or one, if it is constant).
    """

    shocks: tuple[str, ...]
    responses: tuple[str, ...]
    lags: Array  # (D, dates|1, m, m p)
    loading: Array  # (D, dates|1, m, shocks)
    readout: Array  # (D|1, responses, m): x to the responses, in the user's units
    impulse: Array  # (D, dates|1, shocks): each shock's impact on its own series, in its units
    remainder: Array | None = None  # (D, dates|1, m, any)
    remainder_name: str = "other"
    steady: bool = False  # whether only the shocks' sizes change with the date

    @property
    def sources(self) -> tuple[str, ...]:
        """The shocks, and the remainder if there is one."""
        return self.shocks if self.remainder is None else (*self.shocks, self.remainder_name)

    def responses_to(self, shocks: Array, sizes: Array, horizon: int) -> Array:
        """To the `shocks` (c positions) of `sizes` (D|1, c) in sds, at the system's one date.

        Returns (D, horizon + 1, responses, c), in the user's units.
        """
        impulses = self.loading[..., shocks] * sizes[:, None, None]
        return self.read(propagate(self.lags, impulses, horizon + 1))

    def read(self, states: Array) -> Array:
        """The responses (D, steps, responses, c) of x (D, steps, m, c), which is used up."""
        scales = self.readout[0].diagonal()
        if np.array_equal(self.readout, np.diag(scales)[None]):
            states *= scales[:, None].astype(states.dtype)
            return states
        return np.asarray(self.readout[:, None] @ states)

    def recover(self, innovations: Array) -> Array:
        """The shocks (D, dates, shocks, 1) behind `innovations` (D, dates, m, 1)."""
        if self.remainder is None and self.loading.shape[1] == 1:
            return np.asarray(np.linalg.inv(self.loading) @ innovations)
        if self.remainder is None:
            return np.linalg.solve(self.loading, innovations)
        covariance = sum(part @ part.swapaxes(2, 3) for part in (self.loading, self.remainder))
        covariance = np.where(np.isnan(covariance), np.eye(self.loading.shape[2]), covariance)
        return np.asarray(self.loading.swapaxes(2, 3) @ np.linalg.solve(covariance, innovations))


def propagate(lags: Array, inputs: Array, steps: int, initial: Array | None = None) -> Array:
    """Run x_t = lags_t @ [x_{t-1}; ...] + inputs_t for several columns at once.

    `lags` is (D, steps|1, m, m p); `inputs` (D, at most steps, m, c), zero after its end;
    `initial` (D|1, p, m, c), oldest first, or zero. Returns (D, steps, m, c), typed as `lags`.
    """
    count, _, size, columns = inputs.shape
    depth = lags.shape[-1] // size
    history = np.zeros((count, steps + depth, size, columns), lags.dtype)  # newest first
    if initial is not None:
        history[:, steps:] = initial[:, ::-1]
    history[:, steps - inputs.shape[1] : steps] = inputs[:, ::-1]
    for step in range(steps):
        now = steps - 1 - step
        known = depth if initial is not None else min(step, depth)
        past = history[:, now + 1 : now + 1 + known].reshape(count, known * size, columns)
        matrices = lags[:, step if lags.shape[1] > 1 else 0, :, : known * size]
        history[:, now] += matrices @ past
    return history[:, steps - 1 :: -1]


@dataclass(frozen=True)
class Future:
    """A future for each draw: y_t = intercepts_t + lags_t @ past + loadings_t @ shocks_t.

    Without `feedback` the first three do not depend on the shocks, so given them the whole path
    is normal. With it, only each step is normal, given the steps before.
    """

    initial: Array  # (D|1, p, n), oldest first
    intercepts: Array  # (D, H|1, n)
    lags: Array  # (D, H|1, n, n p)
    loadings: Array  # (D, H|1, n, n)
    shocks: Array  # (D, H, n), standard normal
    feedback: bool = False

    def paths(self) -> Array:
        """(D, H, n), in the panel's units."""
        inputs = self.intercepts[..., None] + self.loadings @ self.shocks[..., None]
        return propagate(self.lags, inputs, inputs.shape[1], self.initial[..., None])[..., 0]
