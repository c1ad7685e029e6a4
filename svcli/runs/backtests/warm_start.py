"""Carry a chain's state from one window to the next, for any model."""

from collections.abc import Mapping

import numpy as np

from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.models.registry import build_model
from svcli.parts.base import State
from svcli.parts.panel import Panel
from svcli.runs.chain import Chain

_JUMP = np.log(1.1)


def time_axes(model: Model) -> dict[str, int]:
    """The state's arrays that run over dates, and their axis that does.

    They are those that shrink with the sample. A length of T would not tell: there may be T
    regressors too.
    """
    shorter = build_model(model.spec, model.sample.window(0, -1))
    whole, less = (Chain.start(each, 0).state for each in (model, shorter))
    axes = {}
    for key in whole.keys() & less.keys():
        change = np.subtract(whole[key].shape, less[key].shape)
        if np.abs(change).sum() == 1:
            axes[key] = int(np.abs(change).argmax())
    return axes


def log_scales(panel: Panel) -> Array:
    """What sets the units of a state, and the scale of its prior."""
    return np.log([panel.scale, panel.scale * np.sqrt(panel.ar_variances)])


def jumped(before: Array, after: Array) -> bool:
    """Whether `log_scales` moved too far for a short warm-up, as after an extreme outlier."""
    return bool(np.abs(after - before).max() > _JUMP)


def carry(old: State, fresh: State, axes: Mapping[str, int], dropped: int) -> State:
    """`old` in the shapes of `fresh`: less its `dropped` first dates, and its last one repeated.

    An array that cannot be made to fit is taken from `fresh`.
    """
    state = {}
    for key, start in fresh.items():
        value = old.get(key, start)
        if key in axes and value.size:
            dates = np.arange(start.shape[axes[key]]) + dropped
            value = value.take(dates, axes[key], mode="clip")
        state[key] = np.array(value if value.shape == start.shape else start, order="C")
    return state
