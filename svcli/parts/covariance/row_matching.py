"""Give the rows of an unrestricted B0 their variables' names.

The likelihood is the same for any order and signs of the rows. Each stored draw is matched to a
reference, the warm-up's average, and the reference is matched to the variables.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot

REFERENCE = "row_reference"
_EVERY = 10


def _assign(matrix: Array, classes: Array) -> tuple[Array, Array]:
    """For each column a row of its class, with the largest sum of relative gains; and its sign.

    The gain matrix[i, j] * inverse[j, i] (Bristol, 1966) is the part of column j that runs
    through row i. It depends on no ordering, and on the scale of no row or column.
    """
    gains = np.where(classes[:, None] == classes, matrix * np.linalg.inv(matrix).T, -np.inf)
    rows = gains.argmax(axis=0)
    if len(set(rows.tolist())) < len(rows):
        from scipy.optimize import linear_sum_assignment

        rows = linear_sum_assignment(gains.T, maximize=True)[1]
    return rows, np.where(matrix[rows, np.arange(len(rows))] < 0, -1.0, 1.0)


@dataclass
class ReferenceState:
    reference: Array = slot(REFERENCE, "label", "variable", stored=False)


class RowMatching(Part[ReferenceState]):
    """Rows are permuted only within one of their `classes`."""

    def __init__(self, panel: Panel, classes: Array) -> None:
        super().__init__(panel, Layout(ReferenceState))
        self.classes, self.spread = classes, np.sqrt(panel.ar_variances)

    def start(self, rng: Generator) -> ReferenceState:
        return ReferenceState(np.diag(1.0 / self.spread))

    def draw_prior(self, rng: Generator) -> ReferenceState:
        return self.start(rng)

    def match(self, own: ReferenceState, impact: Array) -> tuple[Array, Array]:
        """The row of `impact` that goes to each position, and its sign there."""
        return _assign(impact @ np.linalg.inv(own.reference), self.classes)

    def observe(self, own: ReferenceState, impact: Array, sweep: int, warmup: int) -> None:
        """Average over the warm-up's second half."""
        count, between = divmod(sweep - warmup // 2, _EVERY)
        if count < 0 or between:
            return
        rows, signs = self.match(own, impact)
        matched = impact[rows] * signs[:, None]
        matched /= np.linalg.norm(matched * self.spread, axis=1, keepdims=True)
        average = own.reference + (matched - own.reference) / (count + 1)
        rows, signs = _assign(average, self.classes)
        own.reference = average[rows] * signs[:, None]
