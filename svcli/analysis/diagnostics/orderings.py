"""How much a model's variance paths move with the variables' order, beside a change of seed."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.models.registry import build_model
from svcli.numerics.random.seeding import make_generator
from svcli.runs.fit import fit
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution

NEW_SEED = "new seed"
_CLEARLY_MORE = 2.0


def mean_variances(run: Run) -> Array:
    """Posterior mean residual variances, (T|1, n), in the order that the spec writes."""
    total = sum(run.model.covariance.variances(draws).sum(axis=0) for draws in run.batches())
    return np.asarray(total / run.count())[:, np.argsort(run.model.panel.order)]


def compare_orderings(model: Model, shuffles: int, how: Execution) -> pd.DataFrame:
    """Percent changes against the spec as it stands: median and largest over the dates."""
    spec, names = model.spec, model.panel.names
    rng = make_generator(spec.sampler.seed)
    orderings = {"baseline": names, NEW_SEED: names, "reversed": names[::-1]}
    for number in range(1, shuffles + 1):
        orderings[f"shuffle {number}"] = tuple(names[i] for i in rng.permutation(len(names)))
    paths, before = {}, 0
    with tempfile.TemporaryDirectory(prefix="svcli-") as folder:
        path = Path(folder) / "run.h5"
        for done, (label, ordering) in enumerate(orderings.items()):
            sampler = spec.sampler.model_copy(update={"seed": spec.sampler.seed + done})
            refit = spec.model_copy(update={"ordering": ordering, "sampler": sampler})

            def overall(
                sweeps: int,
                total: int,
                most: int,
                left: int = len(orderings) - done,
                before: int = before,
            ) -> None:
                how.progress(before + sweeps, before + left * total, before + left * most)

            fit(
                build_model(refit, model.sample),
                path,
                replace(how, force=True, progress=overall),
                model.convergence_paths,
            )
            with Run(path) as run:
                paths[label] = mean_variances(run)
                before += run.plan.sweeps * spec.sampler.chains
    baseline = paths.pop("baseline")
    rows: list[dict[str, Any]] = []
    for label, variances in paths.items():
        changes = 100.0 * np.abs(variances / baseline - 1.0)
        for name, change in [*zip(model.sample.names, changes.T, strict=True), ("all", changes)]:
            rows.append(
                {
                    "refit": label,
                    "variable": name,
                    "median_change": np.median(change),
                    "max_change": change.max(),
                }
            )
    return pd.DataFrame(rows)


def conclusion(table: pd.DataFrame) -> str:
    overall = table.groupby("refit")["median_change"].last()
    seed, order = overall[NEW_SEED], overall.drop(NEW_SEED).max()
    finding = (
        "The results depend on the order."
        if order > _CLEARLY_MORE * seed
        else "The order matters no more than Monte Carlo error shows at this length."
    )
    return f"Variances move {order:.2f}% with the order and {seed:.2f}% with the seed. {finding}"
