"""The order-invariant VAR with a drifting impact matrix (Chan, Koop and Yu, section 7.2)."""

from numpy.random import Generator
from pydantic import Field

from svcli.models.var_sv.constant import FreeImpactVar
from svcli.models.var_sv.drifting_impact import DriftingFreeImpact, DriftingFreeImpactPrior
from svcli.parts.base import State, apply_impact
from svcli.parts.mean.lags import CoefficientPrior
from svcli.parts.volatility.ar1 import Ar1VolatilityPrior
from svcli.spec.schema import Spec
from svcli.spec.section import Section

_CONSTANT_SWEEPS = 40


class OrderInvariantTvpPriors(Section):
    coefficients: CoefficientPrior = Field(default_factory=CoefficientPrior)
    impact: DriftingFreeImpactPrior = Field(default_factory=DriftingFreeImpactPrior)
    volatility: Ar1VolatilityPrior = Field(default_factory=Ar1VolatilityPrior)


class OrderInvariantTvpSpec(Spec):
    priors: OrderInvariantTvpPriors = Field(default_factory=OrderInvariantTvpPriors)


class OrderInvariantTvpVar(FreeImpactVar):
    """Order-invariant VAR with stochastic volatility and a drifting impact matrix."""

    schema = OrderInvariantTvpSpec
    spec: OrderInvariantTvpSpec
    impact: DriftingFreeImpact

    def assemble(self) -> None:
        priors = self.spec.priors
        self.impact = DriftingFreeImpact(self.panel, priors.impact)
        self.assemble_rest(priors.coefficients, priors.volatility, self.panel.size)

    def working_bytes(self) -> int:
        return super().working_bytes() + 80 * self.panel.periods * self.panel.size**2

    def start(self, rng: Generator) -> State:
        """After some sweeps with B0 held constant: those draws are exact from any start."""
        constant = self.impact.initial
        constant.floor = self.impact.floor
        state = super().start(rng) | constant.start(rng)
        for _ in range(_CONSTANT_SWEEPS):
            precision = self.precision(state)
            self.mean.draw(state, constant.matrix(state), precision, rng)
            constant.draw(state, precision, rng)
            shocks = apply_impact(constant.matrix(state), state["residuals"])
            self.volatility.draw(state, shocks**2 + constant.offsets(state), rng)
        return state | self.impact.start_at(state["impact"], rng)

    def exchange_rows(self, state: State, rng: Generator) -> None:
        super().exchange_rows(state, rng)
        self.impact.draw_signs(state, rng)
