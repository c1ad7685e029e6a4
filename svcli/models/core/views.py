"""Views of the residual covariance that every family has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.parts.covariance.base import Covariance
from svcli.parts.draws import ALL, Draws, View


@dataclass(frozen=True)
class Components:
    """Parts that sum to a total, in the user's units: `read` gives (D, T|1, n, labels)."""

    labels: Sequence[str]
    read: Callable[[Draws], Array]


def volatility_paths(covariance: Covariance) -> dict[str, View]:
    names, scale = covariance.panel.names, covariance.panel.scale

    def pairs(correlation: bool) -> View:
        rows, columns = np.triu_indices(len(names), int(correlation))

        def read(draws: Draws) -> Array:
            loadings = covariance.loadings(draws, ALL) * scale[:, None]
            if correlation:
                loadings /= np.linalg.norm(loadings, axis=-1, keepdims=True)
            return np.asarray(loadings @ loadings.swapaxes(2, 3))[:, :, rows, columns]

        return View([f"{names[i]}:{names[j]}" for i, j in zip(rows, columns, strict=True)], read)

    return {
        "sd": View(names, lambda draws: np.sqrt(covariance.variances(draws)) * scale),
        "variance": View(names, lambda draws: covariance.variances(draws) * scale**2),
        "covariance": pairs(correlation=False),
        "correlation": pairs(correlation=True),
    } | covariance.shock_paths()


def variance_by_shock(covariance: Covariance) -> Components:
    """Each residual variance as the sum of what the shocks of B0's rows bring to it."""
    scale = covariance.panel.scale[:, None]
    return Components(
        covariance.panel.names, lambda draws: (covariance.loadings(draws, ALL) * scale) ** 2
    )
