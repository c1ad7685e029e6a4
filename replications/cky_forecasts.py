"""Chan, Koop and Yu (2024), Table 5; and both models under their settings and our defaults."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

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
_DEFAULTS = ("data.standardize=true", "priors=")


class Length(NamedTuple):
    warmup: int
    draws: int
    seed: int
    every: int  # months between origins
    horizons: tuple[int, ...] = HORIZONS


_MAIN, _RESEEDED = Length(400, 200, 1, 1), Length(400, 200, 2, 5)
_SIDE = Length(200, 50, 2, 15, (1,))


def _run(workshop: Workshop, name: str, length: Length, *overrides: str) -> Backtest:
    warmup, draws, seed, every, horizons = length
    sampler = f"sampler={{chains: 1, warmup: {warmup}, draws: {draws}, thin: 1, seed: {seed}}}"
    model = workshop.model(SPEC, sampler, *overrides)
    schedule = Schedule.between(model.sample, FIRST_ORIGIN, LAST_ORIGIN, horizons)
    schedule = replace(schedule, every=every, segment=100, rewarm=25)
    path = workshop.folder / f"cky-forecasts-{name}.h5"
    backtest(model, schedule, path, workshop.execution)
    return Backtest.read(path)


def _losses(runs: Sequence[Backtest]) -> tuple[Array, Array]:
    """Squared errors and log scores at the shared origins, (run, series, horizon, origin)."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The files have different origins")
        cells = Comparison(runs, Selection(SERIES, period=SCORED)).cells
    return (cells["forecast"] - cells["actual"]) ** 2, cells["log_score"]


def _draw(ours: dict[str, Array], panels: Sequence[Axes]) -> None:
    labels = [f"h = {horizon}" for horizon in HORIZONS]
    for row, measure in enumerate(PAPER):
        for i, name in enumerate(SERIES):
            panel = panels[row * len(SERIES) + i]
            figures = {"paper": PAPER[measure][i], "ours": ours[measure][i]}
            beside(panel, f"{name}, {measure}", labels, figures)
            panel.title.set_size(8)
            panel.locator_params("x", nbins=3)
            if measure == "RMSFE":
                panel.set_xlim(0, 1.2 * ours[measure][i].max())


def table_5(main: Backtest, reseeded: Backtest) -> Iterator[dict[str, Any]]:
    """The gaps between two seeds at some origins give the Monte Carlo error of a mean over all."""
    (squares,), (logs,) = _losses([main])
    rmsfe, scores = np.sqrt(np.nanmean(squares, axis=-1)), np.nanmean(logs, axis=-1)
    pairs, count = _losses([main, reseeded]), np.isfinite(logs).sum(axis=-1)
    square_error, score_error = (
        np.sqrt(np.nanmean(np.subtract(*pair) ** 2, axis=-1) / (2 * count)) for pair in pairs
    )
    with np.errstate(invalid="ignore"):
        gain = np.nanmean(np.logaddexp(*pairs[1]) - np.log(2) - pairs[1].mean(axis=0), axis=-1)
    save_picture("cky", partial(_draw, {"RMSFE": rmsfe, "log score": scores}), 2, 4, height=1.3)
    for cell in np.ndindex(rmsfe.shape):
        yield {
            "series": SERIES[cell[0]],
            "horizon": HORIZONS[cell[1]],
            "RMSFE, paper": PAPER["RMSFE"][cell],
            "RMSFE, ours": f"{rmsfe[cell]:.4g} ± {square_error[cell] / rmsfe[cell] ** 2 / 2:.2%}",
            "log score, paper": f"{PAPER['log score'][cell]:.3f}",
            "log score, ours": f"{scores[cell]:.3f} ± {score_error[cell]:.3f}",
            "gain from twice the draws": f"{gain[cell]:.3f}",
        }


def side_by_side(runs: dict[str, Backtest]) -> Iterator[dict[str, Any]]:
    """Log scores one month ahead, and the joint one's gap to the first run's."""
    comparison = Comparison(list(runs.values()), Selection())
    logs = comparison.cells["log_score"][:, :, 0]
    for label, own in zip(runs, logs, strict=True):
        row, gaps = {"model and settings": label}, own[-1] - logs[0, -1]
        for name in (*SERIES, "joint"):
            row[name] = f"{own[comparison.names.index(name)].mean():.2f}"
        gap = f"{gaps.mean():+.1f} ± {gaps.std(ddof=1) / len(gaps) ** 0.5:.1f}"
        yield row | {"joint, less the first row's": gap if gaps.any() else ""}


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
    yield from table_5(_run(workshop, "seed-1", _MAIN), _run(workshop, "seed-2", _RESEEDED))
    named = variants(workshop).items()
    yield from side_by_side(
        {label: _run(workshop, name, _SIDE, *overrides) for label, (name, *overrides) in named}
    )
