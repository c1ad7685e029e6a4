"""Warnings about the shocks that a result shows."""

from collections.abc import Mapping, Sequence

import numpy as np

from svcli.analysis.diagnostics import identification
from svcli.analysis.diagnostics.findings import warn_of_model
from svcli.analysis.diagnostics.residuals import spread_draws
from svcli.analysis.structural.shocks import Shocks, splits_by_rows
from svcli.arrays import Array
from svcli.errors import listing, warn
from svcli.models.core.views import Components
from svcli.runs.run import Run

_FAR = 2.5  # times the typical size, or that fraction of it
_DRAWS, _DATES = 16, 24  # behind a typical size
_PERIOD_DATES = 6
_MOST_PERIODS = 4  # more are a study of how the shocks change
_NAMED = 3


def _warn_if_unidentified(run: Run, shown: Sequence[str], remedy: str) -> None:
    evidence = identification.evidence(run)
    if evidence and (names := [name for name in evidence.unidentified() if name in shown]):
        warn(
            f"{identification.statement(names, len(evidence.shocks))}, so such results rest on the "
            f"prior; `svcli diagnose` says why. {remedy}".rstrip()
        )


def warn_if_unidentified(run: Run, shocks: Shocks, shown: Sequence[str]) -> None:
    if shocks.by_heteroskedasticity:
        _warn_if_unidentified(run, shown, identification.remedy(run.model))


def warn_of_components(run: Run, shocks: Shocks, what: str, components: Components) -> None:
    warn_of_model(run)
    if what == "history":
        warn_if_unidentified(run, shocks, components.labels)
    elif what == "volatility" and splits_by_rows(run, components):
        _warn_if_unidentified(run, components.labels, "")


def _spaced(dates: Array, most: int) -> Array:
    return np.asarray(dates[np.linspace(0, len(dates) - 1, min(most, len(dates))).astype(int)])


def _log_sizes(run: Run, shocks: Shocks, dates: Array) -> Array:
    """Their posterior means (dates, shocks), over the draws that have the shocks."""
    sizes = np.concatenate([shocks.probe(d, dates).impulse for d in spread_draws(run, _DRAWS)])
    logs = np.log(np.abs(sizes[~np.isnan(sizes).any(axis=(1, 2))]))
    return np.broadcast_to(logs.sum(axis=0) / max(len(logs), 1), (len(dates), sizes.shape[2]))


def _only_scaled(run: Run, shocks: Shocks, date: Array) -> bool:
    """Whether the shocks are B0's rows, so that a variance changes only a response's scale."""
    draws = next(spread_draws(run, 1))
    rows = run.model.covariance.loadings(draws, date)
    loading = shocks.probe(draws, date).loading[:, :, : run.model.panel.size]
    return loading.shape[3] == rows.shape[3] and np.allclose(loading, rows)


def warn_if_atypical(
    run: Run, shocks: Shocks, periods: Mapping[str, Array], columns: Array, size: str | None
) -> None:
    """Compare the shocks in `columns` with their median size over the sample.

    `size` is that of the responses, or None for shares of a variance.
    """
    columns = columns[columns < len(shocks.example.shocks)]
    if len(periods) > _MOST_PERIODS or not len(columns):
        return
    grid = _spaced(np.arange(run.model.panel.periods), _DATES)
    groups = [grid, *(_spaced(dates, _PERIOD_DATES) for dates in periods.values())]
    logs = _log_sizes(run, shocks, np.concatenate(groups))[:, columns]
    logs = logs - np.median(logs[: len(grid)], axis=0)
    usual, *chosen = np.split(logs, np.cumsum([len(group) for group in groups])[:-1])
    ratios = np.array([np.log(np.exp(each).mean(axis=0)) for each in chosen])
    worst = int(np.abs(ratios).max(axis=1).argmax())
    far = [i for i in np.argsort(-np.abs(ratios[worst])) if abs(ratios[worst, i]) > np.log(_FAR)]
    unit_helps = far and size and _only_scaled(run, shocks, grid[-1:])
    if not far or (unit_helps and size == "unit"):
        return
    sizes = [f"{shocks.example.shocks[columns[i]]} {np.exp(ratios[worst, i]):.2f}" for i in far]
    more = f" and {len(far) - _NAMED} more" if len(far) > _NAMED else ""
    typical = run.model.panel.dates[grid[np.abs(usual).max(axis=1).argmin()]]
    warn(
        f"In {list(periods)[worst]} a shock is far from its typical size (over its median in the "
        f"sample: {listing(sizes[:_NAMED])}{more}). Pass a typical date, such as --date "
        f"{typical}{', or --size unit' if unit_helps else ''}."
    )
