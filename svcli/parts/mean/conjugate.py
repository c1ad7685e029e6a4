"""A VAR mean under the conjugate prior, which is drawn together with the covariance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.linalg.stability import is_stable
from svcli.parts.base import Rates
from svcli.parts.draws import Dates, Draws, View, pair_labels
from svcli.parts.mean.constant import ConstantMean, damping
from svcli.parts.mean.lag_design import coefficients_in_own_units, regressor_labels
from svcli.parts.panel import Panel, lagged
from svcli.parts.priors.conjugate import HYPERPARAMETERS, NormalWishart
from svcli.parts.priors.kernels.normal_wishart import Proposal, draw_posterior
from svcli.parts.state import Arrays, Layout, slot
from svcli.parts.whitening import Whitening

_LARGEST_START = 0.99


@dataclass
class ConjugateState:
    coefficients: Array = slot("coefficients", "variable", "regressor")
    tightness: Array = slot("tightness", "hyperparameter")


def var_regressors(panel: Panel) -> Array:
    """(T, k), laid out as `regressor_labels`."""
    past = lagged(panel.values, panel.lags, panel.first)
    exogenous = panel.exogenous[panel.first : len(panel.values)]
    return np.hstack([np.ones((panel.periods, 1)), past, exogenous])


class ConjugateMean(ConstantMean[ConjugateState]):
    """With `lasting`, every sweep sees the same data with the same weights."""

    def __init__(self, panel: Panel, prior: NormalWishart, lasting: bool) -> None:
        super().__init__(panel, Layout(ConjugateState))
        self.prior, self.lasting, labels = prior, lasting, regressor_labels(panel)
        self.lag_columns = slice(1, 1 + panel.size * panel.lags)
        self.exogenous_columns = slice(self.lag_columns.stop, None)
        self.coordinates = {"regressor": labels, "hyperparameter": HYPERPARAMETERS}
        blank = panel.missing[panel.first :].any(axis=1)
        blank |= lagged(panel.missing, panel.lags, panel.first).any(axis=1)
        self._observed = self._rows()[~blank]  # for the proposal

    def _rows(self) -> Array:
        return self.prior.rows(self.panel.values[self.panel.first :], var_regressors(self.panel))

    def _gram(self) -> Array:
        rows = self.panel.derived(self._rows)
        return np.asarray(rows.T @ rows)

    def gram(self) -> Array:
        """The sum over the dates of z z'."""
        return self.panel.derived(self._gram)

    def weighted_gram(self, weights: Array, floor: Array) -> Array:
        """The same with `weights` (T), and with the `floor` (n) added to each date's squares."""
        rows = self.panel.derived(self._rows) * np.sqrt(weights)[:, None]
        gram: Array = rows.T @ rows
        gram[-len(floor) :, -len(floor) :] += np.diag(floor * weights.sum())
        return gram

    @cached_property
    def proposal(self) -> Proposal:
        rows = self._observed
        return self.prior.proposal(rows.T @ rows, len(rows), self.lasting)

    def start(self, rng: Generator) -> ConjugateState:
        """At the prior's mean, held inside the stationary region."""
        proposal = self.proposal
        logs = proposal.mode + proposal.root @ rng.standard_normal(len(proposal.mode))
        coefficients = self.prior.mean.clip(-_LARGEST_START, _LARGEST_START)
        return ConjugateState(coefficients, self.prior.with_logs(logs))

    def draw_prior(self, rng: Generator) -> ConjugateState:
        return self.draw_joint_prior(rng)[0]

    def draw_joint_prior(self, rng: Generator) -> tuple[ConjugateState, Array]:
        """With the B0 that goes with it."""
        tightness, empty = (
            self.prior.draw_tightness(rng),
            np.zeros(self.prior.moments.grams[0].shape),
        )
        draws = self._draw(empty, 0, self.proposal._replace(steps=0), tightness, 1, rng)[0]
        return ConjugateState(draws["coefficients"][0], tightness), draws["impact"][0]

    def _draw(
        self, gram: Array, periods: int, how: Proposal, tightness: Array, count: int, rng: Generator
    ) -> tuple[Arrays, Arrays]:
        prior, size = self.prior, self.panel.size
        tightnesses, impacts = np.tile(tightness, (count, 1)), np.empty((count, size, size))
        deviations = np.empty((count, size, len(gram) - size))
        rates = draw_posterior(
            rng, prior.moments, gram, periods, how, tightnesses, deviations, impacts
        )
        coefficients = np.tile(prior.mean, (count, 1, 1))
        coefficients[..., prior.free] += deviations
        draws = {"coefficients": coefficients, "tightness": tightnesses, "impact": impacts}
        return draws, {"tightness": rates} if how.steps else {}

    def draw_jointly(
        self, own: ConjugateState, gram: Array, count: int, rng: Generator
    ) -> tuple[Arrays, Arrays]:
        """The `count` draws that follow `own`, with B0, and their acceptance rates."""
        return self._draw(gram, self.panel.periods, self.proposal, own.tightness, count, rng)

    def draw(
        self,
        own: ConjugateState,
        residuals: Array,
        given: Whitening,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        raise TypeError("a conjugate mean is drawn with its covariance, by `draw_jointly`")

    def log_likelihoods(self, draws: Draws) -> Array:
        """Of `draws` with B0, where all dates have a weight of one."""
        panel, impacts = self.panel, draws["impact"]
        deviations = (draws["coefficients"] - self.prior.mean)[..., self.prior.free]
        rows = np.concatenate([-impacts @ deviations, impacts], axis=2)
        weighted = (rows.reshape(-1, rows.shape[2]) @ self.gram()).reshape(rows.shape)
        each = np.log(impacts.diagonal(0, 1, 2)).sum(axis=1) - 0.5 * panel.size * np.log(2 * np.pi)
        return np.asarray(panel.periods * each - 0.5 * np.einsum("dij,dij->d", weighted, rows))

    def is_stable(self, own: ConjugateState) -> bool:
        return is_stable(own.coefficients[:, self.lag_columns])

    def stabilize(self, own: ConjugateState) -> None:
        lags = own.coefficients[:, self.lag_columns]
        lags *= np.repeat(damping(lags), self.panel.size)

    def state_residuals(self, own: ConjugateState) -> Array:
        rows, size = self.panel.derived(self._rows).T, self.panel.size
        deviations = (own.coefficients - self.prior.mean)[:, self.prior.free]
        return np.asarray(rows[-size:] - deviations @ rows[:-size])

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return draws["coefficients"][:, None, :, self.lag_columns]

    def constant(self, draws: Draws) -> Array:
        return draws["coefficients"][:, :, 0]

    def parameters(self) -> dict[str, View]:
        panel, estimated = self.panel, self.prior.estimated
        shown = slice(None) if panel.center.any() else self.prior.free  # centring implies one

        def coefficients(draws: Draws) -> Array:
            own = coefficients_in_own_units(panel, draws["coefficients"])
            return own[..., shown].reshape(len(own), -1)

        def tightness(at: Array) -> View:
            return View([HYPERPARAMETERS[i] for i in at], lambda draws: draws["tightness"][:, at])

        labels = pair_labels(panel.names, self.coordinates["regressor"][shown])
        return {
            "coefficients": View(labels, coefficients),
            "tightness": tightness(estimated[estimated == 0]),
            "dummy_tightness": tightness(estimated[estimated > 0]),
        }
