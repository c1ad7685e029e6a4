"""Hidden Markov chains."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit, serial


@serial
def draw_regimes(
    rng: Generator, likelihoods: Array, transitions: Array, initial: Array, regimes: Array
) -> None:
    """Forward filtering and backward sampling (Chib, 1996), into `regimes` (chains, T).

    A path s has a probability proportional to initial[s_0] prod_t transitions[s_{t-1}, s_t] prod_t
    likelihoods[s_t, t]. Each argument has the chain first: `likelihoods` is (chains, G, T).
    """
    count, states, periods = likelihoods.shape
    filtered = np.empty((periods, states))
    for i in range(count):
        for t in range(periods):
            total = 0.0
            for b in range(states):
                ahead = 0.0 if t else initial[i, b]
                for a in range(states if t else 0):
                    ahead += filtered[t - 1, a] * transitions[i, a, b]
                filtered[t, b] = ahead * likelihoods[i, b, t]
                total += filtered[t, b]
            for b in range(states):
                filtered[t, b] /= total
        for t in range(periods - 1, -1, -1):
            total = 0.0
            for a in range(states):
                link = transitions[i, a, regimes[i, t + 1]] if t < periods - 1 else 1.0
                total += filtered[t, a] * link
                filtered[t, a] = total
            target, chosen = rng.random() * total, 0
            while chosen < states - 1 and filtered[t, chosen] < target:
                chosen += 1
            regimes[i, t] = chosen


@jit
def count_transitions(regimes: Array, states: int) -> Array:
    """(chains, from, to)."""
    counts = np.zeros((regimes.shape[0], states, states))
    for i in range(regimes.shape[0]):
        for t in range(regimes.shape[1] - 1):
            counts[i, regimes[i, t], regimes[i, t + 1]] += 1.0
    return counts


@jit
def by_regime(values: Array, regimes: Array) -> Array:
    """values[regimes[i, t], t], for `values` (G, T)."""
    chosen = np.empty(regimes.shape)
    for i in range(regimes.shape[0]):
        for t in range(regimes.shape[1]):
            chosen[i, t] = values[regimes[i, t], t]
    return chosen
