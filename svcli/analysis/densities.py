"""Kernel estimates of posterior densities."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.errors import InputError

_GRID = 256
_REACH = 10.0  # interquartile ranges past the quartiles; a wider grid would not resolve the bulk
_MOST_DENSITIES = 10_000
_LEAST_DRAWS = 20
_LEAST_COVERED = 0.98
_ROUNDING = 1e-6  # single precision's, as a share of a value
_ZERO = 1e-12  # as a share of a series' standard deviation


def density(draws: Array, floor: float = 0.0, ceiling: float = 1.0) -> tuple[Array, Array]:
    """A binned Gaussian kernel estimate with Silverman's bandwidth, far tails left out.

    Draws that stop at `floor` or `ceiling`, as variances and persistences do, get no mass beyond.
    """
    first, lower, upper, last = np.quantile(draws, [0.002, 0.25, 0.75, 0.998])
    spread = min(draws.std(), (upper - lower) / 1.34) or draws.std()
    bandwidth, reach = 0.9 * spread * len(draws) ** -0.2, _REACH * (upper - lower) or np.inf
    low, high = max(first, lower - reach) - 3 * bandwidth, min(last, upper + reach) + 3 * bandwidth
    floored, capped = low < floor <= draws.min(), draws.max() <= ceiling < high
    span = floor if floored else low, ceiling if capped else high
    counts, edges = np.histogram(draws, _GRID, span)
    step = edges[1] - edges[0]
    kernel = np.exp(-0.5 * (np.arange(-_GRID, _GRID + 1) * step / bandwidth) ** 2)
    padded = np.r_[counts[::-1] * floored, counts, counts[::-1] * capped]
    heights = np.convolve(padded, kernel / kernel.sum(), "valid") / (len(draws) * step)
    return edges[:-1] + step / 2, heights


def _curve(draws: Array, scale: float) -> tuple[Array, Array, float]:
    """Points, heights, and the share of the draws among the points. A constant has no height."""
    finite = draws[np.isfinite(draws)]
    if not finite.size:
        return np.array([np.nan]), np.array([np.nan]), 0.0
    if np.abs(finite).max() <= _ZERO * scale:
        return np.zeros(1), np.array([np.nan]), 1.0
    if np.ptp(finite) <= _ROUNDING * np.abs(finite).max():
        return np.median(finite, keepdims=True), np.array([np.nan]), 1.0
    with np.errstate(over="ignore"):
        points, heights = density(finite, 0.0, 0.0)
    heights *= len(finite) / len(draws)
    return points, heights, heights.sum() * (points[1] - points[0])


def response_densities(draws: pd.DataFrame, scales: Mapping[str, float]) -> pd.DataFrame:
    """From a table of each draw's responses. `scales` are the series' standard deviations."""
    cells = draws[draws["draw"] == draws["draw"].iloc[0]].drop(columns=["draw", "value"])
    values = draws["value"].to_numpy().reshape(-1, len(cells))
    if len(cells) > _MOST_DENSITIES:
        raise InputError(
            f"That is {len(cells):,} densities, and the limit is {_MOST_DENSITIES:,}. Choose "
            "responses, shocks, dates or horizons."
        )
    if len(values) < _LEAST_DRAWS:
        raise InputError(f"A density needs {_LEAST_DRAWS} draws, and there are {len(values)}.")
    sizes = (scales.get(name, 1.0) for name in cells["response"])
    points, heights, covered = zip(*map(_curve, values.T, sizes), strict=True)
    places = np.arange(len(cells)).repeat([len(x) for x in points])
    table: pd.DataFrame = cells.take(places).reset_index(drop=True)
    table = table.assign(value=np.concatenate(points), density=np.concatenate(heights))
    if short := sum(share < _LEAST_COVERED for share in covered):
        table.attrs["notes"] = [
            f"Note: {short:,} of {len(cells):,} densities have tails too long to show. Their "
            f"values cover as little as {min(covered):.0%} of the draws."
        ]
    return table
