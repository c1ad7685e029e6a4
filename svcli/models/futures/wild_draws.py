"""Means that a few explosive draws do not own."""

import numpy as np

from svcli.arrays import Array

BAND = (16.0, 50.0, 84.0)  # the percentiles that a mean is judged by, whichever are shown
_FENCES = (20.0, 14.0, 10.0, 7.0, 5.0, 3.5, 2.5, 2.0, 1.5)  # from the median, in half-bands
_PULL = 0.25  # how far, in half-bands, the draws past the first fence may move a sound mean
_PULL_ON_PARTS = 0.04  # less, or a stack by date would show a step where draws are first left out
_ROUNDING = 100  # a band narrower than this many rounding errors is a point


def _half_band(band: Array, precision: np.dtype) -> tuple[Array, Array]:
    """Half the band's width, and what rounding alone may add to it."""
    slack = _ROUNDING * np.finfo(precision).eps * np.abs(band[1]) + np.finfo(precision).tiny
    return (band[2] - band[0]) / 2 + slack, slack


def _outside(means: Array, band: Array, slack: Array) -> Array:
    return np.asarray(~((band[0] - slack <= means) & (means <= band[2] + slack)))


@np.errstate(all="ignore")
def tamed_means(draws: Array, band: Array) -> tuple[Array, Array]:
    """The means (wholes, parts) of `draws` (wholes, parts, D), and how many each whole left out.

    `band` (3, wholes, parts) holds the percentiles BAND. A sound mean is of all the draws. Where
    far draws pull a mean or carry it out of its band, those past a fence are left out, and the
    fence closes in until it is back. The parts of a whole lose the same draws, so they add up.
    """
    means, left_out = draws.mean(axis=2, dtype=float), np.zeros(len(draws), int)
    half, slack = _half_band(band, draws.dtype)
    reach = np.maximum(draws.max(axis=2) - band[1], band[1] - draws.min(axis=2)) / half
    doubtful = _outside(means, band, slack) | ~(reach <= _FENCES[0])
    rows = np.flatnonzero(doubtful.any(axis=1) & np.isfinite(half).all(axis=1))
    distance = (np.abs(draws[rows] - band[1, rows, :, None]) / half[rows, :, None]).max(axis=1)
    for fence in _FENCES:
        kept = distance <= fence
        count = kept.sum(axis=1)
        tamed = np.where(kept[:, None], draws[rows], 0).sum(axis=2, dtype=float) / count[:, None]
        faulty = _outside(means[rows], band[:, rows], slack[rows])
        if fence == _FENCES[0]:
            pull = _PULL if draws.shape[1] == 1 else _PULL_ON_PARTS
            faulty |= np.abs(tamed - means[rows]) > pull * half[rows].max(axis=1, keepdims=True)
        chosen = faulty.any(axis=1) & (count > 0)
        rows, distance = rows[chosen], distance[chosen]
        means[rows], left_out[rows] = tamed[chosen], draws.shape[2] - count[chosen]
        if not len(rows):
            break
    return means, left_out


@np.errstate(all="ignore")
def sound(exact: Array, tamed: Array, left_out: Array, band: Array) -> Array:
    """Where an average of conditional means, which has less noise, can stand for `tamed`."""
    half, slack = _half_band(band, exact.dtype)
    agrees = (left_out == 0) | (np.abs(exact - tamed) <= _PULL * half)
    return np.asarray(agrees & ~_outside(exact, band, slack))
