"""Corsello's thesis, chapter 3: the common part of each volatility, and its shocks."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from replications.pictures import beside, save_picture
from replications.workshop import Workshop
from svcli.api import Results


class Claim(NamedTuple):
    """Section 5.3 has only words. `number` stands for them in the picture, if they give one."""

    variable: str
    words: str
    number: float = np.nan
    years: tuple[int, int] = (1971, 2016)
    component: str = "common"

    @property
    def label(self) -> str:
        span = "" if self.years == (1971, 2016) else "-".join(map(str, dict.fromkeys(self.years)))
        return ", ".join(filter(None, (self.variable, _SHOCKS.get(self.component), span)))


_SHOCKS = {"real": "demand", "nominal": "supply", "financial": "financial"}
_BEFORE, _AFTER, _FIRST, _LAST = (1971, 2007), (2010, 2016), (1971, 1971), (2016, 2016)
_COMMON = (
    Claim("employment", "higher at first", years=_FIRST),
    Claim("employment", "well below 50%", years=_LAST),
    Claim("production", "80 to 90%", 85, _BEFORE),
    Claim("production", "slightly above 50%", 53, _AFTER),
    Claim("capacity", "80 to 90%", 85, _BEFORE),
    Claim("capacity", "slightly above 50%", 53, _AFTER),
    Claim("unemployment", "about 50%", 50),
    Claim("housing", "about 50%", 50),
    Claim("CPI", "high"),
    Claim("PCE", "high"),
    Claim("crude", "lower, but well above 50%"),
    Claim("materials", "lower, but well above 50%"),
    Claim("funds", "around 50%", 50),
    Claim("bond", "around 50%", 50),
    Claim("stocks", "much higher than 50%"),
)
_WITHIN = (
    Claim("production", "dominant", component="real"),
    Claim("employment", "dominant", years=_FIRST, component="real"),
    Claim("employment", "below 50%", years=_LAST, component="real"),
    Claim("unemployment", "close to 50%", 50, component="real"),
    Claim("CPI", "dominant", component="nominal"),
    Claim("stocks", "about 50%", 50, component="financial"),
    Claim("stocks", "about 25%", 25, component="real"),
    Claim("stocks", "about 25%", 25, component="nominal"),
)
_OURS = ("ours, in sds", "ours, in variances")
_DRAWS = 200


def _by_chain(results: Results, claims: Sequence[Claim], **flags: Any) -> list[pd.DataFrame]:
    """In sds and in variances: each chain's mean over a claim's years, in percent.

    The thesis's shares within the common part add up, so there the sds are over their sum.
    """
    names = [claim.variable for claim in claims]
    table = results.decompose(variable=names, scale="sd", by_draw=True, **flags)
    years = table["date"].map(lambda date: int(date[:4])).astype(int)
    chains = 2 * table["draw"] // (table["draw"].max() + 1)
    sds, variances = table["value"], table["value"] ** 2
    if flags.get("within_common"):
        sds = sds / table.groupby(["draw", "date", "variable"])["value"].transform("sum")

    def means(values: "pd.Series[float]", claim: Claim) -> "pd.Series[float]":
        own = (table["variable"] == claim.variable) & (table["component"] == claim.component)
        own &= years.between(*claim.years)
        return 100 * values[own].groupby(chains[own]).mean()

    return [pd.DataFrame({c.label: means(each, c) for c in claims}) for each in (sds, variances)]


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("us-indexes", "replication/us-indexes") as run:
        results = Results(run.path, _DRAWS)
    found = [
        ("common part", _COMMON, _by_chain(results, _COMMON)),
        ("shock within the common part", _WITHIN, _by_chain(results, _WITHIN, within_common=True)),
    ]
    for title, claims, tables in found:
        for claim in claims:
            cells = (f"{table[claim.label].mean():.0f}%" for table in tables)
            ours = dict(zip(_OURS, cells, strict=True))
            yield {title: claim.label, "thesis": claim.words, **ours}
    gap = max(np.ptp(table.to_numpy(), axis=0).max() for *_, tables in found for table in tables)
    yield {"largest gap between the two chains": f"{gap:.1f} points"}

    def draw(panels: Sequence[Axes]) -> None:
        for panel, (title, claims, tables) in zip(panels, found, strict=True):
            drawn = {claim.label: claim.number for claim in claims if np.isfinite(claim.number)}
            ours = {name: t[list(drawn)].mean() for name, t in zip(_OURS, tables, strict=True)}
            figures = {"thesis": list(drawn.values()), **ours}
            beside(panel, f"{title.capitalize()}, %", list(drawn), figures)
            panel.set_xlim(0, 100)

    save_picture("corsello-3", draw, columns=2, height=2.4)
