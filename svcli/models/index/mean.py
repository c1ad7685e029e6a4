"""A mean in the lags of a few indexes, and in each variable's own (Corsello, chapters 3 and 4)."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat, model_validator

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.index.kernels.regression import (
    correlated_groups,
    group_information,
    weight_products,
)
from svcli.models.index.weights import IndexWeights
from svcli.numerics.linalg.dense import draw_normal
from svcli.numerics.linalg.stability import is_stable
from svcli.parts.base import Rates, mean_rates
from svcli.parts.draws import Dates, Draws, View, pair_labels
from svcli.parts.mean.constant import ConstantMean, damping
from svcli.parts.panel import Panel, ar_residual_variances, lagged
from svcli.parts.priors.coefficients import (
    REGRESSION_NAMES,
    CoefficientPrior,
    RegressionPrior,
    RegressionState,
)
from svcli.parts.priors.shrinkage import Group, Shrinkage
from svcli.parts.state import Layout, slot
from svcli.parts.whitening import Whitening, apply_impact

# Equations are drawn together while that is cheap: their number times their regressors' square.
_GROUP_COST = 1800
_GROUP_SIZES = (3, 40)
_LOADING_VARIANCE = 0.04


class IndexCoefficientPrior(CoefficientPrior):
    type: Literal["horseshoe", "minnesota"] = Field(
        "minnesota", description="Whether each lag coefficient has a local variance of its own."
    )
    other: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Global variance of the loadings; default: 0.04, estimate in horseshoe."
    )

    @model_validator(mode="after")
    def _no_dummies(self) -> Self:
        for key in self.dummy_priors:
            raise ValueError(f"`{key}` is for a VAR's own lags, and index models do not take it")
        return self

    def group(self, label: Literal["own", "other"], members: Array) -> Group:
        group = super().group(label, members)
        fixed = group.fixed and (getattr(self, label) or _LOADING_VARIANCE)
        return Group(label, members, self.scale, fixed, _LOADING_VARIANCE)


@dataclass
class IndexState(RegressionState):
    weights: Array = slot("weights", "index", "variable")


class IndexMean(ConstantMean[IndexState]):
    """Each equation's regressors: an intercept, the indexes' lags, exogenous series, own lags.

    With an intercept, the series are measured from `origin`, their means: otherwise every change
    of a weight would have to wait for the intercepts to follow.
    """

    def __init__(
        self,
        panel: Panel,
        prior: IndexCoefficientPrior,
        weights: IndexWeights,
        lags: int,
        own_lags: int,
        training: Array,
    ) -> None:
        super().__init__(panel, Layout(IndexState, (), None, **REGRESSION_NAMES))
        self.weights, self.lags, self.own_lags = weights, lags, own_lags
        self.stationary = prior.stationary
        labels = ["intercept"] if prior.intercept_variance else []
        self.origin = panel.values.mean(axis=0) * len(labels)
        self.intercept_columns = slice(0, len(labels))
        labels += [f"{name}.l{lag}" for lag in range(1, lags + 1) for name in weights.names]
        self.index_columns = slice(self.intercept_columns.stop, len(labels))
        labels += panel.exogenous_names
        self.exogenous_columns = slice(self.index_columns.stop, len(labels))
        labels += [f"own.l{lag}" for lag in range(1, own_lags + 1)]
        self.own_columns = slice(self.exogenous_columns.stop, len(labels))

        self.prior = self._build_prior(prior, (panel.size, len(labels)), training)
        largest = int(np.clip(_GROUP_COST // len(labels) ** 2, *_GROUP_SIZES))
        self.groups = correlated_groups(np.diff(panel.values, axis=0), largest)
        self._design = np.empty((max(map(len, self.groups)), len(labels), panel.periods))
        self.coordinates = {
            "regressor": labels,
            "index": weights.names,
            "shrinkage_group": self.prior.shrinkage.labels,
        }

    def _build_prior(
        self, prior: IndexCoefficientPrior, shape: tuple[int, int], training: Array
    ) -> RegressionPrior:
        indexes = training @ self.weights.matrix(self.weights.means).T
        variances = ar_residual_variances(training, 1)[:, None]
        decay = np.arange(1.0, self.panel.lags + 1) ** -prior.decay
        mean, base = np.zeros((2, *shape))
        mean[:, self.own_columns][:, :1] = prior.own_means(self.panel.names)[:, None]
        own, other = np.zeros((2, *base.shape), bool)
        own[:, self.own_columns] = other[:, self.index_columns] = True
        base[:, self.intercept_columns] = prior.intercept_variance * variances
        base[:, self.index_columns] = np.kron(
            decay[: self.lags], variances / ar_residual_variances(indexes, 1)
        )
        base[:, self.exogenous_columns] = prior.exogenous_variance * variances
        base[:, self.own_columns] = decay[: self.own_lags]
        groups = [prior.group("own", own), prior.group("other", other)]
        return RegressionPrior(mean, Shrinkage(base, groups, prior.type == "horseshoe"))

    def _centred(self) -> Array:
        """The series and then their lags, (1 + lags, n, T)."""
        panel, series = self.panel, self.panel.values - self.origin
        every = np.hstack([series[panel.first :], lagged(series, panel.lags, panel.first)])
        return np.ascontiguousarray(every.T).reshape(-1, panel.size, panel.periods)

    @property
    def _past(self) -> Array:
        return self.panel.derived(self._centred)[1:]

    def _shared_regressors(self, weights: Array) -> Array:
        """All but the own lags, (regressors, T)."""
        panel = self.panel
        shared = np.ones((self.own_columns.start, panel.periods))
        shared[self.index_columns] = (weights @ self._past[: self.lags]).reshape(-1, panel.periods)
        shared[self.exogenous_columns] = panel.exogenous[panel.first : len(panel.values)].T
        return shared

    def loadings(self, coefficients: Array) -> Array:
        """A view of the A_l, (..., n, p, r)."""
        return coefficients[..., self.index_columns].reshape(
            *coefficients.shape[:-1], self.lags, -1
        )

    def _lag_matrix(self, coefficients: Array, weights: Array) -> Array:
        """[A_1 B + Gamma_1, ...], (..., n, n p)."""
        size, batch = self.panel.size, coefficients.shape[:-1]
        matrix = np.zeros((*batch, self.panel.lags, size))
        matrix[..., : self.lags, :] = self.loadings(coefficients) @ weights[..., None, :, :]
        own = coefficients[..., self.own_columns, None]
        matrix[..., : self.own_lags, :] += own * np.eye(size)[:, None]
        return matrix.reshape(*batch, -1)

    def _allowed(self, coefficients: Array, weights: Array) -> bool:
        return not self.stationary or is_stable(self._lag_matrix(coefficients, weights))

    def start(self, rng: Generator) -> IndexState:
        """The first sweep fits the coefficients to these weights."""
        weights, variances = self.weights.start(rng), self.prior.shrinkage.start(rng)
        coefficients = 0.9 * self.prior.mean.clip(-1.0, 1.0)
        return IndexState(variances.overall, variances.local, coefficients, weights)

    def draw_prior(self, rng: Generator) -> IndexState:
        for _ in range(1000):
            variances = self.prior.shrinkage.draw_prior(rng)
            coefficients = rng.normal(self.prior.mean, np.sqrt(self.prior.variances(variances)))
            weights = self.weights.draw_prior(rng)
            if self._allowed(coefficients, weights):
                return IndexState(variances.overall, variances.local, coefficients, weights)
        raise InputError("The prior is almost never stationary. Lower its `other` or `own_mean`.")

    def stabilize(self, own: IndexState) -> None:
        coefficients = own.coefficients
        factors = damping(self._lag_matrix(coefficients, own.weights))
        self.loadings(coefficients)[:] *= factors[: self.lags, None]
        coefficients[:, self.own_columns] *= factors[: self.own_lags]

    def state_residuals(self, own: IndexState) -> Array:
        shared, autoregressive = np.split(own.coefficients, [self.own_columns.start], axis=1)
        fitted = shared @ self._shared_regressors(own.weights)
        fitted += np.einsum("il,lit->it", autoregressive, self._past[: self.own_lags])
        return np.asarray(self.panel.derived(self._centred)[0] - fitted)

    def draw(
        self, own: IndexState, residuals: Array, given: Whitening, relaxation: float, rng: Generator
    ) -> Rates:
        impact, precision = map(np.ascontiguousarray, given)
        shocks = np.ascontiguousarray(apply_impact(impact, residuals))
        self._draw_coefficients(own, impact, precision, shocks, rng)
        rates = self._draw_weights(own, impact, precision, shocks, rng)
        self.prior.shrinkage.draw(own, own.coefficients - self.prior.mean, rng)
        return rates

    def _draw_coefficients(
        self, own: IndexState, impact: Array, precision: Array, shocks: Array, rng: Generator
    ) -> None:
        """Normal given the weights: a group of correlated equations at a time. `shocks` follow."""
        shared = self._shared_regressors(own.weights)
        self._design[:, : len(shared)] = shared
        variances = self.prior.variances(own)
        for group in self.groups:
            design, columns = self._design[: len(group)], impact[:, group]
            design[:, len(shared) :] = self._past[: self.own_lags, group].swapaxes(0, 1)
            scores = apply_impact(columns.swapaxes(0, 1), precision * shocks)
            step = (design @ scores[..., None])[..., 0]
            step -= (own.coefficients - self.prior.mean)[group] / variances[group]
            information = group_information(design, group, impact, precision)
            information.flat[:: len(information) + 1] += 1.0 / variances[group].ravel()
            draw_normal(rng, information, step.reshape(-1))
            coefficients = own.coefficients.copy()
            coefficients[group] += step
            if self._allowed(coefficients, own.weights):
                own.coefficients = coefficients
                shocks -= apply_impact(columns, (step[:, None] @ design)[:, 0])

    def _draw_weights(
        self, own: IndexState, impact: Array, precision: Array, shocks: Array, rng: Generator
    ) -> Rates:
        """The free weights are normal given the loadings, and are drawn at once.

        Corsello takes a random-walk step for each. We also draw each index's together with the
        scale of its loadings.
        """
        rates = []
        part, loadings = self.weights, self.loadings(own.coefficients).copy()
        products = weight_products(
            loadings, self._past, part.rows, part.columns, impact, precision, shocks
        )
        information, slope = products[:-1, :-1], products[-1, :-1]
        cells = own.weights[part.rows, part.columns]
        if len(part.names) > 1:
            step = part.draw_step(cells, information, slope, rng)
            if self._allowed(own.coefficients, part.matrix(cells + step)):
                cells, slope = cells + step, slope - information @ step
        loadings /= self.loadings(np.sqrt(self.prior.variances(own)))
        for index in range(len(part.names)):
            scale, drawn, rate = part.draw_with_scale(
                index, cells, loadings[..., index], information, slope, rng
            )
            rates.append({"index_scales": rate})
            coefficients = own.coefficients.copy()
            self.loadings(coefficients)[..., index] *= scale
            if self._allowed(coefficients, part.matrix(drawn)):
                slope = slope - information @ ((scale * drawn - cells) * (part.rows == index))
                own.coefficients, cells = coefficients, drawn
        own.weights = part.matrix(cells)
        return mean_rates(rates)

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return self._lag_matrix(draws["coefficients"], draws["weights"])[:, None]

    def _constant(self, draws: Draws, origin: Array) -> Array:
        """The intercept (D, n) for series in which the regressions' zero lies at `origin`."""
        lags = self._lag_matrix(draws["coefficients"], draws["weights"])
        own = draws["coefficients"][..., self.intercept_columns].sum(axis=-1)
        return np.asarray(own + origin - lags @ np.tile(origin, self.panel.lags))

    def constant(self, draws: Draws) -> Array:
        return self._constant(draws, self.origin)

    def parameters(self) -> dict[str, View]:
        panel, part = self.panel, self.weights
        labels = list(self.coordinates["regressor"])
        units, exogenous = np.ones(self.prior.mean.shape), self.exogenous_columns
        units[:, self.index_columns] = panel.scale[:, None] / np.tile(part.scale, self.lags)
        units[:, exogenous] = panel.scale[:, None] / panel.exogenous_scale

        def coefficients(draws: Draws) -> Array:
            constant = self._constant(draws, self.origin + panel.center / panel.scale) * panel.scale
            slopes = (draws["coefficients"] * units)[..., self.index_columns.start :]
            constant -= (draws["coefficients"] * units)[..., exogenous] @ panel.exogenous_center
            return np.concatenate([constant[..., None], slopes], axis=-1).reshape(len(slopes), -1)

        rows, columns = part.rows[part.free], part.columns[part.free]
        estimated = np.flatnonzero(self.prior.shrinkage.scales)
        return {
            "coefficients": View(
                pair_labels(panel.names, ["intercept", *labels[self.index_columns.start :]]),
                coefficients,
            ),
            "weights": View(
                [part.labels[k] for k in part.free],
                lambda draws: (
                    draws["weights"][:, rows, columns] * part.scale[rows] / panel.scale[columns]
                ),
            ),
            "shrinkage": View(
                [self.prior.shrinkage.labels[i] for i in estimated],
                lambda draws: draws["shrinkage"][:, estimated],
            ),
        }
