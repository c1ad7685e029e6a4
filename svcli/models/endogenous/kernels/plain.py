"""Plain NumPy twins of the endogenous model's log densities, for readers and tests.

Constants are left out. `residuals` is (n + 1, T) with u last, and `inverse_sd` (n, T).
"""

import numpy as np

from svcli.arrays import Array
from svcli.models.endogenous.kernels.simultaneous import LinkPrior, Links
from svcli.parts.volatility.kernels.plain import ar1_precision, log_likelihood


def _normal(gaps: Array, variances: Array | float) -> float:
    return float(-0.5 * np.sum(gaps**2 / variances + np.log(variances)))


def shocks(residuals: Array, inverse_sd: Array, links: Links) -> Array:
    errors = residuals[:-1] - np.outer(links.effect, residuals[-1])
    return np.asarray(inverse_sd * (links.impact @ errors))


def log_posterior(residuals: Array, inverse_sd: Array, prior: LinkPrior, links: Links) -> float:
    """Of all the `links`. `inverse_sd` is that at `links.level`."""
    standard, variance = shocks(residuals, inverse_sd, links), links.variance[0]
    return float(
        np.sum(np.log(inverse_sd) - (standard**2 + prior.floor[:, None] * inverse_sd**2) / 2)
        + _normal(residuals[-1] - links.feedback @ standard, variance)
        + _normal(np.tril(links.impact, -1), prior.impact_variances)
        + _normal(links.effect, prior.effect_variances)
        + _normal(links.feedback, variance * prior.feedback_variance)
        + _normal(links.level - prior.level_means, prior.level_variance)
        - (prior.shape + 1) * np.log(variance)
        - prior.scale / variance
    )


def path_density(
    signed: Array, offsets: Array, rest: Array, ratio: float, phi: float, sigma2: float, path: Array
) -> float:
    prior = -0.5 * float(path @ ar1_precision(len(path), phi, sigma2) @ path)
    feedback = _normal(rest - ratio * signed * np.exp(-path / 2), 1.0)
    return prior + log_likelihood(signed**2 + offsets, path) + feedback
