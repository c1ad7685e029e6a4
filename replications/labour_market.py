"""Peak responses to a unit financial shock (Corsello's thesis, chapter 2, sections 5 and 6)."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from replications.pictures import OURS, THEIRS, save_picture
from replications.workshop import Workshop
from svcli.api import Results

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
_PEAKS = {
    "unemployment": ("Unemployment, points", 0.8),
    "wage": ("Wage inflation, % a year", -0.4),
    "GDP": ("GDP, %", -1.0),
}
_SIGNS = {"unemployment": "rises", "vacancies": "falls", "GDP": "falls"}
# The spec, its shock, the horizon, the dates averaged over, and what the thesis's text says.
_STUDIES = (
    ("nfci", "NFCI", 20, "1981Q1..2016Q3", _BASELINE),
    ("nfci", "NFCI", 20, "2008Q1..2009Q4", {"unemployment": "as at other dates"}),
    ("ebp", "ebp", 20, "1981Q1..2016Q3", _SIGNS | {"inflation": "negative, not significant"}),
    ("monthly", "NFCI", 60, "2008-01..2009-12", {"unemployment": "rises", "production": "falls"}),
)


def _picture(table: pd.DataFrame) -> None:
    def draw(panels: Sequence[Axes]) -> None:
        for panel, (name, (title, peak)) in zip(panels, _PEAKS.items(), strict=True):
            path = table[table["response"] == name]
            panel.axhline(peak, color=THEIRS, linestyle="--", label="the thesis's peak")
            panel.plot(path["horizon"], path["q50"], color=OURS, label="ours, with a 68% band")
            panel.fill_between(path["horizon"], path["q16"], path["q84"], fc=OURS, alpha=0.2)
            panel.set(title=title, xlabel="quarters", xticks=range(0, 21, 5))

    save_picture("corsello-2", draw, columns=len(_PEAKS))


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for variant, shock, horizon, dates, claims in _STUDIES:
        summed = [name for name in claims if name in _RATES]
        with workshop.run(f"labour-{variant}", f"replication/labour-{variant}") as run:
            table = Results(run.path, 500).irf(
                horizon, shock=shock, response=list(claims), date=dates, size="unit", sum=summed
            )
        if claims is _BASELINE:
            _picture(table)
        for name, claim in claims.items():
            path = table[table["response"] == name]
            peak = path.iloc[path["q50"].abs().argmax()]
            yield {
                "figure": f"{variant}, {dates}: {name}{' (level)' if name in summed else ''}",
                "thesis": claim,
                "ours": f"{peak['q50']:+.2f} [{peak['q16']:+.2f}, {peak['q84']:+.2f}] "
                f"at horizon {peak['horizon']}",
            }
