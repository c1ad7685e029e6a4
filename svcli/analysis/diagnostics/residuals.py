"""Whether the shocks, over their variances and scales, are independent standard normals.

Shocks at the posterior mean are overfitted. Those of a single draw are not: if the model is right
they are standard normal, so each draw is tested, and the median p-value kept (Yuan and Johnson,
2012).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from svcli.analysis.diagnostics.heteroskedasticity import FEWEST_DATES, constant_covariance
from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.parts.draws import Draws
from svcli.parts.volatility.fat_tails import SCALES
from svcli.runs.run import Run

_DRAWS = 30
_AT_FLOOR = 0.2  # the floor's share of a variance, beyond which the series is at rest


def spread_draws(run: Run, most: int = _DRAWS) -> Iterator[Draws]:
    """About so many evenly spaced draws, in batches that leave room for their residuals."""
    panel = run.model.panel
    working = panel.periods * panel.size * (panel.lags + 2 * panel.size)
    return run.batches(working, -(-run.count() // most))


def held_constant(run: Run) -> Array:
    """Whether the model gives each shock a constant variance."""
    logs = run.model.covariance.drawn_log_variances(next(spread_draws(run, 1)))
    return np.asarray(np.ptp(logs[0], axis=0) == 0)


def structural_shocks(model: Model, draws: Draws) -> Array:
    """The covariance's own, (D, T, m): B0 times the residuals, where there is a B0."""
    return model.covariance.drawn_shocks(draws, model.residuals(draws))


@dataclass(frozen=True)
class Standardized:
    """One shock in some draws, (D, dates), without the dates at which its series rests."""

    values: Array
    dates: Array

    @property
    def testable(self) -> bool:
        return len(self.dates) >= FEWEST_DATES

    def autocorrelation(self, lags: int) -> float:
        """Of a portmanteau test that allows for changing variances (Lobato and others, 2001)."""
        from scipy.special import chdtrc

        values = self.values - self.values.mean(axis=1, keepdims=True)
        products = [values[:, lag:] * values[:, :-lag] for lag in range(1, lags + 1)]
        statistic = sum(each.sum(axis=1) ** 2 / (each**2).sum(axis=1) for each in products)
        return float(np.median(chdtrc(lags, statistic)))

    def heteroskedasticity(self) -> float:
        return float(np.median([constant_covariance(each[:, None]) for each in self.values]))

    def tails(self) -> float:
        """Against a kurtosis above the normal's (Anscombe and Glynn, 1983)."""
        from scipy.stats import kurtosistest

        return float(np.median(kurtosistest(self.values, axis=1, alternative="greater").pvalue))

    def largest(self) -> tuple[float, str]:
        """The largest size, and its date."""
        sizes = np.median(np.abs(self.values), axis=0)
        return float(sizes.max()), str(self.dates[sizes.argmax()])


def standardized_shocks(run: Run) -> list[Standardized]:
    """One for each of the covariance's `shock_names`."""
    model, covariance, values, floors = run.model, run.model.covariance, [], []
    for draws in spread_draws(run):
        shocks = structural_shocks(model, draws)
        variances = np.broadcast_to(
            np.exp(covariance.drawn_log_variances(draws)), shocks.shape
        ).copy()
        floors.append(covariance.drawn_floors(draws) / variances)
        if model.tails:
            variances[:, :, : model.tails.panel.size] *= draws[SCALES]
        values.append(shocks / np.sqrt(variances))
    moving = np.concatenate(floors).mean(axis=0) < _AT_FLOOR
    every, dates = np.concatenate(values), np.array(model.panel.dates)
    return [Standardized(every[:, kept, i], dates[kept]) for i, kept in enumerate(moving.T)]
