"""Carriero, Clark and Marcellino, section 5: seven quarterly and nine monthly series."""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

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
_FREE = ("sampler.warmup=200", "sampler.draws=400", "sampler.thin=3")
_SHORT = ("sampler.chains=1", "sampler.warmup=150", "sampler.draws=300", "sampler.thin=1")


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


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for frequency, measure in product(("quarterly", "monthly"), ("jln", "vxo")):
        name, label = f"endogenous-{frequency}-{measure}", f"{frequency}, {measure.upper()}"
        spec, year = f"replication/{name}", 4 if frequency == "quarterly" else 12
        effects, feedback, shift = PAPER[frequency, measure]

        def row(figure: str, paper: str, ours: str, label: str = label) -> dict[str, Any]:
            return {"figure": f"{label}: {figure}", "paper": paper, "ours": ours}

        with workshop.run(name, spec, *_FREE) as run, warnings.catch_warnings():
            warnings.simplefilter("ignore", SvcliWarning)
            table, free = summary(run, ["effect", "feedback"]), _responses(run, year)
        yield row("effects", effects, _signs(table, "effect"))
        yield row("feedback", feedback, _signs(table, "feedback"))
        yield row("Bayes factor for zero feedback", "", f"{table['joint_bayes_factor'].max():.2g}")
        for restrict, paper in (("feedback", shift), ("effect", "large")):
            overrides = (f"model.restrict={restrict}", *_SHORT)
            with workshop.run(f"{name}-no-{restrict}", spec, *overrides) as run:
                held = _responses(run, year)
                if restrict == "feedback":
                    signs = _signs(summary(run, ["effect"]), "effect")
                    yield row("effects under zero feedback", "", signs)
            gaps = (held["q50"] - free["q50"]).abs() / (0.5 * (free["q84"] - free["q16"]))
            yield row(
                f"zero {restrict} moves a year's responses by", paper, f"{gaps.mean():.1f} sd"
            )
