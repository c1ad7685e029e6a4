"""A constant B0 whose free elements have a horseshoe prior (Davidson, Hou and Koop, B.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.svm.kernels.horseshoe_rows import (
    draw_global_variance,
    draw_local_variances,
)
from svcli.models.svm.kernels.unit_rows import draw_unit_rows
from svcli.parts.base import Rates
from svcli.parts.covariance.free_impact import ROW_RELAXATION, FreeImpactPrior, FreeRows
from svcli.parts.covariance.impact import ConstantImpact, MatrixState
from svcli.parts.covariance.kernels.impact_rows import (
    draw_free_rows,
    weighted_grams,
)
from svcli.parts.covariance.triangular_impact import TriangularPrior, TriangularRows
from svcli.parts.draws import Draws, View, pair_labels, stored_view
from svcli.parts.panel import Panel
from svcli.parts.priors.shrinkage import Group, Shrinkage, ShrinkageState
from svcli.parts.priors.units import ImpactPrior
from svcli.parts.state import Layout

_KEY, _GROUP = "impact_shrinkage", "impact_group"


class HorseshoeImpactPrior(ImpactPrior):
    scale: PositiveFloat = Field(
        1.0, description="Half-Cauchy scale of the global variance's root."
    )


@dataclass
class HorseshoeState(MatrixState, ShrinkageState):
    pass


_LAYOUT = Layout(HorseshoeState, shrinkage=_KEY, groups=_GROUP, rows="shock", columns="variable")


class _UnderHorseshoe(ConstantImpact[HorseshoeState]):
    """Comes before rows with normal elements, and gives the `free` ones their variances."""

    base_variances: Array

    def shrink(self, free: Array, prior: HorseshoeImpactPrior) -> None:
        group = Group("impact", free, prior.scale, start=0.1)
        self.free, self.shrinkage = free, Shrinkage(self.base_variances, [group], True)
        self.coordinates[_GROUP] = self.shrinkage.labels

    def variances(self, own: HorseshoeState) -> Array:
        return self.shrinkage.variances(own)

    def _start_at(self, matrix: Array, rng: Generator) -> HorseshoeState:
        first = self.shrinkage.start(rng)
        local = first.local + matrix**2 / (self.base_variances * first.overall)
        return HorseshoeState(first.overall, local, matrix)

    def draw_prior(self, rng: Generator) -> HorseshoeState:
        variances = self.shrinkage.draw_prior(rng)
        drawn = rng.normal(0.0, np.sqrt(self.shrinkage.variances(variances)))
        matrix = np.where(self.free, drawn, np.eye(self.panel.size))
        return HorseshoeState(variances.overall, variances.local, matrix)

    def parameters(self) -> dict[str, View]:
        return super().parameters() | {_KEY: stored_view(_KEY, self.shrinkage.labels)}


class RotatingRows(_UnderHorseshoe):
    """Rows that can turn into each other. `draw_variances` must follow each `draw`."""

    def halves(self, own: HorseshoeState) -> Array:
        """As `horseshoe_rows` takes them."""
        return np.asarray(0.5 / (self.base_variances * own.overall))

    def draw_variances(self, own: HorseshoeState, rng: Generator) -> None:
        """The global one with the local ones integrated out, and then those."""
        if self.free.any():
            elements, halves = own.matrix[self.free], 0.5 / self.base_variances[self.free]
            scale, kappa = self.shrinkage.scales[0], own.overall[0]
            own.overall[0] = kappa = draw_global_variance(rng, elements, halves, scale, kappa)
            own.local[self.free] = draw_local_variances(rng, elements, halves / kappa)

    def loosen(self, own: HorseshoeState, residuals: Array, classes: Array, share: float) -> None:
        """Put a floor under the prior variances within each class, in the warm-up.

        Otherwise the first zeros that the horseshoe finds can hold two rows in a minor mode. At a
        `share` of one, the floor is the mean square of an element in randomly turned rows.
        """
        alike, local = classes[:, None] == classes, own.local
        products = residuals @ residuals.T + np.diag(self.panel.ar_variances)
        squares = self.panel.periods * np.linalg.inv(products).diagonal() / alike.sum(axis=0)
        if self.shocks_have_units:
            squares = squares * (own.matrix @ residuals).var(axis=1, keepdims=True)
        np.maximum(local, share * alike * squares / (self.base_variances * own.overall), out=local)


class HorseshoeFreeImpact(RotatingRows, FreeRows[HorseshoeState]):
    def __init__(self, panel: Panel, prior: HorseshoeImpactPrior) -> None:
        super().__init__(panel, FreeImpactPrior(diagonal_mean=0.0, units=prior.units), _LAYOUT)
        self.shrink(np.ones(self.means.shape, bool), prior)

    def start(self, rng: Generator) -> HorseshoeState:
        return self._start_at(self._start_matrix(rng), rng)

    def draw(
        self,
        own: HorseshoeState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """Each row whole (Chan, Koop and Yu, equation 12): a shear would fill in its zeros."""
        grams, dual = weighted_grams(residuals, precision), np.linalg.inv(own.matrix.T)
        variances = self.floored(self.variances(own), precision)
        relaxation = ROW_RELAXATION if relaxation else 0.0
        draw_free_rows(rng, grams, self.panel.periods, variances, relaxation, own.matrix, dual)
        return {}


class HorseshoeUnitImpact(RotatingRows):
    """A unit diagonal, and every other element free, as Davidson, Hou and Koop (2025) have it."""

    def __init__(self, panel: Panel, prior: HorseshoeImpactPrior) -> None:
        super().__init__(panel, _LAYOUT)
        self.base_variances = prior.triangular_variances(panel)
        self.shrink(~np.eye(panel.size, dtype=bool), prior)

    def start(self, rng: Generator) -> HorseshoeState:
        return self._start_at(np.eye(self.panel.size), rng)

    def draw(
        self,
        own: HorseshoeState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        grams, dual = weighted_grams(residuals, precision), np.linalg.inv(own.matrix.T)
        variances = self.floored(self.variances(own), precision)
        draw_unit_rows(rng, grams, self.panel.periods, variances, own.matrix, dual)
        return {}

    def parameters(self) -> dict[str, View]:
        names, scale = self.panel.names, self.panel.scale
        labels = np.array(pair_labels(names, names))[self.free.ravel()].tolist()

        def read(draws: Draws) -> Array:
            return np.asarray(draws["impact"] * scale[:, None] / scale)[:, self.free]

        return {"impact": View(labels, read)} | super().parameters()


class HorseshoeTriangularImpact(_UnderHorseshoe, TriangularRows[HorseshoeState]):
    def __init__(self, panel: Panel, prior: HorseshoeImpactPrior) -> None:
        super().__init__(panel, TriangularPrior(units=prior.units), _LAYOUT)
        self.shrink(np.tri(panel.size, k=-1, dtype=bool), prior)

    def start(self, rng: Generator) -> HorseshoeState:
        return self._start_at(np.eye(self.panel.size), rng)

    def draw(
        self,
        own: HorseshoeState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        super().draw(own, residuals, precision, relaxation, rng)
        self.shrinkage.draw(own, own.matrix, rng)
        return {}
