"""A covariance of n + r shocks: each variable's own, and then the factors."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.factor.loadings import Loadings
from svcli.parts.base import Part, Rates, Step
from svcli.parts.covariance.base import Covariance
from svcli.parts.covariance.kernels.impact_rows import draw_row_shifts
from svcli.parts.draws import Dates, Draws, View, count_draws, pair_labels
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1LevelPrior, Ar1Volatility
from svcli.parts.volatility.fat_tails import fat_tails
from svcli.parts.whitening import Whitening
from svcli.spec.schema import ErrorLaw


class FactorCovariance(Covariance):
    """The floor is under the variables' own shocks. A factor's variance may vanish.

    The mean is drawn with the factors integrated out, which mixes best, unless it is drawn
    `given_factors`, which needs no matrix for each date.
    """

    volatility: Ar1Volatility

    def __init__(
        self, common: Loadings, prior: Ar1LevelPrior, errors: ErrorLaw, given_factors: bool
    ) -> None:
        panel = common.panel
        shocks = panel.of_shocks(range(panel.size), common.coordinates["factor"])
        super().__init__(panel, Ar1Volatility(shocks, prior), fat_tails(shocks, errors, "shock"))
        self.common, self.given_factors, self.shock_names = common, given_factors, shocks.names
        self.own, self.shared = slice(panel.size), slice(panel.size, None)
        self.volatility.floor[self.shared] = 0.0
        self.volatility.coordinates = {"shock": shocks.names}

    def parts(self) -> list[Part[Any]]:
        return [self.common, self.volatility, *filter(None, [self.tails])]

    def steps(self) -> list[Step]:
        return [
            self.draw_factors,
            self.draw_loadings,
            self.draw_volatility,
            self.draw_factor_scales,
        ]

    def _squared_scales(self, state: State) -> Array | float:
        return state[self.tails].squared_scales if self.tails else 1.0

    def precision(self, state: State) -> Array:
        """The shocks', (n + r, T)."""
        return np.asarray(np.exp(-state[self.volatility].paths) / self._squared_scales(state))

    def own_shocks(self, state: State) -> Array:
        common = state[self.common]
        return np.asarray(state.residuals - common.loadings @ common.factors)

    def _floored_squares(self, state: State) -> Array:
        shocks = np.vstack([self.own_shocks(state), state[self.common].factors])
        return np.asarray(shocks**2 + self.volatility.floor[:, None])

    def whitening(self, state: State) -> Whitening:
        """If `given_factors`, of the `own_shocks`. Else the factors are taken out in turn."""
        precision, identity = self.precision(state), np.eye(self.panel.size)[:, :, None]
        if self.given_factors:
            return Whitening(identity, precision[self.own])
        impact = identity * np.sqrt(precision[self.own])
        for column, each in zip(state[self.common].loadings.T, precision[self.shared], strict=True):
            effect = column @ impact / np.sqrt(each)
            length = np.sqrt(1.0 + (effect**2).sum(axis=0))
            along = np.einsum("it,ijt->jt", effect, impact) / (length * (1.0 + length))
            impact -= effect[:, None] * along
        return Whitening(impact, np.ones(state.residuals.shape))

    def log_likelihood(self, state: State) -> float:
        given = Whitening(np.eye(self.panel.size)[:, :, None], self.precision(state)[self.own])
        return given.log_density(self.own_shocks(state), 0.0)

    def draw_factors(self, state: State, rng: Generator) -> Rates:
        """Each step that is given the factors comes after this, since others integrate them out."""
        self.common.draw_factors(state[self.common], state.residuals, self.precision(state), rng)
        return {}

    def draw_scales(self, state: State, rng: Generator) -> Rates:
        assert self.tails
        self.draw_factors(state, rng)
        ratios = self._floored_squares(state) * np.exp(-state[self.volatility].paths)
        return self.tails.draw(state[self.tails], ratios, rng)

    def draw_loadings(self, state: State, rng: Generator) -> Rates:
        self.common.draw(state[self.common], state.residuals, self.precision(state), rng)
        return {}

    def draw_volatility(self, state: State, rng: Generator) -> Rates:
        squares = self._floored_squares(state) / self._squared_scales(state)
        return self.volatility.draw(state[self.volatility], squares, rng)

    def draw_factor_scales(self, state: State, rng: Generator) -> Rates:
        """Deep interweaving (Kastner, Fruehwirth-Schnatter and Lopes, 2017).

        A column of loadings is multiplied by exp(d / 2), its factor is divided by that, and d is
        taken from the factor's log-variance and from its mean.
        """
        common, paths = state[self.common], state[self.volatility]
        columns = common.loadings.T.copy()
        variances = np.tile(self.common.variances.T, (len(columns), 1))
        curvature = np.full(len(columns), 1.0 / self.volatility.level_variance)
        slope = -paths.level[self.shared] * curvature
        shifts, rate = draw_row_shifts(rng, columns, 0.0 * columns, variances, curvature, slope)
        common.loadings *= np.exp(0.5 * shifts)
        common.factors *= np.exp(-0.5 * shifts)[:, None]
        paths.paths[self.shared] -= shifts[:, None]
        paths.level[self.shared] -= shifts
        return {"factor_scales": rate}

    def _state_sizes(self, state: State) -> Array:
        return np.asarray(np.exp(0.5 * state[self.volatility].paths[self.shared].mean(axis=1)))

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        self.common.observe(state[self.common], self._state_sizes(state), sweep, warmup)

    def labelled(self, state: State) -> State:
        state, own, size = state.view(), state[self.common], self.panel.size
        order, signs = self.common.match(own, self._state_sizes(state))
        for part in self.parts():
            state[part] = part.layout.permuted(
                state[part], np.append(np.arange(size), size + order)
            )
        loadings, factors = own.loadings[:, order] * signs, own.factors[order] * signs[:, None]
        state[self.common] = replace(own, loadings=loadings, factors=factors)
        return state

    def mixing(self, draws: Draws, dates: Dates) -> Array:
        identity = np.tile(np.eye(self.panel.size), (count_draws(draws), 1, 1))
        return np.concatenate([identity, draws["loadings"]], axis=2)[:, None]

    def future_mixing(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        return self.mixing(draws, slice(-1, None)), self.drawn_floors(draws)

    def drawn_shocks(self, draws: Draws, residuals: Array) -> Array:
        factors = draws["factors"]
        return np.concatenate([residuals - factors @ draws["loadings"].swapaxes(1, 2), factors], 2)

    def drawn_floors(self, draws: Draws) -> Array:
        return np.tile(self.volatility.floor, (count_draws(draws), 1, 1))

    def _drawn_sizes(self, draws: Draws) -> Array:
        """The unit in which a factor is shown: the geometric mean of its sd, (D, 1, r)."""
        logs = self.drawn_log_variances(draws)[..., self.shared]
        return np.asarray(np.exp(0.5 * logs.mean(axis=1, keepdims=True)))

    def shock_paths(self) -> dict[str, View]:
        def sds(draws: Draws) -> Array:
            found = np.exp(0.5 * self.drawn_log_variances(draws)) * self.volatility.panel.scale
            found[..., self.shared] /= self._drawn_sizes(draws)
            return np.asarray(found)

        def factors(draws: Draws) -> Array:
            return np.asarray(draws["factors"] / self._drawn_sizes(draws))

        names = self.shock_names
        return {"shocks": View(names, sds), "factors": View(names[self.shared], factors)}

    def loading_view(self) -> View:
        def read(draws: Draws) -> Array:
            loadings = draws["loadings"] * self._drawn_sizes(draws) * self.panel.scale[:, None]
            return np.asarray(loadings).reshape(len(loadings), -1)

        return View(pair_labels(self.panel.names, self.shock_names[self.shared]), read)
