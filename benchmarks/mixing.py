"""Sweeps per effective draw of oi-var-sv on cky_20.csv, with the default priors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import row
from replications.workshop import Workshop
from svcli.analysis.summary import statistics, summary

_DEFAULTS = ["data.standardize=true", "priors=", "sampler={warmup: 1000, draws: 2500, thin: 4}"]


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("mixing", "replication/cky-oi", *_DEFAULTS) as run:
        table = summary(run, ["impact", "persistence", "volatility_variance", "shrinkage"])
        table["factor"] = run.count() * run.plan.thin / table["ess"]
        panel = run.model.panel
        rhat = statistics(run, run.model.covariance.variances, panel.periods * panel.size)["rhat"]
    factors = table.groupby("parameter")["factor"]
    yield row("B0: median", 10, factors.median()["impact"])
    yield row("B0: 95th percentile", 40, factors.quantile(0.95)["impact"])
    for name in ("persistence", "volatility_variance"):
        yield row(f"{name}: median", "", factors.median()[name])
    for _, kappa in table[table["parameter"] == "shrinkage"].iterrows():
        yield row(f"kappa, {kappa['index']} lags", 100, kappa["factor"])
    yield row("Largest R-hat of any variance at any date", 1.05, float(np.max(rhat)))
