"""AR(1) log-variance paths under the ten-normal approximation to the log of a chi-square."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import exp_in_place

# Omori, Chib, Shephard and Nakajima (2007): weight, mean and variance.
MIXTURE = np.array([
    [0.00609, 1.92677, 0.11265], [0.04775, 1.34744, 0.17788], [0.13057, 0.73504, 0.26768],
    [0.20674, 0.02266, 0.40611], [0.22715, -0.85173, 0.62699], [0.18842, -1.97278, 0.98583],
    [0.12047, -3.46788, 1.57469], [0.05591, -5.55246, 2.54498], [0.01575, -8.68384, 4.16591],
    [0.00115, -14.65, 7.33342],
])  # fmt: skip


@jit
def draw_mixture_paths(
    rng: Generator, logs: Array, persistence: Array, variance: Array, paths: Array
) -> None:
    """The auxiliary mixture sampler of Omori and others (2007), for `paths` x (n, T) in place.

    The log squared shocks are `logs` (n, T) = x + N(m_c, v_c), with the component c from MIXTURE.
    Each date's c is drawn given x. Then x is normal, with the AR(1) prior's precision plus
    diag(1 / v_c). The approximation is not corrected. Twin: `plain.draw_mixture_path`.
    """
    periods, last = paths.shape[1], len(MIXTURE) - 1
    heights, pivots = np.empty((last + 1, periods)), np.empty(periods)
    for i in range(paths.shape[0]):
        path, link = paths[i], persistence[i] / variance[i]
        for c in range(last + 1):
            peak = math.log(MIXTURE[c, 0] / math.sqrt(MIXTURE[c, 2]))
            mean, slope = MIXTURE[c, 1], 0.5 / MIXTURE[c, 2]
            for t in range(periods):
                gap = logs[i, t] - path[t] - mean
                heights[c, t] = peak - slope * gap * gap
            exp_in_place(heights[c])
            for t in range(periods if c else 0):
                heights[c, t] += heights[c - 1, t]
        for t in range(periods):
            target, c = rng.random() * heights[last, t], 0
            for earlier in range(last):
                c += heights[earlier, t] < target
            pivots[t] = 1.0 / MIXTURE[c, 2] + 1.0 / variance[i]
            pivots[t] += persistence[i] * link if 0 < t < periods - 1 else 0.0
            path[t] = (logs[i, t] - MIXTURE[c, 1]) / MIXTURE[c, 2]
            if t:
                pivots[t] -= link * link / pivots[t - 1]
                path[t] += link * path[t - 1] / pivots[t - 1]
        following = 0.0
        for t in range(periods - 1, -1, -1):
            noise = math.sqrt(pivots[t]) * rng.standard_normal()
            following = (path[t] + noise + link * following) / pivots[t]
            path[t] = following
