"""The coefficients' priors as normals, given their hyperparameters, which are coordinates."""

import math
from abc import abstractmethod

import numpy as np

from svcli.analysis.evidence.coordinates import Block, Point, log_gamma, log_normal
from svcli.arrays import Array
from svcli.parts.mean.conjugate import ConjugateMean, var_regressors
from svcli.parts.mean.lags import LagMean
from svcli.parts.priors.dummies import TIGHTNESS_SCALE, TIGHTNESS_SHAPE
from svcli.parts.priors.shrinkage import ShrinkageState
from svcli.parts.state import State


class Coefficients(Block):
    """Deviations (n, k) are the coefficients less their prior mean, and only the `free` vary.

    The prior is that of the hyperparameters that were decoded last.
    """

    free: Array

    @abstractmethod
    def deviations(self, state: State) -> Array: ...

    @abstractmethod
    def regression(self) -> tuple[Array, Array]:
        """The panel's present targets (n, T) less their prior mean, and regressors (k, T)."""

    @abstractmethod
    def normal(self, impact: Array) -> tuple[Array, Array]:
        """The prior precision of the free deviations, and that times their prior mean."""

    @abstractmethod
    def log_prior(self, deviations: Array, impact: Array) -> float: ...


def _log_half_cauchy(logs: Array) -> float:
    """The density of the logs of their squares."""
    return -float((np.logaddexp(logs / 2, -logs / 2) + math.log(math.pi)).sum())


class ShrunkCoefficients(Coefficients):
    def __init__(self, mean: LagMean) -> None:
        self.mean, self.free, self.dummies = mean, mean.prior.free, mean.prior.dummies
        self.shrinkage = shrinkage = mean.prior.shrinkage
        self.groups = np.flatnonzero(shrinkage.scales)
        self.locals = np.flatnonzero((shrinkage.index >= 0) & shrinkage.horseshoe)
        self.kinds = self.dummies.estimated if self.dummies else []

    def encode(self, state: State) -> Array:
        own = state[self.mean]
        each = own.overall[self.groups], own.tightness[self.kinds], own.local.flat[self.locals]
        return np.asarray(np.log(np.concatenate(each)))

    def decode(self, values: Array, point: Point) -> float:
        overall, tightness, local = np.split(
            values, len(self.groups) + np.array([0, len(self.kinds)])
        )
        fixed = np.array([group.fixed or 0.0 for group in self.shrinkage.groups])
        own = ShrinkageState(fixed, np.ones(self.free.shape))
        own.overall[self.groups], own.local.flat[self.locals] = np.exp(overall), np.exp(local)
        self.variances = self.shrinkage.variances(own)
        if self.dummies:
            self.tightness = self.dummies.fixed.copy()
            self.tightness[self.kinds] = np.exp(tightness)
        total = _log_half_cauchy(overall - 2.0 * np.log(self.shrinkage.scales[self.groups]))
        return (
            total
            + _log_half_cauchy(local)
            + log_gamma(tightness, TIGHTNESS_SHAPE, 1 / TIGHTNESS_SCALE)
        )

    def deviations(self, state: State) -> Array:
        coefficients = self.mean.design.on_changes(state[self.mean].coefficients)
        return np.asarray(coefficients - self.mean.prior.mean)

    def regression(self) -> tuple[Array, Array]:
        targets = self.mean.design.targets()
        regressors = self.mean.design.regressors.fitted(np.eye(self.free.shape[1]))
        return targets - self.mean.prior.mean @ regressors, regressors

    def normal(self, impact: Array) -> tuple[Array, Array]:
        precision = np.diag(1.0 / self.variances[self.free])
        if not self.dummies:
            return precision, np.zeros(len(precision))
        (equations, columns), noise = np.nonzero(self.free), self.dummies.noise(self.tightness)
        rows = self.dummies.regressors.T[columns]
        precision += (rows / noise[equations]) @ rows.T * (equations[:, None] == equations)
        return precision, (rows * (self.dummies.gaps / noise)[equations]).sum(axis=1)

    def log_prior(self, deviations: Array, impact: Array) -> float:
        total = float(log_normal(deviations[self.free], self.variances[self.free]).sum())
        if self.dummies:
            total += self.dummies.log_likelihood(deviations, self.tightness)
            total -= sum(x.sum() for x in self.dummies.log_evidence(self.variances, self.tightness))
        return total


class ConjugateCoefficients(Coefficients):
    def __init__(self, mean: ConjugateMean) -> None:
        self.mean, self.prior = mean, mean.prior
        self.free = np.zeros(mean.prior.mean.shape, bool)
        self.free[:, mean.prior.free] = True

    def encode(self, state: State) -> Array:
        return np.asarray(np.log(state[self.mean].tightness[self.prior.estimated]))

    def decode(self, values: Array, point: Point) -> float:
        self.tightness = self.prior.with_logs(values)
        return self.prior.log_hyperprior(self.tightness)

    def deviations(self, state: State) -> Array:
        return np.asarray(state[self.mean].coefficients - self.prior.mean)

    def regression(self) -> tuple[Array, Array]:
        panel = self.mean.panel
        regressors = var_regressors(panel).T
        return panel.values[panel.first :].T - self.prior.mean @ regressors, regressors

    def normal(self, impact: Array) -> tuple[Array, Array]:
        moments, size, precision = self.prior.matrix(self.tightness), len(impact), impact.T @ impact
        shift = precision @ moments[-size:, :-size]
        return np.kron(precision, moments[:-size, :-size]), shift.ravel()

    def log_prior(self, deviations: Array, impact: Array) -> float:
        """With the covariance's."""
        return self.prior.log_density(self.prior.mean + deviations, impact, self.tightness)
