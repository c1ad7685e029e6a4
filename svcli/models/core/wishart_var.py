"""What the VARs share whose covariance is inverse-Wishart, and so can take the conjugate prior."""

from numpy.random import Generator

from svcli.errors import InputError
from svcli.models.core.citations import GIANNONE_LENZA_PRIMICERI
from svcli.models.core.model import Model
from svcli.parts.base import Rates, Step
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.wishart import WishartImpact
from svcli.parts.mean.choice import choose_mean
from svcli.parts.mean.conjugate import ConjugateMean, ConjugateState
from svcli.parts.priors.conjugate import ConjugablePrior, NormalWishart
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.state import Arrays, State

_TRIES = 1000


class WishartVar(Model):
    """All shocks of a date have one precision, so that the posterior keeps its Kronecker form."""

    chained = ("tightness", "dummy_tightness")
    most_exogenous_blocks = 1
    covariance: ImpactCovariance
    conjugate: ConjugateMean | None = None  # the mean, under that prior

    def assemble_mean(
        self, priors: MeanPriors, keys: ConjugablePrior, impact: WishartImpact, constant: bool
    ) -> None:
        """`keys` are the `priors`' coefficients; `constant` says that there is no volatility."""
        panel, self._stationary = self.panel, keys.stationary
        if keys.type != "conjugate":
            self.mean = choose_mean(panel, self.spec.model.mean, priors)
            return
        if (mean := self.spec.model.mean) != "intercept" or self.spec.exogenous_blocks:
            key = "exogenous_blocks" if mean == "intercept" else f"mean: {mean}"
            raise InputError(
                f"The conjugate prior does not take `{key}`. Set "
                "`priors.coefficients.type` to minnesota or horseshoe."
            )
        impact.scale *= keys.scales(panel) / panel.ar_variances
        prior = NormalWishart(panel, keys, impact.scale.diagonal(), impact.degrees)
        lasting = constant and self.spec.errors.type == "normal" and not panel.missing.any()
        self.mean = self.conjugate = ConjugateMean(panel, prior, lasting)
        self.direct = lasting and not keys.stationary
        self.citations = (*self.citations, GIANNONE_LENZA_PRIMICERI)

    def steps(self) -> list[Step]:
        if not self.conjugate:
            return super().steps()
        others = [step for step in self.covariance.steps() if step != self.covariance.draw_impact]
        return [self.draw_coefficients_and_covariance, *others]

    def working_bytes(self) -> int:
        width = self.panel.size * (self.panel.lags + 1)
        return super().working_bytes() + 8 * 8 * width**2 * bool(self.conjugate)

    def draw_prior(self, rng: Generator) -> State:
        state = super().draw_prior(rng)
        if not self.conjugate:
            return state
        for _ in range(_TRIES):
            own, state[self.covariance.impact].matrix = self.conjugate.draw_joint_prior(rng)
            if not self._stationary or self.conjugate.is_stable(own):
                state[self.conjugate] = own
                self.refresh(state)
                return state
        raise InputError("The prior is almost never stationary. Lower `tightness` or `own_mean`.")

    def _take_last(self, state: State, draws: Arrays, stationary: bool = False) -> None:
        assert self.conjugate
        own = ConjugateState(draws["coefficients"][-1].copy(), draws["tightness"][-1].copy())
        if not stationary or self.conjugate.is_stable(own):
            state[self.conjugate] = own
            state[self.covariance.impact].matrix = draws["impact"][-1].copy()
            state.residuals = self.conjugate.state_residuals(own)

    def draw_coefficients_and_covariance(self, state: State, rng: Generator) -> Rates:
        """Each date is weighted by its precision, and the floor adds to the squared residuals.

        The step is reversible, so under `stationary` an explosive result is just rejected.
        """
        assert self.conjugate
        weights = self.covariance.precision(state)[0]
        gram = self.conjugate.weighted_gram(weights, self.covariance.impact.floor)
        draws, rates = self.conjugate.draw_jointly(state[self.conjugate], gram, 1, rng)
        self._take_last(state, draws, self._stationary)
        return {move: float(rate[0]) for move, rate in rates.items()}

    def iterate_directly(self, state: State, count: int, rng: Generator) -> tuple[Arrays, Arrays]:
        assert self.conjugate
        mean = self.conjugate
        draws, rates = mean.draw_jointly(state[mean], mean.gram(), count, rng)
        self._take_last(state, draws)
        return {"log_likelihood": mean.log_likelihoods(draws)} | draws, rates
