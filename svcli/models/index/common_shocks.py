"""The common and idiosyncratic parts of an index model (Corsello, 3.1 of chapter 3; 2.4 of 4)."""

from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.parts.panel import lagged

_DATES_PER_REGRESSOR = 10


@dataclass(frozen=True)
class CommonShocks:
    """Residuals are `root` @ e, for standard normal e. The index shocks are `rotation`' @ e."""

    root: Array  # (D, dates|1, n, n)
    factor: Array  # (D, dates|1, r, r): the Cholesky factor of the index innovations' covariance
    rotation: Array  # (D, dates|1, n, r), with orthonormal columns

    @classmethod
    def of(cls, root: Array, weights: Array) -> "CommonShocks":
        """For the indexes `weights` (D, r, n), in their recursive order."""
        exposure = weights[:, None] @ root
        factor = np.linalg.cholesky(exposure @ exposure.swapaxes(2, 3))
        return cls(root, factor, (np.linalg.inv(factor) @ exposure).swapaxes(2, 3))

    @property
    def sds(self) -> Array:
        """Each shock's impact on its own index, (D, dates|1, r)."""
        return np.diagonal(self.factor, axis1=2, axis2=3)

    @property
    def loading(self) -> Array:
        """Each shock's impact on the variables, (D, dates|1, n, r)."""
        return np.asarray(self.root @ self.rotation)

    @property
    def remainder(self) -> Array:
        """A root of the idiosyncratic covariance, (D, dates|1, n, n)."""
        return np.asarray(self.root - self.loading @ self.rotation.swapaxes(2, 3))


def projection_lags(text: str, periods: int, indexes: int) -> int:
    """The N of `projection:N`; by default, as many as leave ten dates for each regressor."""
    if not text:
        return max(periods // (_DATES_PER_REGRESSOR * indexes) - 1, 0)
    most = max(periods // (2 * indexes) - 1, 0)
    if not (text.isdecimal() and len(text) < 10 and int(text) <= most):
        raise InputError(
            f"--method projection:{text}: the number of lags must be from 0 to {most}, "
            "which leaves two dates for each regressor."
        )
    return int(text)


def project(series: Array, innovations: Array, lags: int) -> Array:
    """The part of `series` (D|1, T, n), less its mean, that is fitted by `innovations` (D, T, r).

    The regressors are their present and `lags` past values, which are zero before the sample.
    """
    padded = np.pad(innovations, ((0, 0), (lags, 0), (0, 0)))
    regressors = np.concatenate([innovations, lagged(padded, lags, lags)], axis=-1)
    basis = np.linalg.qr(regressors - regressors.mean(axis=1, keepdims=True))[0]
    return np.asarray(basis @ (basis.swapaxes(1, 2) @ series))
