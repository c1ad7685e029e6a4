"""The variables and the common log-variances of the SV-in-mean VAR as one system, x = (y, h)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.core.system import Future
from svcli.models.futures.outlook import Outlook
from svcli.models.svm.classification import common_of

# Feedback can make a simulated h and y drive each other to overflow; no data come near this.
_LARGEST = 15.0


@dataclass(frozen=True)
class Inputs:
    """What a simulation starts from, and all that neither y nor h moves."""

    values: Array  # (D|1, p, n), oldest first
    common: Array  # (D, any, G), oldest first
    intercepts: Array  # (D, H|1, n)
    loadings: Array  # (D, H, n, n), without the common variances
    members: Array  # (D, H, n)
    least: Array  # (D|1, H|1, n): the common variance at which a shock's is on its floor

    def common_sds(self, common: Array, steps: slice) -> Array:
        """What `common` (D, steps, G) multiplies the loadings by, (D, steps, 1, n)."""
        least = np.broadcast_to(self.least, self.members.shape)[:, steps]
        variances = np.exp(common_of(common, self.members[:, steps]))
        return np.asarray(np.sqrt(np.maximum(variances, least)))[:, :, None]


@dataclass(frozen=True)
class Dynamics:
    """A batch of the two equations' coefficients; each matrix has a block of columns a lag."""

    lags: Array  # (D, n, n p)
    effects: Array  # (D, n, G (q + 1)), of h_t and its lags on y_t
    persistence: Array  # (D, G, G state_lags)
    feedback: Array  # (D, G, n feedback_lags)
    covariance: Array  # (D, G, G), of the innovations to h

    @property
    def sizes(self) -> tuple[int, int]:
        return self.lags.shape[1], self.covariance.shape[1]

    def joint(self) -> tuple[Array, Array]:
        """The lag matrices of x (D, m, m depth), and how h's innovations move x (D, m, G)."""
        size, blocks = self.sizes
        y, h = slice(size), slice(size, None)
        pieces = [
            (y, y, self.lags, size),
            (y, h, self.effects[:, :, blocks:], blocks),
            (h, h, self.persistence, blocks),
            (h, y, self.feedback, size),
        ]
        depth = max(matrix.shape[2] // width for _, _, matrix, width in pieces)
        lags = np.zeros((len(self.lags), size + blocks, depth, size + blocks))
        for rows, columns, matrix, width in pieces:
            count = matrix.shape[2] // width
            lags[:, rows, :count, columns] = matrix.reshape(*matrix.shape[:2], count, width)
        lags = lags.reshape(len(lags), size + blocks, -1)
        at_once = self.effects[:, :, :blocks]
        lags[:, y] += at_once @ lags[:, h]
        identity = np.broadcast_to(np.eye(blocks), self.covariance.shape)
        return lags, np.concatenate([at_once, identity], axis=1)

    def simulate(
        self, inputs: Inputs, rng: Generator, first: Array | None = None
    ) -> tuple[Future, Array]:
        """The variables' law along one simulated path for each draw, and that path's h (D, H, G).

        `first` is h at the first step, if it is given.
        """
        members, loadings, initial = inputs.members, inputs.loadings.copy(), inputs.values
        (count, steps, size), blocks = members.shape, self.sizes[1]
        known = inputs.common[:, ::-1].reshape(count, -1)
        y = np.broadcast_to(initial[:, ::-1].reshape(len(initial), -1), (count, self.lags.shape[2]))
        h = np.zeros((count, max(self.effects.shape[2], self.persistence.shape[2])))
        h[:, : known.shape[1]] = known[:, : h.shape[1]]
        shocks = rng.standard_normal((count, steps, size))
        common = rng.standard_normal((count, steps, blocks))
        common = common @ np.linalg.cholesky(self.covariance).swapaxes(1, 2)
        intercepts = np.broadcast_to(inputs.intercepts, shocks.shape).copy()

        def times(matrix: Array, newest_first: Array) -> Array:
            return np.asarray(matrix @ newest_first[:, : matrix.shape[2], None])[:, :, 0]

        for t in range(steps):
            common[:, t] += times(self.persistence, h) + times(self.feedback, y)
            if first is not None and t == 0:
                common[:, t] = first
            common[:, t] = common[:, t].clip(-_LARGEST, _LARGEST)
            h = np.hstack([common[:, t], h[:, :-blocks]])
            intercepts[:, t] += times(self.effects, h)
            loadings[:, t] *= inputs.common_sds(common[:, t : t + 1], slice(t, t + 1))[:, 0]
            now = intercepts[:, t] + times(self.lags, y) + times(loadings[:, t], shocks[:, t])
            y = np.hstack([now, y[:, :-size]])
        return Future(initial, intercepts, self.lags[:, None], loadings, shocks, True), common

    def with_common(self, own: Outlook, common: Array) -> Outlook:
        """The outlook of x, from that of the variables without h, and h's past (D, any, G)."""
        count, (size, blocks) = len(self.lags), self.sizes
        lags, exposure = self.joint()
        depth = lags.shape[2] // (size + blocks)
        initial = np.zeros((count, depth, size + blocks))
        for past, columns in ((own.initial, slice(size)), (common, slice(size, None))):
            initial[:, -past.shape[1] :, columns] = past[:, -depth:]
        unit = np.pad(own.unit, [(0, 0), (0, 0), (0, blocks), (0, blocks)])
        unit[..., size:] = (exposure @ np.linalg.cholesky(self.covariance))[:, None]
        intercepts = np.pad(own.intercepts, [(0, 0), (0, 0), (0, blocks)])
        variances = replace(own.variances, largest=_LARGEST)
        return Outlook(initial, intercepts, lags[:, None], unit, variances, drivers=blocks)
