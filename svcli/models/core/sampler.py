"""A model's parts, and the chain that draws them."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.errors import InputError
from svcli.models.core.exogeneity import check_exogeneity, exogenous_blocks
from svcli.models.core.long_run import check_mean
from svcli.models.core.parts import Parts
from svcli.models.core.system import permutation
from svcli.parts.base import Rates, Step
from svcli.parts.covariance.base import Covariance
from svcli.parts.covariance.row_matching import REFERENCE
from svcli.parts.draws import ALL
from svcli.parts.mean.base import Mean
from svcli.parts.observation.constraints import known_levels
from svcli.parts.observation.latent_cells import Equations, LatentCells
from svcli.parts.panel import Panel
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.state import Arrays, State
from svcli.parts.volatility.fat_tails import FatTails
from svcli.spec.schema import Spec

_FEWEST_PERIODS = 4
# Draws are over-relaxed only from the middle of the warm-up, and after so many sweeps. Far from
# the posterior, B0 would fit itself to the error that it leaves, and hold it there.
_RELAXATION, _PLAIN_SWEEPS = 0.6, 100
_STEP = "draw_"


def step_name(step: Step) -> str:
    return step.__name__.removeprefix(_STEP)


class Sampler(ABC):
    """The half of a `Model` that works on one state."""

    schema: ClassVar[type[Spec]]
    shared_keys: tuple[str, ...] = (REFERENCE,)  # all chains take the first's after the warm-up
    uses_blocks = False
    most_exogenous_blocks = 0
    always_centered = False  # by default, even without an intercept

    mean: Mean[Any]
    covariance: Covariance
    gaps: LatentCells | None = None
    direct = False  # whether it has `iterate_directly`
    chained: tuple[str, ...] = ()  # the parameters that then rest on the draw before

    def __init__(self, spec: Spec, sample: Sample) -> None:
        self.spec, self.sample = spec, sample
        self.notices: list[str] = []  # what `check` and `fit` tell the user
        check_exogeneity(spec, self.most_exogenous_blocks)
        if spec.blocks and not (self.uses_blocks or spec.exogenous_blocks):
            self.notices.append(f"{spec.model.type} has no blocks, so `blocks` is not used.")
        names = sample.names
        wanted = names[::-1] if spec.ordering == "reverse" else spec.ordering or names
        order = permutation(wanted, names, "`ordering`")
        blocks = exogenous_blocks(spec, names)
        if (np.diff(blocks[order]) < 0).any():
            self.notices.append("The exogenous blocks are ordered before the other variables.")
            order = order[np.argsort(blocks[order], kind="stable")]
        first = self.lag_depth() + self.training_rows()
        if len(sample.values) < first + _FEWEST_PERIODS:
            raise InputError(
                f"The sample has {len(sample.values)} rows, from {sample.dates[0]} to "
                f"{sample.dates[-1]}, and the first {first} only start the model: it needs at "
                f"least {first + _FEWEST_PERIODS}. Use fewer lags or a longer sample."
            )
        self.panel = self.build_panel(order, first)
        self.panel.set_blocks(blocks[order], len(spec.exogenous_blocks))
        self.assemble()
        check_mean(spec, self.mean)
        self.notices += self.mean.cautions()
        self._observe()
        self.parts = Parts(
            self.panel, [self.mean, *self.covariance.parts(), *filter(None, [self.gaps])]
        )

    def build_panel(self, order: Array, first: int) -> Panel:
        """Of the sample's columns `order`. Without an intercept, centring would put one back."""
        data, prior = self.spec.data, dict(self.spec.priors).get("coefficients")
        prior = prior if isinstance(prior, CoefficientPrior) else CoefficientPrior()
        intercept = prior.intercept_variance > 0
        center = (intercept or self.always_centered) if data.center is None else data.center
        exogenous = prior.center_exogenous and (intercept or (center and data.standardize))
        standardized = [self.standardizes(self.sample.names[i]) for i in order]
        return Panel(
            self.sample, order.tolist(), self.lag_depth(), first, standardized, center, exogenous
        )

    def _observe(self) -> None:
        panel = self.panel
        if panel.missing.any():
            self.gaps = LatentCells(panel, self.sample, known_levels(panel, self.sample))
            self.notices.append(self.gaps.notice())

    @property
    def tails(self) -> FatTails | None:
        return self.covariance.tails

    # What a family chooses

    @abstractmethod
    def assemble(self) -> None:
        """Set `mean` and `covariance`."""

    def lag_depth(self) -> int:
        return self.spec.lags

    def training_rows(self) -> int:
        return 0

    def standardizes(self, name: str) -> bool:
        return self.spec.data.standardize

    def working_bytes(self) -> int:
        """A generous estimate of the memory that a sweep needs."""
        size, periods = self.panel.size, self.panel.periods
        regressors = size * self.panel.lags
        return 8 * (regressors * (4 * periods + 20 * size) + 20 * size * periods + size**3)

    def steps(self) -> list[Step]:
        """The family's own conditionals, given complete data and the shocks' scales."""
        return [self.draw_coefficients, *self.covariance.steps()]

    # The chain

    def start(self, rng: Generator) -> State:
        state = State({part: part.start(rng) for part in self.parts}, np.empty(0), 0.0)
        self.refresh(state)
        return state

    def draw_prior(self, rng: Generator) -> State:
        state = State({part: part.draw_prior(rng) for part in self.parts}, np.empty(0), _RELAXATION)
        self.refresh(state)
        return state

    def refresh(self, state: State) -> None:
        """Recompute all that is derived, for a state from elsewhere or after the data changed."""
        if self.gaps:
            self.gaps.fill(state[self.gaps])
        state.residuals = self.mean.state_residuals(state[self.mean])

    @cached_property
    def sweep(self) -> list[Step]:
        first: list[Step] = [self.draw_missing_cells] if self.gaps else []
        first += [self.covariance.draw_scales] if self.tails else []
        return first + self.steps()

    def iterate(self, state: State, rng: Generator) -> Rates:
        """One sweep, in place."""
        rates: Rates = {}
        for step in self.sweep:
            try:
                rates |= step(state, rng)
            except (ArithmeticError, np.linalg.LinAlgError) as error:
                raise ArithmeticError(f"in the step `{step_name(step)}`, {error}") from error
        return rates

    def iterate_directly(self, state: State, count: int, rng: Generator) -> tuple[Arrays, Arrays]:
        """Many sweeps in one call, where a sweep costs less than a turn of Python's loop.

        Returns each one's draw, and its acceptance rates.
        """
        raise TypeError(f"{self.spec.model.type} has no direct draws")

    def draw_coefficients(self, state: State, rng: Generator) -> Rates:
        """The mean, given the covariance."""
        own, given = state[self.mean], self.covariance.whitening(state)
        rates = self.mean.draw(own, state.residuals, given, state.relaxation, rng)
        state.residuals = self.mean.state_residuals(own)
        return rates

    def data_equations(self, state: State) -> list[Equations]:
        """Those in which a missing cell appears."""
        own = self.mean.layout.as_batch(state[self.mean]) | {"log_likelihood": np.zeros(1)}
        lags = self.mean.lag_matrices(own, ALL)[0]
        now = np.broadcast_to(np.eye(self.panel.size), (*lags.shape[:2], self.panel.size))
        slopes = np.concatenate([now, -lags], axis=2)
        return [Equations(slopes, state.residuals, self.covariance.whitening(state))]

    def draw_missing_cells(self, state: State, rng: Generator) -> Rates:
        assert self.gaps
        self.gaps.draw(state[self.gaps], self.data_equations(state), rng)
        self.refresh(state)
        return {}

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        """Tune, after each sweep of the warm-up (counted from zero)."""
        if sweep >= max(warmup // 2, _PLAIN_SWEEPS):
            state.relaxation = _RELAXATION
        for part in self.parts:
            part.adapt(state[part], sweep, warmup)
        self.covariance.adapt(state, sweep, warmup)

    def as_draw(self, state: State) -> Arrays:
        """With the log-likelihood given all states, in the panel's units."""
        return {
            "log_likelihood": np.array(self.covariance.log_likelihood(state)),
            **self.parts.as_draw(state),
        }

    def as_batch(self, state: State) -> Arrays:
        return {key: value[None] for key, value in self.as_draw(state).items()}

    def adopt(self, state: State, simulated: Array) -> None:
        """Make `simulated` (T, n) the panel's modelled rows."""
        self.panel.replace(np.vstack([self.panel.values[: self.panel.first], simulated]))
        if self.gaps:
            state[self.gaps] = self.gaps.read(self.panel.values)
        self.refresh(state)
