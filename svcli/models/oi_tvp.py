"""The order-invariant VAR with a drifting impact matrix (Chan, Koop and Yu, section 7.2)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.models.base import Model
from svcli.models.citations import CHAN_KOOP_YU
from svcli.samplers.ar1_volatility import Ar1Volatility, Ar1VolatilityPrior
from svcli.samplers.drifting_free_impact import DriftingFreeImpact, DriftingFreeImpactPrior
from svcli.samplers.lag_mean import CoefficientPrior, LagMean
from svcli.samplers.parts import State, apply_impact
from svcli.samplers.row_matching import RowMatching
from svcli.spec.schema import Spec
from svcli.spec.section import Section

_CONSTANT_SWEEPS = 40


class OrderInvariantTvpPriors(Section):
    coefficients: CoefficientPrior = Field(default_factory=CoefficientPrior)
    impact: DriftingFreeImpactPrior = Field(default_factory=DriftingFreeImpactPrior)
    volatility: Ar1VolatilityPrior = Field(default_factory=Ar1VolatilityPrior)


class OrderInvariantTvpSpec(Spec):
    priors: OrderInvariantTvpPriors = Field(default_factory=OrderInvariantTvpPriors)


class OrderInvariantTvpVar(Model):
    """Order-invariant VAR with stochastic volatility and a drifting impact matrix."""

    schema = OrderInvariantTvpSpec
    citations = (CHAN_KOOP_YU,)
    schemes = ("heteroskedasticity", "cholesky")
    spec: OrderInvariantTvpSpec
    impact: DriftingFreeImpact
    volatility: Ar1Volatility
    matching: RowMatching

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = LagMean(panel, priors.coefficients)
        self.impact = DriftingFreeImpact(panel, priors.impact)
        self.volatility = Ar1Volatility(panel, priors.volatility)
        self.matching = RowMatching(panel, np.ones(panel.size, np.int64))

    def working_bytes(self) -> int:
        return super().working_bytes() + 80 * self.panel.periods * self.panel.size**2

    def start(self, rng: Generator) -> State:
        """After some sweeps with B0 held constant: those draws are exact from any start."""
        constant = self.impact.initial
        state = super().start(rng) | constant.start(rng)
        for _ in range(_CONSTANT_SWEEPS):
            precision = self.precision(state)
            self.mean.draw(state, constant.matrix(state), precision, rng)
            constant.draw(state, precision, rng)
            shocks = apply_impact(constant.matrix(state), state["residuals"])
            self.volatility.draw(state, shocks**2, rng)
        return state | self.impact.start_at(state["impact"], rng)

    def sweep(self, state: State, rng: Generator) -> None:
        self.permute_rows(state, self.impact.draw_places(state, self.matching.classes, rng))
        self.impact.draw_signs(state, rng)
        super().sweep(state, rng)
        self.impact.rescale_rows(state, self.volatility, rng)
