"""An unrestricted B0 whose elements are random walks (Chan, Koop and Yu, equation 14)."""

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
from svcli.parts.base import ALL, Dates, Draws, Impact, State, View, pair_labels, path_at
from svcli.parts.covariance.free_impact import FreeImpact, FreeImpactPrior
from svcli.parts.panel import Panel
from svcli.parts.volatility.ar1 import Ar1Volatility

_BLOCK_SHARE = 0.3  # of the rows' moves; the others take the whole path


class DriftingFreeImpactPrior(FreeImpactPrior):
    drift_shape: PositiveFloat = Field(
        3.0, description="Inverse-gamma shape, each step's variance."
    )
    drift_scale: PositiveFloat = Field(2e-4, description="Inverse-gamma scale of the same.")


def _first_date(state: State) -> State:
    return {"impact": state["impact"][:, :, 0].copy()}


class DriftingFreeImpact(Impact):
    """The first date's matrix has the prior of the constant one, `initial`."""

    shocks_have_units = False

    def __init__(self, panel: Panel, prior: DriftingFreeImpactPrior) -> None:
        super().__init__(panel)
        self.prior, self.initial = prior, FreeImpact(panel, prior)
        self.drift_scales = prior.drift_scale / prior.unit_variances(panel)  # by column
        self.stored = {
            "impact": ("date", "shock", "variable"),
            "impact_variance": ("shock", "variable"),
        }
        self.row_keys = tuple(self.stored)

    def start(self, rng: Generator) -> State:
        return self.start_at(self.initial.start(rng)["impact"], rng)

    def start_at(self, impact: Array, rng: Generator) -> State:
        """A flat path, and variances around their prior's mode."""
        mode = self.drift_scales / (self.prior.drift_shape + 1.0)
        return {
            "impact": np.repeat(impact[:, :, None], self.panel.periods, axis=2),
            "impact_variance": mode * rng.lognormal(0.0, 0.5, impact.shape),
        }

    def draw_prior(self, rng: Generator) -> State:
        first = self.initial.draw_prior(rng)["impact"]
        variances = self.drift_scales / rng.gamma(self.prior.drift_shape, size=first.shape)
        steps = rng.normal(0.0, np.sqrt(variances)[..., None], (*first.shape, self.panel.periods))
        steps[:, :, 0] = first
        return {"impact": steps.cumsum(axis=2), "impact_variance": variances}

    def matrix(self, state: State) -> Array:
        return state["impact"]

    def draw_permutation(self, state: State, classes: Array, rng: Generator) -> Array:
        """As for a constant B0, with signs summed over: `draw_signs` must follow."""
        return self.initial.draw_permutation(_first_date(state), classes, rng)

    def draw_signs(self, state: State, rng: Generator) -> None:
        """Of each row's whole path. Only the first date's prior sees them."""
        first = _first_date(state)
        cross = (first["impact"] * self.initial.means / self.initial.variances(first)).sum(axis=1)
        state["impact"][rng.logistic(size=len(cross)) > 2.0 * cross] *= -1.0

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        shape, scale = self.prior.drift_shape, self.drift_scales
        impact, drifts, size = state["impact"], state["impact_variance"], self.panel.size
        paths = impact.swapaxes(1, 2).copy()
        duals = dual_paths(paths)
        residuals, variances = state["residuals"].T.copy(), self.initial.variances(state)
        means = self.initial.means
        data = [
            (duals[i], residuals, precision[i].copy(), means[i], variances[i], self.floor)
            for i in range(size)
        ]
        in_blocks = rng.random(size) < _BLOCK_SHARE
        for i in range(size):
            if in_blocks[i]:
                move_row_blocks(rng, data[i], drifts[i], paths[i])
            else:
                move_whole_row(rng, data[i], shape, scale, drifts[i], paths[i])
            update_duals(i, paths[i], duals)
        for i, j in pairwise(rng.permutation(size).tolist()):
            if turn_rows(rng, data[i], data[j], paths[i], paths[j]):
                update_duals(i, paths[i], duals)
                update_duals(j, paths[j], duals)
        impact[:] = paths.swapaxes(1, 2)
        spread = scale + 0.5 * (np.diff(impact) ** 2).sum(axis=2)
        drifts[:] = spread / rng.gamma(shape + 0.5 * (self.panel.periods - 1), size=drifts.shape)

    def rescale_rows(self, state: State, volatility: Ar1Volatility, rng: Generator) -> None:
        """Trade each row's scale, and its steps' with it, against the level of its log-variance.

        The constant model's move proposes, and the prior of the steps' variances decides.
        """
        size, drifts = self.panel.size, state["impact_variance"]
        shifts = self.initial.draw_shifts(state | _first_date(state), volatility, rng)
        loss = (self.drift_scales / drifts).sum(axis=1) * np.expm1(-shifts)
        loss += size * self.prior.drift_shape * shifts
        shifts[rng.standard_exponential(size) < loss] = 0.0
        state["impact"] *= np.exp(0.5 * shifts)[:, None, None]
        drifts *= np.exp(shifts)[:, None]
        state["log_variance"] += shifts[:, None]

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return path_at(draws, "impact", dates)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        sds = np.sqrt(draws["impact_variance"])[:, None]
        steps = sds * rng.standard_normal((len(sds), horizon, *sds.shape[2:]))
        return np.asarray(self.matrices(draws, slice(-1, None)) + steps.cumsum(axis=1))

    def _view(self, key: str, power: int) -> View:
        def read(draws: Draws) -> Array:
            own = draws[key] / self.panel.scale**power
            return np.asarray(own.reshape(*own.shape[:-2], -1))

        return View(pair_labels(self.panel.names, self.panel.names), read)

    def parameters(self) -> dict[str, View]:
        return {"impact_variance": self._view("impact_variance", 2)}

    def paths(self) -> dict[str, View]:
        return {"impact": self._view("impact", 1)}
