"""Views of the residual covariance that every family has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from svcli.arrays import Array
from svcli.parts.base import ALL, Dates, Draws, Impact, View
from svcli.parts.panel import Panel


@dataclass(frozen=True)
class Components:
    """Parts that sum to a total, in the user's units: `read` gives (D, T|1, n, labels)."""

    labels: Sequence[str]
    read: Callable[[Draws], Array]


class Covariance(Protocol):
    panel: Panel
    impact: Impact

    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array: ...
    def loadings(self, draws: Draws, dates: Dates) -> Array: ...
    def variances(self, draws: Draws) -> Array: ...


def volatility_paths(model: Covariance) -> dict[str, View]:
    names, scale = model.panel.names, model.panel.scale
    shock_scale = scale if model.impact.shocks_have_units else 1.0

    def pairs(correlation: bool) -> View:
        rows, columns = np.triu_indices(len(names), int(correlation))

        def read(draws: Draws) -> Array:
            loadings = model.loadings(draws, ALL) * scale[:, None]
            if correlation:
                loadings /= np.linalg.norm(loadings, axis=-1, keepdims=True)
            return np.asarray(loadings @ loadings.swapaxes(2, 3))[:, :, rows, columns]

        return View([f"{names[i]}:{names[j]}" for i, j in zip(rows, columns, strict=True)], read)

    return {
        "sd": View(names, lambda draws: np.sqrt(model.variances(draws)) * scale),
        "variance": View(names, lambda draws: model.variances(draws) * scale**2),
        "covariance": pairs(correlation=False),
        "correlation": pairs(correlation=True),
        "shocks": View(names, lambda draws: np.exp(0.5 * model.log_variances(draws)) * shock_scale),
    }


def variance_by_shock(model: Covariance) -> Components:
    """Each residual variance as the sum of what the shocks of B0's rows bring to it."""
    scale = model.panel.scale[:, None]
    return Components(model.panel.names, lambda draws: (model.loadings(draws, ALL) * scale) ** 2)
