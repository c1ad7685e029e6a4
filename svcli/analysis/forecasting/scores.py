"""Tables of scores. The first model of a comparison is the benchmark."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from svcli.analysis.bands import tidy
from svcli.analysis.forecasting.comparison import Comparison
from svcli.analysis.forecasting.diebold_mariano import diebold_mariano
from svcli.arrays import Array

COVERAGE = (68.0, 90.0)


def _axes(comparison: Comparison) -> dict[str, Sequence[str] | Sequence[int]]:
    return {
        "model": comparison.models,
        "variable": comparison.names,
        "horizon": comparison.horizons,
    }


def _losses(comparison: Comparison) -> dict[str, Array]:
    cells = comparison.cells
    errors = cells["actual"] - cells["forecast"]
    return {
        "rmsfe": errors**2,
        "log_score": -cells["log_score"],
        "crps": cells["crps"],
        "mae": np.abs(errors),
    }


def _log_marginal_likelihood(comparison: Comparison) -> Array:
    """The sum of one-step joint scores, where they chain: expanding windows and no gap."""
    scores = comparison.cells["log_score"]
    sums = np.full(scores.shape[:-1], np.nan)
    rows = comparison.rows[comparison.scored[-1, 0]]
    if (
        comparison.joint
        and comparison.horizons[0] == 1
        and len(rows)
        and (np.diff(rows) == 1).all()
    ):
        expanding = [not backtest.schedule.window for backtest in comparison.backtests]
        sums[expanding, -1, 0] = np.nansum(scores[expanding, -1, 0], axis=-1)
    return sums


def _tests(comparison: Comparison, losses: Array, lags: int | None) -> Array:
    """Statistics and p-values, (2, model, variable, horizon). Positive favours the model."""
    rows = comparison.rows - comparison.rows[0]
    step = int(np.gcd.reduce(rows)) or 1
    spaced = np.full(rows[-1] // step + 1, np.nan)
    tests = np.full((*losses.shape[:-1], 2), np.nan)
    for cell in np.ndindex(losses.shape[:-1]):
        spaced[rows // step] = losses[0][cell[1:]] - losses[cell]
        overlap = (comparison.horizons[cell[2]] - 1) // step
        tests[cell] = diebold_mariano(spaced, overlap if lags is None else lags)
    return np.moveaxis(tests, -1, 0)


def score_table(
    comparison: Comparison, coverage: Sequence[float] = COVERAGE, lags: int | None = None
) -> pd.DataFrame:
    """By model, variable and horizon; with several models, ratios and tests too."""
    losses, pit, scored = _losses(comparison), comparison.cells["pit"], comparison.scored
    count = scored.sum(axis=-1)

    def mean(values: Array) -> Array:
        return np.asarray(
            np.where(scored, values, 0.0).sum(axis=-1) / np.where(count, count, np.nan)
        )

    means = {key: mean(values) for key, values in losses.items()}
    means |= {"rmsfe": np.sqrt(means["rmsfe"]), "log_score": -means["log_score"]}
    columns = {"n": np.broadcast_to(count, pit.shape[:-1]), **means}
    for level in coverage:
        inside = np.where(np.isnan(pit), np.nan, np.abs(pit - 0.5) <= level / 200)
        columns[f"coverage{level:g}"] = mean(inside)
    columns["pit"] = mean(pit)
    columns["log_ml"] = _log_marginal_likelihood(comparison)
    for key, values in means.items() if len(comparison.models) > 1 else ():
        if key == "log_score":
            columns["log_score_diff"] = values - values[0]
        else:
            columns[f"{key}_ratio"] = values / values[0]
        columns[f"{key}_dm"], columns[f"{key}_p"] = _tests(comparison, losses[key], lags)
    return tidy(_axes(comparison), columns)


def _scored_rows(comparison: Comparison, columns: dict[str, Array]) -> pd.DataFrame:
    table = tidy(_axes(comparison) | {"origin": comparison.origins}, columns)
    kept = np.tile(comparison.scored.ravel(), len(comparison.models))
    return table[kept].reset_index(drop=True)[["model", "origin", "variable", "horizon", *columns]]


def origin_table(comparison: Comparison) -> pd.DataFrame:
    """Every forecast that `score_table` averages."""
    return _scored_rows(comparison, comparison.cells)


def cumulative_table(comparison: Comparison, measure: str = "log_score") -> pd.DataFrame:
    """Each model's running gain over the benchmark; a lone model's running total."""
    losses = _losses(comparison)[measure]
    if len(losses) == 1:
        gains = -losses if measure == "log_score" else losses
    else:
        gains = losses[0] - losses
    sums = np.where(np.isnan(gains), np.nan, np.nancumsum(gains, axis=-1))
    table = _scored_rows(comparison, {"cumulative": sums}).dropna()
    return table[table["model"] != comparison.models[0]] if len(losses) > 1 else table
