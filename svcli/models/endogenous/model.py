"""A VAR in which observed uncertainty and the economy move each other within the period.

Carriero, Clark and Marcellino, sections 2 and 3. The lags are held in reduced form: with u the
residual of log uncertainty, y = lags + effect u + inverse(A) diag(sqrt(m h)) e.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.errors import InputError, listing, suggestion
from svcli.models.core import views
from svcli.models.core.citations import CARRIERO_CLARK_MARCELLINO
from svcli.models.core.findings import Batches, Findings
from svcli.models.core.model import Model
from svcli.models.core.system import Future, System, permutation
from svcli.models.endogenous.covariance import FeedbackCovariance
from svcli.models.endogenous.dynamics import Dynamics, generalized_responses
from svcli.models.endogenous.evidence import link_findings
from svcli.models.endogenous.future import simulate_future
from svcli.models.endogenous.links import SimultaneousLinks, UncertaintyPrior
from svcli.models.endogenous.observed_volatility import ObservedVolatility, ObservedVolatilityPrior
from svcli.models.futures.outlook import Outlook
from svcli.parts.covariance.triangular_impact import TriangularPrior
from svcli.parts.draws import ALL, Draws, View, at_dates, count_draws, pair_labels
from svcli.parts.mean.lag_design import coefficients_in_own_units
from svcli.parts.mean.lags import LagMean
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.state import State
from svcli.spec.data import Text
from svcli.spec.schema import ModelChoice, Spec
from svcli.spec.section import Section

_WIDEST_LOG_RANGE = 20.0  # beyond it, variances would differ by a factor of 500 million


class EndogenousChoice(ModelChoice):
    uncertainty: Text = Field(
        description="The variable that is log uncertainty, ln m, as it stands after its transform."
    )
    restrict: Literal["feedback", "effect"] | None = Field(
        None, description="Hold this at zero: uncertainty is then ordered first, or last."
    )


class EndogenousPriors(Section):
    coefficients: CoefficientPrior = Field(default_factory=CoefficientPrior)
    impact: TriangularPrior = Field(default_factory=TriangularPrior)
    uncertainty: UncertaintyPrior = Field(default_factory=UncertaintyPrior)
    volatility: ObservedVolatilityPrior = Field(default_factory=ObservedVolatilityPrior)


class EndogenousSpec(Spec):
    model: EndogenousChoice
    priors: EndogenousPriors = Field(default_factory=EndogenousPriors)


def _uncertainty_last(spec: EndogenousSpec, sample: Sample) -> tuple[str, ...]:
    """The panel's order, once the uncertainty series has passed its checks."""
    name, names = spec.model.uncertainty, sample.names
    if name not in names:
        raise InputError(f"`uncertainty` names '{name}', no variable. {suggestion(name, names)}")
    if len(names) < 2:
        raise InputError(f"'{name}' is the only variable. Add at least one economic variable.")
    series = sample.values[:, names.index(name)]
    if np.isnan(series).any():
        raise InputError(
            f"'{name}' sets the variances, so it can have no missing cell, and it lacks "
            f"{listing(format_dates(sample.dates[np.isnan(series)]))}. Choose `data.start` and "
            "`data.end` around them."
        )
    low, high = series.min(), series.max()
    if max(high - low, 0.5 * abs(high), 0.5 * abs(low)) > _WIDEST_LOG_RANGE:
        raise InputError(
            f"'{name}' runs from {low:.4g} to {high:.4g}, and its exponential multiplies every "
            "variance. It must be the log of uncertainty: give it `transform: log`."
        )
    wanted = names[::-1] if spec.ordering == "reverse" else spec.ordering or names
    order = (*(other for other in wanted if other != name), name)
    permutation(order, names, "`ordering`")
    return order


class EndogenousUncertainty(Model):
    """VAR with an observed uncertainty measure that both drives the economy and responds to it."""

    schema = EndogenousSpec
    citations = (CARRIERO_CLARK_MARCELLINO,)
    schemes = ("heteroskedasticity",)
    spec: EndogenousSpec
    mean: LagMean
    covariance: FeedbackCovariance

    def __init__(self, spec: EndogenousSpec, sample: Sample) -> None:
        super().__init__(
            spec.model_copy(update={"ordering": _uncertainty_last(spec, sample)}), sample
        )
        self.spec = spec

    def standardizes(self, name: str) -> bool:
        return name != self.spec.model.uncertainty and super().standardizes(name)

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        economy = self.build_panel(panel.order[:-1], panel.first)
        free = tuple(name for name in ("effect", "feedback") if name != self.spec.model.restrict)
        self.mean = LagMean(panel, priors.coefficients)
        self.volatility = ObservedVolatility(panel, economy, priors.volatility)
        self.links = SimultaneousLinks(self.volatility, priors.impact, priors.uncertainty, free)
        self.covariance = FeedbackCovariance(self.links, self.spec.errors)

    def working_bytes(self) -> int:
        size, periods = self.panel.size, self.panel.periods
        features = size * (size + 1) // 2
        return super().working_bytes() + 8 * features * (2 * features + 7 * periods)

    def simulate(self, state: State, rng: Generator) -> None:
        panel = self.panel
        draws = self.as_batch(state)
        paths = self._dynamics(draws).paths(
            panel.values[None, panel.first - panel.lags : panel.first],
            self.mean.intercepts(draws),
            self.volatility.idiosyncratic_sds(draws),
            rng.standard_normal((1, panel.periods, panel.size)),
        )
        self.adopt(state, paths[0])

    def _dynamics(self, draws: Draws) -> Dynamics:
        return Dynamics.of(draws, self.mean.lag_matrices(draws, ALL)[:, 0])

    def _before(self, draws: Draws, dates: Array) -> tuple[Array, Array]:
        """The lags (D|1, dates, n p) and the intercepts (D, dates|1, n) at these dates."""
        past = self.values(draws)[
            :, self.panel.first + dates[:, None] - 1 - np.arange(self.panel.lags)
        ]
        return past.reshape(*past.shape[:2], -1), at_dates(self.mean.intercepts(draws), dates)

    def reduced_form(self, draws: Draws, dates: Array) -> System:
        """Linear at each date's volatilities; `impulse` is that of the generalized responses."""
        law, (past, intercepts) = self._dynamics(draws), self._before(draws, dates)
        expected = intercepts[..., -1:] + past @ law.lags[:, -1, :, None]
        impact = law.expected_impact(expected, np.exp(0.5 * draws["log_variance"][:, dates]))
        impulse = impact.diagonal(axis1=2, axis2=3) * self.panel.scale
        return replace(super().reduced_form(draws, dates), impulse=impulse, steady=False)

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        """Generalized responses to shocks of one sd, scaled to `sizes`."""
        past, intercepts = self._before(draws, np.array([date]))
        responses = generalized_responses(
            self._dynamics(draws), draws, int(date), past[:, 0], intercepts[:, 0], shocks,
            horizon + 1, self.spec.sampler.seed,
        )  # fmt: skip
        return np.asarray(responses * self.panel.scale[:, None] * sizes[:, None, None])

    def _least_variances(self) -> Array:
        """The floor under the idiosyncratic variances, at the last m."""
        return np.asarray(self.volatility.floor * np.exp(-self.volatility.observed[-1]))

    def _future_inputs(self, draws: Draws, horizon: int, rng: Generator) -> list[Array]:
        """The initial rows, the intercepts, the idiosyncratic sds and the standard normals."""
        intercepts, _ = self.mean.forward(draws, horizon, rng)
        least = self._least_variances()
        sds = np.sqrt(np.maximum(np.exp(self.volatility.forward(draws, horizon, rng)), least))
        sds *= np.sqrt(self.tails.forward(draws, horizon, rng)) if self.tails else 1.0
        normals = rng.standard_normal((count_draws(draws), horizon, self.panel.size))
        return [self.values(draws)[:, -self.panel.lags :], intercepts, sds, normals]

    def future(self, draws: Draws, horizon: int, rng: Generator) -> Future:
        return simulate_future(self._dynamics(draws), *self._future_inputs(draws, horizon, rng))

    def outlook(self, draws: Draws, horizon: int, rng: Generator) -> Outlook:
        law, last = self._dynamics(draws), self.panel.size - 1
        shape = count_draws(draws), 1, last
        variances = self.open_variances(draws, np.broadcast_to(self._least_variances(), shape))
        largest = float(np.abs(self.volatility.observed).max()) + _WIDEST_LOG_RANGE
        return Outlook(
            self.values(draws)[:, -self.panel.lags :],
            *self.mean.forward(draws, horizon, rng),
            np.pad(law.mixing[:, None], [(0, 0), (0, 0), (0, 1), (0, 1)]),
            replace(variances, members=np.full(shape, last), largest=largest),
            fixed=law.loadings(np.zeros(shape)),
            drivers=1,
        )

    def parameters(self) -> dict[str, View]:
        panel = self.panel

        def read(draws: Draws) -> Array:
            """Equation 1, in which ln m itself is a regressor, in place of its residual."""
            reduced = coefficients_in_own_units(panel, draws["coefficients"])
            effect = (draws["effect"] * panel.scale[:-1])[..., None]
            return np.reshape(reduced[:, :-1] - effect * reduced[:, -1:], (len(reduced), -1))

        labels = pair_labels(panel.names[:-1], self.mean.design.labels)
        every = self.links.parameters() | super().parameters()
        every["structural_coefficients"] = View(labels, read)
        return {name: view for name, view in every.items() if view.labels}

    def findings(self, batches: Batches, parameters: Sequence[str]) -> Findings:
        return link_findings(
            self.links, self.residuals, batches, parameters, self.spec.sampler.seed
        )

    def volatility_components(self, by_shock: bool) -> views.Components:
        """`idiosyncratic` is what the economic shocks would give at the sample's lowest m."""
        if by_shock:
            return super().volatility_components(by_shock)

        def read(draws: Draws) -> Array:
            sds = self.volatility.idiosyncratic_sds(draws) * np.exp(
                self.volatility.observed.min() / 2
            )
            own = self._dynamics(draws).economic_variances(sds)
            parts = np.stack([self.covariance.variances(draws) - own, own], axis=-1)
            return np.asarray(parts * self.panel.scale[:, None] ** 2)

        return views.Components(["observed", "idiosyncratic"], read)
