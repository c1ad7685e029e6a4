"""The checks of a fitted model, each with what it means and what to do about it."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from svcli.analysis.diagnostics import identification
from svcli.analysis.diagnostics.convergence import explosive_share
from svcli.analysis.diagnostics.findings import model_findings
from svcli.analysis.diagnostics.heteroskedasticity import FEWEST_DATES
from svcli.analysis.diagnostics.residuals import (
    Standardized,
    held_constant,
    spread_draws,
    standardized_shocks,
)
from svcli.analysis.structural.shocks import Shocks
from svcli.data.dates import periods_a_year
from svcli.data.transforms import INTEGRATION_ORDER
from svcli.errors import listing
from svcli.models.core.findings import HasFindings
from svcli.models.core.model import Model
from svcli.numerics.linalg.stability import growth_rate
from svcli.parts.volatility.common import CommonVolatility
from svcli.parts.volatility.fat_tails import SCALES, SMALLEST_OUTLIER
from svcli.runs.run import Run

OK = "ok"

_LEVEL = 0.01  # of each residual check, shared among the shocks
_FEWEST_LAGS, _MOST_LAGS = 4, 12
_DRAWS = 200
_DOUBLING_YEARS = 5
_MOST_DOUBLING, _MOST_GROWING = 0.05, 0.16  # shares of the draws that reach a 90% and a 68% band
_PLAUSIBLE_OUTLIERS = 0.1
_LEAST_ACCEPTANCE = 0.02
_JUMPS = ("row_rotations",)  # moves to another mode, which need not exist
_FEWEST_SWEEPS = 200  # behind an acceptance rate that is judged


@dataclass
class Check:
    """Rows of (check, subject, value, verdict), and sentences on what is wrong and what is not."""

    rows: list[tuple[str, str, float, str]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def judge(self, check: str, subject: str, value: float, failed: bool, fault: str) -> bool:
        self.rows.append((check, subject, float(value), fault if failed else OK))
        return bool(failed)

    def table(self) -> pd.DataFrame:
        """With the sentences in `attrs["notes"]`."""
        table = pd.DataFrame(self.rows, columns=["check", "subject", "value", "verdict"])
        table.attrs["notes"] = self.faults + self.remarks
        return table


def _for_tails(model: Model, shock: str) -> str:
    if shock not in model.covariance.volatility.panel.names:
        return "No law of `errors` reaches that shock: give such dates `dummies`."
    if model.tails and model.tails.shared:
        return "Here all shocks share a date's scale; with stochastic volatility each has its own."
    law = "student-t" if model.spec.errors.type == "outliers" else "outliers"
    return f"Set `errors: {law}`, or give such dates `dummies`."


def _residuals(run: Run) -> Check:
    model, found = run.model, Check()
    every = dict(zip(model.covariance.shock_names, standardized_shocks(run), strict=True))
    shocks = {name: shock for name, shock in every.items() if shock.testable}
    if untested := [name for name in every if name not in shocks]:
        found.remarks.append(
            f"The shocks of {listing(untested)} are not checked: they move at fewer than "
            f"{FEWEST_DATES} dates."
        )

    def autocorrelation(shock: Standardized) -> float:
        year = periods_a_year(run.sample.dates)
        lags = min(max(year, _FEWEST_LAGS), _MOST_LAGS, len(shock.dates) // 5)
        return shock.autocorrelation(lags)

    tests = [
        ("autocorrelation", autocorrelation, "autocorrelated"),
        ("heteroskedasticity", Standardized.heteroskedasticity, "heteroskedastic"),
        ("tails", Standardized.tails, "fat tails"),
    ]
    correlated, changing, heavy = (
        [
            name
            for name, shock in shocks.items()
            if found.judge(check, name, p := test(shock), p < _LEVEL / len(shocks), fault)
        ]
        for check, test, fault in tests
    )
    if correlated:
        found.faults.append(
            f"The shocks of {listing(correlated)} are autocorrelated, so the model misses some "
            "dynamics. Add lags or loosen the coefficients' prior, and look for seasonality, a "
            "break, or a series that is differenced too often."
        )
    if changing:
        remedy = "Loosen `priors.volatility`."
        if held_constant(run)[np.isin(list(every), changing)].any():
            remedy = "Choose a model that gives it a stochastic volatility, such as oi-var-sv."
        elif isinstance(model.covariance.volatility, CommonVolatility):
            remedy = "Choose a model that gives it a volatility of its own, such as oi-var-sv."
        found.faults.append(
            f"The variance of {listing(changing)} changes in ways that the model misses, so its "
            f"bands are too wide at some dates and too narrow at others. {remedy}"
        )
    if heavy:
        size, date, name = max((*shocks[name].largest(), name) for name in heavy)
        found.faults.append(
            f"The shocks of {listing(heavy)} have fatter tails than the model allows: {name} is "
            f"{size:.1f} standard deviations in {date}. {_for_tails(model, name)}"
        )
    return found


def _roots(run: Run) -> Check:
    """A series in levels may well have a root just above one; no series has one far above."""
    found, shocks, last = Check(), Shocks(run), np.array([run.model.panel.periods - 1])
    rates = [
        growth_rate(np.ascontiguousarray(lags[0]))
        for draws in spread_draws(run, _DRAWS)
        for lags in shocks.probe(draws, last).lags
    ]
    periods = _DOUBLING_YEARS * periods_a_year(run.sample.dates)
    doubling = np.mean(np.array(rates) * periods > math.log(2.0))
    share = explosive_share(run)[0]
    levels = not all(INTEGRATION_ORDER[transform] for transform in run.sample.transforms)
    growing = share > _MOST_GROWING and not levels
    found.judge("explosive", "root above 1", share, growing, "explosive")
    subject, fast = f"doubles in {_DOUBLING_YEARS} years", doubling > _MOST_DOUBLING
    if found.judge("explosive", subject, doubling, fast, "explosive") or growing:
        found.faults.append(
            f"{max(share, doubling):.0%} of the draws are explosive, and in {doubling:.0%} a "
            f"deviation doubles within {_DOUBLING_YEARS} years. Trust no long horizon. Difference "
            "series that trend, use fewer lags or a tighter prior, and look for outliers."
        )
    elif share > _MOST_DOUBLING and levels:
        found.remarks.append(
            f"{share:.0%} of the draws have a root just above one, which is usual with series in "
            "levels. At long horizons, read medians and not means."
        )
    return found


def _outliers(run: Run) -> Check:
    """A rate is implausible above one date in ten, and above nearly all that the prior expects."""
    found, tails, rng = Check(), run.model.tails, np.random.default_rng(0)
    if tails is None:
        return found
    large = SMALLEST_OUTLIER**2
    expected = [(tails.draw_prior(rng).squared_scales >= large).mean(axis=1) for _ in range(_DRAWS)]
    most = max(float(np.percentile(expected, 99)), _PLAUSIBLE_OUTLIERS)
    pieces = [(draws[SCALES] >= large).mean(axis=1) for draws in spread_draws(run, _DRAWS)]
    if many := [
        f"{name} ({rate:.0%} of the dates)"
        for name, rate in zip(tails.labels, np.concatenate(pieces).mean(axis=0), strict=True)
        if found.judge("outliers", name, rate, rate > most, "too many")
    ]:
        found.faults.append(
            f"There are too many outliers in {listing(many)}. They stand in for a variance that "
            "changes, or for a series that rests and then jumps, so `vol` and the size of a shock "
            "are too low. See when with `svcli outliers`, and try `errors: normal` with "
            "stochastic volatility, or a sample without the spell."
        )
    return found


def _identification(run: Run) -> Check:
    found, evidence = Check(), identification.evidence(run)
    if evidence is None:
        return found
    names, pairs, level = evidence.shocks, evidence.proportional, identification.LEVEL
    for name, p, fixed in zip(names, evidence.constant, evidence.fixed, strict=True):
        verdict = "held constant" if fixed else "may be constant"
        found.judge("constant variance", name, p, p >= level, verdict)
    for name, p in zip(names, pairs.max(axis=1), strict=True):
        found.judge("identification", name, p, p >= level, "not identified")
    alike = [
        (f"{names[i]}:{names[j]}", pairs[i, j]) for i, j in np.argwhere(np.triu(evidence.alike))
    ]
    for pair, p in alike:
        found.judge("proportional variances", pair, p, True, "not told apart")
    if not alike:
        found.remarks.append("Every shock is identified by heteroskedasticity.")
        return found
    found.faults.append(
        f"{identification.statement(evidence.unidentified(), len(names))}: the data cannot tell "
        f"apart the variance paths of {listing(pair for pair, _ in alike)}. Their responses and "
        "shares rest on the prior, however narrow the bands; forecasts and `vol` do not. "
        + identification.remedy(run.model)
    )
    return found


def _findings(run: Run) -> Check:
    found, model = Check(), run.model
    if not isinstance(model, HasFindings):
        return found
    own = model_findings(run, list(model.parameters()))
    for check, subject, value, fault in own.judgements:
        found.judge(check, subject, value, bool(fault), fault or OK)
    if not own.judgements:
        faults = len(own.warnings)
        found.judge("model", run.spec.model.type, faults, bool(faults), "see notes")
    found.faults, found.remarks = own.warnings, own.notes
    return found


def _seldom(move: str, rate: float) -> bool:
    return rate < _LEAST_ACCEPTANCE and move not in _JUMPS


def _acceptance(run: Run) -> Check:
    found, enough = Check(), sum(run.counts) >= _FEWEST_SWEEPS
    if stuck := [
        move
        for move, rate in run.acceptance_rates().items()
        if found.judge("acceptance", move, rate, enough and _seldom(move, rate), "seldom moves")
    ]:
        found.faults.append(
            f"The sampler seldom accepts its moves of {listing(stuck)}, so the chains may stick. "
            "Look for extreme values in the data, and compare with another seed."
        )
    return found


def check_run(run: Run) -> Check:
    every = Check()
    for check in (_residuals, _roots, _outliers, _identification, _findings, _acceptance):
        found = check(run)
        every.rows += found.rows
        every.faults += found.faults
        every.remarks += found.remarks
    every.remarks += [] if every.faults else ["No check found a fault."]
    return every
