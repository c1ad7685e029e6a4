"""Least-squares estimates from a training sample, on which priors are centred (Primiceri, 2005)."""

from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.parts.panel import Panel, lagged

USUAL_ROWS = 40

_ROWS_A_REGRESSOR = 3
_FEWEST_COMPLETE = 4
_WORST_CONDITION = 1e4  # of regressors and targets together, each of length one
_TIGHTNESS = 0.5  # the sd of a first own lag in the regularizing Minnesota prior


@dataclass(frozen=True)
class Training:
    """A VAR's `coefficients` (n, k) have covariance `covariance` kron `inverse_gram`.

    The regressors are an intercept, the lags, and any exogenous series that were asked for.
    """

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


def _weakness(design: Array, exogenous: Array, targets: Array) -> str:
    rows, regressors = len(design), design.shape[1] + np.count_nonzero(np.ptp(exogenous, axis=0))
    if rows < _ROWS_A_REGRESSOR * regressors:
        return f"it has {rows} rows for {regressors} regressors"
    both = np.hstack([design, targets])
    singular = np.linalg.svd(both / np.linalg.norm(both, axis=0).clip(1e-300), compute_uv=False)
    collinear = singular[0] > _WORST_CONDITION * singular[-1]
    return "its series and their lags are nearly collinear" if collinear else ""


def complete_rows(panel: Panel, lags: int, rows: int = 0) -> Array:
    """Those of the first `rows` after the lags, or of all, that with their lags miss no cell.

    If that leaves under half, the next complete ones make up the half.
    """
    blank = panel.missing.any(axis=1)[:, None]
    complete = lags + np.flatnonzero(~(blank[lags:, 0] | lagged(blank, lags, lags).any(axis=1)))
    if len(complete) < _FEWEST_COMPLETE:
        complete = np.arange(lags, len(blank))
    within = np.count_nonzero(complete < lags + rows)
    return complete[: max(within, -(-rows // 2))] if rows else complete


def estimate(panel: Panel, lags: int, rows: int = 0, exogenous_variance: float = 0.0) -> Training:
    """From the `complete_rows`; if `rows` is 0, they are counted as USUAL_ROWS.

    Where least squares is fragile, dummy observations pull it toward an AR(1) for each series.
    With an `exogenous_variance`, in residual variances, those series enter under that prior.
    """
    used = complete_rows(panel, lags, rows)
    targets, count = panel.values[used], len(used)
    design = np.column_stack([np.ones(count), lagged(panel.values, lags, lags)[used - lags]])
    exogenous = np.nan_to_num(panel.exogenous[used, : None if exogenous_variance else 0])
    worth = count if rows else USUAL_ROWS
    guess, guess_weight = np.diag(panel.ar_variances), 0
    if weakness := _weakness(design, exogenous, targets):
        centered = panel.values - panel.values.mean(axis=0)
        roots = (centered[1:] * centered[:-1]).sum(axis=0) / (centered**2).sum(axis=0)
        weights = np.kron(np.arange(1, lags + 1), np.sqrt(panel.ar_variances)) / _TIGHTNESS
        dummies = np.diag(weights)
        design = np.vstack([design, np.column_stack([np.zeros(len(weights)), dummies])])
        targets = np.vstack([targets, dummies[:, : panel.size] * roots])
        guess_weight = panel.size + 2
    if extra := exogenous.shape[1]:
        ridge = np.eye(extra) * (count / worth / exogenous_variance) ** 0.5
        columns = np.vstack([exogenous, np.zeros((len(design) - count, extra)), ridge])
        design = np.hstack([np.pad(design, ((0, extra), (0, 0))), columns])
        targets = np.pad(targets, ((0, extra), (0, 0)))
    orthogonal, upper = np.linalg.qr(design)
    inverse = np.linalg.inv(upper)
    coefficients = inverse @ (orthogonal.T @ targets)
    residuals = targets - design @ coefficients
    covariance = (residuals.T @ residuals + guess_weight * guess) / (count + guess_weight)
    return Training(
        coefficients.T, covariance, inverse @ inverse.T * count / worth, worth, weakness
    )
