"""Which of several fitted models the data favour."""

from collections.abc import Sequence
from contextlib import ExitStack

import pandas as pd

from svcli.analysis.evidence.comparison import compare_runs
from svcli.api.arguments import File, as_paths
from svcli.api.audience import keep_verbatim, progress, public
from svcli.api.delivery import Delivery
from svcli.api.inputs import source_files
from svcli.runs.run import Run


@public
def compare(
    runs: File | Sequence[File], *, draws: int = 2000, seed: int | None = None,
    output: File | None = None, format: str | None = None,
) -> pd.DataFrame:  # fmt: skip
    """Log marginal likelihoods, in the data's own units, on the dates that all the runs share."""
    delivery, paths = Delivery(output, format), as_paths(runs)
    with ExitStack() as stack:
        opened = [stack.enter_context(Run(path)) for path in paths]
    keep_verbatim(paths, [run.sample.names for run in opened])
    for run in opened:
        delivery.protect([run.path, *source_files(run.sample, [run.path.parent])])
    with progress("Comparing", "draws") as update:
        table = compare_runs(opened, int(draws), seed, update)
    return delivery.send(table)
