"""Corsello's thesis, chapter 3: the common shares of volatility, with the bundled series."""

from collections.abc import Iterator
from typing import Any

from replications.workshop import Workshop
from svcli.analysis.structural.decomposition import decomposition

SVCV = (
    "model.type=mai-svcv",
    "model.rank=10",
    "priors={impact: {units: series}, volatility: {floor: 0}}",
)
SAMPLE = ("data.end=2016-12", "errors=normal")
SAMPLER = "sampler={chains: 2, warmup: 300, draws: 100, thin: 3, seed: 1}"
THESIS = {  # section 5.3 gives them in words
    "employment": "falls to well below 50%",
    "production": "80 to 90%, falling to just over 50%",
    "capacity": "80 to 90%, falling to just over 50%",
    "unemployment": "about 50%",
    "housing": "about 50%",
    "CPI": "high and stable",
    "PCE": "high and stable",
    "materials": "well above 50%",
    "funds": "about 50%",
    "bond": "about 50%",
}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("us-indexes", "us-indexes", *SVCV, *SAMPLE, SAMPLER) as run:
        table = decomposition(run, run.model.volatility_components(False), list(THESIS), True)
    common = table[table["component"] == "common"]
    shares = common.pivot(index="date", columns="variable", values="mean")
    for name, paper in THESIS.items():
        yield {
            "figure": f"common share of the variance of {name}: all dates; 2016",
            "paper": paper,
            "ours": f"{shares[name].mean():.0%}; {shares[name].iloc[-12:].mean():.0%}",
        }
