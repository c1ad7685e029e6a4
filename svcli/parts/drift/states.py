"""States that drift: x_t = x_0 + L f_t, with f_t = persistence f_{t-1} + N(0, Q) and f_0 = 0.

At full rank L is the identity. In the `prior` subspace it holds leading eigenvectors of Q's prior
scale. In both, Q is inverse-Wishart within each block of states. In an `estimated` subspace Q is
the identity, all blocks share the factors, and L has a normal prior.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.numerics.random.scalar_draws import draw_truncated_normal
from svcli.parts.draws import ALL, Dates, Draws, View, path_at
from svcli.parts.drift.kernels.covariance import draw_wishart_root
from svcli.parts.state import Arrays, Layout, slot
from svcli.spec.section import Section


class DriftPrior(Section):
    drift: PositiveFloat = Field(
        0.01, description="k: the innovations' covariance is IW(k^2 degrees V, degrees)."
    )
    degrees: PositiveFloat | None = Field(
        None, description="Of that inverse-Wishart; raised to its dimension plus one, if below."
    )
    persistence_mean: float = Field(0.95, gt=-1, le=1, description="Under `states: ar1`.")
    persistence_sd: PositiveFloat = Field(0.05, description="Of that normal prior, cut to (-1, 1).")


@dataclass(frozen=True)
class BlockPrior:
    """Some states: x_0 is N(`mean`, `covariance`), and innovations are shaped like V, `shape`."""

    mean: Array
    covariance: Array
    shape: Array
    degrees: float = 0.0  # of the inverse-Wishart, unless the prior says otherwise


@dataclass(frozen=True)
class Block:
    states: slice
    factors: slice
    mean: Array
    level_root: Array  # of x_0's covariance
    basis: Array  # its part of L; in an estimated subspace, a root of each column's covariance
    scale_root: Array
    degrees: float

    @cached_property
    def whitener(self) -> Array:
        return np.linalg.inv(self.level_root)

    @cached_property
    def precisions(self) -> tuple[Array, Array]:
        """Of x_0, and of each column of an estimated L."""
        inverse = np.linalg.inv(self.basis)
        return self.whitener.T @ self.whitener, inverse.T @ inverse


@dataclass
class DriftState:
    level: Array = slot("{name}_start", "{name}_state")  # x_0
    factors: Array = slot("{name}_factors", "{name}_factor", "date")  # f
    root: Array = slot("{name}_root", "{name}_factor", "{name}_innovation")  # of Q
    loadings: Array = slot("{name}_loadings", "{name}_state", "{name}_factor")  # L
    persistence: Array = slot("{name}_persistence", "{name}_factor")


def signed(vectors: Array) -> Array:
    """Columns with their largest element positive."""
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])]
    return np.ascontiguousarray(vectors * np.sign(largest))


def _leading_directions(shapes: Sequence[Array], rank: int) -> list[Array]:
    """Each block's share of the leading eigenvectors of a block-diagonal matrix."""
    spectra = [np.linalg.eigh(shape) for shape in shapes]
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    best = np.argsort(-np.concatenate([values for values, _ in spectra]), kind="stable")[:rank]
    counts = np.bincount(owners[best], minlength=len(shapes))
    return [signed(v[:, ::-1][:, :count]) for (_, v), count in zip(spectra, counts, strict=True)]


class Drift:
    """The prior, the state's layout, and the paths. A part draws it under its likelihood.

    Factors with one Q share a persistence unless `separate`.
    `directions` replaces the eigenvectors of a single block.
    """

    def __init__(
        self,
        name: str,
        labels: Sequence[str],
        periods: int,
        prior: DriftPrior,
        blocks: Sequence[BlockPrior],
        rank: int | None = None,
        subspace: str = "prior",
        states: str = "random-walk",
        separate: bool = False,
        directions: Array | None = None,
    ) -> None:
        self.name, self.labels, self.periods, self.prior = name, labels, periods, prior
        if rank is not None and not 1 <= rank <= len(labels):
            raise InputError(
                f"The `rank` of the {name} states is {rank}, but there are {len(labels)} of them. "
                "Lower it, or leave it out for full rank."
            )
        self.rank, self.reduced = rank or len(labels), rank is not None
        self.estimated = self.reduced and subspace == "estimated"
        self.reverts = states == "ar1"
        self.separate = separate and self.reverts
        self.blocks = self._build_blocks(blocks, directions)
        shared = [block.factors for block in self.blocks if block.basis.shape[1]]
        self.groups = [slice(0, self.rank)] if self.estimated else shared

        numbers = [str(k + 1) for k in range(self.rank)] if self.reduced else labels
        self.coordinates = {
            f"{name}_state": labels,
            f"{name}_factor": numbers,
            f"{name}_innovation": numbers,
        }
        self._factor_labels = numbers
        constants: Arrays = {} if self.reverts else {"persistence": np.ones(self.rank)}
        constants |= {"root": np.eye(self.rank)} if self.estimated else {}
        constants |= {} if self.reduced else {"loadings": self.basis}
        self.layout = Layout(DriftState, (), constants, name=name)

    def _build_blocks(self, priors: Sequence[BlockPrior], directions: Array | None) -> list[Block]:
        shapes = [self.prior.drift**2 * prior.shape for prior in priors]
        if self.estimated:
            bases = [np.linalg.cholesky(shape / self.rank) for shape in shapes]
        elif not self.reduced:
            bases = [np.eye(len(shape)) for shape in shapes]
        elif directions is None:
            bases = _leading_directions(shapes, self.rank)
        else:
            bases = [signed(directions[:, : self.rank])]
        blocks, states, factors = [], slice(0, 0), slice(0, 0)
        for prior, shape, basis in zip(priors, shapes, bases, strict=True):
            states = slice(states.stop, states.stop + basis.shape[0])
            factors = slice(factors.stop, factors.stop + basis.shape[1])
            degrees = float(max(self.prior.degrees or prior.degrees, basis.shape[1] + 1))
            scale = np.empty((0, 0)) if self.estimated else degrees * basis.T @ shape @ basis
            level_root = np.linalg.cholesky(prior.covariance)
            mean, scale_root = np.array(prior.mean, float), np.linalg.cholesky(scale)
            blocks.append(Block(states, factors, mean, level_root, basis, scale_root, degrees))
        return blocks

    @cached_property
    def basis(self) -> Array:
        """L, where it is fixed."""
        basis = np.zeros((len(self.labels), self.rank))
        for block in self.blocks:
            basis[block.states, block.factors] = block.basis
        return basis

    # One state

    def _new_state(self, rng: Generator, typical: bool) -> DriftState:
        """A draw of the prior; if `typical`, with x_0 at its mean and Q away from its tails."""
        level, root = np.empty(len(self.labels)), np.eye(self.rank)
        loadings = np.empty((len(level), self.rank)) if self.estimated else self.basis.copy()
        for block in self.blocks:
            noise = rng.standard_normal(len(block.mean)) * (not typical)
            level[block.states] = block.mean + block.level_root @ noise
            if self.estimated:
                loadings[block.states] = block.basis @ rng.standard_normal((len(noise), self.rank))
            elif typical:
                stretch = rng.uniform(0.5, 2.0) / np.sqrt(block.degrees)
                root[block.factors, block.factors] = stretch * block.scale_root
            elif block.scale_root.size:
                scale = block.scale_root @ block.scale_root.T
                root[block.factors, block.factors] = draw_wishart_root(rng, scale, block.degrees)
        persistence = np.ones(self.rank)
        if self.reverts:
            mean, sd = self.prior.persistence_mean, self.prior.persistence_sd
            for members in self._sharing():
                persistence[members] = draw_truncated_normal(rng, mean, sd, -1.0, 1.0)
        factors = root @ rng.standard_normal((self.rank, self.periods))
        for t in range(1, self.periods):
            factors[:, t] += persistence * factors[:, t - 1]
        return DriftState(level, factors, root, loadings, persistence)

    def start(self, rng: Generator) -> DriftState:
        return self._new_state(rng, typical=True)

    def draw_prior(self, rng: Generator) -> DriftState:
        return self._new_state(rng, typical=False)

    def path(self, own: DriftState) -> Array:
        """x, (states, T)."""
        moves = own.loadings @ own.factors if self.reduced else own.factors
        return np.asarray(moves + own.level[:, None])

    def take_roots(self, own: DriftState) -> list[Array]:
        """Each block's root of Q, to be drawn in place and handed to `put_roots`."""
        return [own.root[block.factors, block.factors].copy() for block in self.blocks]

    def put_roots(self, own: DriftState, roots: Sequence[Array]) -> None:
        """Also resets L: a state from another window has that window's eigenvectors."""
        own.root = np.zeros((self.rank, self.rank))
        for block, root in zip(self.blocks, roots, strict=True):
            own.root[block.factors, block.factors] = root
        if self.reduced:
            own.loadings = self.basis.copy()

    def _sharing(self) -> list[slice]:
        return [slice(k, k + 1) for k in range(self.rank)] if self.separate else self.groups

    def draw_persistence(self, own: DriftState, rng: Generator) -> None:
        """Given f and Q, each is normal, cut to (-1, 1): a regression of f_t on f_{t-1}."""
        if not self.reverts:
            return
        factors, persistence = own.factors, own.persistence
        inverse = np.linalg.inv(own.root)
        weights, past = inverse.T @ inverse, factors[:, :-1]
        squares = weights * (past @ past.T)
        products = (weights * (past @ factors[:, 1:].T)).sum(axis=1)
        mean, prior_precision = self.prior.persistence_mean, self.prior.persistence_sd**-2
        for members in self._sharing():
            persistence[members] = 0.0
            precision = squares[members, members].sum() + prior_precision
            shift = (products[members] - squares[members] @ persistence).sum()
            center, sd = (shift + mean * prior_precision) / precision, precision**-0.5
            persistence[members] = draw_truncated_normal(rng, center, sd, -1.0, 1.0)

    # Batches of stored draws

    def _key(self, name: str) -> str:
        return self.layout.slots[name].key

    def _from_factors(self, draws: Draws, factors: Array) -> Array:
        moves = factors @ draws[self._key("loadings")].swapaxes(1, 2) if self.reduced else factors
        return np.asarray(moves + draws[self._key("level")][:, None])

    def values(self, draws: Draws, dates: Dates = ALL) -> Array:
        """x, (D, dates, states)."""
        return self._from_factors(draws, path_at(draws, self._key("factors"), dates))

    def average(self, draws: Draws) -> Array:
        """x's mean over the dates, (D, states)."""
        return self._from_factors(draws, draws[self._key("factors")].mean(axis=1, keepdims=True))[
            :, 0
        ]

    def innovation_root(self, draws: Draws) -> Array:
        """A root of the covariance of x's innovations, (D, states, rank)."""
        if self.estimated:
            return draws[self._key("loadings")]
        return (
            draws[self._key("loadings")] @ draws[self._key("root")]
            if self.reduced
            else draws[self._key("root")]
        )

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """x simulated past the sample, (D, H, states)."""
        last = path_at(draws, self._key("factors"), slice(-1, None))[:, 0]
        factors = rng.standard_normal((len(last), horizon, self.rank))
        if not self.estimated:
            factors = factors @ draws[self._key("root")].swapaxes(1, 2)
        persistence = draws[self._key("persistence")] if self.reverts else 1.0
        for step in range(horizon):
            factors[:, step] += persistence * last
            last = factors[:, step]
        return self._from_factors(draws, factors)

    def persistence_view(self) -> View:
        """Each distinct persistence, under the label of its factors; none for random walks."""
        sharing = self._sharing() if self.reverts else []
        names = [self._factor_labels[members] for members in sharing]
        labels = [own[0] if len(own) == 1 else f"{own[0]}..{own[-1]}" for own in names]
        first = [members.start for members in sharing]
        return View(labels, lambda draws: draws[self._key("persistence")][:, first])
