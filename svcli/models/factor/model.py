"""A VAR with factor stochastic volatility (Kastner and Huber, 2020)."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.citations import KASTNER_HUBER
from svcli.models.core.model import Model
from svcli.models.core.system import Future, System
from svcli.models.core.views import Components
from svcli.models.factor.covariance import FactorCovariance
from svcli.models.factor.loadings import LoadingPrior, Loadings
from svcli.models.futures.outlook import Outlook
from svcli.parts.base import Rates
from svcli.parts.draws import Draws, View
from svcli.parts.mean.choice import choose_mean
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1LevelPrior
from svcli.spec.schema import ModelChoice, Spec

_MOST_INTEGRATED = 25  # variables, for which the mean is drawn with the factors integrated out


class FactorChoice(ModelChoice):
    factors: int = Field(1, ge=1, description="Common factors in the residuals.")


class FactorPriors(MeanPriors):
    loadings: LoadingPrior = Field(default_factory=LoadingPrior)
    volatility: Ar1LevelPrior = Field(default_factory=Ar1LevelPrior)


class FactorSpec(Spec):
    model: FactorChoice
    priors: FactorPriors = Field(default_factory=FactorPriors)


class FactorVolatilityVar(Model):
    """VAR whose residuals are a few factors plus shocks of their own, each with a volatility."""

    schema = FactorSpec
    citations = (KASTNER_HUBER,)
    spec: FactorSpec
    covariance: FactorCovariance

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = choose_mean(panel, self.spec.model.mean, priors)
        large = panel.size > _MOST_INTEGRATED
        common = Loadings(panel, priors.loadings, self._factor_names())
        self.covariance = FactorCovariance(common, priors.volatility, self.spec.errors, large)

    def _factor_names(self) -> list[str]:
        size, count = self.panel.size, self.spec.model.factors
        if count >= size:
            raise InputError(
                f"`factors` is {count}, and must be below the {size} variables' number."
            )
        if 2 * count >= size:
            self.notices.append(
                f"With {size} variables, only the changes of variance can tell {count} `factors` "
                "from the variables' own shocks. Forecasts and `vol` do not rest on that."
            )
        names = [f"factor_{number + 1}" for number in range(count)]
        for name in sorted(set(names) & set(self.panel.names)):
            raise InputError(f"'{name}' is the name of a factor. Give the variable another.")
        return names

    def draw_prior(self, rng: Generator) -> State:
        state, covariance = super().draw_prior(rng), self.covariance
        state[covariance.common].factors = rng.normal(
            0.0, covariance.precision(state)[covariance.shared] ** -0.5
        )
        return state

    def _condition(self, state: State, rng: Generator) -> None:
        """Make the residuals those that the whitening is of. The step that follows renews them."""
        if self.covariance.given_factors:
            self.covariance.draw_factors(state, rng)
            state.residuals = self.covariance.own_shocks(state)

    def draw_coefficients(self, state: State, rng: Generator) -> Rates:
        self._condition(state, rng)
        return super().draw_coefficients(state, rng)

    def draw_missing_cells(self, state: State, rng: Generator) -> Rates:
        self._condition(state, rng)
        return super().draw_missing_cells(state, rng)

    def reduced_form(self, draws: Draws, dates: Array) -> System:
        system = super().reduced_form(draws, dates)
        sds = np.linalg.norm(
            system.loading[:, :, : self.panel.size] * self.panel.scale[:, None], axis=2
        )
        return replace(system, shocks=self.covariance.shock_names, impulse=sds)

    def future(self, draws: Draws, horizon: int, rng: Generator) -> Future:
        """With a square root of each step's covariance in place of its n + r loadings."""
        wide = super().future(draws, horizon, rng)
        roots = np.asarray(np.linalg.qr(wide.loadings.swapaxes(2, 3), mode="r")).swapaxes(2, 3)
        return replace(wide, loadings=roots, shocks=wide.shocks[..., : self.panel.size])

    def outlook(self, draws: Draws, horizon: int, rng: Generator) -> Outlook:
        """The factors follow the variables in x, and have no lags."""
        own, size, count = (
            super().outlook(draws, horizon, rng),
            self.panel.size,
            self.spec.model.factors,
        )
        by_lag, more = own.lags.reshape(*own.lags.shape[:3], -1, size), [(0, 0), (0, 0), (0, count)]
        lags = np.pad(by_lag, [*more, (0, 0), (0, count)])
        unit = np.pad(own.unit, [*more, (0, 0)])
        unit[..., size:, size:] = np.eye(count)
        return replace(
            own, initial=np.pad(own.initial, more), intercepts=np.pad(own.intercepts, more),
            lags=lags.reshape(*lags.shape[:3], -1), unit=unit,
        )  # fmt: skip

    def parameters(self) -> dict[str, View]:
        """A factor's level is only its unit, so it is left out."""
        views = super().parameters()
        levels, own = views["volatility_level"], self.covariance.own
        return views | {
            "loadings": self.covariance.loading_view(),
            "volatility_level": View(levels.labels[own], lambda draws: levels.read(draws)[:, own]),
        }

    def volatility_components(self, by_shock: bool) -> Components:
        covariance, squared_units = self.covariance, self.panel.scale[:, None] ** 2

        def read(draws: Draws) -> Array:
            variances = np.exp(covariance.drawn_log_variances(draws))
            each = draws["loadings"][:, None] ** 2 * variances[:, :, None, covariance.shared]
            common = each if by_shock else each.sum(axis=3, keepdims=True)
            parts = np.concatenate([common, variances[:, :, covariance.own, None]], axis=3)
            return np.asarray(parts * squared_units)

        names = covariance.shock_names[covariance.shared] if by_shock else ["common"]
        return Components([*names, "idiosyncratic"], read)
