"""The test of equal predictive accuracy (Diebold and Mariano, 1995)."""

import math

import numpy as np
from scipy.special import stdtr

from svcli.arrays import Array


def diebold_mariano(gains: Array, lags: int) -> tuple[float, float]:
    """The statistic for a mean of zero in a series of loss differences, and its two-sided p-value.

    NaN marks a gap. The variance sums `lags` autocovariances, with Bartlett's weights if the plain
    sum is not positive. The correction and Student's t are Harvey, Leybourne and Newbold's (1997).
    """
    seen = ~np.isnan(gains)
    count, steps = int(seen.sum()), lags + 1
    if count <= steps or np.ptp(gains[seen]) == 0:
        return math.nan, math.nan
    mean = gains[seen].mean()
    centred = np.where(seen, gains - mean, 0.0)
    products = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in range(steps)])
    total = 2.0 * products.sum() - products[0]
    if total <= 0:
        total = 2.0 * products @ (1.0 - np.arange(steps) / steps) - products[0]
    correction = (count + 1 - 2 * steps + steps * (steps - 1) / count) / count
    statistic = float(mean * count * math.sqrt(correction / total))
    return statistic, float(2.0 * stdtr(count - 1, -abs(statistic)))
