"""Plain NumPy twins of the index model's regressions, for readers and tests."""

import numpy as np

from svcli.arrays import Array


def _whitened(effects: Array, impact: Array, precision: Array) -> Array:
    """Effects (count, n, T) on the residuals, as rows of effects on the standardized shocks."""
    whiteners = impact * np.sqrt(precision)[:, None]
    return np.asarray(np.einsum("ijt,cjt->cit", whiteners, effects)).reshape(len(effects), -1)


def group_information(design: Array, group: Array, impact: Array, precision: Array) -> Array:
    effects = np.einsum("gj,gkt->gkjt", np.eye(len(precision))[group], design)
    rows = _whitened(effects.reshape(-1, *precision.shape), impact, precision)
    return np.asarray(rows @ rows.T)


def weight_products(
    loadings: Array,
    past: Array,
    indexes: Array,
    members: Array,
    impact: Array,
    precision: Array,
    shocks: Array,
) -> Array:
    lags = loadings.shape[1]
    effects = np.einsum("jlc,lct->cjt", loadings[:, :, indexes], past[:lags, members])
    rows = np.vstack([_whitened(effects, impact, precision), (shocks * np.sqrt(precision)).ravel()])
    return np.asarray(rows @ rows.T)
