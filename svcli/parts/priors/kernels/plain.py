"""Plain twins of this folder's kernels."""

import math

import numpy as np

from svcli.arrays import Array


def _log_evidence(
    regressors: Array, targets: Array, variances: Array, scale: Array, degrees: float
) -> float:
    """The rows are jointly matrix-t."""
    from scipy.special import multigammaln

    rows, size = targets.shape
    spread = np.eye(rows) + regressors * variances @ regressors.T
    posterior = np.diag(scale) + targets.T @ np.linalg.solve(spread, targets)
    total = multigammaln((degrees + rows) / 2, size) - multigammaln(degrees / 2, size)
    total -= size / 2 * (rows * math.log(math.pi) + np.linalg.slogdet(spread)[1])
    total += degrees / 2 * np.log(scale).sum()
    return float(total - (degrees + rows) / 2 * np.linalg.slogdet(posterior)[1])


def log_marginal(
    data: Array, dummies: Array, variances: Array, scale: Array, degrees: float
) -> float:
    """Of the rows [regressors, targets] of `data` given those of `dummies`, with all constants."""
    both, alone = (
        _log_evidence(
            rows[:, : len(variances)], rows[:, len(variances) :], variances, scale, degrees
        )
        for rows in (np.vstack([dummies, data]), dummies)
    )
    return both - alone
