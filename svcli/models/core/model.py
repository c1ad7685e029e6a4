"""The one equation of every family: y_t = mean_t + mixing_t diag(exp(w_t / 2)) e_t."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.errors import InputError
from svcli.models.core import views
from svcli.models.core.long_run import with_trend
from svcli.models.core.sampler import Sampler
from svcli.models.core.system import Future, System
from svcli.models.futures.outlook import Outlook, Sizes, Variances
from svcli.parts.covariance.impact import Impact
from svcli.parts.draws import ALL, Draws, View, count_draws
from svcli.parts.mean.base import Mean
from svcli.parts.mean.local import LocalMean
from svcli.parts.panel import lagged
from svcli.parts.state import State
from svcli.spec.schema import Spec


class Model(Sampler):
    """A family sets `mean` and `covariance` in `assemble`, and overrides what differs.

    The methods here take batches of stored draws, for analysis.
    """

    citations: tuple[str, ...] = ()
    schemes: tuple[str, ...] = ("cholesky",)  # ways to identify shocks, the default first
    convergence_paths: tuple[str, ...] = ("variance",)  # the paths that the verdict rests on

    def __init__(self, spec: Spec, sample: Sample) -> None:
        super().__init__(spec, sample)
        if isinstance(self.mean, LocalMean):
            self.convergence_paths = (*self.convergence_paths, "trend")

    def simulate(self, state: State, rng: Generator) -> None:
        """Replace the panel's modelled rows by a draw given `state`."""
        panel, draws = self.panel, self.as_batch(state)
        loadings = self.covariance.loadings(draws, ALL) * self.covariance.drawn_scales(draws)
        law = Future(
            panel.values[None, panel.first - panel.lags : panel.first],
            self.mean.intercepts(draws),
            self.mean.lag_matrices(draws, ALL),
            loadings,
            rng.standard_normal((1, panel.periods, loadings.shape[3])),
        )
        self.adopt(state, law.paths()[0])

    def values(self, draws: Draws) -> Array:
        """The panel, (D|1, rows, n)."""
        return self.gaps.filled(draws) if self.gaps else self.panel.values[None]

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

    def innovations(self, draws: Draws) -> Array:
        """The residuals of `reduced_form`, (D, T, m)."""
        if not isinstance(self.mean, LocalMean):
            return self.residuals(draws)
        steps = self.mean.drawn_steps(draws)
        return np.concatenate([self.residuals(draws) + steps, steps], axis=-1)

    def reduced_form(self, draws: Draws, dates: Array) -> System:
        """The linear system in the model's own shocks, which an identification may then rotate."""
        panel, loading = self.panel, self.covariance.loadings(draws, dates)
        parts = (part for part in self.parts if isinstance(part, Mean | Impact))
        system = System(
            shocks=panel.names,
            responses=panel.names,
            lags=self.mean.lag_matrices(draws, dates),
            loading=loading,
            readout=np.diag(panel.scale)[None],
            impulse=loading.diagonal(0, 2, 3) * panel.scale,
            steady=not any(
                "date" in dims for part in parts for dims in part.layout.stored.values()
            ),
        )
        if isinstance(self.mean, LocalMean):
            return with_trend(system, self.mean.step_sds(draws, dates))
        return system

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        """As `System.responses_to`, unless the model is not linear."""
        return system.responses_to(shocks, sizes, horizon)

    def future(self, draws: Draws, horizon: int, rng: Generator) -> Future:
        """Simulate past the sample's end, once for each draw."""
        covariance, (intercepts, lags) = self.covariance, self.mean.forward(draws, horizon, rng)
        mixing, least = covariance.future_mixing(draws, horizon, rng)
        sd = np.sqrt(np.maximum(np.exp(covariance.volatility.forward(draws, horizon, rng)), least))
        shocks = rng.standard_normal((count_draws(draws), horizon, mixing.shape[3]))
        loadings = mixing * (sd[:, :, None] * covariance.future_scales(draws, horizon, rng))
        return Future(self.values(draws)[:, -self.panel.lags :], intercepts, lags, loadings, shocks)

    def outlook(self, draws: Draws, horizon: int, rng: Generator) -> Outlook:
        """The law of `future`, with the volatilities and scales left open for a scenario."""
        intercepts, lags = self.mean.forward(draws, horizon, rng)
        mixing, least = self.covariance.future_mixing(draws, horizon, rng)
        initial = self.values(draws)[:, -self.panel.lags :]
        return Outlook(initial, intercepts, lags, mixing, self.open_variances(draws, least))

    def open_variances(self, draws: Draws, least: Array) -> Variances:
        sizes = Sizes(self.covariance.volatility, self.tails, draws)
        return Variances(sizes, sizes.laws(draws), least)

    def parameters(self) -> dict[str, View]:
        """What `summary` shows."""
        every = {name: view for part in self.parts for name, view in part.parameters().items()}
        return {name: view for name, view in every.items() if view.labels}

    def paths(self) -> dict[str, View]:
        """What `vol --what` shows."""
        own = {name: view for part in self.parts for name, view in part.paths().items()}
        return views.volatility_paths(self.covariance) | own

    def level_components(self, method: str) -> views.Components:
        """What `decompose --what levels` shows."""
        raise InputError(
            f"Only index models split levels into common and idiosyncratic parts. For a "
            f"{self.spec.model.type} run, --what history splits them by shock."
        )

    def volatility_components(self, by_shock: bool) -> views.Components:
        """What `decompose --what volatility` shows."""
        return views.variance_by_shock(self.covariance)
