"""The hierarchical normal-inverse-Wishart prior of Giannone, Lenza and Primiceri (2015)."""

import math
from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat, model_validator

from svcli.arrays import Array
from svcli.errors import InputError, suggestion
from svcli.parts.panel import Panel, ar_residual_variances
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.priors.dummies import (
    DUMMY_PRIORS,
    TIGHTNESS_SCALE,
    TIGHTNESS_SHAPE,
    dummy_observations,
)
from svcli.parts.priors.kernels.normal_wishart import (
    LEAST_TIGHTNESS,
    Moments,
    Proposal,
    log_marginal,
    log_prior_integral,
)

HYPERPARAMETERS = ("tightness", *DUMMY_PRIORS)
_SHAPE = (9.0 + 17.0**0.5) / 8.0  # with the scale below, a mode of 0.2 and an sd of 0.4
_SHAPES = np.array([_SHAPE, TIGHTNESS_SHAPE, TIGHTNESS_SHAPE])
_SCALES = np.array([0.4 / _SHAPE**0.5, TIGHTNESS_SCALE, TIGHTNESS_SCALE])
_USUAL = np.array([0.2, 1.0, 1.0])
_LEAPS = 0.85
_NEWTON_STEPS, _DIFFERENCE, _LEAST_CURVATURE = 40, 0.02, 0.5


class ConjugablePrior(CoefficientPrior):
    """The keys of a model whose covariance is inverse-Wishart."""

    type: Literal["horseshoe", "minnesota", "conjugate"] = Field(  # type: ignore[assignment]
        "minnesota", description="`conjugate` scales with the covariance, and is drawn with it."
    )
    tightness: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="conjugate: the sd of the first own lag, often 0.2; default: estimate."
    )
    residual_variances: Literal["ar4", "ar1"] | dict[str, PositiveFloat] | None = Field(
        None, description="conjugate: its scales, from ar4 (default) or ar1, or by variable."
    )

    @model_validator(mode="after")
    def _keys_of_its_type(self) -> Self:
        if self.type != "conjugate":
            for key in ("tightness", "residual_variances"):
                if getattr(self, key) is not None:
                    raise ValueError(f"`{key}` goes with `type: conjugate`, not with {self.type}")
            return self
        for key in ("own", "other"):
            if getattr(self, key) is not None:
                raise ValueError(
                    f"the conjugate prior shrinks all lags alike, by `tightness`; for `{key}`, "
                    "use `type: minnesota`"
                )
        for key in DUMMY_PRIORS:
            if isinstance(value := getattr(self, key), float) and value < LEAST_TIGHTNESS:
                raise ValueError(f"the conjugate prior needs `{key}` of {LEAST_TIGHTNESS} or more")
        return self

    def scales(self, panel: Panel) -> Array:
        """The paper's psi, in the panel's units."""
        given = self.residual_variances
        if isinstance(given, dict):
            for name in sorted(given.keys() - set(panel.names)):
                hint = suggestion(name, panel.names)
                raise InputError(f"`residual_variances` names '{name}', no variable. {hint}")
            pairs = zip(panel.names, panel.scale**2, panel.ar_variances, strict=True)
            return np.array([given[name] / unit if name in given else s for name, unit, s in pairs])
        if given != "ar1":
            return panel.ar_variances
        fitted = np.where(panel.missing, np.nan, panel.values)[panel.first :]
        counts = np.isfinite(np.diff(fitted, axis=0)).sum(axis=0).clip(3)
        return np.asarray(ar_residual_variances(fitted, 1) * (counts - 1) / (counts - 2))


def _mode(density: Callable[[Array], float], point: Array) -> tuple[Array, Array]:
    """By Newton's method on finite differences. Also returns the covariance there."""
    steps = _DIFFERENCE * np.eye(len(point))
    for _ in range(_NEWTON_STEPS):
        here = density(point)
        up, down = (np.array([density(point + sign * step) for step in steps]) for sign in (1, -1))
        second = np.diag(up + down - 2.0 * here)
        for i, j in zip(*np.tril_indices(len(point), -1), strict=True):
            second[i, j] = density(point + steps[i] + steps[j]) - up[i] - up[j] + here
        curvatures, axes = np.linalg.eigh(-second / _DIFFERENCE**2)
        covariance = axes / np.maximum(curvatures, _LEAST_CURVATURE) @ axes.T
        move = covariance @ (up - down) / (2.0 * _DIFFERENCE)
        move /= max(np.abs(move).max(), 1.0)
        while np.abs(move).max() > 1e-4 and not density(point + move) > here:
            move /= 2.0
        point = np.maximum(point + move, math.log(2.0 * LEAST_TIGHTNESS))
        if np.abs(move).max() < 1e-3:
            break
    return point, covariance


class NormalWishart:
    """Given the covariance S, lag l of series j in equation i has the variance
    tightness^2 S_ii / (l^decay psi_j). The dummies then update that prior as data would.

    It covers the `free` columns of the coefficients (n, k), less their `mean`.
    """

    def __init__(self, panel: Panel, keys: ConjugablePrior, scale: Array, degrees: float) -> None:
        """The inverse-Wishart has `degrees`, and the diagonal `scale`."""
        size, others = panel.size, len(panel.exogenous_names)
        lags = np.outer(np.arange(1.0, panel.lags + 1) ** -keys.decay, 1.0 / keys.scales(panel))
        variances = np.r_[keys.intercept_variance, lags.ravel(), [keys.exogenous_variance] * others]
        self.free = slice(0 if keys.intercept_variance else 1, None)
        self.mean = np.zeros((size, len(variances)))
        self.mean[:, 1 : 1 + size] = np.diag(keys.own_means(panel.names))

        values = [keys.tightness or "estimate", keys.sum_of_coefficients, keys.initial_observation]
        self.estimated = np.flatnonzero([value == "estimate" for value in values])
        self.usual = np.array(
            [v if isinstance(v, float) else u for v, u in zip(values, _USUAL, strict=True)]
        )
        kinds = np.append(np.ones(size, np.int64), 2)
        used = np.array([values[kind] is not None for kind in kinds])
        dummies, kinds = self.rows(*dummy_observations(panel))[used], kinds[used]
        grams = np.array([dummies[kinds == kind].T @ dummies[kinds == kind] for kind in (1, 2)])
        lagged = np.r_[False, np.ones(lags.size, bool), np.zeros(others + size, bool)][self.free]
        diagonal = np.append(1.0 / variances[self.free], scale)
        self.moments = Moments(diagonal, lagged, dummies, kinds, grams, degrees + len(kinds), size)

    def rows(self, targets: Array, regressors: Array) -> Array:
        """The rows z of the kernels."""
        return np.hstack([regressors[:, self.free], targets - regressors @ self.mean.T])

    def draw_tightness(self, rng: Generator) -> Array:
        """From its prior."""
        tightness, at = self.usual.copy(), self.estimated
        tightness[at] = np.maximum(rng.gamma(_SHAPES[at], _SCALES[at]), LEAST_TIGHTNESS)
        return tightness

    def with_logs(self, logs: Array) -> Array:
        """The three tightnesses, from the logs of those that are estimated."""
        tightness = self.usual.copy()
        tightness[self.estimated] = np.exp(logs)
        return tightness

    def log_hyperprior(self, tightness: Array) -> float:
        """The density of those logs."""
        shapes, ratios = _SHAPES[self.estimated], (tightness / _SCALES)[self.estimated]
        return float(shapes @ np.log(ratios) - ratios.sum() - sum(map(math.lgamma, shapes)))

    def _log_gamma(self, periods: int) -> float:
        """The multivariate gamma function of half the degrees, less its power of pi."""
        degrees = self.moments.degrees + periods
        return sum(math.lgamma(0.5 * (degrees - i)) for i in range(self.moments.size))

    def log_marginal(self, gram: Array, periods: int, tightness: Array) -> float:
        """Of the rows whose Gram matrix that is (their equation A.14)."""
        total = log_marginal(self.moments, gram, periods, tightness, np.empty(gram.shape))
        total += self._log_gamma(periods) - self._log_gamma(0)
        return total - 0.5 * self.moments.size * periods * math.log(math.pi)

    def matrix(self, tightness: Array) -> Array:
        """The prior's A."""
        moments = self.moments
        diagonal = moments.diagonal / np.where(moments.lags, tightness[0] ** 2, 1.0)
        return np.asarray(np.diag(diagonal) + np.tensordot(tightness[1:] ** -2.0, moments.grams, 1))

    def log_density(self, coefficients: Array, impact: Array, tightness: Array) -> float:
        """Of the coefficients and the covariance inverse(impact' impact), given the tightness."""
        moments, size = self.moments, self.moments.size
        deviations = (coefficients - self.mean)[:, self.free]
        rows, count = np.hstack([-impact @ deviations, impact]), deviations.shape[1]
        fit = (rows**2).sum(axis=0) @ (
            moments.diagonal / np.where(moments.lags, tightness[0] ** 2, 1)
        )
        fit += ((rows @ moments.dummies.T / tightness[moments.kinds]) ** 2).sum()
        total = (moments.degrees + count + size + 1) * np.log(impact.diagonal()).sum() - 0.5 * fit
        total -= 0.5 * size * (count * math.log(2.0 * math.pi) + moments.degrees * math.log(2.0))
        total -= self._log_gamma(0) + 0.25 * size * (size - 1) * math.log(math.pi)
        return float(total - log_prior_integral(moments, tightness))

    def proposal(self, gram: Array, periods: int, lasting: bool) -> Proposal:
        """Fitted at the posterior's mode. Unless `gram` is `lasting`, only its spread is used."""
        at = self.estimated
        mode, covariance = np.log(self.usual[at]), np.eye(len(at))

        def density(logs: Array) -> float:
            tightness = self.with_logs(logs)
            return self.log_marginal(gram, periods, tightness) + self.log_hyperprior(tightness)

        if len(at):
            mode, covariance = _mode(density, mode)
        leaps, steps = (_LEAPS, min(len(at), 1)) if lasting else (0.0, len(at))
        root = np.linalg.cholesky(covariance)
        return Proposal(at, _SHAPES[at], _SCALES[at], mode, root, leaps, steps)
