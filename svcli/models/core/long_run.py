"""What a long-run mean asks of a spec, and what its drift adds to the reduced form."""

from dataclasses import replace
from typing import Any

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.system import System
from svcli.parts.mean.base import Mean
from svcli.parts.mean.deviations import DeviationMean
from svcli.spec.schema import Spec


def check_mean(spec: Spec, mean: Mean[Any]) -> None:
    """Refuse the keys that the `mean` which was built would leave unused."""
    kind = spec.model.mean
    if kind != "intercept" and not isinstance(mean, DeviationMean):
        raise InputError(
            f"{spec.model.type} does not take `mean: {kind}`. Use a VAR with constant "
            "coefficients, such as oi-var-sv or bvar."
        )
    for key, given, needed in (
        ("priors.steady_state", getattr(spec.priors, "steady_state", None), "steady-state"),
        ("anchors", spec.anchors, "local"),
    ):
        if given and kind != needed:
            raise InputError(
                f"`{key}` needs `model: {{type: {spec.model.type}, mean: {needed}}}`, and the "
                f"mean is `{kind}`."
            )


def with_trend(system: System, sds: Array) -> System:
    """The system of x = (y, m), where y - m follows the VAR and m's steps have `sds` (D, dates, n).

    Those steps are the remainder. A step moves y and m alike.
    """
    count, _, size, width = system.lags.shape
    loading = np.broadcast_to(system.loading, (*sds.shape, system.loading.shape[3]))
    matrices = system.lags.reshape(count, size, -1, size)
    lags = np.zeros((count, 2, size, width // size, 2, size))
    lags[:, 0, :, :, 0], lags[:, 0, :, :, 1] = matrices, -matrices
    lags[:, :, :, 0, 1] += np.eye(size)
    steps = np.tile(sds[..., None] * np.eye(size), (2, 1))
    return replace(
        system,
        lags=lags.reshape(count, 1, 2 * size, -1),
        loading=np.pad(loading, [(0, 0), (0, 0), (0, size), (0, 0)]),
        readout=np.pad(system.readout, [(0, 0), (0, 0), (0, size)]),
        impulse=np.broadcast_to(system.impulse, sds.shape),
        remainder=steps,
        remainder_name="trend",
    )
