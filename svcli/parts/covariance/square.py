"""A covariance with as many shocks as variables: B0_t u_t has independent elements."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part, Rates, Step
from svcli.parts.covariance.base import Covariance
from svcli.parts.covariance.impact import Impact
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.state import State
from svcli.parts.volatility.base import Volatility
from svcli.parts.volatility.fat_tails import SHARED, fat_tails
from svcli.parts.whitening import Whitening, apply_impact
from svcli.spec.schema import ErrorLaw


class SquareCovariance(Covariance):
    """The mixing is the inverse of B0, so the shocks can be read from the residuals."""

    shocks_have_units = True

    @abstractmethod
    def unmixing(self, draws: Draws, dates: Dates = ALL) -> Array:
        """B0, (D, dates|1, n, n)."""

    @abstractmethod
    def least_variances(self, unmixing: Array) -> Array:
        """The floor of each shock's variance under that B0, (D, dates|1, n)."""

    def future_unmixing(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self.unmixing(draws, slice(-1, None))

    def mixing(self, draws: Draws, dates: Dates) -> Array:
        return np.linalg.inv(self.unmixing(draws, dates))

    def future_mixing(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        unmixing = self.future_unmixing(draws, horizon, rng)
        return np.linalg.inv(unmixing), self.least_variances(unmixing)

    def drawn_shocks(self, draws: Draws, residuals: Array) -> Array:
        impact = self.unmixing(draws)
        if impact.shape[1] == 1:
            return np.asarray(residuals @ impact[:, 0].swapaxes(1, 2))
        return np.asarray(impact @ residuals[..., None])[..., 0]

    def drawn_floors(self, draws: Draws) -> Array:
        return self.least_variances(self.unmixing(draws))

    def shock_paths(self) -> dict[str, View]:
        units = self.panel.scale if self.shocks_have_units else 1.0

        def sds(draws: Draws) -> Array:
            return np.asarray(np.exp(0.5 * self.drawn_log_variances(draws)) * units)

        return {"shocks": View(self.panel.names, sds)}


class ImpactCovariance(SquareCovariance):
    """B0 and the log-variances are independent parts."""

    def __init__(self, impact: Impact[Any], volatility: Volatility[Any], errors: ErrorLaw) -> None:
        tails = fat_tails(
            volatility.panel, errors, SHARED if impact.shares_scales else volatility.dim
        )
        super().__init__(impact.panel, volatility, tails)
        self.impact, self.shocks_have_units = impact, impact.shocks_have_units
        impact.floor[: len(volatility.floor)] = volatility.floor

    def parts(self) -> list[Part[Any]]:
        return [self.impact, self.volatility, *filter(None, [self.tails])]

    def permute(self, state: State, rows: Array) -> None:
        """Put shock `rows[i]`, with all that goes with it, at position i."""
        if (rows != np.arange(len(rows))).any():
            for part in self.parts():
                state[part] = part.layout.permuted(state[part], rows)

    def state_log_variances(self, state: State) -> Array:
        """w, (n, T)."""
        return self.volatility.state_log_variances(state[self.volatility])

    def _untailed(self, state: State, values: Array) -> Array:
        """Precisions or squared shocks, divided by the squared scales of any fat tails."""
        return np.asarray(values / state[self.tails].squared_scales if self.tails else values)

    def precision(self, state: State) -> Array:
        """The shocks', (n, T)."""
        return self._untailed(state, np.exp(-self.state_log_variances(state)))

    def whitening(self, state: State) -> Whitening:
        return Whitening(self.impact.state_matrix(state[self.impact]), self.precision(state))

    def shocks(self, state: State) -> Array:
        return apply_impact(self.impact.state_matrix(state[self.impact]), state.residuals)

    def _floored_squares(self, state: State) -> Array:
        return np.asarray(self.shocks(state) ** 2 + self.impact.offsets(state[self.impact]))

    def squares(self, state: State) -> Array:
        """What the volatilities explain: the squared shocks and their floor, less any fat tails."""
        return self._untailed(state, self._floored_squares(state))

    def log_likelihood(self, state: State) -> float:
        determinant = self.impact.log_determinant(state[self.impact])
        return self.whitening(state).log_density(state.residuals, determinant)

    def steps(self) -> list[Step]:
        return [self.draw_impact, self.draw_volatility]

    def draw_scales(self, state: State, rng: Generator) -> Rates:
        assert self.tails
        ratios = self._floored_squares(state) * np.exp(-self.state_log_variances(state))
        return self.tails.draw(state[self.tails], ratios, rng)

    def draw_impact(self, state: State, rng: Generator) -> Rates:
        """B0, given the residuals and the shocks' variances."""
        known = state.residuals, self.precision(state), state.relaxation
        return self.impact.draw(state[self.impact], *known, rng)

    def draw_volatility(self, state: State, rng: Generator) -> Rates:
        """The log-variances and their parameters, given the shocks."""
        return self.volatility.draw(state[self.volatility], self.squares(state), rng)

    def unmixing(self, draws: Draws, dates: Dates = ALL) -> Array:
        return self.impact.drawn_matrices(draws, dates)

    def least_variances(self, unmixing: Array) -> Array:
        return self.impact.least_variances(unmixing)

    def future_unmixing(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self.impact.forward(draws, horizon, rng)
