"""Whether a VAR is explosive, without the cost of all its eigenvalues."""

import math

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import dot

_STRIDE = 100
_ROUNDS = 100
_DECISIVE = math.log(1e5)
_CLOSE = 1e-3


@jit
def growth_rate(lags: Array) -> float:
    """The log of the largest root of `lags` (n, n p), by running the VAR without shocks.

    It stops as soon as the sign is beyond doubt; near zero it is good to about 1e-4.
    """
    size, width = lags.shape
    history = np.empty(_STRIDE * size + width)  # newest first
    for j in range(width):
        history[j] = math.sin(1.0 + j * j)
    levels = np.zeros(_ROUNDS + 1)
    rate = 0.0
    for turn in range(1, _ROUNDS + 1):
        for j in range(width - 1, -1, -1):
            history[_STRIDE * size + j] = history[j]
        for t in range(_STRIDE, 0, -1):
            for i in range(size):
                history[(t - 1) * size + i] = dot(lags[i], history[t * size :])
        norm = math.sqrt(dot(history[: width + size], history))
        if not 0.0 < norm < math.inf:
            return -1.0 if norm == 0.0 else 1.0
        for j in range(width):
            history[j] /= norm
        levels[turn] = levels[turn - 1] + math.log(norm)
        half = (turn + 1) // 2
        rate = (levels[turn] - levels[half]) / (_STRIDE * max(turn - half, 1))
        if turn > 1 and abs(levels[turn]) > _DECISIVE and abs(rate) * _STRIDE * turn > _DECISIVE:
            break
    return rate


def spectral_radius(lags: Array) -> float:
    size, width = lags.shape
    companion = np.eye(width, k=-size)
    companion[:size] = lags
    return float(np.abs(np.linalg.eigvals(companion)).max())


def is_stable(lags: Array) -> bool:
    """Whether every root is inside the unit circle; close calls go to the eigenvalues."""
    rate = growth_rate(np.ascontiguousarray(lags))
    return rate < 0.0 if abs(rate) > _CLOSE else spectral_radius(lags) < 1.0
