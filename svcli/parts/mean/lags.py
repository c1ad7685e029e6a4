"""A VAR mean with constant coefficients."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.numerics.linalg.stability import is_stable
from svcli.parts.base import Rates
from svcli.parts.draws import Dates, Draws, View, pair_labels, stored_view
from svcli.parts.mean.constant import ConstantMean, damping
from svcli.parts.mean.lag_design import (
    LagDesign,
    LatentRegressors,
    coefficients_in_own_units,
    minnesota_prior,
)
from svcli.parts.mean.regression import draw_regression
from svcli.parts.panel import Panel
from svcli.parts.priors.coefficients import REGRESSION_NAMES, CoefficientPrior, LagState
from svcli.parts.priors.dummies import DUMMY_PRIORS
from svcli.parts.state import Layout
from svcli.parts.whitening import Whitening, apply_impact


class LagMean(ConstantMean[LagState]):
    """The state holds coefficients of lags, whichever regressors the `design` draws them on.

    A model with latent regressors gives them to the design, and adds their part to `intercepts`
    and `forward`.
    """

    def __init__(
        self,
        panel: Panel,
        keys: CoefficientPrior,
        own_lags_only: bool = False,
        latent: LatentRegressors | None = None,
    ) -> None:
        in_levels = keys.own_means(panel.names) == 1.0
        differenced = np.flatnonzero(in_levels & keys.differences & (keys.type == "horseshoe"))
        self.design, self.stationary = LagDesign(panel, differenced, latent), keys.stationary
        self.prior = minnesota_prior(self.design, keys, own_lags_only)
        dummies = self.prior.dummies
        self._tightness = dummies.fixed if dummies else np.empty(0)
        self._estimated = dummies.estimated if dummies else []
        constants = {} if self._estimated else {"tightness": self._tightness}
        super().__init__(panel, Layout(LagState, (), constants, **REGRESSION_NAMES))
        self.exogenous_columns = self.design.exogenous_columns
        self.coordinates = {
            "regressor": self.design.labels,
            "shrinkage_group": self.prior.shrinkage.labels,
        } | ({"dummy_prior": DUMMY_PRIORS} if self._estimated else {})

    def _coefficients(self, deviations: Array) -> Array:
        """From those of the regressors, less their prior mean."""
        return self.design.on_lags(self.prior.mean + deviations)

    def _allowed(self, deviations: Array) -> bool:
        return is_stable(self._coefficients(deviations)[:, self.design.lag_columns])

    def start(self, rng: Generator) -> LagState:
        """At univariate AR(1) fits, held inside the stationary region."""
        panel = self.panel
        values = panel.values - panel.values.mean(axis=0)
        roots = ((values[1:] * values[:-1]).sum(axis=0) / (values**2).sum(axis=0)).clip(-0.99, 0.99)
        coefficients = np.zeros(self.prior.mean.shape)
        coefficients[:, 1 : 1 + panel.size] = np.diag(roots)
        if self.prior.free[:, 0].any():
            coefficients[:, 0] = (1.0 - roots) * panel.values.mean(axis=0)
        variances = self.prior.shrinkage.start(rng)
        return LagState(variances.overall, variances.local, coefficients, self._tightness.copy())

    def draw_prior(self, rng: Generator) -> LagState:
        for _ in range(1000):
            own, tightness = self.prior.shrinkage.draw_prior(rng), self._tightness
            variances = self.prior.variances(own)
            deviations = rng.normal(0.0, np.sqrt(variances))
            if dummies := self.prior.dummies:
                tightness = dummies.draw_tightness(rng)
                deviations = dummies.condition(deviations, variances, tightness, rng)
            if not self.stationary or self._allowed(deviations):
                return LagState(own.overall, own.local, self._coefficients(deviations), tightness)
        raise InputError("The prior is almost never stationary. Lower its `scale` or `own_mean`.")

    def stabilize(self, own: LagState) -> None:
        lags = own.coefficients[:, self.design.lag_columns]
        lags *= np.repeat(damping(lags), self.panel.size)

    def state_residuals(self, own: LagState) -> Array:
        design = self.design
        targets = design.targets()
        return np.asarray(targets - design.regressors.fitted(design.on_changes(own.coefficients)))

    def draw(
        self,
        own: LagState,
        residuals: Array,
        given: Whitening,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """By `draw_regression`."""
        self.design.targets()
        deviations = self.design.on_changes(own.coefficients) - self.prior.mean
        rates = draw_regression(
            own, deviations, self.design.regressors, self.prior, given,
            apply_impact(given.impact, residuals), relaxation, rng,
            self._allowed if self.stationary else None,
        )  # fmt: skip
        own.coefficients = self._coefficients(deviations)
        return rates

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return draws["coefficients"][:, None, :, self.design.lag_columns]

    def constant(self, draws: Draws) -> Array:
        return draws["coefficients"][:, :, 0]

    def shown_coefficients(self) -> Array:
        shown = self.prior.free
        shown[:, 0] |= self.panel.center.any()  # centring implies an intercept
        return shown

    def parameters(self) -> dict[str, View]:
        free = self.shown_coefficients().ravel()
        labels = np.array(pair_labels(self.panel.names, self.design.labels))[free].tolist()

        def read(draws: Draws) -> Array:
            own = coefficients_in_own_units(self.panel, draws["coefficients"])
            return own.reshape(len(own), -1)[:, free]

        return {
            "coefficients": View(labels, read),
            "shrinkage": stored_view("shrinkage", self.prior.shrinkage.labels),
            "dummy_tightness": View(
                [DUMMY_PRIORS[kind] for kind in self._estimated],
                lambda draws: draws["dummy_tightness"][:, self._estimated],
            ),
        }
