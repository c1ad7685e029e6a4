"""What the data say of cells that are not observed."""

from dataclasses import dataclass

import numpy as np

from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.data.transforms import known_sums
from svcli.parts.panel import Panel


@dataclass(frozen=True)
class Constraint:
    """`weights` @ the panel's values of one `variable` in `rows` is exactly `total`."""

    variable: int
    rows: Array
    weights: Array
    total: float


def known_levels(panel: Panel, sample: Sample) -> list[Constraint]:
    """The observed levels on both sides of a gap fix a sum of the changes within it."""
    constraints = []
    for written, rows, weights, total in known_sums(sample):
        i = int(np.flatnonzero(panel.order == written)[0])
        standardized = (total - weights.sum() * panel.center[i]) / panel.scale[i]
        constraints.append(Constraint(i, rows, weights, standardized))
    return constraints
