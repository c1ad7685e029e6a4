"""Peak responses to a unit financial shock (Corsello and Nispi Landi, sections 5 and 6)."""

from collections.abc import Iterator
from typing import Any

from replications.workshop import Workshop
from svcli.analysis.structural.responses import ResponseSelection, impulse_responses
from svcli.analysis.structural.shocks import Shocks

_RATES = ("GDP", "production")  # their responses are summed, to levels
_BASELINE = {
    "unemployment": "about +0.8 within 10 quarters",
    "vacancies": "falls",
    "participation": "falls",
    "hours": "falls",
    "wage": "about -0.4",
    "GDP": "below -1",
    "inflation": "slightly positive",
}
_SIGNS = {"unemployment": "rises", "vacancies": "falls", "GDP": "falls"}
# The spec, its shock, the horizon, the dates averaged over, and what the thesis's text says.
_STUDIES = (
    ("nfci", "NFCI", 20, "1981Q1..2016Q3", _BASELINE),
    ("nfci", "NFCI", 20, "2008Q1..2009Q4", {"unemployment": "as at other dates"}),
    ("ebp", "ebp", 20, "1981Q1..2016Q3", _SIGNS | {"inflation": "negative, not significant"}),
    ("monthly", "NFCI", 60, "2008-01..2009-12", {"unemployment": "rises", "production": "falls"}),
)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for variant, shock, horizon, dates, claims in _STUDIES:
        summed = [name for name in claims if name in _RATES]
        selection = ResponseSelection(horizon, [shock], list(claims), [dates], summed=summed)
        with workshop.run(f"labour-{variant}", f"replication/labour-{variant}") as run:
            table = impulse_responses(run, Shocks(run), selection, "unit")
        for name, claim in claims.items():
            path = table[table["response"] == name]
            peak = path.iloc[path["q50"].abs().argmax()]
            yield {
                "figure": f"{variant}, {dates}: {name}{' (level)' if name in summed else ''}",
                "paper": claim,
                "ours": f"{peak['q50']:+.2f} [{peak['q16']:+.2f}, {peak['q84']:+.2f}] "
                f"at horizon {peak['horizon']}",
            }
