"""How well each quantity of a run has mixed, and whether that is enough."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.parts.draws import View
from svcli.runs.mixing import ess_and_rhat
from svcli.runs.run import Run

MAX_RHAT = 1.05
MIN_ESS = 100
EXCUSED = 5  # percent: among hundreds of elements, a few miss by chance

_WATCHED = 300  # elements of each quantity
_HELD_NUMBERS = 2_000_000
_DIAGNOSED_AT_ONCE = 500_000


@dataclass(frozen=True)
class Mixing:
    """Of one quantity: over all but the EXCUSED of its `checked` elements, then over all."""

    quantity: str
    checked: int
    rhat: float
    ess: float
    worst_rhat: float
    least_ess: float

    @property
    def passes(self) -> bool:
        return self.rhat < MAX_RHAT and self.ess >= MIN_ESS


def by_chain(run: Run, block: Array) -> Array:
    """A block (cells, draws) as (cells, chains, draws), cut to the length that most reach."""
    counts = np.array([-(-count // run.stride) for count in run.counts])
    length = counts[counts >= counts.max() / 2].min()
    starts = (np.cumsum(counts) - counts)[counts >= length]
    return np.stack([block[:, start : start + length] for start in starts], axis=1)


def chain_diagnostics(chains: Array) -> dict[str, Array]:
    """`ess` and `rhat` of each cell of (cells, chains, draws), in bounded memory."""
    pieces = np.array_split(chains, min(-(-chains.size // _DIAGNOSED_AT_ONCE), len(chains)))
    ess, rhat = map(np.concatenate, zip(*map(ess_and_rhat, pieces), strict=True))
    return {"ess": ess, "rhat": rhat}


def watched_views(run: Run) -> dict[str, View]:
    model = run.model
    return {name: model.paths()[name] for name in model.convergence_paths} | model.parameters()


def watched_draws(run: Run, view: View, most: int | None = None) -> Array:
    """Up to `most` evenly spread elements of a view, as (elements, draws)."""
    most = most or min(_WATCHED, max(_HELD_NUMBERS // run.count(), 10))
    pieces, panel = [], run.model.panel
    for draws in run.batches(4 * panel.periods * panel.size):
        values = view.read(draws)
        values = values.reshape(len(values), -1)
        pieces.append(values[:, np.unique(np.linspace(0, values.shape[1] - 1, most).astype(int))])
    return np.concatenate(pieces).T


def measure_mixing(run: Run, only: Collection[str] | None = None) -> Iterator[Mixing]:
    """The quantities that vary, or `only` those named; the quickest to measure come first."""
    views, paths = watched_views(run), run.model.convergence_paths
    for name in sorted(views, key=lambda name: (name in paths, len(views[name].labels))):
        if only is not None and name not in only:
            continue
        found = chain_diagnostics(by_chain(run, watched_draws(run, views[name])))
        ess, rhat = (found[key][np.isfinite(found["ess"])] for key in ("ess", "rhat"))
        if len(ess):
            usual_rhat = float(np.percentile(rhat, 100 - EXCUSED, method="higher"))
            usual_ess = float(np.percentile(ess, EXCUSED, method="lower"))
            yield Mixing(name, len(ess), usual_rhat, usual_ess, rhat.max(), ess.min())
