"""Least-squares estimates from a training sample, on which priors are centred (Primiceri, 2005)."""

from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.parts.panel import Panel, lagged

USUAL_ROWS = 40

_ROWS_A_REGRESSOR = 3
_WORST_CONDITION = 1e4  # of regressors and targets together, each of length one
_TIGHTNESS = 0.5  # the sd of a first own lag in the regularizing Minnesota prior


@dataclass(frozen=True)
class Training:
    """A VAR's `coefficients` (n, 1 + n p) have covariance `covariance` kron `inverse_gram`."""

    coefficients: Array
    covariance: Array
    inverse_gram: Array
    rows: int  # how many observations the estimates are worth
    regularized: str  # why, if they were

    def triangular(self) -> tuple[Array, Array]:
        """B0 with a unit diagonal, and its shocks' variances."""
        factor = np.linalg.cholesky(self.covariance)
        sd = np.diag(factor)
        return np.linalg.inv(factor / sd), sd**2

    def row_covariances(self) -> list[Array]:
        """Of the estimates of B0's free elements, for each row after the first."""
        variances = self.triangular()[1]
        return [
            variances[j] / self.rows * np.linalg.inv(self.covariance[:j, :j])
            for j in range(1, len(variances))
        ]


def _weakness(design: Array, targets: Array) -> str:
    rows, regressors = design.shape
    if rows < _ROWS_A_REGRESSOR * regressors:
        return f"it has {rows} rows for {regressors} regressors"
    both = np.hstack([design, targets])
    singular = np.linalg.svd(both / np.linalg.norm(both, axis=0).clip(1e-300), compute_uv=False)
    collinear = singular[0] > _WORST_CONDITION * singular[-1]
    return "its series and their lags are nearly collinear" if collinear else ""


def estimate(panel: Panel, lags: int, rows: int = 0) -> Training:
    """From the first `rows` rows after the lags; if 0, from all, counted as USUAL_ROWS.

    Where least squares is fragile, dummy observations pull it toward an AR(1) for each series.
    """
    values = panel.values[: lags + rows] if rows else panel.values
    targets = values[lags:]
    design = np.column_stack([np.ones(len(targets)), lagged(values, lags, lags)])
    count, worth = len(targets), rows or USUAL_ROWS
    guess, guess_weight = np.diag(panel.ar_variances), 0
    if weakness := _weakness(design, targets):
        centered = panel.values - panel.values.mean(axis=0)
        roots = (centered[1:] * centered[:-1]).sum(axis=0) / (centered**2).sum(axis=0)
        weights = np.kron(np.arange(1, lags + 1), np.sqrt(panel.ar_variances)) / _TIGHTNESS
        dummies = np.diag(weights)
        design = np.vstack([design, np.column_stack([np.zeros(len(weights)), dummies])])
        targets = np.vstack([targets, dummies[:, : panel.size] * roots])
        guess_weight = panel.size + 2
    orthogonal, upper = np.linalg.qr(design)
    inverse = np.linalg.inv(upper)
    coefficients = inverse @ (orthogonal.T @ targets)
    residuals = targets - design @ coefficients
    covariance = (residuals.T @ residuals + guess_weight * guess) / (count + guess_weight)
    return Training(
        coefficients.T, covariance, inverse @ inverse.T * count / worth, worth, weakness
    )
