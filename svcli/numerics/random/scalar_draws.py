"""Draws from one-dimensional distributions that numpy lacks."""

import math

from numpy.random import Generator

from svcli.numerics.compiler.jit import jit

# Compared with, since reordered arithmetic turns `isfinite` into True. NaN would loop for ever.
_LARGEST = 1e100


@jit
def accept(rng: Generator, log_ratio: float) -> bool:
    """A Metropolis decision. NaN is a rejection."""
    return -rng.standard_exponential() < log_ratio


@jit
def draw_absolute_normal(rng: Generator, mean: float, power: float) -> float:
    """An exact draw from the density |z|^power exp(-(z - mean)^2 / 2).

    On each half-line it lies under a unit normal centred at that side's mode.
    """
    root = math.sqrt(mean * mean + 4.0 * power)
    if not root < _LARGEST:
        raise ArithmeticError("a row of the impact matrix is not finite")
    outer = 0.5 * (abs(mean) + root)
    inner = power / outer
    gap = power * math.log(outer / inner) + 0.5 * (outer * outer - inner * inner)
    side = 1.0 if mean >= 0.0 else -1.0
    while True:
        mode = side * (outer if rng.random() * (1.0 + math.exp(-gap)) < 1.0 else -inner)
        value = mode + rng.standard_normal()
        ratio = value / mode
        if ratio > 0.0 and accept(rng, power * (math.log(ratio) - ratio + 1.0)):
            return value


@jit
def draw_truncated_normal(rng: Generator, mean: float, sd: float, low: float, high: float) -> float:
    """An exact draw of N(mean, sd^2) within finite bounds, however far out (Robert, 1995)."""
    sign = -1.0 if mean > 0.5 * (low + high) else 1.0
    near = min(sign * (low - mean), sign * (high - mean)) / sd
    far = near + (high - low) / sd
    if not abs(far) < _LARGEST:
        raise ArithmeticError("the mean or variance of a bounded parameter is not finite")
    peak = max(near, 0.0)
    while True:
        if far * far - peak * peak < 2.0:
            value = near + (far - near) * rng.random()
            log_ratio = 0.5 * (peak * peak - value * value)
        elif near > 0.0:
            rate = 0.5 * (near + math.sqrt(near * near + 4.0))
            value = near + rng.standard_exponential() / rate
            log_ratio = -0.5 * (value - rate) * (value - rate)
        else:
            value = rng.standard_normal()
            log_ratio = 0.0
        if near <= value <= far and accept(rng, log_ratio):
            return mean + sign * sd * value
