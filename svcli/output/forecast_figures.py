"""Figures of forecasts and of their scores."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from svcli.output import figures, plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from svcli.analysis.forecasting.comparison import Comparison
    from svcli.analysis.forecasting.forecast import Forecast

MEASURES = {
    "log_score": "log score",
    "crps": "CRPS",
    "rmsfe": "squared error",
    "mae": "absolute error",
}


def fan(forecast: "Forecast", table: pd.DataFrame, shade: pd.Series | None = None) -> "Figure":
    history = forecast.history()
    units = None if forecast.levels else figures.units(forecast.run)
    title = f"Forecasts from {history['date'].iloc[-1]}" + ", in levels" * forecast.levels
    if isinstance(forecast.condition, Path):
        title += f", given the scenario {forecast.condition.name}"
    elif forecast.condition is not None:
        title += ", given a scenario"
    return plots.fan_chart(
        history,
        table,
        forecast.fixed(),
        title=title,
        subtitle=" ".join(forecast.caveats),
        units=units,
        shade=shade,
    )


def _with_panels(table: pd.DataFrame, title: str) -> tuple[pd.DataFrame, str]:
    """A panel for each variable and horizon."""
    names = table["variable"].astype(str)
    if table["horizon"].nunique() > 1:
        return table.assign(panel=names + ", h = " + table["horizon"].astype(str)), title
    return table.assign(panel=names), f"{title}, horizon {table['horizon'].iloc[0]}"


def cumulative_scores(table: pd.DataFrame, title: str, shade: pd.Series | None = None) -> "Figure":
    """The column `cumulative` by `origin`, a line for each model."""
    table, title = _with_panels(table.rename(columns={"origin": "date"}), title)
    return plots.band_panels(
        table, "date", "panel", "model", zero=True, value="cumulative", title=title, shade=shade
    )


def scores(comparison: "Comparison", what: str, shade: pd.Series | None = None) -> "Figure":
    """One of the MEASURES, cumulated; or histograms of the `pit`."""
    from svcli.analysis.forecasting.scores import cumulative_table, origin_table  # needs SciPy

    if what == "pit":
        return pits(origin_table(comparison))
    title = f"Cumulative {MEASURES[what]}"
    if len(comparison.models) > 1:
        title += f": gain over {comparison.models[0]}"
    return cumulative_scores(cumulative_table(comparison, what), title, shade)


def pits(by_origin: pd.DataFrame) -> "Figure":
    table, title = _with_panels(by_origin.dropna(subset="pit"), "Probability integral transforms")
    return plots.histogram_panels(table, "panel", "pit", "model", title=title)
