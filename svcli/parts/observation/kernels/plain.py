"""The plain NumPy twin of `missing_cells`, for readers and tests."""

import numpy as np

from svcli.arrays import Array


def equation_terms(
    dates: Array, variables: Array, slopes: Array, impact: Array, precision: Array, residuals: Array
) -> tuple[Array, Array]:
    """The dense precision and the shift that `add_equations` adds."""
    information, shift = np.zeros((len(dates), len(dates))), np.zeros(len(dates))
    for t in range(residuals.shape[1]):
        now, lags = slopes[t % len(slopes)], t - dates
        seen = (lags >= 0) & (lags < now.shape[1])
        whitener = np.sqrt(precision[:, [t]]) * impact[:, :, t % impact.shape[2]]
        effects = np.zeros((len(dates), len(residuals)))
        effects[seen] = now[variables[seen], lags[seen]] @ whitener.T
        information += effects @ effects.T
        shift -= effects @ whitener @ residuals[:, t]
    return information, shift
