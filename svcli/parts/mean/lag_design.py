"""The regressors of a VAR, and their Minnesota prior (Chan, Koop and Yu, section 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.parts.mean.regression import Regressors
from svcli.parts.panel import Panel
from svcli.parts.priors.coefficients import CoefficientPrior, RegressionPrior
from svcli.parts.priors.dummies import Dummies, DummyPrior, dummy_observations
from svcli.parts.priors.shrinkage import Group, Shrinkage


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


class LagDesign:
    """An intercept, the lags, exogenous series, then any `latent` regressors.

    The series at the positions `differenced` enter through their last level and their changes,
    which unlike their lags are far from collinear.
    """

    def __init__(self, panel: Panel, differenced: Array, latent: LatentRegressors | None) -> None:
        self.panel, self.differenced, self.latent = panel, differenced, latent
        self.labels = regressor_labels(panel)
        self.lag_columns = slice(1, 1 + panel.size * panel.lags)
        self.exogenous_columns = slice(self.lag_columns.stop, len(self.labels))
        self.latent_columns = slice(len(self.labels), None)
        self.labels += latent.labels if latent else []
        self._turned = 1 + panel.size * np.arange(panel.lags)[:, None] + differenced
        self.regressors = self._build_regressors()
        self._origin: Array | None = None

    def _build_regressors(self, dummies: int = 0) -> Regressors:
        """The sources are a row of ones, the variables, their changes, and each other regressor."""
        size, lags, changes = self.panel.size, self.panel.lags, len(self.differenced)
        lagged = np.tile(np.arange(1, 1 + size), (lags, 1))
        lagged[1:, self.differenced] = 1 + size + np.arange(changes)
        others = np.arange(len(self.labels) - self.lag_columns.stop) + 1 + size + changes
        sources = np.concatenate([[0], lagged.ravel(), others])
        offsets = np.zeros(len(sources), np.int64)
        offsets[self.lag_columns] = np.repeat(np.arange(lags)[::-1], size)
        return Regressors(sources, offsets, self.panel.periods, dummies)

    def _fill(self) -> Array:
        """Returns the targets, (n, T)."""
        panel = self.panel
        values = panel.values if self._origin is None else panel.values - self._origin
        self.regressors.fill(0, np.ones((1, panel.periods)))
        past = values[panel.first - panel.lags : -1].T
        self.regressors.fill(1, past)
        if panel.lags > 1:
            self.regressors.fill(1 + panel.size, np.diff(past[self.differenced]))
        exogenous = panel.exogenous[panel.first : len(panel.values)].T
        self.regressors.fill(1 + panel.size + len(self.differenced), exogenous)
        return np.ascontiguousarray(values[panel.first :].T)

    def add_dummies(self, keys: CoefficientPrior, mean: Array) -> DummyPrior:
        """Before the design is used. In a dummy no series changes, and latent regressors are 0."""
        targets, known = dummy_observations(self.panel)
        regressors = np.pad(known, [(0, 0), (0, len(self.labels) - known.shape[1])])
        regressors[:, self._turned[1:]] = 0.0
        tightness = keys.sum_of_coefficients, keys.initial_observation
        variances = self.panel.typical_variances
        prior = DummyPrior(Dummies(targets, regressors), mean, variances, tightness)
        self.regressors = self._build_regressors(len(prior.regressors))
        self.regressors.fill_dummies(prior.regressors)
        return prior

    def measure_from(self, origin: Array) -> None:
        """Regress the series' deviations from `origin` (rows, n), and not the series."""
        self._origin = origin
        self.panel.forget(self._fill)

    def set_latent(self, regressors: Array) -> None:
        known = 1 + self.panel.size + len(self.differenced) + len(self.panel.exogenous_names)
        self.regressors.fill(known, regressors)

    def on_changes(self, coefficients: Array) -> Array:
        """From the coefficients a_l of a series' lags to those of its last level and changes.

        The level's is a_1 + ... + a_p, and that of y_{t-l+1} - y_{t-l} is -(a_l + ... + a_p).
        """
        if not self.differenced.size:
            return coefficients
        turned, columns = coefficients.copy(), self._turned
        tails = coefficients[:, columns[::-1]].cumsum(axis=1)[:, ::-1]
        tails[:, 1:] *= -1.0
        turned[:, columns] = tails
        return turned

    def on_lags(self, coefficients: Array) -> Array:
        """The inverse of `on_changes`, in place."""
        if self.differenced.size:
            tails = coefficients[:, self._turned]
            tails[:, 1:] *= -1.0
            tails[:, :-1] -= tails[:, 1:]
            coefficients[:, self._turned] = tails
        return coefficients

    def targets(self) -> Array:
        """(n, T). Also brings the regressors up to date with the panel."""
        return self.panel.derived(self._fill)


def minnesota_prior(
    design: LagDesign, prior: CoefficientPrior, own_lags_only: bool
) -> RegressionPrior:
    """Lag l of series j in equation i has the base variance s_i^2 / (l^decay s_j^2)."""
    panel, latent, differenced = design.panel, design.latent, design.differenced
    mean = np.zeros((panel.size, len(design.labels)))
    mean[:, 1 : 1 + panel.size] = np.diag(prior.own_means(panel.names))
    variances = panel.ar_variances[:, None]
    decay = np.arange(1.0, panel.lags + 1) ** -prior.decay
    base = np.zeros(mean.shape)

    def mask(columns: slice, members: Array) -> Array:
        whole = np.zeros(base.shape, bool)
        whole[:, columns] = members
        return whole

    own = np.tile(np.eye(panel.size, dtype=bool), panel.lags)
    base[:, :1] = prior.intercept_variance * variances
    weights = decay[:, None] / panel.ar_variances  # (p, n)
    weights[1:, differenced] = weights[:-1, differenced]
    weights[0, differenced] = 1.0 / panel.values.var(axis=0)[differenced]
    free = own if own_lags_only else np.tile(panel.moves, panel.lags)
    base[:, design.lag_columns] = variances * weights.ravel() * free
    base[:, design.exogenous_columns] = prior.exogenous_variance * variances
    groups = [
        prior.group("own", mask(design.lag_columns, own)),
        prior.group("other", mask(design.lag_columns, ~own)),
    ]
    if latent:
        base[:, design.latent_columns] = latent.base
        for label, members in latent.groups:
            groups.append(Group(label, mask(design.latent_columns, members), prior.scale))
    dummies = design.add_dummies(prior, mean) if prior.dummy_priors else None
    return RegressionPrior(mean, Shrinkage(base, groups, prior.type == "horseshoe"), dummies)
