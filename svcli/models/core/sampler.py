"""A model's parts, and the chain that draws them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.dates import frequency_name
from svcli.data.sample import Sample
from svcli.errors import InputError, listing
from svcli.models.core.system import permutation
from svcli.parts.base import (
    ALL,
    Impact,
    Mean,
    Part,
    State,
    Volatility,
    apply_impact,
)
from svcli.parts.covariance.row_matching import REFERENCE, RowMatching
from svcli.parts.covariance.wishart import ConstantCovariance
from svcli.parts.mean.constant import ConstantMean
from svcli.parts.mean.lags import CoefficientPrior
from svcli.parts.observation.latent_cells import Equations, Gaps
from svcli.parts.panel import Panel
from svcli.parts.priors.units import FlooredPrior
from svcli.parts.volatility.fat_tails import SCALES, SHARED, FatTails, fat_tails
from svcli.spec.schema import Spec

_FEWEST_PERIODS = 4


class Sampler(ABC):
    """The half of a `Model` that works on one state."""

    schema: ClassVar[type[Spec]]
    shared_keys: tuple[str, ...] = (REFERENCE,)  # all chains take the first's after the warm-up
    uses_blocks = False
    always_centered = False  # by default, even without an intercept
    shock_dimension = "shock"  # of the shocks that have a volatility

    mean: Mean
    impact: Impact
    volatility: Volatility
    matching: RowMatching | None = None
    tails: FatTails | None = None
    gaps: Gaps | None = None

    def __init__(self, spec: Spec, sample: Sample) -> None:
        self.spec, self.sample = spec, sample
        self.notices: list[str] = []  # what `check` and `fit` tell the user
        if spec.blocks and not self.uses_blocks:
            self.notices.append(f"{spec.model.type} has no blocks, so `blocks` is not used.")
        names = sample.names
        wanted = names[::-1] if spec.ordering == "reverse" else spec.ordering or names
        order = permutation(wanted, names, "`ordering`")
        first = self.lag_depth() + self.training_rows()
        if len(sample.values) < first + _FEWEST_PERIODS:
            raise InputError(
                f"The sample has {len(sample.values)} rows, from {sample.dates[0]} to "
                f"{sample.dates[-1]}, and the first {first} only start the model: it needs at "
                f"least {first + _FEWEST_PERIODS}. Use fewer lags or a longer sample."
            )
        self.panel = self.build_panel(order, first)
        self.assemble()
        self._add_shared_parts()

    def build_panel(self, order: Array, first: int) -> Panel:
        """Of the sample's columns `order`. Without an intercept, centring would put one back."""
        data, prior = self.spec.data, dict(self.spec.priors)["coefficients"]
        constant = isinstance(prior, CoefficientPrior)
        intercept = not constant or prior.intercept_variance > 0
        center = (intercept or self.always_centered) if data.center is None else data.center
        exogenous = constant and prior.center_exogenous
        exogenous &= intercept or (center and data.standardize)
        standardized = [self.standardizes(self.sample.names[i]) for i in order]
        return Panel(
            self.sample, order.tolist(), self.lag_depth(), first, standardized, center, exogenous
        )

    def _add_shared_parts(self) -> None:
        panel, law, name = self.panel, self.spec.errors, self.spec.model.type
        if isinstance(prior := dict(self.spec.priors).get("volatility"), FlooredPrior):
            floor = prior.floor_variances(self.volatility.panel)
            self.impact.floor[: len(floor)] = floor
        shared = isinstance(self.impact, ConstantCovariance) and not self.impact.diagonal
        dim = SHARED if shared else self.shock_dimension
        self.tails = fat_tails(self.volatility.panel, law, frequency_name(self.sample.dates), dim)
        self.gaps = Gaps(panel, self.sample) if panel.missing.any() else None
        drifts = not isinstance(self.mean, ConstantMean)
        if self.tails and drifts:
            raise InputError(
                f"{name} has drifting coefficients, and takes no `errors: {law.type}`."
            )
        if self.gaps and drifts:
            raise InputError(
                f"{name} has drifting coefficients, and takes no missing cells: "
                f"{listing(self.gaps.labels)}. Choose `data.start` and `data.end` around them."
            )
        if self.gaps:
            self.notices.append(self.gaps.notice())

    # What the family is made of

    @abstractmethod
    def assemble(self) -> None:
        """Choose the parts."""

    def lag_depth(self) -> int:
        return self.spec.lags

    def training_rows(self) -> int:
        return 0

    def standardizes(self, name: str) -> bool:
        return self.spec.data.standardize

    def parts(self) -> list[Part]:
        return [self.mean, self.impact, self.volatility, *filter(None, [self.tails, self.gaps])]

    @cached_property
    def stored(self) -> dict[str, tuple[str, ...]]:
        return {key: dims for part in self.parts() for key, dims in part.stored.items()}

    @cached_property
    def coordinates(self) -> dict[str, Sequence[str]]:
        panel = self.panel
        labels: dict[str, Sequence[str]] = {"date": panel.dates}
        labels["variable"] = labels["shock"] = panel.names
        return labels | {dim: v for part in self.parts() for dim, v in part.coordinates.items()}

    def working_bytes(self) -> int:
        """A generous estimate of the memory that a sweep needs."""
        size, periods = self.panel.size, self.panel.periods
        regressors = size * self.panel.lags
        return 8 * (regressors * (4 * periods + 20 * size) + 20 * size * periods + size**3)

    # Sampling

    def _gather(self, pieces: list[State]) -> State:
        state = {key: value for piece in pieces for key, value in piece.items()}
        state |= self.matching.start() if self.matching else {}
        self.refresh(state)
        return state

    def start(self, rng: Generator) -> State:
        return self._gather([part.start(rng) for part in self.parts()])

    def draw_prior(self, rng: Generator) -> State:
        return self._gather([part.draw_prior(rng) for part in self.parts()])

    def refresh(self, state: State) -> None:
        """Recompute all that is derived, for a state from elsewhere or after the data changed."""
        if self.gaps:
            self.gaps.fill(state)
        state["residuals"] = self.mean.residuals(state)

    def log_variance(self, state: State) -> Array:
        """w, (n, T)."""
        return self.volatility.log_variance(state)

    def tailed(self, state: State, values: Array) -> Array:
        """Precisions or squared shocks, divided by the squared scales of any fat tails."""
        return np.asarray(values / state[SCALES] if self.tails else values)

    def precision(self, state: State) -> Array:
        return self.tailed(state, np.exp(-self.log_variance(state)))

    def shocks(self, state: State) -> Array:
        return apply_impact(self.impact.matrix(state), state["residuals"])

    def floored_squares(self, state: State) -> Array:
        """The squared shocks, and what the floor under their variances adds to them."""
        return np.asarray(self.shocks(state) ** 2 + self.impact.offsets(state))

    def squares(self, state: State) -> Array:
        """The same, less any fat tails: what the volatilities explain."""
        return self.tailed(state, self.floored_squares(state))

    def data_equations(self, state: State) -> list[Equations]:
        """Those in which a missing cell appears."""
        draw = {key: state[key][None] for key in self.mean.stored}
        slopes = np.hstack([np.eye(self.panel.size), -self.mean.lag_matrices(draw, ALL)[0, 0]])
        impact = self.impact.matrix(state)
        return [Equations(slopes, state["residuals"], impact, self.precision(state))]

    def iterate(self, state: State, rng: Generator) -> None:
        """One step of the chain, in place. All that it carries over is in `state`."""
        if self.gaps:
            self.gaps.draw(state, self.data_equations(state), rng)
            self.refresh(state)
        if self.tails:
            self.draw_tails(self.tails, state, rng)
        self.sweep(state, rng)

    def draw_tails(self, tails: FatTails, state: State, rng: Generator) -> None:
        tails.draw(state, self.floored_squares(state) * np.exp(-self.log_variance(state)), rng)

    def sweep(self, state: State, rng: Generator) -> None:
        """The family's own conditionals, given complete data and the shocks' scales."""
        precision = self.precision(state)
        self.mean.draw(state, self.impact.matrix(state), precision, rng)
        self.impact.draw(state, precision, rng)
        self.volatility.draw(state, self.squares(state), rng)

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        """Tune, after each sweep of the warm-up (counted from zero)."""
        for part in self.parts():
            part.adapt(state, sweep, warmup)
        if self.matching:
            self.matching.adapt(state, self.impact.matrix(state).mean(axis=2), sweep, warmup)

    def permute_rows(self, state: State, rows: Array) -> None:
        """Put row `rows[i]` of B0, and all that goes with it, in place i."""
        if (rows != np.arange(len(rows))).any():
            for part in self.parts():
                state.update({key: state[key][rows] for key in part.row_keys})

    def log_likelihood(self, state: State) -> float:
        """Given all states, in the panel's units."""
        precision = self.precision(state)
        fit = np.log(precision).sum() - np.vdot(precision, self.shocks(state) ** 2)
        constant = precision.size * math.log(2.0 * math.pi)
        return float(
            self.panel.periods * self.impact.log_determinant(state) + 0.5 * (fit - constant)
        )

    def as_draw(self, state: State) -> State:
        """The stored keys of a state, laid out as in the run file."""
        draw = {"log_likelihood": np.array(self.log_likelihood(state))}
        for key, dims in self.stored.items():
            draw[key] = np.moveaxis(state[key], -1, 0) if "date" in dims else state[key]
        return draw

    def record(self, state: State) -> State:
        """The draw to keep: `as_draw`, with the rows of B0 matched to the variables."""
        if self.matching:
            state = dict(state)
            rows, signs = self.matching.match(state, self.impact.matrix(state).mean(axis=2))
            self.permute_rows(state, rows)
            state["impact"] = (state["impact"].T * signs).T
        return self.as_draw(state)

    def adopt(self, state: State, simulated: Array) -> None:
        """Make `simulated` (T, n) the panel's modelled rows."""
        self.panel.replace(np.vstack([self.panel.values[: self.panel.first], simulated]))
        state |= self.gaps.read(self.panel.values) if self.gaps else {}
        self.refresh(state)
