"""The draw of drifting states that are the coefficients of a normal regression."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.drift_filter import draw_drifting_block, draw_loadings, draw_states
from svcli.samplers.drift import Drift
from svcli.samplers.parts import State

# A block's design (T d, states) and targets (T d), date by date, with standard normal errors.
Observations = tuple[Array, Array]


def draw_drift(
    drift: Drift, state: State, observed: Sequence[Observations], rng: Generator
) -> None:
    """All of the drift's keys, given the observations of each of its blocks."""
    if drift.estimated:
        _draw_shared_factors(drift, state, observed, rng)
    else:
        roots, persistence = drift.take_roots(state), drift.persistence_of(state)
        for block, root, (design, targets) in zip(drift.blocks, roots, observed, strict=True):
            projected = design @ block.basis if drift.reduced else design
            draw_drifting_block(
                rng, design, projected, targets, block.whitener, block.anchor, block.basis,
                block.scale_root, block.degrees, persistence[block.factors], not drift.separate,
                state[drift.level][block.states], root, state[drift.factors][block.factors],
            )  # fmt: skip
        drift.put_roots(state, roots)
    drift.draw_persistence(state, rng)


def _draw_shared_factors(
    drift: Drift, state: State, observed: Sequence[Observations], rng: Generator
) -> None:
    """The factors together with a shift of x_0 along the loadings; then loadings and x_0."""
    level, loadings, factors = state[drift.level], state[drift.loadings], state[drift.factors]
    rows, prior_rows = [], []  # [the factors' effect, the residual at zero factors]
    for block, (design, targets) in zip(drift.blocks, observed, strict=True):
        both = np.column_stack([loadings[block.states], -level[block.states]])
        for out, left, known in (
            (rows, design, targets),
            (prior_rows, block.whitener, block.anchor),
        ):
            out.append(left @ both)
            out[-1][:, -1] += known
    data = np.hstack([own.reshape(drift.periods, -1) for own in rows]).reshape(-1, drift.rank + 1)
    prior, projected, shift = np.vstack(prior_rows), data[:, :-1].copy(), np.empty(drift.rank)
    draw_states(
        rng, projected, projected, data[:, -1].copy(), prior[:, :-1].copy(), prior[:, -1].copy(),
        np.eye(drift.rank), drift.persistence_of(state), shift, factors,
    )  # fmt: skip
    level += loadings @ shift
    for block, (design, targets) in zip(drift.blocks, observed, strict=True):
        draw_loadings(
            rng, design, targets, factors, block.mean, *block.precisions, level[block.states],
            loadings[block.states],
        )  # fmt: skip
