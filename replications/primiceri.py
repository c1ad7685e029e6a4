"""Primiceri's (2005) residual standard deviations, beside those of the R package bvarsv."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from replications.workshop import Workshop
from svcli.analysis.volatility import volatility

_DATES = ("1975Q1", "1981Q3", "1996Q1")  # the three that the paper compares


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    reference = pd.read_csv(workshop.data_dir / "reference" / "bvarsv_residual_sd.csv")
    with workshop.run("primiceri", "replication/primiceri") as run:
        ours = volatility(run).astype({"date": str, "series": str})
    both = ours.merge(
        reference, left_on=["date", "series"], right_on=["date", "variable"], suffixes=("", "_ref")
    )
    for name, path in both.set_index("date").groupby("series"):
        gaps = (path["mean"] / path["mean_ref"] - 1.0).abs()
        yield {
            "figure": f"{name}: median gap to bvarsv over {len(gaps)} dates (largest)",
            "bvarsv": "",
            "ours": f"{gaps.median():.1%} ({gaps.max():.1%})",
        }
        for date in _DATES:
            yield {
                "figure": f"{name}: sd in {date}",
                "bvarsv": f"{path['mean_ref'][date]:.3f}",
                "ours": f"{path['mean'][date]:.3f}",
            }
