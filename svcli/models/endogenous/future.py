"""The endogenous-uncertainty model's future, as steps that are normal given what was simulated.

A step is not jointly normal, because the uncertainty's residual scales the economic shocks. But
the economy is normal given that residual, and uncertainty is normal given any fixed share of it.
So the paths are exact, and so is each variable's density, averaged over simulations. The loadings
then restore the covariance of the two, which makes the joint density exact but for the pull of
a step's own uncertainty on its volatility.
"""

import numpy as np

from svcli.arrays import Array
from svcli.models.core.system import Future
from svcli.models.endogenous.dynamics import Dynamics

_AIMED_LINK, _LARGEST_LINK = 0.5, 0.9  # squared correlations of uncertainty within a step's normal


def _inner(left: Array, right: Array) -> Array:
    return np.asarray((left * right).sum(axis=-1, keepdims=True))


def simulate_future(
    law: Dynamics, initial: Array, intercepts: Array, idiosyncratic: Array, normals: Array
) -> Future:
    """`idiosyncratic` (D, H, n) are sds. The last of `normals` is the uncertainty's residual."""
    rest, last = normals[..., :-1], normals[..., -1:]
    total = np.sqrt(law.sd**2 + _inner(law.feedback, law.feedback))
    correlation, own, effect = law.feedback / total, law.sd / total, law.effect.swapaxes(1, 2)
    # The symmetric root of the economic shocks' covariance given that residual, and its inverse.
    outer = correlation.swapaxes(1, 2) * correlation / (1.0 + own)
    root, whitening = np.eye(rest.shape[2]) - outer, np.eye(rest.shape[2]) + outer / own
    structural = [rest @ root + last * correlation, own * last - _inner(rest, correlation)]
    paths = law.paths(initial, intercepts, idiosyncratic, np.concatenate(structural, axis=2))
    sds = idiosyncratic * np.exp(0.5 * paths[..., -1:])
    slope = effect * total + (sds * correlation) @ law.mixing.swapaxes(1, 2)

    def whitened_slope(at: Array) -> Array:
        direct = np.linalg.solve(law.mixing, law.effect).swapaxes(1, 2) * total
        return np.asarray((direct / at + correlation) @ whitening)

    # The share must not depend on the residual, so it is set at the sds expected before the step.
    expected = whitened_slope(sds * np.exp(-0.5 * total * last))
    damping = np.sqrt(_AIMED_LINK / np.maximum(_inner(expected, expected), _AIMED_LINK))
    share, spread = (1.0 - damping**2) / (1.0 + damping**2), 2.0 * damping / (1.0 + damping**2)
    link = damping * whitened_slope(sds)
    link *= np.sqrt(_LARGEST_LINK / np.maximum(_inner(link, link), _LARGEST_LINK))
    alone = np.sqrt(1.0 - _inner(link, link))

    loadings = np.zeros((*normals.shape, normals.shape[2]))
    loadings[..., :-1, :-1] = (law.mixing[:, None] * sds[:, :, None]) @ root[:, None]
    loadings[..., -1, :] = total * spread * np.concatenate([link, alone], axis=2)
    known = np.concatenate([slope, total * share], axis=2) * last
    closing = (damping * last - _inner(link, rest)) / alone  # what returns the simulated path
    shocks = np.concatenate([rest, closing], axis=2)
    return Future(initial, intercepts + known, law.lags[:, None], loadings, shocks, feedback=True)
