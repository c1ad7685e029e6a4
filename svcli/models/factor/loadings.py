"""The factors f and their loadings L, in residuals L f + idiosyncratic shocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.factor.kernels.regressions import draw_normals
from svcli.parts.base import Part
from svcli.parts.covariance.row_matching import REFERENCE
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.spec.section import Section

_EVERY, _CLIP = 10, 3.0


class LoadingPrior(Section):
    variance: PositiveFloat = Field(
        1.0, description="Of each loading, in its variable's typical residual variance."
    )


@dataclass
class LoadingState:
    loadings: Array = slot("loadings", "variable", "factor")
    factors: Array = slot("factors", "factor", "date")
    reference: Array = slot(REFERENCE, "variable", "factor", stored=False)


def draw_regressions(
    design: Array, targets: Array, weights: Array, priors: Array, rng: Generator
) -> Array:
    """Each row of `targets` (count, S) on `design` (r, S), with its row of precisions, `weights`.

    Returns the coefficients (count, r), whose priors have mean zero and the precisions `priors`.
    """
    size = len(design)
    precisions = weights @ (design[:, None] * design).reshape(size * size, -1).T
    precisions[:, :: size + 1] += priors
    shifts: Array = (weights * targets) @ design.T
    draw_normals(rng, precisions.reshape(-1, size, size), shifts)
    return shifts


class Loadings(Part[LoadingState]):
    """All loadings are free, with one prior, so that the variables' order plays no part.

    Only the prior sees the factors' scales, and nothing sees their order or signs. Each stored draw
    is matched to a reference, the warm-up's average.
    """

    def __init__(self, panel: Panel, prior: LoadingPrior, names: Sequence[str]) -> None:
        super().__init__(panel, Layout(LoadingState))
        self.count, self.coordinates = len(names), {"factor": names}
        self.sds = np.sqrt(panel.typical_variances)[:, None]
        self.variances = prior.variance * self.sds**2

    def _components(self) -> Array:
        """The loadings on the leading principal components of clipped AR(1) residuals."""
        values = self.panel.values - self.panel.values.mean(axis=0)
        roots = (values[1:] * values[:-1]).sum(axis=0) / (values**2).sum(axis=0)
        residuals = ((values[1:] - roots * values[:-1]) / self.sds.T).clip(-_CLIP, _CLIP)
        sizes, axes = np.linalg.eigh(residuals.T @ residuals / len(residuals))
        return _arranged(axes[:, -self.count :] * np.sqrt(sizes[-self.count :].clip(1e-6)))

    def start(self, rng: Generator) -> LoadingState:
        reference = self._components()
        loadings = self.sds * (reference + rng.normal(0.0, 0.2, reference.shape))
        return LoadingState(loadings, np.zeros((self.count, self.panel.periods)), reference)

    def draw_prior(self, rng: Generator) -> LoadingState:
        """The factors are drawn by the covariance, which knows their variances."""
        loadings = rng.standard_normal((self.panel.size, self.count)) * np.sqrt(self.variances)
        factors = np.zeros((self.count, self.panel.periods))
        return LoadingState(loadings, factors, _arranged(loadings / self.sds))

    def draw_factors(
        self, own: LoadingState, residuals: Array, precision: Array, rng: Generator
    ) -> None:
        """Each date is a regression on the loadings. `precision` (n + r, T) is the shocks'."""
        weights, priors = np.split(precision.T, [self.panel.size], axis=1)
        own.factors = draw_regressions(own.loadings.T, residuals.T, weights, priors, rng).T.copy()

    def draw(self, own: LoadingState, residuals: Array, precision: Array, rng: Generator) -> None:
        """Each variable is a regression on the factors (Kastner and Huber, 2020); then `_shear`."""
        weights, priors = np.split(precision, [self.panel.size])
        own.loadings = draw_regressions(own.factors, residuals, weights, 1.0 / self.variances, rng)
        for j in range(self.count if self.count > 1 else 0):
            self._shear(own, j, priors[j], rng)

    def _shear(self, own: LoadingState, j: int, precision: Array, rng: Generator) -> None:
        """Our addition: factor j gains a' times the others, whose loadings lose L_j a'.

        The likelihood stays and the Jacobian is one, so a is normal under the two priors.
        """
        others, column = np.arange(self.count) != j, own.loadings[:, j]
        weighted, scaled = own.factors[others] * precision, column / self.variances[:, 0]
        curvature = weighted @ own.factors[others].T + column @ scaled * np.eye(self.count - 1)
        step = scaled @ own.loadings[:, others] - weighted @ own.factors[j]
        draw_normals(rng, curvature[None], step[None])
        own.factors[j] += step @ own.factors[others]
        own.loadings[:, others] -= np.outer(column, step)

    def match(self, own: LoadingState, sizes: Array) -> tuple[Array, Array]:
        """The factor that goes to each position, and its sign there. `sizes` are their sds."""
        overlaps = own.reference.T @ (own.loadings * sizes / self.sds)
        order = np.abs(overlaps).argmax(axis=1)
        if len(set(order.tolist())) < self.count:
            from scipy.optimize import linear_sum_assignment

            order = linear_sum_assignment(np.abs(overlaps), maximize=True)[1]
        return order, np.where(overlaps[np.arange(self.count), order] < 0, -1.0, 1.0)

    def observe(self, own: LoadingState, sizes: Array, sweep: int, warmup: int) -> None:
        """Average the reference over the warm-up's second half."""
        count, between = divmod(sweep - warmup // 2, _EVERY)
        if count >= 0 and not between:
            order, signs = self.match(own, sizes)
            matched = (own.loadings * sizes / self.sds)[:, order] * signs
            own.reference = _arranged(own.reference + (matched - own.reference) / (count + 1))


def _arranged(loadings: Array) -> Array:
    """The largest factor first, and each with its larger loadings positive."""
    loadings = loadings[:, np.argsort(-(loadings**2).sum(axis=0))]
    return np.ascontiguousarray(loadings * np.where((loadings**3).sum(axis=0) < 0, -1.0, 1.0))
