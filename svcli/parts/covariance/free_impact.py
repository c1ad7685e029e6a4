"""A constant, unrestricted B0 with normal rows (Chan, Koop and Yu, section 4.3)."""

from abc import abstractmethod

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.numerics.simd.tiles import padded
from svcli.parts.base import Rates
from svcli.parts.covariance.impact import ConstantImpact, Impact, Matrix, MatrixState
from svcli.parts.covariance.kernels.impact_rows import draw_row_permutation, draw_row_shifts
from svcli.parts.covariance.kernels.shears import shear_rows
from svcli.parts.draws import Draws, View, pair_labels
from svcli.parts.panel import Panel
from svcli.parts.priors.units import ImpactPrior
from svcli.parts.state import Layout, Own
from svcli.parts.volatility.ar1 import LevelTerms

ROW_RELAXATION = 0.85  # two rows turn into each other along a long ridge


class FreeImpactPrior(ImpactPrior):
    diagonal_mean: float = Field(1.0, ge=0, description="Prior mean of B0's diagonal.")
    diagonal_variance: PositiveFloat = Field(1.0, description="Of each diagonal element.")
    variance: PositiveFloat = Field(1.0, description="Of each other element, whose mean is zero.")


class Unrestricted(Impact[Own]):
    """A B0 whose rows may be permuted and rescaled. Its state has a `matrix`, with rows first."""

    shocks_have_units = False

    @abstractmethod
    def draw_permutation(self, own: Own, classes: Array, rng: Generator) -> Array:
        """Which row should be at each position."""

    @abstractmethod
    def rescale_rows(self, own: Own, level: LevelTerms, rng: Generator) -> tuple[Array, Rates]:
        """Returns the shifts, which the caller adds to the log-variances."""


class FreeRows(ConstantImpact[Matrix], Unrestricted[Matrix]):
    """The elements are independent normals, with `prior_means` and `variances`.

    The row of a variable in an exogenous block is zero outside that block.
    """

    def __init__(self, panel: Panel, prior: FreeImpactPrior, layout: Layout[Matrix]) -> None:
        super().__init__(panel, layout)
        diagonal, units = np.eye(panel.size, dtype=bool), prior.unit_variances(panel)
        self.means = prior.diagonal_mean * diagonal / np.sqrt(units)
        self.base_variances = np.where(diagonal, prior.diagonal_variance, prior.variance) / units
        self.zeros = (~panel.moves).sum(axis=1)  # in each row; they have no part in a Jacobian

    def prior_means(self, own: Matrix) -> Array:
        return self.means

    def variances(self, own: Matrix) -> Array:
        return self.base_variances

    def _start_matrix(self, rng: Generator) -> Array:
        spread = rng.lognormal(0.0, 0.3, self.panel.size)
        return np.diag(spread / np.sqrt(self.panel.ar_variances))

    def _prior_matrix(self, rng: Generator) -> Array:
        return np.asarray(rng.normal(self.means, np.sqrt(self.base_variances)) * self.panel.moves)

    def _unscaled(self, own: Matrix) -> Array:
        """The matrix that has the prior of `means` and `base_variances`."""
        return own.matrix

    def draw_permutation(self, own: Matrix, classes: Array, rng: Generator) -> Array:
        """Which row should be at each position, by Gibbs steps on pairs within their `classes`.

        The likelihood is the same for all, so the weights are the rows' prior densities. A row's
        sign is summed over, so `draw` must come before any step that sees signs.
        """
        impact, precision = self._unscaled(own), 1.0 / self.base_variances
        cross = impact @ (self.means * precision).T
        log_weights = np.logaddexp(cross, -cross) - 0.5 * impact**2 @ precision.T
        return draw_row_permutation(rng, log_weights, classes)

    def draw(
        self, own: Matrix, residuals: Array, precision: Array, relaxation: float, rng: Generator
    ) -> Rates:
        """Row i has the density |det B0|^T exp(-sum_t precision_it (b' u_t)^2 / 2) times its prior.

        That is equation 12 of Chan, Koop and Yu. They draw a row whole; we draw its scale, and then
        a multiple of each other row to add to it, which needs no Gram matrix.
        """
        variances = self.variances(own)
        prior = 1.0 / variances + self.floor_precisions(precision)
        means = self.prior_means(own) / (variances * prior)
        weights, shocks = (padded(x, precision) for x in (precision, own.matrix @ residuals))
        relaxation = ROW_RELAXATION if relaxation else 0.0
        periods, free = self.panel.periods, self.panel.moves
        shear_rows(rng, periods, means, prior, weights, relaxation, own.matrix, shocks, free)
        return {}

    def draw_shifts(self, own: Matrix, level: LevelTerms, rng: Generator) -> tuple[Array, Rates]:
        """For each row, d in (row exp(d / 2), log-variance + d), by Metropolis steps.

        The likelihood stays, so d has the two priors' density times the Jacobian exp(n d / 2).
        """
        rows, shifts = level.rows, np.zeros(self.panel.size)
        known = own.matrix[rows], self.means[rows], self.variances(own)[rows]
        slope = level.slope + 0.5 * self.zeros[rows]
        shifts[rows], rate = draw_row_shifts(rng, *known, level.curvature, slope)
        return shifts, {"row_scales": rate}

    def rescale_rows(self, own: Matrix, level: LevelTerms, rng: Generator) -> tuple[Array, Rates]:
        shifts, rates = self.draw_shifts(own, level, rng)
        own.matrix *= np.exp(0.5 * shifts[:, None])
        return shifts, rates

    def parameters(self) -> dict[str, View]:
        panel = self.panel

        def read(draws: Draws) -> Array:
            return np.asarray(draws["impact"] / panel.scale)[:, panel.moves]

        labels = np.array(pair_labels(panel.names, panel.names))[panel.moves.ravel()]
        return {"impact": View(labels.tolist(), read)}


class FreeImpact(FreeRows[MatrixState]):
    def __init__(self, panel: Panel, prior: FreeImpactPrior) -> None:
        super().__init__(panel, prior, Layout(MatrixState))

    def start(self, rng: Generator) -> MatrixState:
        return MatrixState(self._start_matrix(rng))

    def draw_prior(self, rng: Generator) -> MatrixState:
        return MatrixState(self._prior_matrix(rng))
