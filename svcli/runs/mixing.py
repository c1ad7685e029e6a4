"""Rank-normalized split R-hat and bulk effective sample size (Vehtari and others, 2021).

Both take many quantities at once, as (cells, chains, draws).
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy import fft

from svcli.arrays import Array

FEWEST_DRAWS = 8


@lru_cache(maxsize=2)
def _scores_of_half_ranks(size: int) -> Array:
    levels = (np.arange(2 * size) / 2 + 0.625) / (size + 0.25)
    return np.array(list(map(NormalDist().inv_cdf, levels[:-1].tolist())))


def _normal_scores(values: Array) -> Array:
    """Normal quantiles of each cell's ranks, with ties averaged."""
    flat = values.reshape(len(values), -1)
    size = flat.shape[1]
    order = np.argsort(flat, axis=1)
    ranked = np.take_along_axis(flat, order, axis=1)
    places = np.arange(size, dtype=np.int32)
    differs = np.ones((len(flat), size + 1), bool)
    differs[:, 1:-1] = ranked[:, 1:] != ranked[:, :-1]
    first = np.maximum.accumulate(places * differs[:, :-1], axis=1)
    from_end = np.maximum.accumulate(places * differs[:, :0:-1], axis=1)[:, ::-1]
    scores = np.empty(flat.shape)
    np.put_along_axis(
        scores, order, _scores_of_half_ranks(size)[first + size - 1 - from_end], axis=1
    )
    return scores.reshape(values.shape)


def _variances(scores: Array) -> tuple[Array, Array]:
    """Within chains, and pooled."""
    draws = scores.shape[2]
    within = scores.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (draws - 1) / draws + scores.mean(axis=2).var(axis=1, ddof=1)


def _effective_size(scores: Array) -> Array:
    """By Geyer's initial monotone sequence."""
    _, chains, draws = scores.shape
    within, pooled = _variances(scores)
    length = min(odd << (-(-2 * draws // odd) - 1).bit_length() for odd in (1, 3, 5))  # quick
    spectrum = fft.rfft(scores - scores.mean(axis=2, keepdims=True), length)
    covariance = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), length) / draws
    correlation = 1.0 - (within[:, None] - covariance[:, :draws]) / pooled[:, None]
    correlation[:, 0] = 1.0
    pairs = correlation[:, 0 : draws - 1 : 2] + correlation[:, 1:draws:2]
    time = 2.0 * np.minimum.accumulate(pairs, axis=1).clip(0.0).sum(axis=1) - 1.0
    return np.asarray(chains * draws / np.maximum(time, 1.0 / np.log10(chains * draws)))


def ess_and_rhat(values: Array) -> tuple[Array, Array]:
    """NaN for a constant, and for chains that are too short."""
    half = values.shape[2] // 2
    if values.shape[2] < FEWEST_DRAWS:
        return np.full(len(values), np.nan), np.full(len(values), np.nan)
    split = np.concatenate([values[:, :, :half], values[:, :, -half:]], axis=1)
    folded = np.abs(split - np.median(split, axis=(1, 2), keepdims=True))
    scores = _normal_scores(split)
    with np.errstate(invalid="ignore", divide="ignore"):
        ratios = [
            pooled / within for within, pooled in map(_variances, (scores, _normal_scores(folded)))
        ]
        size = _effective_size(scores)
    constant = np.ptp(split, axis=(1, 2)) == 0
    return np.where(constant, np.nan, size), np.where(constant, np.nan, np.sqrt(np.fmax(*ratios)))
