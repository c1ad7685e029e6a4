"""The probability that an unclassified variable is in each block, by date."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from svcli.analysis.bands import select, tidy
from svcli.errors import InputError, listing, warn
from svcli.models.core.views import Components
from svcli.runs.run import Run

MAX_DISAGREEMENT = 0.2  # between chains' probabilities, on average over the dates


@runtime_checkable
class Classifying(Protocol):
    def memberships(self) -> tuple[list[str], Components]: ...


def classification(run: Run, variables: Sequence[str] = ()) -> pd.DataFrame:
    """Columns `date variable block probability`, and `chain_range`: highest less lowest chain."""
    if not isinstance(run.model, Classifying):
        raise InputError(f"This {run.spec.model.type} run classifies no variables; svm-var does.")
    names, inside = run.model.memberships()
    if not names:
        raise InputError(
            "This run has no `unclassified` block, so every variable stays in its own."
        )
    chosen = select(variables, names, "unclassified variable")
    chains = [chain for chain, count in enumerate(run.counts) if count]
    sums = np.array(
        [sum(inside.read(draws).sum(axis=0) for draws in run.chain_batches(c)) for c in chains]
    )[:, :, chosen]
    spread = np.ptp(sums / sums.sum(axis=-1, keepdims=True), axis=0)
    shown = [names[i] for i in chosen]
    if disputed := np.array(shown)[spread.max(axis=2).mean(axis=0) > MAX_DISAGREEMENT].tolist():
        warn(
            f"The chains disagree on {listing(disputed)}: their probabilities differ by more than "
            f"{MAX_DISAGREEMENT} on average (see chain_range). Do not report these as settled."
        )
    axes = {"date": run.model.panel.dates, "variable": shown, "block": inside.labels}
    return tidy(axes, {"probability": sums.sum(axis=0) / run.count(), "chain_range": spread})
