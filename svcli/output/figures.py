"""The figure that goes with each result. matplotlib is loaded only when one is drawn."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from svcli.errors import InputError, listing
from svcli.output import plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from svcli.runs.run import Run

_UNITS = {
    "level": ("level", "level"),
    "diff": ("change", "level"),
    "diff2": ("second difference", "level"),
    "log": ("log", "log"),
    "dlog": ("log change", "log"),
    "d2log": ("change of log change", "log"),
    "dpct": ("change of growth rate", "log, nearly"),
    "yoy": ("% on a year earlier", "% on a year earlier"),
}
_PATH_TITLES = {
    "sd": "Residual standard deviations",
    "variance": "Residual variances",
    "covariance": "Residual covariances",
    "correlation": "Residual correlations",
    "shocks": "Standard deviations of the shocks",
    "idiosyncratic": "Idiosyncratic factors of the shocks' standard deviations",
}
_MOST_LINES = 8
_MOST_INTERVALS = 60
_MOST_DENSITIES = 40


def _joined(table: pd.DataFrame, columns: list[str], separator: str = ", ") -> list[str]:
    """One label for each row, from those of the `columns` that the table has."""
    labels = (table[name].tolist() for name in columns if name in table)
    return [separator.join(row) for row in zip(*labels, strict=True)]


def units(run: "Run", cumulated: bool = False) -> dict[str, str]:
    sample = run.sample
    return {
        name: ("" if multiplier == 1 else f"{multiplier:g} x ") + _UNITS[transform][cumulated]
        for name, transform, multiplier in zip(
            sample.names, sample.transforms, sample.multipliers, strict=True
        )
    }


def data(table: pd.DataFrame, shade: pd.Series | None) -> "Figure":
    long = table.melt("date", var_name="_series", value_name="_value")
    return plots.band_panels(long, "date", "_series", value="_value", shade=shade)


def parameters(table: pd.DataFrame) -> "Figure":
    """Among several parameters, those with too many elements to read are left out."""
    sizes = table.groupby("parameter")["index"].transform("size")
    shown = table[sizes <= max(_MOST_INTERVALS, sizes.min())]
    return plots.interval_plot(shown, "index", "parameter", title="Parameters")


def densities(run: "Run", named: Sequence[str]) -> "Figure":
    from svcli.analysis.summary import parameter_draws

    draws = parameter_draws(run, named)
    draws["panel"] = _joined(draws, ["parameter", "index"], ": ")
    return plots.density_panels(draws, "panel", title="Posterior densities")


def estimates(run: "Run", table: pd.DataFrame, named: Sequence[str]) -> "Figure":
    """Densities of parameters that were asked for by name, if they are few; else intervals."""
    return densities(run, named) if named and len(table) <= _MOST_DENSITIES else parameters(table)


def traces(run: "Run") -> "Figure":
    from svcli.analysis.diagnostics.convergence import traces as trace_table

    return plots.trace_panels(trace_table(run), "quantity", title="Traces")


def paths(run: "Run", table: pd.DataFrame, what: str, shade: pd.Series | None) -> "Figure":
    from svcli.analysis.structural.shocks import describe_rows

    title = _PATH_TITLES.get(what, what.replace("_", " ").capitalize())
    known = units(run) if what == "sd" else None
    subtitle = about([describe_rows(run)] if what == "shocks" else [])
    if run.model.tails and what in _PATH_TITLES:
        subtitle += " Without the scales of fat tails, which `svcli outliers` shows."
    return plots.band_panels(
        table, "date", "series", title=title, subtitle=subtitle.strip(), units=known, shade=shade
    )


def about(descriptions: Iterable[str], dates: Sequence[str] = ()) -> str:
    """A subtitle: how the shocks are identified, and what any named periods stand for."""
    sentences = [f"Shocks {description}." for description in dict.fromkeys(descriptions)]
    sentences += [f"Period {date.replace('=', ': ')}." for date in dates if "=" in date]
    return " ".join(sentences)


def _skipped(table: pd.DataFrame) -> str:
    """For a subtitle, if the table's horizons have gaps."""
    horizons = sorted(table["horizon"].unique())
    if len(horizons) > horizons[-1] - horizons[0]:
        return ""
    return f" Computed only at horizons {listing(map(str, horizons))}."


def responses(
    table: pd.DataFrame,
    title: str,
    subtitle: str,
    units: dict[str, str],
    shade: pd.Series | None = None,
) -> "Figure":
    """By horizon, with a line for each run or date; across many dates, by date."""
    dates = table["date"].nunique()
    lines = [name for name in ("run", "date") if name in table and table[name].nunique() > 1]
    if "density" in table:
        if dates > _MOST_LINES:
            raise InputError(f"A plot of densities shows {_MOST_LINES} dates at most, not {dates}.")
        return plots.response_density_grid(
            table.assign(line=_joined(table, lines)) if lines else table, "line" if lines else None,
            title=title + f", {table['date'].iloc[0]}" * (dates == 1), subtitle=subtitle,
            units=units,
        )  # fmt: skip
    subtitle += _skipped(table)
    if dates > _MOST_LINES and table["horizon"].nunique() == 1:
        title += f", at horizon {table['horizon'].iloc[0]}"
        line = "run" if "run" in lines else None
        return plots.band_grid(
            table, "date", "response", "shock", line,
            title=title, subtitle=subtitle, units=units, shade=shade,
        )  # fmt: skip
    if dates > _MOST_LINES:
        table = table.assign(panel=_joined(table, ["response", "shock", "run"], " to "))
        center = "q50" if "q50" in table else "mean"
        return plots.heatmap(
            table, "date", "horizon", center, "panel", title=title, subtitle=subtitle, shade=shade
        )
    if lines:
        table = table.assign(line=_joined(table, lines))
    if dates == 1:
        title += f", {table['date'].iloc[0]}"
    line = "line" if lines else None
    return plots.band_grid(
        table, "horizon", "response", "shock", line, title=title, subtitle=subtitle, units=units
    )


def variance_shares(table: pd.DataFrame, subtitle: str, shade: pd.Series | None = None) -> "Figure":
    """By horizon; across many dates, by date at the last horizon."""
    title, dates, x = "Shares of the forecast error variance", table["date"].nunique(), "horizon"
    if dates > _MOST_LINES:
        horizon, x = table["horizon"].max(), "date"
        table, title = table[table["horizon"] == horizon], f"{title} at horizon {horizon}"
    elif dates > 1:
        table = table.assign(response=_joined(table, ["response", "date"]))
    else:
        title += f", {table['date'].iloc[0]}"
    return plots.stacked_panels(
        table, x, "response", "shock", title=title, subtitle=subtitle + _skipped(table),
        shade=shade if x == "date" else None,
    )  # fmt: skip


def components(
    run: "Run",
    table: pd.DataFrame,
    what: str,
    shares: bool,
    shocks: str | None,
    shade: pd.Series | None = None,
) -> "Figure":
    """`shocks` describes the components, if they are shocks."""
    title = {"volatility": "Residual variances", "history": "Deviations from the baseline"}.get(
        what, "Series"
    )
    if what == "history" and not shares:
        table = table[table["component"] != "baseline"]
    return plots.stacked_panels(
        table, "date", "variable", "component", total=what != "volatility" and not shares,
        title=f"{title}, {'shares ' if shares else ''}by component", shade=shade,
        subtitle=shocks and about([shocks]),
        units=None if shares or what == "volatility" else units(run),
    )  # fmt: skip


def ratios(
    table: pd.DataFrame, what: str, scale: str, within_common: bool, shocks: str | None,
    shade: pd.Series | None = None,
) -> "Figure":  # fmt: skip
    """Shares for all dates, or of the common part; or ratios of sds, which do not add up."""
    whole = "residual variance" if what == "volatility" else "variance over time"
    whole = "deviation" if what != "volatility" and "date" in table else whole
    title = f"Shares of the {'common ' * within_common}{whole}"
    if scale == "sd":
        title = f"Standard deviations, over {'the common part' if within_common else 'the total'}'s"
    subtitle = shocks and about([shocks])
    if "date" not in table:
        return plots.bar_plot(
            table, "variable", "mean", "component", title=title, subtitle=subtitle
        )
    if scale == "sd":
        return plots.band_panels(
            table, "date", "variable", "component", limits=(0, 1), title=title, subtitle=subtitle,
            shade=shade,
        )  # fmt: skip
    return plots.stacked_panels(
        table, "date", "variable", "component", title=title, subtitle=subtitle, shade=shade
    )


def fitted(
    units: dict[str, str], residuals: bool, table: pd.DataFrame, shade: pd.Series | None = None
) -> "Figure":
    if residuals:
        return plots.band_panels(
            table, "date", "variable", zero=True, title="Residuals", units=units, shade=shade
        )
    data = table.assign(**{str(name): table["actual"] for name in table.select_dtypes("float")})
    both = pd.concat([data.assign(line="data"), table.assign(line="fitted")])
    return plots.band_panels(
        both, "date", "variable", "line", title="Fitted values", units=units, shade=shade
    )


def roots(table: pd.DataFrame, shade: pd.Series | None = None) -> "Figure":
    title = "Modulus of the largest autoregressive root"
    if "series" in table:
        label = "series" if table["component"].nunique() == 1 else "part"
        table = table.assign(part=_joined(table, ["series", "component"], ": "))
        return plots.interval_plot(table, label, title=title)
    if len(table) == 1:
        return plots.interval_plot(table, "date", title=title)
    return plots.band_panels(table, "date", None, title=title, shade=shade)


def orderings(table: pd.DataFrame) -> "Figure":
    title = "Median change of the residual variances, percent"
    return plots.bar_plot(table, "variable", "median_change", "refit", title=title)


def classification(table: pd.DataFrame, shade: pd.Series | None = None) -> "Figure":
    return plots.stacked_panels(
        table,
        "date",
        "variable",
        "block",
        "probability",
        title="Probability of each block",
        shade=shade,
    )


def imputed(table: pd.DataFrame) -> "Figure":
    return plots.interval_plot(table, "date", "variable", title="Missing values")


def outliers(table: pd.DataFrame, shade: pd.Series | None = None) -> "Figure":
    return plots.band_panels(
        table,
        "date",
        "shock",
        limits=(0, 1),
        value="probability",
        title="Probability of an outlier",
        shade=shade,
    )
