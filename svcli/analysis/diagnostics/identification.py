"""Whether the data tell the rows of B0 apart: no two shocks may have proportional variances.

The fitted variances cannot say, since their prior makes them move. So the evidence is taken from
the shocks themselves. The sampler has turned those to look as heteroskedastic as they can, so a
test of some shocks counts only if each group of similar shocks around them passes too, and the
test of a group is the same for any rotation of it (after Meinshausen, 2008).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from svcli.analysis.diagnostics.heteroskedasticity import (
    constant_covariance,
    proportional_variances,
)
from svcli.analysis.diagnostics.residuals import held_constant, spread_draws, structural_shocks
from svcli.arrays import Array
from svcli.errors import listing
from svcli.models.core.model import Model
from svcli.models.endogenous.covariance import FeedbackCovariance
from svcli.runs.run import Run

SCHEME = "heteroskedasticity"
LEVEL = 0.05

_JOINT_LEVEL = 0.01  # of the test that all shocks share one path


@dataclass(frozen=True)
class Evidence:
    """P-values, so that small ones speak for identification."""

    shocks: tuple[str, ...]
    fixed: Array  # (n,): whether the model holds the variance constant
    constant: Array  # (n,): of a constant variance; one where it is fixed
    proportional: Array  # (n, n): of proportional variances; zero where that would do no harm

    @property
    def alike(self) -> Array:
        """The pairs that cannot be told apart, (n, n)."""
        return np.asarray(self.proportional >= LEVEL)

    def unidentified(self) -> list[str]:
        return [name for name, row in zip(self.shocks, self.alike, strict=True) if row.any()]


def rivals(model: Model) -> Array:
    """The pairs of shocks that only their variances tell apart, (n, n)."""
    pairs = ~np.eye(model.panel.size, dtype=bool) & (SCHEME in model.schemes)
    pairs &= model.panel.moves & model.panel.moves.T  # zeros tell the blocks apart
    if isinstance(model.covariance, FeedbackCovariance):
        pairs[:-1, :-1] = False  # the economy is recursive
        pairs &= len(model.covariance.links.free) == 2
    return np.asarray(pairs)


def _nested_groups(distances: Array) -> Iterator[list[int]]:
    """Join the two groups that are nearest on average, until one is left."""
    groups = [[i] for i in range(len(distances))]
    while len(groups) > 1:
        members = np.array([np.bincount(g, minlength=len(distances)) / len(g) for g in groups])
        between = members @ distances @ members.T + np.diag(np.full(len(groups), np.inf))
        first, second = sorted(divmod(int(between.argmin()), len(groups)))
        groups[first] = groups[first] + groups.pop(second)
        yield groups[first]


def weigh(names: tuple[str, ...], shocks: Array, fixed: Array, contested: Array) -> Evidence:
    """For `shocks` (T, n), of which the model gives those that are `fixed` a constant variance."""
    size = len(names)
    constant = np.array([constant_covariance(shocks[:, [i]]) for i in range(size)])
    pairs = np.zeros((size, size))
    for i, j in combinations(range(size), 2):
        pairs[i, j] = pairs[j, i] = proportional_variances(shocks[:, [i, j]])
    joint = 1.0
    for group in _nested_groups(np.sqrt(-np.log(np.maximum(pairs, 1e-300)))):
        joint, within = proportional_variances(shocks[:, group]), np.ix_(group, group)
        pairs[within] = np.maximum(pairs[within], joint)
        constant[group] = np.maximum(constant[group], constant_covariance(shocks[:, group]))
    constant[fixed] = 1.0
    pairs = np.maximum(pairs, np.minimum.outer(constant, constant))
    pairs = np.maximum(pairs, min(joint * LEVEL / _JOINT_LEVEL, 1.0))
    return Evidence(names, fixed, constant, pairs * contested)


@lru_cache(maxsize=1)  # a report asks several times
def evidence(run: Run) -> Evidence | None:
    """From the mean shocks at the dates with complete data; None if nothing rests on it."""
    model, panel = run.model, run.model.panel
    if not (contested := rivals(model)).any():
        return None
    total = np.sum([structural_shocks(model, d).sum(axis=0) for d in spread_draws(run)], axis=0)
    complete = ~panel.missing[panel.first :].any(axis=1)
    return weigh(panel.names, total[complete], held_constant(run), contested)


def remedy(model: Model) -> str:
    """What to use in place of identification by heteroskedasticity."""
    if isinstance(model.covariance, FeedbackCovariance):
        return "Use --restrictions, or fit with `restrict: feedback` or `restrict: effect`."
    return "Use --identify cholesky or --restrictions."


def statement(unidentified: Sequence[str], size: int) -> str:
    """That these, among `size` shocks, are not identified."""
    subject = f"The shocks {listing(unidentified)} are"
    if len(unidentified) in (1, size):
        subject = "The shocks are" if len(unidentified) > 1 else f"The shock {unidentified[0]} is"
    return f"{subject} not identified by heteroskedasticity"
