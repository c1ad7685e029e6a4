"""A constant B0 whose free elements have a horseshoe prior (Davidson, Hou and Koop, B.1)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import Impact, State, View, stored_view
from svcli.parts.covariance.free_impact import FreeImpact, FreeImpactPrior
from svcli.parts.covariance.kernels.impact_rows import draw_free_rows, weighted_grams
from svcli.parts.covariance.triangular_impact import TriangularImpact, TriangularPrior
from svcli.parts.panel import Panel
from svcli.parts.priors.shrinkage import Group, Shrinkage
from svcli.parts.priors.units import ImpactPrior

_KEY = "impact_shrinkage"


class HorseshoeImpactPrior(ImpactPrior):
    scale: PositiveFloat = Field(
        1.0, description="Half-Cauchy scale of the global variance's root."
    )


class _UnderHorseshoe(Impact):
    """Comes before an impact with normal elements, and draws the variances of the `free` ones."""

    base_variances: Array

    def shrink(self, free: Array, prior: HorseshoeImpactPrior) -> None:
        group = Group("impact", free, prior.scale, start=0.1)
        self.free, self.shrinkage = free, Shrinkage(_KEY, self.base_variances, [group], True)
        self.stored[_KEY] = ("impact_group",)
        self.coordinates["impact_group"] = self.shrinkage.labels

    def variances(self, state: State) -> Array:
        return self.shrinkage.variances(state)

    def _overall(self, state: State) -> Array:
        """The variances without their local parts."""
        return np.asarray(self.base_variances * state[_KEY])

    def start(self, rng: Generator) -> State:
        state = super().start(rng) | self.shrinkage.start(rng)  # type: ignore[safe-super]
        state[self.shrinkage.local_key] += state["impact"] ** 2 / self._overall(state)
        return state

    def draw_prior(self, rng: Generator) -> State:
        state = self.shrinkage.draw_prior(rng)
        drawn = rng.normal(0.0, np.sqrt(self.variances(state)))
        return state | {"impact": np.where(self.free, drawn, np.eye(self.panel.size))}

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        super().draw(state, precision, rng)  # type: ignore[safe-super]
        self.shrinkage.draw(state, state["impact"], rng)

    def parameters(self) -> dict[str, View]:
        return super().parameters() | {_KEY: stored_view(_KEY, self.shrinkage.labels)}


class HorseshoeFreeImpact(_UnderHorseshoe, FreeImpact):
    def __init__(self, panel: Panel, prior: HorseshoeImpactPrior) -> None:
        super().__init__(panel, FreeImpactPrior(diagonal_mean=0.0, units=prior.units))
        self.shrink(np.ones(self.means.shape, bool), prior)
        self.row_keys += (self.shrinkage.local_key,)

    def draw_rows(self, state: State, precision: Array, overshoot: float, rng: Generator) -> None:
        """A whole row at a time: adding one row to another would fill in its zeros."""
        grams, impact = weighted_grams(state["residuals"], precision), state["impact"]
        variances = 1.0 / (1.0 / self.variances(state) + self.floor_precisions(precision))
        dual = np.linalg.inv(impact.T)
        draw_free_rows(rng, grams, self.panel.periods, variances, overshoot, impact, dual)

    def loosen(self, state: State, classes: Array, share: float) -> None:
        """Put a floor under the prior variances within each class, in the warm-up.

        Otherwise the first zeros that the horseshoe finds can hold two rows in a minor mode. At a
        `share` of one, the floor is the mean square of an element in randomly turned rows.
        """
        alike, local = classes[:, None] == classes, state[self.shrinkage.local_key]
        products = state["residuals"] @ state["residuals"].T + np.diag(self.panel.ar_variances)
        squares = self.panel.periods * np.linalg.inv(products).diagonal() / alike.sum(axis=0)
        np.maximum(local, share * alike * squares / self._overall(state), out=local)


class HorseshoeTriangularImpact(_UnderHorseshoe, TriangularImpact):
    def __init__(self, panel: Panel, prior: HorseshoeImpactPrior) -> None:
        super().__init__(panel, TriangularPrior(units=prior.units))
        self.shrink(np.tri(panel.size, k=-1, dtype=bool), prior)
