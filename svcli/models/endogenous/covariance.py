"""The covariance of the economy and of uncertainty, whose shock is the last."""

from typing import Any

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.endogenous.dynamics import Dynamics
from svcli.models.endogenous.links import SimultaneousLinks, economic_rows
from svcli.models.endogenous.observed_volatility import ObservedVolatility
from svcli.parts.base import Part, Rates, Step, mean_rates
from svcli.parts.covariance.square import SquareCovariance
from svcli.parts.draws import ALL, Dates, Draws
from svcli.parts.state import State
from svcli.parts.volatility.fat_tails import fat_tails
from svcli.parts.whitening import Whitening
from svcli.spec.schema import ErrorLaw


class FeedbackCovariance(SquareCovariance):
    """B0 depends on the volatilities, and uncertainty's equation bears on each of their draws."""

    volatility: ObservedVolatility

    def __init__(self, links: SimultaneousLinks, errors: ErrorLaw) -> None:
        volatility = links.volatility
        super().__init__(
            links.panel, volatility, fat_tails(volatility.panel, errors, volatility.dim)
        )
        self.links = links

    def parts(self) -> list[Part[Any]]:
        return [self.links, self.volatility, *filter(None, [self.tails])]

    def _squared_scales(self, state: State) -> Array | float:
        return state[self.tails].squared_scales if self.tails else 1.0

    def inverse_sd(self, state: State) -> Array:
        """Of the economic shocks, (n, T)."""
        variances = np.exp(state[self.volatility].paths + self.volatility.observed)
        return np.asarray(1.0 / np.sqrt(variances * self._squared_scales(state)))

    def _precision(self, state: State) -> Array:
        logs = np.empty((self.panel.size, self.panel.periods))
        np.add(state[self.volatility].paths, self.volatility.observed, out=logs[:-1])
        logs[-1] = np.log(state[self.links].variance)
        precision = np.exp(-logs)
        precision[:-1] /= self._squared_scales(state)
        return precision

    def whitening(self, state: State) -> Whitening:
        own, size = state[self.links], self.panel.size
        rows = economic_rows(own.impact, own.effect)
        if "feedback" not in self.links.free:
            return Whitening(
                np.vstack([rows, np.eye(size)[-1]])[:, :, None], self._precision(state)
            )
        matrix = np.empty((size, size, self.panel.periods))
        matrix[:-1] = rows[:, :, None]
        matrix[-1] = (rows.T * -own.feedback) @ self.inverse_sd(state)
        matrix[-1, -1] += 1.0
        return Whitening(matrix, self._precision(state))

    def log_likelihood(self, state: State) -> float:
        return self.whitening(state).log_density(state.residuals, 0.0)

    def _economic_shocks(self, state: State) -> Array:
        """Not standardized, (n, T)."""
        own = state[self.links]
        return np.asarray(economic_rows(own.impact, own.effect) @ state.residuals)

    def steps(self) -> list[Step]:
        return [self.draw_links, self.draw_volatility]

    def draw_scales(self, state: State, rng: Generator) -> Rates:
        """Proposed as without feedback, and accepted by the density of uncertainty's equation."""
        assert self.tails
        links, own, shocks = state[self.links], state[self.tails], self._economic_shocks(state)
        inverse_sd, scales, rates = self.inverse_sd(state), own.squared_scales, []
        standardized, squares = shocks * inverse_sd, shocks**2 + self.volatility.floor[:, None]
        proposals = self.tails.draw_scales(own, squares * inverse_sd**2 * scales, rng)
        changes = links.feedback[:, None] * standardized * (np.sqrt(scales / proposals) - 1.0)
        gap = state.residuals[-1] - links.feedback @ standardized
        for row, proposal, change in zip(scales, proposals, changes, strict=True):
            gain = change * (gap - 0.5 * change) / links.variance
            accepted = -rng.standard_exponential(len(row)) < gain
            row[accepted] = proposal[accepted]
            gap -= change * accepted
            rates.append({"error_scales": float(accepted.mean())})
        return mean_rates(rates) | self.tails.draw_parameter(own, rng)

    def draw_links(self, state: State, rng: Generator) -> Rates:
        inverse_sd = np.sqrt(self._precision(state)[:-1])
        self.links.draw(state[self.links], state[self.volatility], state.residuals, inverse_sd, rng)
        return {}

    def draw_volatility(self, state: State, rng: Generator) -> Rates:
        links, shocks = state[self.links], self._economic_shocks(state)
        sd = np.sqrt(links.variance)
        return self.volatility.draw_with_feedback(
            state[self.volatility], shocks, self._squared_scales(state), state.residuals[-1] / sd,
            links.feedback / sd, rng,
        )  # fmt: skip

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        economic = super().drawn_log_variances(draws, dates) + self.volatility.observed[dates, None]
        own = np.log(draws["uncertainty_variance"])[:, None]
        return np.concatenate([economic, own.repeat(economic.shape[1], axis=1)], axis=2)

    def unmixing(self, draws: Draws, dates: Dates = ALL) -> Array:
        rows = economic_rows(draws["impact"], draws["effect"])
        inverse_sd = 1.0 / self.volatility.economic_sds(draws, dates)
        last = np.eye(self.panel.size)[-1] - (draws["feedback"][:, None] * inverse_sd) @ rows
        return np.concatenate([rows[:, None].repeat(last.shape[1], 1), last[:, :, None]], axis=2)

    def least_variances(self, unmixing: Array) -> Array:
        return np.broadcast_to(np.append(self.volatility.floor, 0.0), unmixing.shape[:-1])

    def loadings(self, draws: Draws, dates: Dates) -> Array:
        return Dynamics.of(draws).loadings(self.volatility.economic_sds(draws, dates))

    def variances(self, draws: Draws) -> Array:
        law, sds = Dynamics.of(draws), self.volatility.economic_sds(draws)
        return np.asarray(law.economic_variances(sds) + law.uncertainty_variances())
