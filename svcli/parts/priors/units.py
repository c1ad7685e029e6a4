"""Priors that are stated in the series' typical residuals, so that they suit levels and growth."""

from typing import Literal

import numpy as np
from pydantic import Field

from svcli.arrays import Array
from svcli.parts.panel import Panel
from svcli.spec.section import Section


class ImpactPrior(Section):
    units: Literal["residual", "series"] = Field(
        "residual", description="Of B0's prior: typical AR(4) residuals, or the series as fitted."
    )

    def unit_variances(self, panel: Panel) -> Array:
        """The square of each series' unit."""
        return panel.typical_variances if self.units == "residual" else np.ones(panel.size)

    def triangular_variances(self, panel: Panel) -> Array:
        """The square of each element's unit, (n, n), under a unit diagonal."""
        units = self.unit_variances(panel)
        return np.asarray(units[:, None] / units)


class FlooredPrior(Section):
    """The prior of each date's residual covariance S has the factor exp(-tr(C inverse(S)) / 2).

    C is diagonal, `floor` times the typical residual variances. That adds b' C b to the square of
    the shock whose row of B0 is b, so that no variance can collapse while a series rests.
    """

    floor: float = Field(
        0.01, ge=0, le=1, description="Under the variances, in typical AR(4) residual variances."
    )

    def floor_variances(self, panel: Panel) -> Array:
        """C's diagonal."""
        return self.floor * panel.typical_variances
