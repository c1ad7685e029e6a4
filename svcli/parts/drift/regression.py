"""The draw of drifting states that are the coefficients of a normal regression."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import State
from svcli.parts.drift.kernels.smoother import draw_drifting_block, draw_loadings, draw_states
from svcli.parts.drift.states import Drift

# A block's design (T d, states) and targets (T d), date by date, with standard normal errors.
Observations = tuple[Array, Array]

# With more degrees of freedom to spare, the prior holds Q so firmly that it mixes without help.
_LOOSE_DEGREES = 15


def draw_drift(
    drift: Drift, state: State, observed: Sequence[Observations], rng: Generator
) -> None:
    """All of the drift's keys, given the observations of each of its blocks."""
    if drift.estimated:
        _draw_shared_factors(drift, state, observed, rng)
    else:
        roots, persistence = drift.take_roots(state), drift.persistence_of(state)
        plain = not drift.reduced and not drift.reverts
        for block, root, (design, targets) in zip(drift.blocks, roots, observed, strict=True):
            interweave = block.degrees - len(root) < _LOOSE_DEGREES and not drift.separate
            draw_drifting_block(
                rng, design, targets, block.mean, block.level_root, block.whitener, block.basis,
                block.scale_root, block.degrees, persistence[block.factors], plain, interweave,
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
        own, gap = loadings[block.states], block.mean - level[block.states]
        effects = np.column_stack([design @ own, targets - design @ level[block.states]])
        rows.append(effects.reshape(drift.periods, -1))
        prior_rows.append(block.whitener @ np.column_stack([own, gap]))
    data, prior = np.hstack(rows).reshape(-1, drift.rank + 1), np.vstack(prior_rows)
    projected, identity = data[:, :-1].copy(), np.eye(drift.rank)
    shift, path = draw_states(
        rng, projected, projected, data[:, -1].copy(), prior[:, :-1].copy(), prior[:, -1].copy(),
        0.0 * identity, identity, drift.persistence_of(state), drift.periods,
    )  # fmt: skip
    factors[:] = path[1:].T
    level += loadings @ shift
    for block, (design, targets) in zip(drift.blocks, observed, strict=True):
        draw_loadings(
            rng, design, targets, factors, block.mean, *block.precisions, level[block.states],
            loadings[block.states],
        )  # fmt: skip
