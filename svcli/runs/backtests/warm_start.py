"""Carry a chain's state from one window to the next, for any model."""

from collections.abc import Collection

import numpy as np

from svcli.arrays import Array
from svcli.parts.panel import Panel
from svcli.parts.state import Arrays

_JUMP = np.log(1.1)


def log_scales(panel: Panel) -> Array:
    """What sets the units of a state, and the scale of its prior."""
    return np.log([panel.scale, panel.scale * np.sqrt(panel.ar_variances)])


def jumped(before: Array, after: Array) -> bool:
    """Whether `log_scales` moved too far for a short warm-up, as after an extreme outlier."""
    return bool(np.abs(after - before).max() > _JUMP)


def carry(old: Arrays, fresh: Arrays, dated: Collection[str], dropped: int) -> Arrays:
    """`old` in the shapes of `fresh`: less its `dropped` first dates, and its last one repeated.

    The `dated` arrays have time last. An array that cannot be made to fit is taken from `fresh`.
    """
    state = {}
    for key, start in fresh.items():
        value = old.get(key, start)
        if key in dated and value.size:
            dates = np.arange(start.shape[-1]) + dropped
            value = value.take(dates, -1, mode="clip")
        state[key] = np.array(value if value.shape == start.shape else start, order="C")
    return state
