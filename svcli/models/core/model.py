"""The one equation of every family: y_t = mean_t + inverse(B0_t) diag(exp(w_t / 2)) e_t."""

from typing import ClassVar

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core import views
from svcli.models.core.sampler import Sampler
from svcli.models.core.system import Future, Identification, System
from svcli.models.futures.outlook import Outlook, Sizes, Variances
from svcli.parts.base import (
    ALL,
    Dates,
    Draws,
    State,
    View,
    count_draws,
)
from svcli.parts.panel import lagged
from svcli.parts.volatility.fat_tails import SCALES


class Model(Sampler):
    """A family sets `mean`, `impact` and `volatility` in `assemble`, and overrides what differs.

    The methods here take batches of stored draws, for analysis.
    """

    citations: ClassVar[tuple[str, ...]] = ()
    schemes: tuple[str, ...] = ("cholesky",)  # ways to identify shocks, the default first
    convergence_paths: tuple[str, ...] = ("variance",)  # the paths that the verdict rests on

    def simulate(self, state: State, rng: Generator) -> None:
        """Replace the panel's modelled rows by a draw given `state`."""
        panel = self.panel
        draws = {key: value[None] for key, value in self.as_draw(state).items()}
        law = Future(
            panel.values[None, panel.first - panel.lags : panel.first],
            self.mean.intercepts(draws),
            self.mean.lag_matrices(draws, ALL),
            self.loadings(draws, ALL) * self.drawn_scales(draws),
            rng.standard_normal((1, panel.periods, panel.size)),
        )
        self.adopt(state, law.paths()[0])

    def values(self, draws: Draws) -> Array:
        """The panel, (D|1, rows, n)."""
        return self.gaps.filled(draws) if self.gaps else self.panel.values[None]

    def drawn_scales(self, draws: Draws) -> Array | float:
        """What fat tails multiply the loadings by, (D, T, 1, n|1)."""
        return np.sqrt(draws[SCALES])[:, :, None] if self.tails else 1.0

    def future_scales(self, draws: Draws, horizon: int, rng: Generator) -> Array | float:
        """The same past the sample, simulated."""
        return np.sqrt(self.tails.forward(draws, horizon, rng))[:, :, None] if self.tails else 1.0

    def residuals(self, draws: Draws) -> Array:
        """Data less mean, (D, T, n)."""
        panel, values = self.panel, self.values(draws)
        past = lagged(values, panel.lags, panel.first)
        lags = self.mean.lag_matrices(draws, ALL)
        if lags.shape[1] == 1:
            fitted = past @ lags[:, 0].swapaxes(1, 2)
        else:
            fitted = (lags @ past[..., None])[..., 0]
        return np.asarray(values[:, panel.first :] - fitted - self.mean.intercepts(draws))

    def innovations(self, draws: Draws, identification: Identification) -> Array:
        """The residuals of `system`, (D, T, m)."""
        return self.residuals(draws)

    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        """w, (D, dates|1, n)."""
        return self.volatility.log_variances(draws, dates)

    def loadings(self, draws: Draws, dates: Dates) -> Array:
        """inverse(B0) diag(exp(w / 2)), (D, dates|1, n, n)."""
        inverse = np.linalg.inv(self.impact.matrices(draws, dates))
        sd = np.exp(0.5 * self.log_variances(draws, dates))
        return np.asarray(inverse * sd[:, :, None, :])

    def variances(self, draws: Draws) -> Array:
        """The residuals' variances, (D, T|1, n)."""
        squares = np.linalg.inv(self.impact.matrices(draws)) ** 2
        shocks = np.exp(self.log_variances(draws))
        if squares.shape[1] == 1:
            return np.asarray(shocks @ squares[:, 0].swapaxes(1, 2))
        return np.asarray(squares @ shocks[..., None])[..., 0]

    def system(self, draws: Draws, dates: Array, identification: Identification) -> System:
        """The linear system under one of `schemes`."""
        panel = self.panel
        loading = self.loadings(draws, dates)
        order = np.arange(panel.size)
        if identification.scheme == "cholesky":
            order = identification.positions(panel.names)
            ordered = loading[:, :, order]
            factor = np.linalg.cholesky(ordered @ ordered.swapaxes(2, 3))
            loading = factor[:, :, np.argsort(order)]
        return System(
            shocks=tuple(panel.names[i] for i in order),
            responses=panel.names,
            lags=self.mean.lag_matrices(draws, dates),
            loading=loading,
            readout=np.diag(panel.scale)[None],
            impulse=loading[:, :, order, np.arange(panel.size)] * panel.scale[order],
            steady=identification.scheme == "heteroskedasticity" and not self._drifts(),
        )

    def _drifts(self) -> bool:
        parts = self.mean, self.impact
        return any("date" in dims for part in parts for dims in part.stored.values())

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        """As `System.responses_to`, unless the model is not linear."""
        return system.responses_to(shocks, sizes, horizon)

    def floored(self, log_variances: Array, impact: Array) -> Array:
        """The sds of simulated `log_variances` (D, H|1, n), held above the floor under that B0."""
        return np.sqrt(np.maximum(np.exp(log_variances), self.impact.least_variances(impact)))

    def future(self, draws: Draws, horizon: int, rng: Generator) -> Future:
        """Simulate past the sample's end, once for each draw."""
        intercepts, lags = self.mean.forward(draws, horizon, rng)
        impact = self.impact.forward(draws, horizon, rng)
        inverse = np.linalg.inv(impact)
        sd = self.floored(self.volatility.forward(draws, horizon, rng), impact)
        shocks = rng.standard_normal((count_draws(draws), horizon, self.panel.size))
        initial = self.values(draws)[:, -self.panel.lags :]
        loadings = inverse * (sd[:, :, None] * self.future_scales(draws, horizon, rng))
        return Future(initial, intercepts, lags, loadings, shocks)

    def outlook(self, draws: Draws, horizon: int, rng: Generator) -> Outlook:
        """The law of `future`, with the volatilities and scales left open for a scenario."""
        intercepts, lags = self.mean.forward(draws, horizon, rng)
        impact = self.impact.forward(draws, horizon, rng)
        variances = self.open_variances(draws, self.impact.least_variances(impact))
        initial = self.values(draws)[:, -self.panel.lags :]
        return Outlook(initial, intercepts, lags, np.linalg.inv(impact), variances)

    def open_variances(self, draws: Draws, least: Array) -> Variances:
        sizes = Sizes(self.volatility, self.tails, draws)
        return Variances(sizes, sizes.laws(draws), least)

    def parameters(self) -> dict[str, View]:
        """What `summary` shows."""
        every = {name: view for part in self.parts() for name, view in part.parameters().items()}
        return {name: view for name, view in every.items() if view.labels}

    def paths(self) -> dict[str, View]:
        """What `vol --what` shows."""
        own = {name: view for part in self.parts() for name, view in part.paths().items()}
        return views.volatility_paths(self) | own

    def level_components(self, method: str) -> views.Components:
        """What `decompose --what levels` shows."""
        raise InputError(
            f"Only index models split levels into common and idiosyncratic parts. For a "
            f"{self.spec.model.type} run, --what history splits them by shock."
        )

    def volatility_components(self, by_shock: bool) -> views.Components:
        """What `decompose --what volatility` shows."""
        return views.variance_by_shock(self)
