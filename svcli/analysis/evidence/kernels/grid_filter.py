"""The likelihood of a series of shocks, with their log-variance x integrated out on a grid.

That is the forward recursion of a hidden Markov chain (Kitagawa, 1987). The integrands are smooth,
so a plain sum over a grid as fine as x's innovations is exact to several digits.
"""

import math

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import index, jit

# The table holds the density of log(squares) - x at these points.
TABLE_START, TABLE_STEP, TABLE_SIZE = -30.0, 0.01, 6001
_REACH = 14.0  # the largest innovation, in sds
_MOST_POINTS = 100_000

# The persistence, the innovations' variance, the mean, and the first date's variance.
Law = tuple[float, float, float, float]


@jit
def log_integral(
    logs: Array, table: Array, members: int, law: Law, lows: Array, highs: Array
) -> float:
    """The log of the mean over x of the product over the dates of table(`logs` - x).

    `logs` (T) are those of the `members` shocks' summed squares, and x is an AR(1) with that `law`.
    Only paths between `lows` and `highs` (T) count. Twin: `plain.log_integral`.
    """
    persistence, variance, mean, first_variance = law
    step, sd = 1.0 / math.sqrt(1.0 / variance + members + 2.0), math.sqrt(variance)
    origin, top = lows[0], highs[0]
    for t in range(logs.size):
        origin, top = min(origin, lows[t]), max(top, highs[t])
    if not (top - origin) / step < _MOST_POINTS:
        return -math.inf
    points, reach = int((top - origin) / step) + 2, int(_REACH * sd / step)
    moves, starts = np.empty((points, 2 * reach + 1)), np.empty(points, np.int64)
    before, after = np.empty(points), np.empty(points)
    for i in range(points):
        gap = origin + i * step - mean
        center = (mean + persistence * gap - origin) / step
        starts[i] = int(center) - reach
        for d in range(2 * reach + 1):
            move = (starts[i] + d - center) * step / sd
            moves[i, d] = step / sd * math.exp(-0.5 * move * move)
        after[i] = step * math.exp(-0.5 * gap * gap / first_variance) / math.sqrt(first_variance)
    total, old_first, old_stop = -0.5 * logs.size * math.log(2.0 * math.pi), 0, 0
    for t in range(logs.size):
        first, stop = int((lows[t] - origin) / step), int((highs[t] - origin) / step) + 2
        for j in range(first, stop if t else first):
            after[j] = 0.0
        for i in range(old_first, old_stop):
            weight, start = before[i], starts[i]
            for j in range(max(first, start), min(stop, start + 2 * reach + 1)):
                after[index(j)] += weight * moves[index(i), index(j - start)]
        mass = 0.0
        for j in range(first, stop):
            at = (logs[t] - origin - j * step - TABLE_START) / TABLE_STEP
            at = min(max(at, 0.0), TABLE_SIZE - 1.5)
            cell = int(at)
            after[j] *= table[cell] + (at - cell) * (table[cell + 1] - table[cell])
            mass += after[j]
        if not mass > 1e-300:
            return -math.inf
        for j in range(first, stop):
            before[j] = after[j] / mass
        total, old_first, old_stop = total + math.log(mass), first, stop
    return total
