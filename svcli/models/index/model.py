"""Multivariate autoregressive index models (Corsello, chapters 3 and 4)."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.citations import CORSELLO_DRIVERS, CORSELLO_INFLATION, REINSEL
from svcli.models.core.model import Model
from svcli.models.core.system import System, propagate
from svcli.models.core.views import Components
from svcli.models.index.common_shocks import CommonShocks, project, projection_lags
from svcli.models.index.mean import IndexMean
from svcli.models.index.spec import (
    IndexSpec,
    MaiArSpec,
    MaiArSvSpec,
    MaiSpec,
    MaiSvcvSpec,
    MaiSvSpec,
    OwnLagsChoice,
)
from svcli.models.index.weights import COMPONENT_NAMES, IndexWeights
from svcli.parts.covariance.drifting_impact import DriftingImpact
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.triangular_impact import TriangularImpact
from svcli.parts.covariance.wishart import WishartImpact
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.panel import ar_residual_variances
from svcli.parts.volatility.base import UnitVolatility
from svcli.parts.volatility.random_walk import WalkVolatility

COMMON, IDIOSYNCRATIC, _ = COMPONENT_NAMES
_FEWEST_TRAINING_ROWS = 8


class IndexModel(Model):
    """Every variable depends on the lags of the same few weighted sums of the variables."""

    schemes = ("indexes", "cholesky")
    uses_blocks = True
    spec: IndexSpec
    mean: IndexMean

    @abstractmethod
    def assemble_errors(self, log_variances: Array) -> None:
        """Set the covariance, given the training rows' residual variances."""

    def own_lags(self) -> int:
        choice = self.spec.model
        return choice.own_lags or self.spec.lags if isinstance(choice, OwnLagsChoice) else 0

    def lag_depth(self) -> int:
        return max(self.spec.lags, self.own_lags())

    def training_rows(self) -> int:
        return self.spec.model.training

    def _training_values(self) -> Array:
        panel = self.panel
        if not self.training_rows():
            return panel.values
        remedy = "Raise `training`, or set it to 0 to take the priors from the whole sample."
        if panel.first < _FEWEST_TRAINING_ROWS:
            raise InputError(
                f"The training sample has {panel.first} rows with the lags, and needs at least "
                f"{_FEWEST_TRAINING_ROWS}. {remedy}"
            )
        values = panel.values[: panel.first]
        for i in np.flatnonzero(np.ptp(values, axis=0) == 0):
            raise InputError(f"'{panel.names[i]}' is constant in the training sample. {remedy}")
        return values

    def assemble(self) -> None:
        spec, training = self.spec, self._training_values()
        blocks = spec.blocks or {"index": tuple(self.sample.names)}
        weights = IndexWeights(self.panel, blocks, spec.priors.weights, training)
        self.notices += weights.notices
        self.mean = IndexMean(
            self.panel, spec.priors.coefficients, weights, spec.lags, self.own_lags(), training
        )
        self.assemble_errors(np.log(ar_residual_variances(training, 1)))

    def working_bytes(self) -> int:
        size, width = self.panel.size, len(self.mean.coordinates["regressor"])
        group = width * max(map(len, self.mean.groups))
        return super().working_bytes() + 8 * self.panel.periods * (6 * size**2 + group)

    def common_shocks(self, draws: Draws, dates: Dates = ALL) -> CommonShocks:
        """Recursive in the order of `blocks`."""
        return CommonShocks.of(self.covariance.loadings(draws, dates), draws["weights"])

    def reduced_form(self, draws: Draws, dates: Array) -> System:
        """The indexes are responses too."""
        panel, part, weights = self.panel, self.mean.weights, draws["weights"]
        variables = np.broadcast_to(np.diag(panel.scale), (len(weights), panel.size, panel.size))
        readout = np.concatenate([variables, weights * part.scale[:, None]], axis=1)
        responses = (*panel.names, *part.names)
        return replace(super().reduced_form(draws, dates), responses=responses, readout=readout)

    def parameters(self) -> dict[str, View]:
        def fit(draws: Draws) -> Array:
            total = self.values(draws)[:, self.panel.first :].var(axis=1)
            return np.asarray(1.0 - (self.residuals(draws) ** 2).mean(axis=1) / total)

        return super().parameters() | {"fit": View(self.panel.names, fit)}

    def paths(self) -> dict[str, View]:
        panel, part = self.panel, self.mean.weights

        def indexes(draws: Draws) -> Array:
            uncentred = self.values(draws)[:, panel.first :] + panel.center / panel.scale
            return np.asarray(uncentred @ draws["weights"].swapaxes(1, 2) * part.scale)

        def sds(draws: Draws) -> Array:
            return np.asarray(
                np.linalg.norm(self.common_shocks(draws).factor, axis=-1) * part.scale
            )

        return super().paths() | {
            "indexes": View(part.names, indexes),
            "index_sd": View(part.names, sds),
            "index_shocks": View(part.names, lambda d: self.common_shocks(d).sds * part.scale),
        }

    def volatility_components(self, by_shock: bool) -> Components:
        def read(draws: Draws) -> Array:
            common = self.common_shocks(draws)
            parts = common.loading**2
            together = parts.sum(axis=-1, keepdims=True)
            total = np.einsum("dtij,dtij->dti", common.root, common.root)[..., None]
            rest = np.maximum(total - together, 0.0)
            parts = np.concatenate([parts if by_shock else together, rest], axis=-1)
            return np.asarray(parts * self.panel.scale[:, None] ** 2)

        return Components(
            [*(self.mean.weights.names if by_shock else [COMMON]), IDIOSYNCRATIC], read
        )

    def level_components(self, method: str) -> Components:
        """By the `moving-average` form, or by `projection`, or `projection:N` with N lags."""
        panel, (name, _, number) = self.panel, method.partition(":")
        if method != "moving-average" and name != "projection":
            raise InputError(
                f"--method {method}: choose from moving-average, projection, projection:LAGS."
            )
        lags = projection_lags(number, panel.periods, len(self.mean.weights.names))

        def read(draws: Draws) -> Array:
            series, residuals = self.values(draws)[:, panel.first :], self.residuals(draws)
            innovations = residuals @ draws["weights"].swapaxes(1, 2)
            if name == "projection":
                fitted = project(series, innovations, lags)
                parts = np.stack([fitted, series - series.mean(axis=1)[:, None] - fitted], axis=-1)
            else:
                common = self.common_shocks(draws)
                inputs = common.loading @ np.linalg.solve(common.factor, innovations[..., None])
                inputs = np.concatenate([inputs, residuals[..., None] - inputs], axis=-1)
                parts = propagate(self.mean.lag_matrices(draws, ALL), inputs, panel.periods)
            parts = parts * panel.scale[:, None]
            baseline = panel.in_own_units(series) - parts.sum(axis=-1)
            return np.concatenate([parts, baseline[..., None]], axis=-1)

        return Components(COMPONENT_NAMES, read)


class Mai(IndexModel):
    """Index model with a constant covariance."""

    schema = MaiSpec
    citations: tuple[str, ...] = (REINSEL, CORSELLO_DRIVERS)
    spec: MaiSpec

    def assemble_errors(self, log_variances: Array) -> None:
        impact = WishartImpact(self.panel, self.spec.priors.covariance)
        volatility = UnitVolatility(self.panel)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)


class MaiSv(IndexModel):
    """Index model with stochastic volatility."""

    schema = MaiSvSpec
    citations: tuple[str, ...] = (CORSELLO_DRIVERS,)
    spec: MaiSvSpec

    def assemble_errors(self, log_variances: Array) -> None:
        impact = TriangularImpact(self.panel, self.spec.priors.impact)
        volatility = WalkVolatility(self.panel, self.spec.priors.volatility, log_variances)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)


class MaiSvcv(IndexModel):
    """Index model with stochastic volatility and a drifting impact matrix."""

    schema = MaiSvcvSpec
    citations = (CORSELLO_DRIVERS,)
    spec: MaiSvcvSpec

    def assemble_errors(self, log_variances: Array) -> None:
        choice, priors = self.spec.model, self.spec.priors
        impact = DriftingImpact(self.panel, priors.impact, choice.rank, choice.subspace)
        volatility = WalkVolatility(self.panel, priors.volatility, log_variances)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)


class MaiAr(Mai):
    """Index model with each variable's own lags and a constant covariance."""

    schema = MaiArSpec
    citations = (CORSELLO_INFLATION,)


class MaiArSv(MaiSv):
    """Index model with each variable's own lags and stochastic volatility."""

    schema = MaiArSvSpec
    citations = (CORSELLO_INFLATION,)
