"""Chan, Koop and Yu's twenty-variable model: Table 2, and the effect of the ordering."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from replications.workshop import Workshop
from svcli.analysis.diagnostics.orderings import mean_variances
from svcli.analysis.summary import summary

SPEC = "replication/cky-oi"
TRIANGULAR = ("model=cs-var-sv", "priors.impact={units: series}")  # its rows have no scales
_TABLE_2 = {  # by model, likelihood and change
    ("oi", "mixture", ""): (0.0356, 2.36e-6),
    ("oi", "exact", ""): (0.0356, 2.36e-6),
    ("oi", "exact", "reversed"): (0.0358, 2.25e-6),
    ("oi", "exact", "reseeded"): (),
    ("cs", "mixture", ""): (0.0177, 2.34e-6),
    ("cs", "mixture", "reversed"): (0.0170, 4.30e-6),
}


def reversed_order(workshop: Workshop) -> str:
    return f"ordering=[{', '.join(workshop.model(SPEC).panel.names[::-1])}]"


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    backward = reversed_order(workshop)
    changes = {"": [], "reversed": [backward, "sampler.seed=2"], "reseeded": ["sampler.seed=3"]}
    baselines = {}
    for (family, likelihood, change), published in _TABLE_2.items():
        name = " ".join(filter(None, [family, likelihood, change]))
        overrides = [*TRIANGULAR * (family == "cs"), f"priors.volatility.likelihood={likelihood}"]
        with workshop.run(
            f"cky-{name.replace(' ', '-')}", SPEC, *overrides, *changes[change]
        ) as run:
            kappas, variances = summary(run, ["shrinkage"]), mean_variances(run)
        for (_, row), paper in zip(kappas.iterrows(), published, strict=False):
            ours = f"{row['mean']:.3g} ± {row['sd'] / row['ess'] ** 0.5:.1g}"
            yield {"figure": f"{name}: kappa, {row['index']} lags", "paper": paper, "ours": ours}
        baseline = baselines.setdefault((family, likelihood), variances)
        if change:
            moved = 100 * np.abs(variances / baseline - 1.0)
            ours = f"{np.median(moved):.2f} (95th percentile {np.percentile(moved, 95):.1f})"
            yield {"figure": f"{name}: median % change of the variances", "paper": "", "ours": ours}
