"""One origin's forecasts against what happened, in the variables' own units."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import ndtr

from svcli.arrays import Array
from svcli.models.core.system import Future
from svcli.models.futures.predictive import LOG_ROOT_TWO_PI, normals
from svcli.models.futures.wild_draws import BAND, sound, tamed_means
from svcli.parts.panel import Panel

QUANTILES = (5.0, 16.0, 50.0, 84.0, 95.0)
_CELL = ("horizon", "variable")
RESULTS = {
    "forecast": _CELL,
    "quantiles": (*_CELL, "quantile"),
    "log_score": _CELL,
    "kernel_log_score": _CELL,
    "crps": _CELL,
    "pit": _CELL,
    "joint_log_score": ("horizon",),
}


def crps(ordered: Array, actual: Array) -> Array:
    """Of the distribution of draws that are sorted along the last axis."""
    count = ordered.shape[-1]
    errors = ordered - actual[..., None]
    ranks = (np.arange(count) + 0.5) / count
    return np.asarray(2.0 * (errors * ((errors > 0) - ranks)).mean(axis=-1))


def _log_sum(logs: Array, axis: int) -> Array:
    peak = logs.max(axis=axis, keepdims=True)
    return np.asarray(np.log(np.exp(logs - peak).sum(axis=axis)) + peak.squeeze(axis))


def kernel_log_score(values: Array, actual: Array) -> Array:
    """A Gaussian kernel estimate from draws along the last axis, with Silverman's bandwidth."""
    count = values.shape[-1]
    lower, upper = np.quantile(values, [0.25, 0.75], axis=-1)
    width = 0.9 * np.minimum(values.std(axis=-1), (upper - lower) / 1.34) * count**-0.2
    logs = -0.5 * ((values - actual[..., None]) / width[..., None]) ** 2
    return np.asarray(_log_sum(logs, -1) - np.log(count * width) - LOG_ROOT_TWO_PI)


def point_forecasts(means: Array, values: Array) -> Array:
    """The `means`, but for those that a few of the simulated `values` (..., D) own."""
    draws = values.reshape(-1, 1, values.shape[-1])
    band = np.percentile(draws, BAND, axis=-1)
    tamed, left_out = tamed_means(draws, band)
    exact = means.reshape(tamed.shape)
    return np.where(sound(exact, tamed, left_out[:, None], band), exact, tamed).reshape(means.shape)


class Scorer:
    """Averages over simulated futures. `actuals` are (horizons, n), as the spec writes them."""

    def __init__(self, panel: Panel, horizons: Sequence[int], actuals: Array) -> None:
        self.panel, self.horizons = panel, horizons
        self.actuals = (actuals[:, panel.order] - panel.center) / panel.scale
        self.mean, self.pit = np.zeros(actuals.shape), np.zeros(actuals.shape)
        self.density = np.full(actuals.shape, -np.inf)
        self.joint = np.full(len(horizons), -np.inf)
        self.values: list[list[Array]] = [[] for _ in horizons]

    @np.errstate(all="ignore")
    def add(self, futures: Iterable[Future]) -> None:
        for at, normal in normals(futures, self.horizons):
            sd, actual = normal.sd(), self.actuals[at]
            errors = (actual - normal.mean) / sd
            logs = -0.5 * errors**2 - np.log(sd) - LOG_ROOT_TWO_PI
            self.density[at] = np.logaddexp(self.density[at], _log_sum(logs, 0))
            self.mean[at] += normal.mean.sum(axis=0)
            self.pit[at] += ndtr(errors).sum(axis=0)
            self.values[at].append(normal.value)
            if not np.isnan(actual).all():
                joint = _log_sum(normal.joint_log_density(actual), 0)
                self.joint[at] = np.logaddexp(self.joint[at], joint)

    @np.errstate(all="ignore")
    def results(self) -> dict[str, Array]:
        """The keys of RESULTS. Scores are NaN where the actual is."""
        panel, actuals, seen = self.panel, self.actuals, ~np.isnan(self.actuals)
        values = np.array([np.concatenate(pieces).T for pieces in self.values], order="C")
        values.sort()
        count, log_scale = values.shape[-1], np.log(panel.scale)
        quantiles = np.percentile(values, QUANTILES, axis=-1)
        cells = {
            "forecast": panel.in_own_units(point_forecasts(self.mean / count, values)),
            "quantiles": np.moveaxis(panel.in_own_units(quantiles), 0, -1),
            "log_score": self.density - np.log(count) - log_scale,
            "kernel_log_score": kernel_log_score(values, actuals) - log_scale,
            "crps": crps(values, actuals) * panel.scale,
            "pit": self.pit / count,
        }
        joint = np.where(seen.any(axis=1), self.joint - np.log(count) - seen @ log_scale, np.nan)
        checked = (values, cells["log_score"][seen], joint[seen.any(axis=1)])
        if not all(np.isfinite(array).all() for array in checked):
            raise ArithmeticError("the forecast is not finite: explosive draws overflow")
        written = np.argsort(panel.order)
        return {key: cell[:, written] for key, cell in cells.items()} | {"joint_log_score": joint}
