"""Villani (2009): the posterior means of the Swedish steady state."""

from collections.abc import Iterator
from typing import Any

from replications.workshop import Workshop
from svcli.analysis.summary import summary

PUBLISHED = {  # in the order of the variables
    "constant": (0.58, 0.50, 4.95, 0.58, 0.49, 4.29, 3.92),
    "pre1993": (0.08, 0.46, 2.02, -0.04, 1.15, 4.46, -0.10),
}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("villani", "replication/villani") as run:
        ours, names = summary(run, ["steady_state"]).set_index("index"), run.sample.names
    for term, figures in PUBLISHED.items():
        for name, figure in zip(names, figures, strict=True):
            mean, sd, ess = ours.loc[f"{name}:{term}", ["mean", "sd", "ess"]]
            yield {
                "figure": f"{name}: {term}",
                "published": f"{figure:.2f}",
                "ours": f"{mean:.3f}",
                "Monte Carlo error": f"{sd / ess**0.5:.3f}",
            }
