"""The SV-in-mean VAR with time-varying classification (Davidson, Hou and Koop)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.citations import DAVIDSON_HOU_KOOP
from svcli.models.core.findings import Batches, Findings
from svcli.models.core.model import Model
from svcli.models.core.system import Future, System
from svcli.models.core.views import Components
from svcli.models.futures.outlook import Outlook
from svcli.models.svm import information, mean_factor
from svcli.models.svm.classification import Classification, common_of
from svcli.models.svm.common_volatility import COMMON, CommonVolatility, InMean, with_lags
from svcli.models.svm.covariance import BlockCovariance
from svcli.models.svm.dynamics import Dynamics, Inputs
from svcli.models.svm.horseshoe_impact import (
    HorseshoeFreeImpact,
    HorseshoeTriangularImpact,
    HorseshoeUnitImpact,
)
from svcli.models.svm.order_invariant import UnitBlockCovariance, UnrestrictedBlockCovariance
from svcli.models.svm.spec import UncertaintySpec, read_blocks
from svcli.parts.base import Rates, Step
from svcli.parts.draws import Draws, View
from svcli.parts.mean.lag_design import LatentRegressors
from svcli.parts.mean.lags import LagMean
from svcli.parts.observation.latent_cells import Equations
from svcli.parts.state import State
from svcli.parts.volatility.ar1 import Ar1Volatility

_LOOSE_PART = 0.5  # of the warm-up; the floor falls in its second half
_LAST_FLOOR = 1e-4
_ETA_MOVES = 1, 3  # the prior is tight on the innovations' variance, and loose on the persistence


class UncertaintyVar(Model):
    """Measures macro and financial uncertainty, and their effects, in one large VAR."""

    schema = UncertaintySpec
    citations = (DAVIDSON_HOU_KOOP,)
    schemes: tuple[str, ...] = ("uncertainty", "heteroskedasticity", "cholesky")
    convergence_paths = ("uncertainty", "variance")
    uses_blocks = always_centered = True
    spec: UncertaintySpec
    mean: LagMean
    impact: HorseshoeFreeImpact | HorseshoeUnitImpact | HorseshoeTriangularImpact
    covariance: BlockCovariance

    def assemble(self) -> None:
        panel, priors, options = self.panel, self.spec.priors, self.spec.model
        if options.feedback_lags > panel.lags:
            raise InputError("`feedback_lags` cannot be more than `lags`.")
        if not priors.uncertainty.level_weight:
            self.notices.append(
                "With a `level_weight` of 0 the level of uncertainty may drift, and the gap "
                "between the blocks' levels then drives the classification."
            )
        self.blocks, self.classes = read_blocks(self.spec, panel.names)
        self.factors = (mean_factor.FACTOR,) if options.mean_factor else ()
        self.states = (*self.blocks, *self.factors)
        self.mean = LagMean(panel, priors.coefficients, latent=self._in_mean_terms())
        # An unrestricted row carries its shock's scale. Under a unit diagonal, eta's mean must.
        no_mean = {"level_variance": 0.0} if options.impact == "unrestricted" else {}
        self.eta = Ar1Volatility(panel, priors.volatility.model_copy(update=no_mean))
        self.eta.moves = _ETA_MOVES
        self.common = CommonVolatility(
            panel, priors.uncertainty, self.blocks, options.state_lags, options.feedback_lags,
            self.factors,
        )  # fmt: skip
        self.classification = Classification(
            panel, priors.classification, self.blocks, self.classes
        )
        blocks, errors = (self.common, self.classification), self.spec.errors
        if options.impact == "triangular":
            self.impact = HorseshoeTriangularImpact(panel, priors.impact)
            self.covariance = BlockCovariance(self.impact, self.eta, errors).with_blocks(*blocks)
            self.schemes = ("uncertainty", "cholesky")
            return
        if options.impact == "unit-diagonal":
            self.impact = HorseshoeUnitImpact(panel, priors.impact)
            self.covariance = UnitBlockCovariance(self.impact, self.eta, errors, self.classes)
        else:
            self.impact = HorseshoeFreeImpact(panel, priors.impact)
            self.covariance = UnrestrictedBlockCovariance(
                self.impact, self.eta, errors, self.classes
            )
        self.covariance.with_blocks(*blocks)
        for one, other in combinations(self.blocks, 2):
            if len(self.spec.blocks[one]) == len(self.spec.blocks[other]):
                self.notices.append(
                    f"Blocks {one} and {other} have equal sizes, so the likelihood leaves their "
                    "labels open. Check in `svcli decompose` that each drives its own variables."
                )

    def _in_mean_terms(self) -> LatentRegressors:
        """Appendix B.1: a block's effect on its own variables is shrunk apart from the others."""
        lags, variances = range(self.spec.model.volatility_lags + 1), self.panel.ar_variances
        own = self.classes[:, None] == np.arange(len(self.blocks))
        spread = self.panel.values.var(axis=0)[:, None]
        base = np.where(own, spread, variances[:, None] / ((variances / spread[:, 0]) @ own))
        loadings = np.tile(mean_factor.loading_variances(self.panel)[:, None], len(self.factors))
        ungrouped = [(0, 0), (0, len(self.factors))]
        return LatentRegressors(
            [f"{name}.l{lag}" for lag in lags for name in self.states],
            np.hstack([np.hstack([base / (lag + 1) ** 2, loadings * (lag == 0)]) for lag in lags]),
            [
                (label, np.tile(np.pad(members, ungrouped), len(lags)))
                for label, members in (("own block", own), ("other block", ~own))
            ],
        )

    # Sampling

    def start(self, rng: Generator) -> State:
        """h starts at its block's log squared residuals, scaled and smoothed at random."""
        state = super().start(rng)
        squares = state.residuals**2
        logs = np.log(squares / squares.mean(axis=1, keepdims=True) + 0.05)
        paths = np.array([logs[self.classes == g].mean(axis=0) for g in range(len(self.blocks))])
        for path in paths:
            window = np.hanning(min(int(rng.integers(3, 25)), len(path)))
            path[:] = np.convolve(path - path.mean(), window / window.sum(), "same")
            path[:] = rng.uniform(0.3, 1.7) * path + rng.normal(0.0, 0.5)
        if self.factors:
            factor = mean_factor.first_path(self.panel, self.classes == 0)
            paths = np.vstack([paths, rng.uniform(0.5, 1.5) * factor])
        self.common.start_at(state[self.common], paths)
        self.refresh(state)
        return state

    def _regressors(self, state: State) -> Array:
        return with_lags(state[self.common].paths.T, self.spec.model.volatility_lags).T

    def refresh(self, state: State) -> None:
        self.mean.design.set_latent(self._regressors(state))
        super().refresh(state)

    def data_equations(self, state: State) -> list[Equations]:
        return [*super().data_equations(state), self.common.feedback_equations(state[self.common])]

    def steps(self) -> list[Step]:
        """Their appendix B.2."""
        coefficients, impact, *rest = super().steps()
        scale: list[Step] = [self.draw_factor_scale] if self.factors else []
        return [coefficients, impact, self.draw_uncertainty, *scale, *rest]

    def draw_factor_scale(self, state: State, rng: Generator) -> Rates:
        column = self.mean.design.latent_columns.start + len(self.blocks)
        loadings = state[self.mean].coefficients[:, column]
        rates = mean_factor.draw_scale(self.common, state[self.common], loadings, rng)
        self.mean.design.set_latent(self._regressors(state))
        return rates

    def draw_uncertainty(self, state: State, rng: Generator) -> Rates:
        """h, given all else; the residuals follow."""
        impact, offsets = state[self.impact].matrix, self.impact.offsets(state[self.impact])[:, 0]
        effects = state[self.mean].coefficients[:, self.mean.design.latent_columns]
        without = state.residuals + effects @ self._regressors(state)
        members, precision = (
            state[self.classification].members,
            self.covariance.own_precision(state),
        )
        data = InMean(impact @ without, impact @ effects, offsets, members, precision)
        rates = self.common.draw_paths(state[self.common], state[self.eta], data, self.classes, rng)
        regressors = self._regressors(state)
        self.mean.design.set_latent(regressors)
        state.residuals = without - effects @ regressors
        return rates

    def adapt(self, state: State, sweep: int, warmup: int) -> None:
        """B0's horseshoe is tightened by degrees, and meanwhile h is held at a mean of zero."""
        left = 1.0 - (sweep + 1) / (_LOOSE_PART * max(warmup, 1))
        if left > 0.0 and self.eta.level_variance:
            lost = self._centre_common(state)[state[self.classification].members].mean(axis=1)
            state[self.eta].paths += lost[:, None]  # no row's scale can make up for it
            state[self.eta].level += lost
        elif left > 0.0 and isinstance(self.impact, HorseshoeFreeImpact):
            self._centre_common(state)
        if left > 0.0 and not isinstance(self.impact, HorseshoeTriangularImpact):
            share = _LAST_FLOOR ** max(1.0 - 2.0 * left, 0.0)
            self.impact.loosen(state[self.impact], state.residuals, self.classes, share)
        super().adapt(state, sweep, warmup)

    def _centre_common(self, state: State) -> Array:
        """Returns the means that h had."""
        means: Array = state[self.common].paths.mean(axis=1)
        state[self.common].paths -= means[:, None]
        self.refresh(state)
        return means

    def simulate(self, state: State, rng: Generator) -> None:
        """h depends on the data, so it is drawn anew with them."""
        panel, blocks = self.panel, len(self.states)
        draws = self.as_batch(state)
        inputs = Inputs(
            panel.values[None, : panel.first],
            np.zeros((1, 0, blocks)),
            self.mean.intercepts(draws),
            self._idiosyncratic_loadings(draws, draws["log_variance"])
            * self.covariance.drawn_scales(draws),
            draws["classification"],
            np.zeros((1, 1, panel.size)),
        )
        first = rng.normal(0.0, self.common.prior.initial_variance**0.5, blocks)
        law, common = self._dynamics(draws).simulate(inputs, rng, first)
        state[self.common].paths = common[0].T.copy()
        self.adopt(state, law.paths()[0])

    # Analysis

    def _dynamics(self, draws: Draws) -> Dynamics:
        coefficients, own = draws["coefficients"], draws["state_coefficients"]
        return Dynamics(
            coefficients[:, :, self.mean.design.lag_columns],
            coefficients[:, :, self.mean.design.latent_columns],
            own[:, :, : self.common.split],
            own[:, :, self.common.split :],
            draws["state_covariance"],
        )

    def _idiosyncratic_loadings(self, draws: Draws, log_variances: Array) -> Array:
        inverse = np.linalg.inv(self.impact.drawn_matrices(draws))
        return np.asarray(inverse * np.exp(0.5 * log_variances)[:, :, None, :])

    def residuals(self, draws: Draws) -> Array:
        regressors = with_lags(draws[COMMON], self.spec.model.volatility_lags)
        in_mean = regressors @ self._dynamics(draws).effects.swapaxes(1, 2)
        return np.asarray(super().residuals(draws) - in_mean)

    def innovations(self, draws: Draws) -> Array:
        own = self.common.innovations(draws, self.values(draws))
        joint = own @ self._dynamics(draws).joint()[1].swapaxes(1, 2)
        joint[:, :, : self.panel.size] += self.residuals(draws)
        return np.asarray(joint)

    def reduced_form(self, draws: Draws, dates: Array) -> System:
        """Of x = (y, h), in the variables' own shocks. Those of h are the remainder."""
        count, own = len(self.states), super().reduced_form(draws, dates)
        lags, exposure = self._dynamics(draws).joint()
        uncertain = exposure @ np.linalg.cholesky(draws["state_covariance"])
        return replace(
            own,
            responses=(*own.responses, *self.states),
            lags=lags[:, None],
            loading=np.pad(own.loading, [(0, 0), (0, 0), (0, count), (0, 0)]),
            readout=np.diag(np.append(self.panel.scale, np.ones(count)))[None],
            remainder=uncertain[:, None].repeat(len(dates), axis=1),
            remainder_name="uncertainty",
            steady=False,
        )

    def _future_inputs(self, draws: Draws, horizon: int, rng: Generator) -> Inputs:
        own = self.eta.forward(draws, horizon, rng)
        loadings = self._idiosyncratic_loadings(draws, own)
        return Inputs(
            self.values(draws)[:, -self.panel.lags :],
            draws[COMMON],
            self.mean.forward(draws, horizon, rng)[0],
            loadings * self.covariance.future_scales(draws, horizon, rng),
            self.classification.forward(draws, horizon, rng),
            self.impact.least_variances(self.impact.drawn_matrices(draws)) * np.exp(-own),
        )

    def future(self, draws: Draws, horizon: int, rng: Generator) -> Future:
        return self._dynamics(draws).simulate(self._future_inputs(draws, horizon, rng), rng)[0]

    def outlook(self, draws: Draws, horizon: int, rng: Generator) -> Outlook:
        own = super().outlook(draws, horizon, rng)
        members = self.panel.size + self.classification.forward(draws, horizon, rng)
        variances = replace(own.variances, members=members, floors_total=True)
        return self._dynamics(draws).with_common(replace(own, variances=variances), draws[COMMON])

    def _mean_shares(self, draws: Draws) -> Array:
        effects = self._dynamics(draws).effects
        lasting = effects.reshape(*effects.shape[:2], -1, len(self.states)).sum(axis=2)
        precision = np.exp(-self.covariance.drawn_log_variances(draws))
        precision = (precision[:, :, None] / self.covariance.drawn_scales(draws) ** 2)[:, :, 0]
        return information.mean_shares(
            draws["impact"], lasting[:, :, : len(self.blocks)], precision, draws["classification"]
        )

    def findings(self, batches: Batches, parameters: Sequence[str]) -> Findings:
        shares = np.concatenate([self._mean_shares(draws) for draws in batches(information.DRAWS)])
        return information.information_findings(self.blocks, shares, bool(self.factors))

    def paths(self) -> dict[str, View]:
        own = View(self.panel.names, lambda draws: np.exp(0.5 * draws["log_variance"]))
        return super().paths() | {"idiosyncratic": own}

    def memberships(self) -> tuple[list[str], Components]:
        """The unclassified variables, and whether each is in each block."""
        rows, numbers = self.classification.rows, np.arange(len(self.blocks))
        inside = Components(self.blocks, lambda d: d["classification"][:, :, rows, None] == numbers)
        return [self.panel.names[i] for i in rows], inside

    def volatility_components(self, by_shock: bool) -> Components:
        """A block's part is the variance that would go if its h were at its sample minimum."""
        if by_shock:
            return super().volatility_components(by_shock)

        def read(draws: Draws) -> Array:
            members, total = (
                draws["classification"],
                np.exp(self.covariance.drawn_log_variances(draws)),
            )
            excess = draws[COMMON] - draws[COMMON].min(axis=1, keepdims=True)
            calm = total * np.exp(-common_of(excess, members))
            parts = [(total - calm) * (members == g) for g in range(len(self.blocks))] + [calm]
            reach = (np.linalg.inv(draws["impact"]).swapaxes(1, 2) * self.panel.scale) ** 2
            return np.stack([part @ reach for part in parts], axis=-1)

        return Components([*self.blocks, "idiosyncratic"], read)
