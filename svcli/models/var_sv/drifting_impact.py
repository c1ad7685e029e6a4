"""An unrestricted B0 whose elements are random walks (Chan, Koop and Yu, equation 14)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.var_sv.kernels.drifting_rows import (
    dual_paths,
    move_row_blocks,
    move_whole_row,
    turn_rows,
    update_duals,
)
from svcli.parts.base import Rates, mean_rates
from svcli.parts.covariance.free_impact import FreeImpact, FreeImpactPrior, Unrestricted
from svcli.parts.covariance.impact import MatrixState
from svcli.parts.draws import ALL, Dates, Draws, View, pair_labels, path_at
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.ar1 import LevelTerms

_BLOCK_SHARE = 0.3  # of the rows' moves; the others take the whole path


class DriftingFreeImpactPrior(FreeImpactPrior):
    drift_shape: PositiveFloat = Field(
        3.0, description="Inverse-gamma shape, each step's variance."
    )
    drift_scale: PositiveFloat = Field(2e-4, description="Inverse-gamma scale of the same.")


@dataclass
class RowPathState:
    matrix: Array = slot("impact", "shock", "variable", "date")
    drifts: Array = slot("impact_variance", "shock", "variable")  # the variances of its steps

    def first_date(self) -> MatrixState:
        return MatrixState(self.matrix[:, :, 0].copy())


class DriftingFreeImpact(Unrestricted[RowPathState]):
    """The first date's matrix has the prior of the constant one, `initial`."""

    def __init__(self, panel: Panel, prior: DriftingFreeImpactPrior) -> None:
        super().__init__(panel, Layout(RowPathState))
        self.prior, self.initial = prior, FreeImpact(panel, prior)
        self.drift_scales = prior.drift_scale / prior.unit_variances(panel)  # by column

    def start(self, rng: Generator) -> RowPathState:
        return self.start_at(self.initial.start(rng).matrix, rng)

    def start_at(self, impact: Array, rng: Generator) -> RowPathState:
        """A flat path, and variances around their prior's mode."""
        mode = self.drift_scales / (self.prior.drift_shape + 1.0)
        flat = np.repeat(impact[:, :, None], self.panel.periods, axis=2)
        return RowPathState(flat, mode * rng.lognormal(0.0, 0.5, impact.shape))

    def draw_prior(self, rng: Generator) -> RowPathState:
        first = self.initial.draw_prior(rng).matrix
        variances = self.drift_scales / rng.gamma(self.prior.drift_shape, size=first.shape)
        steps = rng.normal(0.0, np.sqrt(variances)[..., None], (*first.shape, self.panel.periods))
        steps[:, :, 0] = first
        return RowPathState(steps.cumsum(axis=2), variances)

    def state_matrix(self, own: RowPathState) -> Array:
        return own.matrix

    def draw_permutation(self, own: RowPathState, classes: Array, rng: Generator) -> Array:
        """As for a constant B0, with signs summed over: `draw_signs` must follow."""
        return self.initial.draw_permutation(own.first_date(), classes, rng)

    def draw_signs(self, own: RowPathState, rng: Generator) -> None:
        """Of each row's whole path. Only the first date's prior sees them."""
        first = own.first_date()
        cross = (first.matrix * self.initial.means / self.initial.variances(first)).sum(axis=1)
        own.matrix[rng.logistic(size=len(cross)) > 2.0 * cross] *= -1.0

    def draw(
        self,
        own: RowPathState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """Row i's path has its prior times prod_t |det B0_t| exp(-precision_it (b_t' u_t)^2 / 2).

        Chan, Koop and Yu draw one date at a time. We propose whole paths, or blocks of them, from
        that density's quadratic expansion, and rotate pairs of rows. The steps' variances are then
        inverse-gamma.
        """
        shape, scale = self.prior.drift_shape, self.drift_scales
        impact, drifts, size = own.matrix, own.drifts, self.panel.size
        paths = impact.swapaxes(1, 2).copy()
        duals = dual_paths(paths)
        residuals, variances = residuals.T.copy(), self.initial.base_variances
        means = self.initial.means
        data = [
            (duals[i], residuals, precision[i].copy(), means[i], variances[i], self.floor)
            for i in range(size)
        ]
        in_blocks = rng.random(size) < _BLOCK_SHARE
        moves: list[Rates] = []
        for i in range(size):
            if in_blocks[i]:
                rate = move_row_blocks(rng, data[i], drifts[i], paths[i])
            else:
                rate = move_whole_row(rng, data[i], shape, scale, drifts[i], paths[i])
            moves.append({"impact_paths": float(rate)})
            update_duals(i, paths[i], duals)
        for i, j in pairwise(rng.permutation(size).tolist()):
            turned = turn_rows(rng, data[i], data[j], paths[i], paths[j])
            moves.append({"row_rotations": float(turned)})
            if turned:
                update_duals(i, paths[i], duals)
                update_duals(j, paths[j], duals)
        impact[:] = paths.swapaxes(1, 2)
        spread = scale + 0.5 * (np.diff(impact) ** 2).sum(axis=2)
        drifts[:] = spread / rng.gamma(shape + 0.5 * (self.panel.periods - 1), size=drifts.shape)
        return mean_rates(moves)

    def rescale_rows(
        self, own: RowPathState, level: LevelTerms, rng: Generator
    ) -> tuple[Array, Rates]:
        """The steps' sds go along. The constant model's move proposes, and their prior decides."""
        size = self.panel.size
        shifts, rates = self.initial.draw_shifts(own.first_date(), level, rng)
        loss = (self.drift_scales / own.drifts).sum(axis=1) * np.expm1(-shifts)
        loss += size * self.prior.drift_shape * shifts
        refused = rng.standard_exponential(size) < loss
        shifts[refused] = 0.0
        own.matrix *= np.exp(0.5 * shifts)[:, None, None]
        own.drifts *= np.exp(shifts)[:, None]
        return shifts, {name: rate * float(1.0 - refused.mean()) for name, rate in rates.items()}

    def drawn_matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return path_at(draws, "impact", dates)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        sds = np.sqrt(draws["impact_variance"])[:, None]
        steps = sds * rng.standard_normal((len(sds), horizon, *sds.shape[2:]))
        return np.asarray(self.drawn_matrices(draws, slice(-1, None)) + steps.cumsum(axis=1))

    def _view(self, key: str, power: int) -> View:
        def read(draws: Draws) -> Array:
            values = draws[key] / self.panel.scale**power
            return np.asarray(values.reshape(*values.shape[:-2], -1))

        return View(pair_labels(self.panel.names, self.panel.names), read)

    def parameters(self) -> dict[str, View]:
        return {"impact_variance": self._view("impact_variance", 2)}

    def paths(self) -> dict[str, View]:
        return {"impact": self._view("impact", 1)}
