"""The order-invariant VAR with a drifting impact matrix (Chan, Koop and Yu, section 7.2)."""

from numpy.random import Generator
from pydantic import Field

from svcli.models.var_sv.constant import FreeImpactVar
from svcli.models.var_sv.drifting_impact import DriftingFreeImpact, DriftingFreeImpactPrior
from svcli.parts.base import Rates, Step
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1VolatilityPrior
from svcli.parts.whitening import Whitening, apply_impact
from svcli.spec.schema import Spec

_CONSTANT_SWEEPS = 40


class OrderInvariantTvpPriors(MeanPriors):
    impact: DriftingFreeImpactPrior = Field(default_factory=DriftingFreeImpactPrior)
    volatility: Ar1VolatilityPrior = Field(default_factory=Ar1VolatilityPrior)


class OrderInvariantTvpSpec(Spec):
    priors: OrderInvariantTvpPriors = Field(default_factory=OrderInvariantTvpPriors)


class OrderInvariantTvpVar(FreeImpactVar):
    """Order-invariant VAR with stochastic volatility and a drifting impact matrix."""

    schema = OrderInvariantTvpSpec
    spec: OrderInvariantTvpSpec

    def assemble(self) -> None:
        priors = self.spec.priors
        self.impact = DriftingFreeImpact(self.panel, priors.impact)
        self.assemble_with(self.impact, priors, priors.volatility, self.panel.size)

    def working_bytes(self) -> int:
        return super().working_bytes() + 80 * self.panel.periods * self.panel.size**2

    def start(self, rng: Generator) -> State:
        """After some sweeps with B0 held constant: those draws are exact from any start."""
        constant, state = self.impact.initial, super().start(rng)
        held, mean, volatility = constant.start(rng), state[self.mean], self.covariance.volatility
        constant.floor = self.impact.floor
        for _ in range(_CONSTANT_SWEEPS):
            given = Whitening(constant.state_matrix(held), self.covariance.precision(state))
            self.mean.draw(mean, state.residuals, given, 0.0, rng)
            state.residuals = self.mean.state_residuals(mean)
            constant.draw(held, state.residuals, given.precision, 0.0, rng)
            shocks = apply_impact(constant.state_matrix(held), state.residuals)
            volatility.draw(state[volatility], shocks**2 + constant.offsets(held), rng)
        state[self.impact] = self.impact.start_at(held.matrix, rng)
        return state

    def steps(self) -> list[Step]:
        permutation, *rest = super().steps()
        return [permutation, self.draw_row_signs, *rest]

    def draw_row_signs(self, state: State, rng: Generator) -> Rates:
        self.impact.draw_signs(state[self.impact], rng)
        return {}
