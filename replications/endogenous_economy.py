"""Carriero, Clark and Marcellino, section 5: seven quarterly and nine monthly series."""

import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from replications.endogenous_bivariate import PRIORS
from replications.workshop import Workshop
from svcli.analysis.structural.responses import ResponseSelection, impulse_responses
from svcli.analysis.structural.shocks import Shocks
from svcli.analysis.summary import summary
from svcli.errors import SvcliWarning
from svcli.runs.run import Run

SURE = 0.9  # probability of a sign

# The paper's text on the effects, on the feedback, and on what zero feedback does to responses.
PAPER = {
    ("quarterly", "jln"): (
        "-: GDP, CONS, INVES, HOURS, FFR; +: COMPE, PRICE", "none", "very small",
    ),
    ("monthly", "jln"): (
        "-: PAYEM, IP, HOURS, SPEND, EARNI, FFR; +: PCEPI", "slight, -: IP, HOURS; +: FFR",
        "very small",
    ),
    ("quarterly", "vxo"): ("-: GDP, CONS, INVES, HOURS", "little", "some"),
    ("monthly", "vxo"): (
        "-: PAYEM, IP, HOURS, SPEND, ORDER, SP500", "-: IP, SPEND, PCEPI, FFR; +: PAYEM, SP500",
        "noticeable",
    ),
}  # fmt: skip
# Enough for signs and for medians; a restricted model has no ridge, and mixes at once.
_FREE = ("sampler.warmup=300", "sampler.draws=500", "sampler.thin=5")
_SHORT = ("sampler.chains=1", "sampler.warmup=150", "sampler.draws=500", "sampler.thin=1")


def _signs(table: pd.DataFrame, parameter: str) -> str:
    own = table[table["parameter"] == parameter]
    sure = {
        "-": own["index"][own["p_negative"] > SURE],
        "+": own["index"][own["p_positive"] > SURE],
    }
    return (
        "; ".join(f"{s}: {', '.join(names)}" for s, names in sure.items() if len(names)) or "none"
    )


def _responses(run: Run, horizon: int) -> pd.DataFrame:
    names = run.model.panel.names
    selection = ResponseSelection(horizon, names[-1:], names[:-1], cumulate=True)
    return impulse_responses(run, Shocks(run), selection)


def _figures(workshop: Workshop, frequency: str, measure: str, prior: str) -> list[str]:
    """In the order of the table's rows."""
    spec = f"replication/endogenous-{frequency}-{measure}"
    name = f"endogenous-{frequency}-{measure}-{prior.split()[0]}"
    year = 4 if frequency == "quarterly" else 12
    with workshop.run(name, spec, *PRIORS[prior], *_FREE) as run:
        table, free = summary(run, ["effect", "feedback"]), _responses(run, year)
    shifts = []
    for restrict in ("feedback", "effect"):
        overrides = (*PRIORS[prior], f"model.restrict={restrict}", *_SHORT)
        with workshop.run(f"{name}-no-{restrict}", spec, *overrides) as run:
            held = _responses(run, year)
        gaps = (held["q50"] - free["q50"]).abs() / (0.5 * (free["q84"] - free["q16"]))
        shifts.append(f"{gaps.mean():.1f}")
    factor, fewest = table["joint_bayes_factor"].max(), table["ess"].min()
    signs = [_signs(table, "effect"), _signs(table, "feedback")]
    return [*signs, *shifts, f"{factor:.2g}", f"{fewest:.0f}"]


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for (frequency, measure), (effects, feedback, shift) in PAPER.items():
        claims = {
            "effects": effects, "feedback": feedback, "shift under zero feedback": shift,
            "shift under zero effect": "large", "Bayes factor for zero feedback": "",
            "fewest effective draws": "",
        }  # fmt: skip
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SvcliWarning)
            ours = {prior: _figures(workshop, frequency, measure, prior) for prior in PRIORS}
        for place, (figure, paper) in enumerate(claims.items()):
            row = {"figure": f"{frequency}, {measure.upper()}: {figure}", "paper": paper}
            yield row | {prior: found[place] for prior, found in ours.items()}
