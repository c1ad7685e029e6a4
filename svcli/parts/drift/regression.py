"""The draw of drifting states that are the coefficients of a normal regression."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Rates, mean_rates
from svcli.parts.drift.kernels.smoother import draw_drifting_block, draw_loadings, draw_states
from svcli.parts.drift.states import Drift, DriftState

# A block's design (T d, states) and targets (T d), date by date, with standard normal errors.
Observations = tuple[Array, Array]

# With more degrees of freedom to spare, the prior holds Q so firmly that it mixes without help.
_LOOSE_DEGREES = 15


def draw_drift(
    drift: Drift, own: DriftState, observed: Sequence[Observations], rng: Generator
) -> Rates:
    """The whole state, given the observations of each of its blocks.

    x_0 and f are jointly normal, and come from a simulation smoother; Q given f is inverse-Wishart
    (Primiceri, 2005). Under a loose prior we then interweave Q with the standardized path.
    """
    rates = []
    if drift.estimated:
        _draw_shared_factors(drift, own, observed, rng)
    else:
        roots, persistence = drift.take_roots(own), own.persistence
        plain = not drift.reduced and not drift.reverts
        for block, root, (design, targets) in zip(drift.blocks, roots, observed, strict=True):
            interweave = block.degrees - len(root) < _LOOSE_DEGREES and not drift.separate
            rate = draw_drifting_block(
                rng, design, targets, block.mean, block.level_root, block.whitener, block.basis,
                block.scale_root, block.degrees, persistence[block.factors], plain, interweave,
                own.level[block.states], root, own.factors[block.factors],
            )  # fmt: skip
            rates += [{f"{drift.name}_drift": rate}] if interweave and len(root) else []
        drift.put_roots(own, roots)
    drift.draw_persistence(own, rng)
    return mean_rates(rates)


def _draw_shared_factors(
    drift: Drift, own: DriftState, observed: Sequence[Observations], rng: Generator
) -> None:
    """The factors together with a shift of x_0 along the loadings; then loadings and x_0."""
    level, loadings, factors = own.level, own.loadings, own.factors
    rows, prior_rows = [], []  # [the factors' effect, the residual at zero factors]
    for block, (design, targets) in zip(drift.blocks, observed, strict=True):
        mine, gap = loadings[block.states], block.mean - level[block.states]
        effects = np.column_stack([design @ mine, targets - design @ level[block.states]])
        rows.append(effects.reshape(drift.periods, -1))
        prior_rows.append(block.whitener @ np.column_stack([mine, gap]))
    data, prior = np.hstack(rows).reshape(-1, drift.rank + 1), np.vstack(prior_rows)
    projected, identity = data[:, :-1].copy(), np.eye(drift.rank)
    shift, path = draw_states(
        rng, projected, projected, data[:, -1].copy(), prior[:, :-1].copy(), prior[:, -1].copy(),
        0.0 * identity, identity, own.persistence, drift.periods,
    )  # fmt: skip
    factors[:] = path[1:].T
    level += loadings @ shift
    for block, (design, targets) in zip(drift.blocks, observed, strict=True):
        draw_loadings(
            rng, design, targets, factors, block.mean, *block.precisions, level[block.states],
            loadings[block.states],
        )  # fmt: skip
