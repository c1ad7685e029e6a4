"""Who belongs to each index, the prior of the weights, and their draws (Corsello, chapter 3)."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.errors import InputError, suggestion
from svcli.models.index.kernels.regression import draw_index_scale
from svcli.numerics.linalg.dense import draw_normal
from svcli.parts.panel import Panel
from svcli.spec.section import Section

COMPONENT_NAMES = ("common", "idiosyncratic", "baseline")

_WEAK_CORRELATION = 0.2  # of a first member with its block's principal component
_LEAST_CORRELATION = 0.01
_LEAST_UNEXPLAINED = 1e-4


class WeightPrior(Section):
    mean: float | Literal["slopes"] | dict[str, float] | None = Field(
        None, description="Of the free weights, for all or by member; default: from the first PC."
    )
    sd: PositiveFloat | dict[str, PositiveFloat] | None = Field(
        None, description="The same; default: from a regression of that component."
    )
    spread: PositiveFloat = Field(1.0, description="Multiplies the default `sd`.")
    least_sd: float = Field(
        0.25, ge=0, description="Floor of the default `sd`, for series of equal variance."
    )


def index_members(blocks: Mapping[str, Sequence[str]], names: Sequence[str]) -> list[Array]:
    """Each block's positions among the variables."""
    for block, members in blocks.items():
        if block in names or block in COMPONENT_NAMES:
            kind = "variable" if block in names else "component"
            raise InputError(f"`blocks`: the index '{block}' has a {kind}'s name. Rename it.")
        if not members:
            raise InputError(f"`blocks`: '{block}' is empty. List the members of that index.")
        for member in members:
            if member not in names:
                raise InputError(
                    f"`blocks`: '{block}' names '{member}', which is not a variable. "
                    f"{suggestion(member, names)}"
                )
            if members.count(member) > 1:
                raise InputError(f"`blocks`: '{block}' names '{member}' twice.")
        for other in blocks:
            if other != block and members[0] in blocks[other]:
                raise InputError(
                    f"`blocks`: '{members[0]}' has weight one in '{block}', so it cannot also be "
                    f"in '{other}'. List first a member that is in no other index."
                )
    return [np.array([names.index(member) for member in block]) for block in blocks.values()]


def component_weights(values: Array, slopes: bool = False) -> tuple[Array, Array, float]:
    """The weights of the first principal component of the correlations, with the first one one.

    Also returns the standard errors of that component's regression on each column, and the first
    column's correlation with it. With `slopes`, as in Corsello, the component has weights of
    length one, and the slopes of those regressions take their place.
    """
    spread = values.std(axis=0)
    roots, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(values.T)))
    correlations = math.sqrt(roots[-1]) * vectors[:, -1] * math.copysign(1.0, vectors[0, -1])
    unit = spread[0] / max(correlations[0], _LEAST_CORRELATION) / spread
    unexplained = np.maximum(1.0 - correlations**2, _LEAST_UNEXPLAINED)
    errors = roots[-1] * unit * np.sqrt(unexplained / (len(values) - 2))
    if slopes:
        root, lead = math.sqrt(roots[-1]), max(correlations[0], _LEAST_CORRELATION)
        return correlations * unit * lead * root, errors * lead / root, correlations[0]
    return correlations * unit, errors, correlations[0]


class IndexWeights:
    """The matrix B (r, n). Its cells that are not zero are listed index after index.

    `rows` and `columns` place those cells; `leaders` are the ones fixed at one, `free` the rest.
    """

    def __init__(
        self, panel: Panel, blocks: Mapping[str, Sequence[str]], prior: WeightPrior, training: Array
    ) -> None:
        self.names = tuple(blocks)
        groups = index_members(blocks, panel.names)
        sizes = [len(members) for members in groups]
        self.rows = np.repeat(np.arange(len(sizes)), sizes)
        self.columns = np.concatenate(groups)
        self.leaders = np.cumsum(sizes) - sizes
        self.free = np.delete(np.arange(len(self.rows)), self.leaders)
        self.scale = panel.scale[self.columns[self.leaders]]  # an index has its leader's units
        self._shape = (len(sizes), panel.size)
        self._members = [panel.names[column] for column in self.columns]
        self.labels = [f"{self.names[self.rows[k]]}:{name}" for k, name in enumerate(self._members)]

        def components(slopes: bool) -> Array:
            """The cells' means and standard errors."""
            return np.hstack([component_weights(training[:, g], slopes)[:2] for g in groups])

        spreads = training.std(axis=0)[self.columns]
        floor = prior.least_sd * spreads[self.leaders][self.rows] / spreads
        means, errors = components(slopes=False)
        self._component = means, np.maximum(errors, floor)
        means, errors = components(prior.mean == "slopes")
        self.means = self._as_given("mean", None if prior.mean == "slopes" else prior.mean, means)
        self.sds = self._as_given("sd", prior.sd, np.maximum(prior.spread * errors, floor))
        fits = [component_weights(training[:, members])[2] for members in groups]
        self.means[self.leaders], self.sds[self.leaders] = 1.0, 0.0
        self.notices = [
            f"'{blocks[name][0]}' hardly moves with the other members of '{name}' (correlation "
            f"{fit:.2f} with their principal component), so weights relative to it are poorly "
            "determined. List a more typical member first."
            for name, fit in zip(self.names, fits, strict=True)
            if fit < _WEAK_CORRELATION
        ]

    def _as_given(self, key: str, given: float | dict[str, float] | None, cells: Array) -> Array:
        """`cells`, with what the spec sets: for all, by member, or last by `index:member`."""
        if not isinstance(given, dict):
            return cells if given is None else np.full(len(cells), given)
        for name in sorted(given, key=lambda name: name in self.labels):
            named = [k for k in range(len(cells)) if name in (self._members[k], self.labels[k])]
            if not named:
                raise InputError(
                    f"`priors.weights.{key}` names '{name}', which is in no index. "
                    f"{suggestion(name, [*dict.fromkeys(self._members), *self.labels])}"
                )
            if named[0] in self.leaders:
                raise InputError(
                    f"`priors.weights.{key}` names '{name}', whose weight is one, as the first "
                    "member of its index. Leave it out, or list another member first."
                )
            cells[named] = given[name]
        return cells

    def matrix(self, cells: Array) -> Array:
        weights = np.zeros(self._shape)
        weights[self.rows, self.columns] = cells
        return weights

    def start(self, rng: Generator) -> Array:
        """Where the prior is wide, around the principal component: far off lie minor modes."""
        means, sds = np.where(
            self.sds > self._component[1], self._component, (self.means, self.sds)
        )
        return self.matrix(rng.normal(means, sds))

    def draw_prior(self, rng: Generator) -> Array:
        return self.matrix(rng.normal(self.means, self.sds))

    def draw_step(self, cells: Array, information: Array, slope: Array, rng: Generator) -> Array:
        """What to add to the `cells` for a draw from their normal conditional."""
        free, step = self.free, np.zeros(len(cells))
        if len(free):
            prior_precision = self.sds[free] ** -2.0
            shift = slope[free] - prior_precision * (cells - self.means)[free]
            draw_normal(rng, information[np.ix_(free, free)] + np.diag(prior_precision), shift)
            step[free] = shift
        return step

    def draw_with_scale(
        self,
        index: int,
        cells: Array,
        loadings: Array,
        information: Array,
        slope: Array,
        rng: Generator,
    ) -> tuple[float, Array, float]:
        """A factor v for one index's `loadings` (in prior sds), new cells, and the acceptance rate.

        The data see mostly the product of the two. So v, of either sign, is drawn by Metropolis
        steps with that index's free weights integrated out, and then they are drawn given v.
        """
        own = np.flatnonzero(self.rows == index)
        information, means, sds = information[np.ix_(own, own)], self.means[own], self.sds[own[1:]]
        pull, drag = slope[own] + information @ cells[own], information @ means
        roots, axes = np.linalg.eigh(information[1:, 1:] * sds * sds[:, None])
        roots, axes = np.maximum(roots, 0.0), axes * sds[:, None]
        free_pull, free_drag = pull[1:] @ axes, drag[1:] @ axes
        linear, square = float(pull @ means), float(drag @ means + np.vdot(loadings, loadings))

        terms = linear, square, loadings.size
        scale, along, rate = draw_index_scale(rng, *terms, roots, free_pull, free_drag)
        drawn = cells.copy()
        drawn[own[1:]] = means[1:] + axes @ along
        return scale, drawn, rate
