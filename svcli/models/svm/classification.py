"""Which block's volatility each shock has, by date (Davidson, Hou and Koop, equation 5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.svm.kernels.markov import count_transitions, draw_regimes
from svcli.parts.base import Part, Rates
from svcli.parts.draws import Draws, View
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.spec.section import Section


class ClassificationPrior(Section):
    stay: PositiveFloat = Field(10.0, description="Dirichlet weight of staying in a block.")
    switch: PositiveFloat = Field(1.0, description="Dirichlet weight of each other block.")


def stationary(transitions: Array) -> Array:
    """The long-run probabilities of transition matrices (..., G, G)."""
    size = transitions.shape[-1]
    system = np.eye(size) - transitions.swapaxes(-1, -2) + 1.0
    return np.linalg.solve(system, np.ones((size, 1)))[..., 0].clip(1e-300)


def _dirichlet(weights: Array, rng: Generator) -> Array:
    gammas = rng.standard_gamma(weights) + 1e-12
    return np.asarray(gammas / gammas.sum(axis=-1, keepdims=True))


def common_of(common: Array, members: Array) -> Array:
    """Each shock's common log-variance, for `common` (..., G) and `members` (..., n)."""
    return np.take_along_axis(common, members, axis=-1)


@dataclass
class RegimeState:
    members: Array = slot("classification", "shock", "date")  # each shock's block
    transitions: Array = slot("transition", "shock", "block", "other_block")


class Classification(Part[RegimeState]):
    """`classes` gives each shock's block, or the number of blocks if it switches among them."""

    def __init__(
        self, panel: Panel, prior: ClassificationPrior, blocks: Sequence[str], classes: Array
    ) -> None:
        super().__init__(panel, Layout(RegimeState))
        self.blocks, self.classes = blocks, classes
        self.rows = np.flatnonzero(classes == len(blocks))
        self.weights = np.where(np.eye(len(blocks), dtype=bool), prior.stay, prior.switch)

    def draw_prior(self, rng: Generator) -> RegimeState:
        size, count = self.panel.size, len(self.blocks)
        members = np.repeat(self.classes[:, None], self.panel.periods, axis=1).astype(np.int8)
        own = RegimeState(members, np.tile(np.eye(count), (size, 1, 1)))
        own.transitions[self.rows] = _dirichlet(np.tile(self.weights, (len(self.rows), 1, 1)), rng)
        self._draw_members(own, np.ones((len(self.rows), count, self.panel.periods)), rng)
        return own

    def start(self, rng: Generator) -> RegimeState:
        return self.draw_prior(rng)

    def _draw_members(self, own: RegimeState, likelihoods: Array, rng: Generator) -> None:
        members, transitions = own.members[self.rows], own.transitions[self.rows]
        draw_regimes(rng, likelihoods, transitions, stationary(transitions), members)
        own.members[self.rows] = members

    def draw(
        self, own: RegimeState, squares: Array, eta: Array, common: Array, rng: Generator
    ) -> Rates:
        """Given the squared shocks and `eta` (n, T), and the `common` log-variances (G, T).

        The blocks come from forward filtering and backward sampling. The transitions' Dirichlet is
        a proposal, accepted by the ratio of the first date's long-run probabilities.
        """
        rows = self.rows
        logs = (squares[rows] * np.exp(-eta[rows]))[:, None] * (-0.5 * np.exp(-common))
        logs -= 0.5 * common
        self._draw_members(own, np.exp(logs - logs.max(axis=1, keepdims=True)), rng)
        members = own.members[rows]
        proposal = _dirichlet(self.weights + count_transitions(members, len(self.blocks)), rng)
        first = np.arange(len(rows)), members[:, 0]  # drawn from the long-run probabilities
        odds = stationary(proposal)[first] / stationary(own.transitions[rows])[first]
        accepted = rng.random(len(rows)) < odds
        own.transitions[rows[accepted]] = proposal[accepted]
        return {"transitions": float(accepted.mean())} if len(rows) else {}

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated blocks past the sample, (D, H, n)."""
        members, cumulative = [draws["classification"][:, -1]], draws["transition"].cumsum(axis=-1)
        for _ in range(horizon):
            bounds = np.take_along_axis(cumulative, members[-1][:, :, None, None], axis=2)
            members.append((rng.random((*members[0].shape, 1)) > bounds[:, :, 0, :-1]).sum(axis=-1))
        return np.stack(members[1:], axis=1)

    def parameters(self) -> dict[str, View]:
        rows = self.rows if len(self.blocks) > 1 else self.rows[:0]
        labels = [f"{self.panel.names[i]}:{block}" for i in rows for block in self.blocks]

        def read(draws: Draws) -> Array:
            return draws["transition"][:, rows].diagonal(0, 2, 3).reshape(-1, len(labels))

        return {"stay_probability": View(labels, read)}
