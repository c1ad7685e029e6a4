"""A VAR mean with constant coefficients (Chan, Koop and Yu, section 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.errors import InputError, suggestion
from svcli.numerics.linalg.stability import is_stable
from svcli.parts.base import (
    Dates,
    Draws,
    State,
    View,
    apply_impact,
    pair_labels,
    stored_view,
)
from svcli.parts.mean.constant import ConstantMean, damping
from svcli.parts.mean.regression import OVERSHOOT, USUAL_OVERSHOOT, Regressors, draw_regression
from svcli.parts.panel import Panel
from svcli.parts.priors.shrinkage import Group, Shrinkage
from svcli.spec.section import Choice

_MINNESOTA = {"own": 0.04, "other": 0.01}
_PLAIN_SWEEPS = 100


class CoefficientPrior(Choice):
    type: Literal["horseshoe", "minnesota"] = Field(
        "horseshoe", description="Whether each lag coefficient has a local variance of its own."
    )
    own: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Global variance of own lags; default: estimate, or 0.04 in minnesota."
    )
    other: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Global variance of other lags; default: estimate, or 0.01 in minnesota."
    )
    scale: PositiveFloat = Field(
        1.0, description="Half-Cauchy scale of the root of an estimated global variance."
    )
    decay: float = Field(2.0, ge=0, le=10, description="Variances fall as lag ** -decay.")
    own_mean: float | dict[str, float] = Field(
        0.0, description="Prior mean of the first own lag, for all or by variable; 1 for levels."
    )
    differences: bool = Field(
        True,
        description="A VAR's horseshoe is on the level and changes where `own_mean` is 1.",
    )
    intercept_variance: float = Field(
        100.0, ge=0, description="Of the intercept, in AR(4) residual variances; 0 drops it."
    )
    exogenous_variance: PositiveFloat = Field(
        100.0, description="The same for an exogenous regressor with a mean square of one."
    )
    center_exogenous: bool = Field(
        True, description="Put the intercept's prior at those regressors' means, not at their zero."
    )
    stationary: bool = Field(False, description="Cut the prior to VARs that are not explosive.")

    def group(self, label: Literal["own", "other"], members: Array) -> Group:
        default = _MINNESOTA[label] if self.type == "minnesota" else "estimate"
        value = getattr(self, label) or default
        fixed = None if isinstance(value, str) else value
        return Group(label, members, self.scale, fixed, 0.04 if label == "own" else 1e-4)

    def own_means(self, names: Sequence[str]) -> Array:
        if not isinstance(self.own_mean, dict):
            return np.full(len(names), self.own_mean)
        for name in sorted(self.own_mean.keys() - set(names)):
            raise InputError(f"`own_mean` names '{name}', no variable. {suggestion(name, names)}")
        return np.array([self.own_mean.get(name, 0.0) for name in names])


@dataclass(frozen=True)
class LatentRegressors:
    """Regressors that the model draws: labels, base variances (n, e) and shrinkage groups."""

    labels: Sequence[str]
    base: Array
    groups: Sequence[tuple[str, Array]]


def regressor_labels(panel: Panel) -> list[str]:
    lags = [f"{name}.l{lag}" for lag in range(1, panel.lags + 1) for name in panel.names]
    return ["intercept", *lags, *panel.exogenous_names]


def coefficients_in_own_units(panel: Panel, coefficients: Array) -> Array:
    """Rescale coefficients (..., n, k) laid out as `regressor_labels`, then unitless ones."""
    divisors = np.ones(coefficients.shape[-1])
    known = np.concatenate([[1.0], np.tile(panel.scale, panel.lags), panel.exogenous_scale])
    divisors[: len(known)] = known
    own = coefficients * panel.scale[:, None] / divisors
    centers = np.concatenate([np.tile(panel.center, panel.lags), panel.exogenous_center])
    own[..., 0] += panel.center - own[..., 1 : len(known)] @ centers
    return np.asarray(own)


class LagMean(ConstantMean):
    """Regressors: an intercept, the lags, exogenous series, then any latent ones.

    The model gives the latent ones to `set_latent`, and adds their part to `intercepts` and
    `forward`. The state holds coefficients of lags. A `_differenced` series' prior and draws are
    for its last level and its changes, which unlike its lags are far from collinear.
    """

    def __init__(
        self,
        panel: Panel,
        prior: CoefficientPrior,
        own_lags_only: bool = False,
        latent: LatentRegressors | None = None,
    ) -> None:
        super().__init__(panel)
        self.prior = prior
        self.labels = regressor_labels(panel)
        self.lag_rows = slice(1, 1 + panel.size * panel.lags)
        self.exogenous_columns = slice(self.lag_rows.stop, len(self.labels))
        self.latent_rows = slice(len(self.labels), None)
        self.labels += latent.labels if latent else []
        self.prior_mean = np.zeros((panel.size, len(self.labels)))
        self.prior_mean[:, 1 : 1 + panel.size] = np.diag(prior.own_means(panel.names))
        in_levels = prior.own_means(panel.names) == 1.0
        self._differenced = np.flatnonzero(
            in_levels & prior.differences & (prior.type == "horseshoe")
        )
        self.shrinkage = self._build_shrinkage(own_lags_only, latent)
        self._lag_columns = 1 + panel.size * np.arange(panel.lags)[:, None] + self._differenced
        self.regressors = self._build_regressors()
        self.stored = {"coefficients": ("variable", "regressor"), "shrinkage": ("shrinkage_group",)}
        self.coordinates = {"regressor": self.labels, "shrinkage_group": self.shrinkage.labels}

    def _build_shrinkage(self, own_lags_only: bool, latent: LatentRegressors | None) -> Shrinkage:
        panel, prior = self.panel, self.prior
        variances = panel.ar_variances[:, None]
        decay = np.arange(1.0, panel.lags + 1) ** -prior.decay
        base = np.zeros(self.prior_mean.shape)

        def mask(rows: slice, members: Array) -> Array:
            whole = np.zeros(base.shape, bool)
            whole[:, rows] = members
            return whole

        own = np.tile(np.eye(panel.size, dtype=bool), panel.lags)
        base[:, :1] = prior.intercept_variance * variances
        weights = decay[:, None] / panel.ar_variances  # (p, n)
        weights[1:, self._differenced] = weights[:-1, self._differenced]
        weights[0, self._differenced] = 1.0 / panel.values.var(axis=0)[self._differenced]
        base[:, self.lag_rows] = variances * weights.ravel() * (own | (not own_lags_only))
        base[:, self.exogenous_columns] = prior.exogenous_variance * variances
        groups = [
            prior.group("own", mask(self.lag_rows, own)),
            prior.group("other", mask(self.lag_rows, ~own)),
        ]
        if latent:
            base[:, self.latent_rows] = latent.base
            for label, members in latent.groups:
                groups.append(Group(label, mask(self.latent_rows, members), prior.scale))
        return Shrinkage("shrinkage", base, groups, prior.type == "horseshoe")

    def _build_regressors(self) -> Regressors:
        """The sources are a row of ones, the variables, their changes, and each other regressor."""
        size, lags, changes = self.panel.size, self.panel.lags, len(self._differenced)
        lagged = np.tile(np.arange(1, 1 + size), (lags, 1))
        lagged[1:, self._differenced] = 1 + size + np.arange(changes)
        others = np.arange(len(self.labels) - self.lag_rows.stop) + 1 + size + changes
        sources = np.concatenate([[0], lagged.ravel(), others])
        offsets = np.zeros(len(sources), np.int64)
        offsets[self.lag_rows] = np.repeat(np.arange(lags)[::-1], size)
        return Regressors(sources, offsets, self.panel.periods)

    def _fill_regressors(self) -> Array:
        """Returns the targets, (n, T)."""
        panel = self.panel
        self.regressors.fill(0, np.ones((1, panel.periods)))
        past = panel.values[panel.first - panel.lags : -1].T
        self.regressors.fill(1, past)
        if panel.lags > 1:
            self.regressors.fill(1 + panel.size, np.diff(past[self._differenced]))
        exogenous = panel.exogenous[panel.first : len(panel.values)].T
        self.regressors.fill(1 + panel.size + len(self._differenced), exogenous)
        return np.ascontiguousarray(panel.values[panel.first :].T)

    def set_latent(self, regressors: Array) -> None:
        known = 1 + self.panel.size + len(self._differenced) + len(self.panel.exogenous_names)
        self.regressors.fill(known, regressors)

    def _on_changes(self, coefficients: Array) -> Array:
        """From the coefficients a_l of a series' lags to those of its last level and changes.

        The level's is a_1 + ... + a_p, and that of y_{t-l+1} - y_{t-l} is -(a_l + ... + a_p).
        """
        if not self._differenced.size:
            return coefficients
        turned, columns = coefficients.copy(), self._lag_columns
        tails = coefficients[:, columns[::-1]].cumsum(axis=1)[:, ::-1]
        tails[:, 1:] *= -1.0
        turned[:, columns] = tails
        return turned

    def _on_lags(self, deviations: Array) -> Array:
        """The coefficients, from those of the regressors less their prior mean."""
        coefficients: Array = self.prior_mean + deviations
        if self._differenced.size:
            tails = coefficients[:, self._lag_columns]
            tails[:, 1:] *= -1.0
            coefficients[:, self._lag_columns] = -np.diff(tails, axis=1, append=0.0)
        return coefficients

    def _allowed(self, deviations: Array) -> bool:
        return is_stable(self._on_lags(deviations)[:, self.lag_rows])

    def start(self, rng: Generator) -> State:
        """At univariate AR(1) fits, held inside the stationary region."""
        panel = self.panel
        values = panel.values - panel.values.mean(axis=0)
        roots = ((values[1:] * values[:-1]).sum(axis=0) / (values**2).sum(axis=0)).clip(-0.99, 0.99)
        coefficients = np.zeros(self.prior_mean.shape)
        coefficients[:, 1 : 1 + panel.size] = np.diag(roots)
        if self.prior.intercept_variance:
            coefficients[:, 0] = (1.0 - roots) * panel.values.mean(axis=0)
        return {"coefficients": coefficients, OVERSHOOT: np.array(0.0), **self.shrinkage.start(rng)}

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        if sweep >= max(warmup // 2, _PLAIN_SWEEPS):
            state[OVERSHOOT] = np.array(USUAL_OVERSHOOT)

    def draw_prior(self, rng: Generator) -> State:
        for _ in range(1000):
            state = self.shrinkage.draw_prior(rng) | {OVERSHOOT: np.array(USUAL_OVERSHOOT)}
            deviations = rng.normal(0.0, np.sqrt(self.shrinkage.variances(state)))
            if not self.prior.stationary or self._allowed(deviations):
                return {"coefficients": self._on_lags(deviations), **state}
        raise InputError("The prior is almost never stationary. Lower its `scale` or `own_mean`.")

    def stabilize(self, state: State) -> None:
        lags = state["coefficients"][:, self.lag_rows]
        lags *= np.repeat(damping(lags), self.panel.size)

    def residuals(self, state: State) -> Array:
        targets = self.panel.derived(self._fill_regressors)
        return np.asarray(targets - self.regressors.fitted(self._on_changes(state["coefficients"])))

    def draw(self, state: State, impact: Array, precision: Array, rng: Generator) -> None:
        self.panel.derived(self._fill_regressors)
        deviations = self._on_changes(state["coefficients"]) - self.prior_mean
        shocks = apply_impact(impact, state["residuals"])
        allowed = self._allowed if self.prior.stationary else None
        draw_regression(
            state, deviations, self.regressors.design, self.shrinkage, impact, precision, shocks,
            rng, allowed,
        )  # fmt: skip
        state["coefficients"] = self._on_lags(deviations)
        state["residuals"] = self.residuals(state)

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return draws["coefficients"][:, None, :, self.lag_rows]

    def constant(self, draws: Draws) -> Array:
        return draws["coefficients"][:, :, 0]

    def parameters(self) -> dict[str, View]:
        shown = self.shrinkage.base > 0
        shown[:, 0] |= self.panel.center.any()  # centring implies an intercept
        free = shown.ravel()
        labels = np.array(pair_labels(self.panel.names, self.labels))[free].tolist()

        def read(draws: Draws) -> Array:
            own = coefficients_in_own_units(self.panel, draws["coefficients"])
            return own.reshape(len(own), -1)[:, free]

        return {
            "coefficients": View(labels, read),
            "shrinkage": stored_view("shrinkage", self.shrinkage.labels),
        }
