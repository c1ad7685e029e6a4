"""Log-variances that follow correlated random walks (Primiceri, 2005)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import Rates, mean_rates
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.drift.states import BlockPrior, Drift, DriftPrior, DriftState
from svcli.parts.panel import Panel, lagged
from svcli.parts.priors.units import FlooredPrior
from svcli.parts.training import estimate
from svcli.parts.volatility.base import Volatility
from svcli.parts.volatility.kernels.walk_covariance import slow_cosines
from svcli.parts.volatility.kernels.walk_paths import draw_walk_block, draw_walks, shift_levels

_MOVES = ("volatility_paths", "volatility_levels", "volatility_columns", "volatility_covariance")
_SMOOTHING = 0.05  # the share of the sample over which squared residuals are averaged


class WalkVolatilityPrior(DriftPrior, FlooredPrior):
    drift: PositiveFloat = Field(
        0.01, description="k: the innovations' covariance is IW(k^2 degrees I, degrees)."
    )
    initial_variance: PositiveFloat = Field(1.0, description="Of each initial log-variance.")
    offset: float = Field(0.0, ge=0, description="Added to each squared shock, as some papers do.")


def _volatility_directions(panel: Panel) -> Array:
    """Principal axes of the log of local averages of a VAR(1)'s squared residuals.

    The prior scale is a multiple of I, so that its own eigenvectors could be any.
    """
    fit = estimate(panel, 1).coefficients
    squares = (panel.values[1:] - fit[:, 0] - lagged(panel.values, 1, 1) @ fit[:, 1:].T) ** 2
    width = max(int(_SMOOTHING * len(squares)), 2)
    local = np.lib.stride_tricks.sliding_window_view(squares, width, axis=0).mean(axis=-1)
    logs = np.log(local + 1e-6 * panel.ar_variances)
    logs -= logs.mean(axis=0)
    return np.asarray(np.linalg.eigh(logs.T @ logs)[1][:, ::-1])


class WalkVolatility(Volatility[DriftState]):
    """With `diagonal`, each log-variance is a block of its own, and `rank` does not apply."""

    def __init__(
        self,
        panel: Panel,
        prior: WalkVolatilityPrior,
        initial_mean: Array | None = None,
        diagonal: bool = False,
        rank: int | None = None,
        subspace: str = "prior",
        states: str = "random-walk",
    ) -> None:
        self.prior, self.diagonal, self.floor = prior, diagonal, prior.floor_variances(panel)
        mean = np.log(panel.ar_variances) if initial_mean is None else initial_mean
        mean = np.log(np.maximum(np.exp(mean), self.floor))
        blocks = [
            BlockPrior(each, prior.initial_variance * np.eye(len(each)), np.eye(len(each)))
            for each in np.split(mean, panel.size if diagonal else 1)
        ]
        rank = None if diagonal else rank
        self.drift = Drift(
            "volatility", panel.names, panel.periods, prior, blocks, rank, subspace, states,
            directions=_volatility_directions(panel) if rank else None,
        )  # fmt: skip
        super().__init__(panel, self.drift.layout)
        self.coordinates = self.drift.coordinates
        self._cosines = slow_cosines(panel.periods)

    def start(self, rng: Generator) -> DriftState:
        """Near the whole sample's variances: a training sample's may be far from all later ones."""
        own = self.drift.start(rng)
        own.level = np.log(self.panel.ar_variances)
        own.factors /= max(np.abs(self.drift.path(own).T - own.level).max(), 1.0)
        return own

    def draw_prior(self, rng: Generator) -> DriftState:
        return self.drift.draw_prior(rng)

    def state_log_variances(self, own: DriftState) -> Array:
        return self.drift.path(own)

    def draw(self, own: DriftState, squares: Array, rng: Generator) -> Rates:
        """Each date adds -(w + square exp(-w)) / 2 to the log density of its log-variance w.

        Primiceri (2005) approximates that by a mixture. We move the paths by leapfrog steps,
        draw Q from its inverse-Wishart given them, and interweave Q with them.
        """
        drift, squares = self.drift, np.ascontiguousarray(squares + self.prior.offset)
        if drift.estimated:
            rates = [self._draw_with_loadings(own, squares, rng)]
        else:
            roots, rates = drift.take_roots(own), []
            for block, root in zip(drift.blocks, roots, strict=True):
                found = draw_walk_block(
                    rng, squares[block.states], block.mean, self.prior.initial_variance,
                    block.basis, block.scale_root, block.degrees, own.persistence[block.factors],
                    self._cosines, own.level[block.states], root, own.factors[block.factors],
                )  # fmt: skip
                rates.append(
                    {move: rate for move, rate in zip(_MOVES, found, strict=True) if rate >= 0}
                )
            drift.put_roots(own, roots)
        drift.draw_persistence(own, rng)
        return mean_rates(rates)

    def _draw_with_loadings(self, own: DriftState, squares: Array, rng: Generator) -> Rates:
        """The paths; then each series' x_0 and loadings, by a Metropolis step of scoring."""
        drift, variance = self.drift, self.prior.initial_variance
        level, loadings, factors = own.level, own.loadings, own.factors
        mean, persistence = drift.blocks[0].mean, own.persistence[0]
        walked = draw_walks(rng, squares, mean, variance, loadings, persistence, level, factors)
        shifted = shift_levels(rng, squares, mean, variance, loadings, level, factors)

        design = np.vstack([np.ones(drift.periods), factors])
        prior_mean = np.column_stack([mean, np.zeros(loadings.shape)])
        prior_precision = np.r_[1 / variance, np.full(drift.rank, drift.rank / self.prior.drift**2)]
        information = 0.5 * design @ design.T + np.diag(prior_precision)
        whitener = np.linalg.inv(np.linalg.cholesky(information))

        def measure(rows: Array) -> tuple[Array, Array]:
            """Each series' log density and whitened slope."""
            logs, gaps = rows @ design, rows - prior_mean
            ratios = squares * np.exp(-logs)
            density = -0.5 * ((logs + ratios).sum(axis=1) + gaps**2 @ prior_precision)
            return density, (0.5 * (ratios - 1.0) @ design.T - gaps * prior_precision) @ whitener.T

        rows, noise = np.column_stack([level, loadings]), rng.standard_normal(prior_mean.shape)
        length = rng.uniform(0.3, 1.4)  # sqrt(2) would be a whole step of scoring
        density, slope = measure(rows)
        noise_ahead = noise + 0.5 * length * slope
        proposal = rows + length * noise_ahead @ whitener
        new_density, new_slope = measure(proposal)
        noise_back = noise_ahead + 0.5 * length * new_slope
        gain = new_density - density + 0.5 * (noise**2 - noise_back**2).sum(axis=1)
        moved = -rng.standard_exponential(len(rows)) < gain
        level[moved], loadings[moved] = proposal[moved, 0], proposal[moved, 1:]
        return {
            "volatility_paths": float(walked),
            "volatility_levels": shifted,
            "volatility_loadings": float(moved.mean()),
        }

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        return self.drift.values(draws, dates)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self.drift.forward(draws, horizon, rng)

    def parameters(self) -> dict[str, View]:
        drift, names = self.drift, self.panel.names
        rows, columns = np.triu_indices(0 if self.diagonal else len(names), 1)

        def variances(draws: Draws) -> Array:
            return np.asarray((drift.innovation_root(draws) ** 2).sum(axis=-1))

        def covariances(draws: Draws) -> Array:
            root = drift.innovation_root(draws)
            return np.asarray(root @ root.swapaxes(1, 2))[:, rows, columns]

        pairs = [f"{names[i]}:{names[j]}" for i, j in zip(rows, columns, strict=True)]
        return {
            "volatility_variance": View(names, variances),
            "volatility_covariance": View(pairs, covariances),
            "persistence": drift.persistence_view(),
        }
