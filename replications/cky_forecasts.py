"""Chan, Koop and Yu (2024), Table 5; and both models under their settings and our defaults."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from replications.cky import SPEC, TRIANGULAR, reversed_order
from replications.pictures import beside, save_picture
from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.arrays import Array
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule

FIRST_ORIGIN, LAST_ORIGIN, HORIZONS = "1970-02", "2019-11", (1, 6, 12)
SCORED = "1971-02..2019-12"  # the authors' code scores the same dates at every horizon
SERIES = ("INDPRO", "UNRATE", "PCEPI", "FEDFUNDS")
# OI-VAR-SV-1 by series and horizon. The RMSFEs' further digits are from Chan's bvar-toolkit.
PAPER = {
    "RMSFE": np.array([
        (0.006796, 0.007299, 0.007486), (0.1579, 0.1670, 0.1728),
        (0.001818, 0.001989, 0.001986), (0.4925, 1.576, 2.233),
    ]),
    "log score": np.array([
        (3.660, 3.458, 3.360), (0.463, 0.276, 0.152),
        (4.821, 4.448, 4.249), (0.294, -6.956, -13.466),
    ]),
}  # fmt: skip
_BATCH = 12  # origins; a warm start ties an origin's error to the one before
_DEFAULTS = ("data.standardize=true", "priors=")


def _run(
    workshop: Workshop, name: str, draws: int, every: int, *overrides: str, seed: int = 1
) -> Backtest:
    sampler = f"sampler={{chains: 1, warmup: 400, draws: {draws}, thin: 1, seed: {seed}}}"
    model = workshop.model(SPEC, sampler, *overrides)
    schedule = Schedule.between(model.sample, FIRST_ORIGIN, LAST_ORIGIN, HORIZONS)
    path = workshop.folder / f"cky-forecasts-{name}.h5"
    backtest(
        model, replace(schedule, every=every, segment=100, rewarm=25), path, workshop.execution
    )
    return Backtest.read(path)


def _standard_error(values: Array) -> Array:
    """Of the mean over the last axis, from batches of origins. NaN is left out."""
    centred = np.nan_to_num(values - np.nanmean(values, axis=-1, keepdims=True))
    sums = np.add.reduceat(centred, np.arange(0, values.shape[-1], _BATCH), axis=-1)
    return np.asarray(np.linalg.norm(sums, axis=-1) / np.isfinite(values).sum(axis=-1))


def _draw(ours: dict[str, Array], panels: Sequence[Axes]) -> None:
    labels = [f"h = {horizon}" for horizon in HORIZONS]
    for row, measure in enumerate(PAPER):
        for i, name in enumerate(SERIES):
            panel = panels[row * len(SERIES) + i]
            figures = {"paper": PAPER[measure][i], "ours": ours[measure][i]}
            beside(panel, f"{name}, {measure}", labels, figures)
            panel.locator_params("x", nbins=3)
            if measure == "RMSFE":
                panel.set_xlim(0, 1.2 * ours[measure][i].max())


def table_5(runs: Sequence[Backtest]) -> Iterator[dict[str, Any]]:
    """Two runs that differ by their seed are pooled, and half their gap is the pool's error."""
    cells = Comparison(runs, Selection(SERIES, period=SCORED)).cells
    errors, logs = cells["forecast"] - cells["actual"], cells["log_score"]
    rmsfe = np.sqrt(np.nanmean(errors.mean(axis=0) ** 2, axis=-1))
    with np.errstate(invalid="ignore"):
        scores = np.nanmean(np.logaddexp(*logs), axis=-1) - np.log(2)
    rmsfe_error = _standard_error(np.subtract(*errors**2) / 2) / (2 * rmsfe)
    score_error = _standard_error(np.subtract(*logs) / 2)
    gain = scores - np.nanmean(logs, axis=(0, -1))
    save_picture("cky", partial(_draw, {"RMSFE": rmsfe, "log score": scores}), 2, 4, height=1.3)
    for cell in np.ndindex(rmsfe.shape):
        yield {
            "series": SERIES[cell[0]],
            "horizon": HORIZONS[cell[1]],
            "RMSFE, paper": PAPER["RMSFE"][cell],
            "RMSFE, ours": f"{rmsfe[cell]:.4g} ± {rmsfe_error[cell] / rmsfe[cell]:.2%}",
            "log score, paper": f"{PAPER['log score'][cell]:.3f}",
            "log score, ours": f"{scores[cell]:.3f} ± {score_error[cell]:.3f}",
            "gain from doubling": f"{gain[cell]:.3f}",
        }


def side_by_side(runs: dict[str, Backtest]) -> Iterator[dict[str, Any]]:
    """Log scores one month ahead, and the joint one's gap to the first run's at each horizon."""
    comparison = Comparison(list(runs.values()), Selection())
    logs = comparison.cells["log_score"]
    for label, own in zip(runs, logs, strict=True):
        row = {"model and settings": label}
        for name in (*SERIES, "joint"):
            row[name] = f"{np.nanmean(own[comparison.names.index(name), 0]):.2f}"
        for horizon, gaps in zip(HORIZONS, own[-1] - logs[0, -1], strict=True):
            gap = f"{np.nanmean(gaps):+.2f} ± {_standard_error(gaps):.2f}"
            row[f"joint gap, h = {horizon}"] = gap if np.nanmax(np.abs(gaps)) else ""
        yield row


def variants(workshop: Workshop) -> dict[str, tuple[str, ...]]:
    """The name of each run's file, and then its overrides."""
    backward = reversed_order(workshop)
    return {
        "`oi-var-sv`, defaults": ("oi-defaults", *_DEFAULTS),
        "`cs-var-sv`, defaults": ("cs-defaults", *TRIANGULAR, *_DEFAULTS),
        "`cs-var-sv`, defaults, reversed": (
            "cs-reversed-defaults",
            *TRIANGULAR,
            *_DEFAULTS,
            backward,
        ),
        "`oi-var-sv`, paper's": ("oi",),
        "`cs-var-sv`, paper's": ("cs", *TRIANGULAR),
        "`cs-var-sv`, paper's, reversed": ("cs-reversed", *TRIANGULAR, backward),
        "`cs-var-sv`, paper's, no offset": (
            "cs-no-offset",
            *TRIANGULAR,
            "priors.volatility.offset=0",
        ),
    }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    yield from table_5([_run(workshop, f"seed-{seed}", 200, 1, seed=seed) for seed in (1, 2)])
    yield from side_by_side(
        {
            label: _run(workshop, name, 100, 10, *overrides, seed=2)
            for label, (name, *overrides) in variants(workshop).items()
        }
    )
