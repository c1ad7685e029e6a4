"""A latent factor in the mean, which spares h the part of a business cycle.

It is the last of the common states, and moves no variance. Its sign and scale are the prior's.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.svm.common_volatility import CommonState, CommonVolatility
from svcli.parts.base import Rates
from svcli.parts.panel import Panel

FACTOR = "factor"
_LOADING_VARIANCE = 10.0  # in typical residual variances; its innovations have an sd near 0.1
_STEPS = 4


def loading_variances(panel: Panel) -> Array:
    return np.asarray(_LOADING_VARIANCE * panel.typical_variances)


def first_path(panel: Panel, first_block: Array) -> Array:
    """The principal component, with the sign of most of the series in the `first_block`."""
    values = panel.values[panel.first :] - panel.values.mean(axis=0)
    bounded = np.tanh(values / (2.0 * np.sqrt(panel.typical_variances)))
    weights = np.linalg.eigh(bounded.T @ bounded)[1][:, -1]
    path = bounded @ weights * math.copysign(1.0, weights[first_block].sum())
    return np.asarray(0.2 * path / path.std())


def draw_scale(
    common: CommonVolatility, own: CommonState, loadings: Array, rng: Generator
) -> Rates:
    """Multiply the factor by c and divide its `loadings` (n) by c, in place; its variance follows.

    The likelihood stays. With the Jacobian, the priors give s = log c the log density
    power s - (rising c^2 + falling / c^2) / 2, on which we take Metropolis steps.
    """
    prior = common.prior
    power = 1 - len(loadings) - prior.degrees_of_freedom
    rising = own.paths[-1, 0] ** 2 / prior.initial_variance
    falling = (loadings**2 / loading_variances(common.panel)).sum()
    falling += common.prior_scale[-1, -1] / own.covariance[-1, -1]

    def density(s: float) -> float:
        return float(power * s - 0.5 * (rising * math.exp(2 * s) + falling * math.exp(-2 * s)))

    shift, accepted = 0.0, 0
    spread = 1.7 / math.sqrt(len(loadings) + prior.degrees_of_freedom)
    for step in spread * rng.standard_normal(_STEPS):
        if -rng.standard_exponential() < density(shift + step) - density(shift):
            shift, accepted = shift + step, accepted + 1
    own.paths[-1] *= math.exp(shift)
    own.covariance[-1, -1] *= math.exp(2.0 * shift)
    loadings *= math.exp(-shift)
    return {"factor_scale": accepted / _STEPS}
