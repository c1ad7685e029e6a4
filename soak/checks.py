"""What no sound run does. The limits are wide, so that a breach is no matter of taste."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import svcli
from soak.economies import TRENDING
from soak.specs import Case
from svcli.data.dates import PERIODS_A_YEAR

_BANDS = (5, 16, 50, 84, 95)
NOT_CONVERGED = "not converged"


def _mean_outside(table: pd.DataFrame) -> bool:
    """By more than the width of the 90% band, or not finite."""
    gaps = (table["mean"] - table["q50"]).abs()
    return not (gaps <= table["q95"] - table["q5"] + 1e-6).all()


def _forecast_faults(run: svcli.Results, year: int, folder: Path) -> Iterator[str]:
    free = run.forecast(3 * year, quantiles=_BANDS).set_index(["variable", "horizon"])
    half = (free["q84"] - free["q16"]) / 2
    if not (0.01 < half["rate", year] < 5 and half["rate", 3 * year] < 12):
        yield f"the rate's half-band is {half['rate', year]:.3g}, then {half['rate', 3 * year]:.3g}"
    if _mean_outside(free) or _mean_outside(run.forecast(3 * year, levels=True, quantiles=_BANDS)):
        yield "a forecast's mean is outside its band"

    step = max(year // 2, 1)
    date, expected = free.loc[("rate", step), ["date", "q50"]]
    (folder / "scenario.csv").write_text(f"date,rate\n{date},{expected + 0.5}\n")
    given = run.forecast(year, condition=folder / "scenario.csv", quantiles=_BANDS)
    given = given[given["variable"].isin(TRENDING)].set_index(["variable", "horizon"])
    moves = (given["q50"] - free["q50"][given.index]).abs() / half[given.index]
    widths = (given["q84"] - given["q16"]) / half[given.index]
    if moves.max() > 4 or widths.max() > 6:
        yield f"half a point moves a median {moves.max():.1f} half-bands, in {widths.max():.1f}"


def _run_faults(case: Case, folder: Path) -> Iterator[str]:
    run = svcli.fit(case.spec, folder / "run.h5", data=case.data, force=True)
    if not run.verdict().startswith("Converged"):
        yield NOT_CONVERGED
    run, year = svcli.open_run(run.path, draws=500), PERIODS_A_YEAR[case.frequency]
    sds = run.vol().groupby("series")["q50"]
    if (sds.min() < 1e-3 * sds.max()).any():
        yield "a volatility collapses"
    yield from _forecast_faults(run, year, folder)
    if _mean_outside(run.decompose("history", variable="rate", quantiles=_BANDS)):
        yield "a contribution's mean is outside its band"
    responses = run.irf(2 * year, response="rate", quantiles=_BANDS)
    if _mean_outside(responses) or responses["q50"].abs().max() > 10:
        yield "a response of the rate is absurd"


def faults(case: Case, folder: Path) -> list[str]:
    """Empty for a sound run."""
    found: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", svcli.SvcliWarning)
        try:
            found.extend(_run_faults(case, folder))
        except (svcli.InputError, svcli.RunError, np.linalg.LinAlgError) as error:
            found.append(f"fails: {error}")
    return found
