"""Common log-variances that follow a VAR with feedback (Davidson, Hou and Koop, equation 6)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.svm.kernels.common_paths import (
    Groups,
    add_form,
    draw_common_path,
    expected_information,
    group_shocks,
)
from svcli.numerics.linalg.dense import draw_relaxed_step
from svcli.numerics.random.hamiltonian import leapfrog_plan, reflection_plan
from svcli.parts.base import Part, Rates
from svcli.parts.draws import Draws, View, pair_labels
from svcli.parts.drift.kernels.covariance import draw_wishart_root
from svcli.parts.observation.latent_cells import Equations
from svcli.parts.panel import Panel, lagged
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.ar1 import Ar1State
from svcli.parts.whitening import Whitening
from svcli.spec.section import Section

COMMON = "common_log_variance"
_MEMORY = 50
_INFORMATION = 0.5  # of one shock about its log-variance

Plan = Callable[[Generator, int], tuple[float, int]]


class CommonVolatilityPrior(Section):
    persistence_mean: float = Field(0.8, description="Prior mean of each block's first own lag.")
    lag_sd: PositiveFloat = Field(0.2, description="Prior sd of the coefficients on lags of h.")
    feedback_sd: PositiveFloat = Field(0.4, description="Prior sd of those on the variables.")
    innovation_variance: PositiveFloat = Field(0.01, description="Prior mean, for each block.")
    degrees_of_freedom: PositiveFloat = Field(10.0, description="Of its inverse-Wishart prior.")
    initial_variance: PositiveFloat = Field(1.0, description="Of h at the first date.")
    level_weight: float = Field(
        0.25, ge=0, le=1, description="Holds each h's mean at zero: its precision, for each date."
    )


def with_lags(common: Array, lags: int) -> Array:
    """[h_t, ..., h_{t-lags}] for `common` (..., T, G), with zeros before the first date."""
    padding = np.zeros((*common.shape[:-2], lags, common.shape[-1]))
    padded = np.concatenate([padding, common], axis=-2)
    return np.concatenate([common, lagged(padded, lags, lags)], axis=-1)


def _oldest_first(matrix: Array, blocks: int) -> Array:
    """Columns laid out as `with_lags`, in the order of a window."""
    return matrix.reshape(len(matrix), -1, blocks)[:, ::-1].reshape(matrix.shape)


def _residual_form(steps: Array, weighted: Array, known: Array) -> Array:
    """Of residuals `steps` @ window - `known` (m, T); `weighted` is their precision @ `steps`."""
    square, size = steps.T @ weighted, steps.shape[1]
    form = np.zeros(((size + 1) * (size + 2) // 2, known.shape[1]))
    form[: -size - 1] = square[np.tri(size, dtype=bool), None]
    form[-size - 1 : -1] = -weighted.T @ known
    return form


@dataclass(frozen=True)
class InMean:
    """The shocks are `shocks` (n, T) - `effects` @ [h_t; ...; h_{t-q}].

    The floor adds `offsets` (n) to their squares.
    `members` are their blocks, and `precision` is theirs without the common part.
    """

    shocks: Array
    effects: Array
    offsets: Array
    members: Array
    precision: Array

    def grouped(self, groups: Array, loadings: Array, precision: Array) -> Groups:
        effects = np.ascontiguousarray(_oldest_first(self.effects, loadings.shape[1]))
        return group_shocks(self.shocks, effects, self.offsets, precision, groups, loadings)


@dataclass
class CommonState:
    paths: Array = slot(COMMON, "{state}", "date")  # h
    coefficients: Array = slot("state_coefficients", "{state}", "state_regressor")
    covariance: Array = slot("state_covariance", "{state}", "other_{state}")
    # The warm-up's running mean of h, for the mass matrix.
    typical: Array = slot("typical_common_log_variance", "{state}", "date", stored=False)


class CommonVolatility(Part[CommonState]):
    """Its states are the h of the `blocks`, and then any `factors`, which move no variance.

    A factor is an autoregression of its own. Were it tied to h, h would borrow from it unseen.
    """

    def __init__(
        self,
        panel: Panel,
        prior: CommonVolatilityPrior,
        blocks: Sequence[str],
        state_lags: int,
        feedback_lags: int,
        factors: Sequence[str] = (),
    ) -> None:
        dim = "state" if factors else "block"
        super().__init__(panel, Layout(CommonState, state=dim))
        self.prior, self.blocks, self.states = prior, blocks, (*blocks, *factors)
        self.count = len(self.states)
        self.state_lags, self.feedback_lags = state_lags, feedback_lags
        if prior.degrees_of_freedom <= len(blocks) + 1:
            raise InputError(
                f"With {len(blocks)} blocks, priors.uncertainty.degrees_of_freedom must be above "
                f"{len(blocks) + 1}."
            )
        systems = np.maximum(np.arange(self.count) - len(blocks) + 1, 0)
        self.level_weights = prior.level_weight * (systems == 0)
        self.linked = systems[:, None] == systems
        self._systems = [np.flatnonzero(systems == each) for each in np.unique(systems)]
        excess = prior.degrees_of_freedom - self.linked.sum(axis=1) - 1
        self.prior_scale = np.diag(excess * prior.innovation_variance)
        self.split = self.count * state_lags  # lags of h come first, then those of the variables
        self.labels = [
            f"{name}.l{lag}"
            for names, lags in ((self.states, state_lags), (panel.names, feedback_lags))
            for lag in range(1, lags + 1)
            for name in names
        ]
        self.prior_mean = prior.persistence_mean * np.eye(self.count, len(self.labels))
        on_lags = np.arange(len(self.labels)) < self.split
        self.prior_sd = np.tile(np.where(on_lags, prior.lag_sd, prior.feedback_sd), (self.count, 1))
        with_feedback = np.tile(systems[:, None] == 0, panel.size * feedback_lags)
        self.free = np.hstack([np.tile(self.linked, state_lags), with_feedback])
        self.coordinates = {"block": blocks, "other_block": blocks, "state_regressor": self.labels}
        self.coordinates |= {dim: self.states, f"other_{dim}": self.states}
        self._after_first = 1.0 * (np.arange(panel.periods) > 0)

    def _lagged_data(self) -> Array:
        """The variables' lags in the VAR of h, (n lags, T)."""
        return lagged(self.panel.values, self.feedback_lags, self.panel.first).T.copy()

    def _state(self, coefficients: Array, covariance: Array) -> CommonState:
        flat = np.zeros((self.count, self.panel.periods))
        return CommonState(flat, coefficients, covariance, flat.copy())

    def start(self, rng: Generator) -> CommonState:
        """With flat paths, which the model replaces through `start_at`."""
        return self._state(self.prior_mean.copy(), np.diag(rng.uniform(0.02, 0.1, self.count)))

    def draw_prior(self, rng: Generator) -> CommonState:
        """The parameters. The paths depend on the data, so the model simulates them with it."""
        covariance = self._draw_covariance(np.zeros((0, self.count)), rng)
        return self._state(rng.normal(self.prior_mean, self.prior_sd) * self.free, covariance)

    def start_at(self, own: CommonState, paths: Array) -> None:
        own.paths, own.typical = paths.copy(), paths.copy()

    def adapt(self, own: CommonState, sweep: int, warmup: int) -> None:
        own.typical += (own.paths - own.typical) / _MEMORY

    def regressors(self, common: Array, values: Array) -> Array:
        """For `common` (..., T, G) and the panel's `values` (...|1, rows, n)."""
        own = with_lags(common, self.state_lags)[..., self.count :]
        feedback = lagged(values, self.feedback_lags, self.panel.first)
        return np.concatenate(
            [own, np.broadcast_to(feedback, (*own.shape[:-1], feedback.shape[-1]))], -1
        )

    def innovations(self, draws: Draws, values: Array) -> Array:
        """(D, T, G); at the first date, h itself."""
        fitted = self.regressors(draws[COMMON], values) @ draws["state_coefficients"].swapaxes(1, 2)
        fitted[:, 0] = 0.0
        return np.asarray(draws[COMMON] - fitted)

    def feedback_equations(self, own: CommonState) -> Equations:
        """The VAR of h, as it bears on missing cells of the data."""
        panel, coefficients = self.panel, own.coefficients
        residuals = self.innovations(self.layout.as_batch(own), panel.values[None])[0].T.copy()
        slopes = np.hstack([np.zeros((self.count, panel.size)), -coefficients[:, self.split :]])
        whitener = np.linalg.inv(np.linalg.cholesky(own.covariance))
        precision = np.ones(residuals.shape)
        precision[:, 0] = 0.0  # the first h has a prior of its own
        return Equations(slopes[None], residuals, Whitening(whitener[:, :, None], precision))

    def draw_parameters(self, own: CommonState, relaxation: float, rng: Generator) -> None:
        """Given h, its VAR's coefficients are normal and its covariance is inverse-Wishart."""
        windows = with_lags(own.paths.T, self.state_lags)[1:]
        targets = windows[:, : self.count]
        regressors = np.vstack(
            [windows[:, self.count :].T, self.panel.derived(self._lagged_data)[:, 1:]]
        ).T
        weights = np.linalg.inv(own.covariance)
        precision = np.kron(weights, regressors.T @ regressors) + np.diag(
            self.prior_sd.ravel() ** -2
        )
        step = weights @ targets.T @ regressors + self.prior_mean / self.prior_sd**2
        step -= (precision @ own.coefficients.ravel()).reshape(step.shape)
        free, step = self.free.ravel(), step[self.free]
        draw_relaxed_step(rng, precision[np.ix_(free, free)], step, relaxation)
        own.coefficients[self.free] += step
        errors = targets - regressors @ own.coefficients.T
        own.covariance = self._draw_covariance(errors, rng)

    def _draw_covariance(self, errors: Array, rng: Generator) -> Array:
        scale, degrees = self.prior_scale + errors.T @ errors, self.prior.degrees_of_freedom
        covariance = np.zeros(scale.shape)
        for members in self._systems:
            root = draw_wishart_root(rng, scale[np.ix_(members, members)], degrees + len(errors))
            covariance[np.ix_(members, members)] = root @ root.T
        return covariance

    def path_prior(self, own: CommonState, width: int = 0) -> tuple[Array, Array]:
        """The precision band and shift of the flat path, given the data."""
        count, coefficients = self.count, own.coefficients
        band = np.zeros((count * self.panel.periods, max(width, self.split + count)))
        shift = np.zeros(len(band))
        band[:count, -1] = 1.0 / self.prior.initial_variance
        steps = _oldest_first(np.hstack([np.eye(count), -coefficients[:, : self.split]]), count)
        weighted = np.linalg.solve(own.covariance, steps)
        feedback = coefficients[:, self.split :] @ self.panel.derived(self._lagged_data)
        add_form(_residual_form(steps, weighted, feedback), self._after_first, band, shift)
        return band, shift

    def _add_idiosyncratic_priors(
        self, eta: Ar1State, totals: Array, shares: Array, band: Array, shift: Array
    ) -> None:
        """The AR(1) densities of `totals` (n, T) less `shares` (n, G) @ h, as a function of h."""
        persistence, variance = eta.persistence[:, None], eta.variance[:, None]
        totals = totals - eta.level[:, None]
        first = _residual_form(shares, shares * (1.0 - persistence**2) / variance, totals[:, :1])
        add_form(first, np.ones(1), band, shift[: self.count])
        steps, innovations = np.hstack([-persistence * shares, shares]), totals.copy()
        innovations[:, 1:] -= persistence * totals[:, :-1]
        form = _residual_form(steps, steps / variance, innovations)
        add_form(form, self._after_first, band, shift)

    def _move(
        self,
        own: CommonState,
        prior: tuple[Array, Array],
        shocks: Groups,
        plan: Plan,
        rng: Generator,
    ) -> bool:
        """One Hamiltonian move, with the expected information at a typical h as the mass."""
        mass, path = (
            expected_information(prior[0], shocks, own.typical),
            own.paths.T.flatten(),
        )
        steps = plan(rng, path.size)
        moved = draw_common_path(rng, mass, *prior, shocks, self.level_weights, steps, path)
        own.paths = path.reshape(self.panel.periods, -1).T.copy()
        return moved

    def draw_paths(
        self, own: CommonState, eta: Ar1State, data: InMean, classes: Array, rng: Generator
    ) -> Rates:
        """h has its VAR's prior times the likelihood, through both the mean and the variances.

        Davidson, Hou and Koop (appendix B.2) propose from a normal approximation. We take two
        Hamiltonian moves. The first holds eta, and serves h's quick changes. The second is
        interwoven: it holds eta + h, and serves the slow swings that the data cannot assign. A
        shock that switches blocks (`classes`) pairs with their average h; one whose eta resists
        slow swings more than the data do keeps its eta.
        """
        count, members = len(self.blocks), data.members
        identity = np.eye(count, self.count)
        band, shift = self.path_prior(own, data.effects.shape[1])
        shocks = data.grouped(members, identity, data.precision)
        centred = self._move(own, (band, shift), shocks, leapfrog_plan, rng)

        stiff = (1.0 - eta.persistence) ** 2 > _INFORMATION * eta.variance
        average, nothing = identity.mean(axis=0), np.zeros(self.count)
        kinds, chosen = np.vstack([identity, average, nothing]), np.where(stiff, count + 1, classes)
        shares, given = kinds[chosen], kinds @ own.paths
        totals = eta.paths + given[chosen]
        self._add_idiosyncratic_priors(eta, totals, shares, band, shift)
        loadings = np.vstack([identity - average, identity, nothing])
        groups = np.where((classes == count)[:, None], members, np.int8(2 * count))
        groups[stiff] = members[stiff] + count
        shocks = data.grouped(groups, loadings, data.precision * np.exp(-given)[chosen])
        add_form(shocks.forms[-1], np.ones(self.panel.periods), band, shift)  # these are normal
        used = slice(0 if count in chosen else count, 2 * count if stiff.any() else count)
        shocks = Groups(*(each[used] for each in shocks))
        interwoven = self._move(own, (band, shift), shocks, reflection_plan, rng)
        eta.paths = totals - shares @ own.paths
        return {"uncertainty": float(centred), "uncertainty_interwoven": float(interwoven)}

    def parameters(self) -> dict[str, View]:
        units = np.concatenate([np.ones(self.split), np.tile(self.panel.scale, self.feedback_lags)])

        def view(key: str, columns: Sequence[str], shown: Array, units: Array | float) -> View:
            labels = np.array(pair_labels(self.states, columns))[shown.ravel()].tolist()
            return View(labels, lambda draws: (draws[key] / units)[:, shown])

        return {
            "state_coefficients": view("state_coefficients", self.labels, self.free, units),
            "state_covariance": view("state_covariance", self.states, self.linked, 1.0),
        }

    def paths(self) -> dict[str, View]:
        count = len(self.blocks)

        def standardized(draws: Draws) -> Array:
            paths = draws[COMMON][:, :, count:]
            return np.asarray(paths / paths.std(axis=1, keepdims=True))

        indexes = View(self.blocks, lambda draws: np.exp(0.5 * draws[COMMON][:, :, :count]))
        factors = {name: View([name], standardized) for name in self.states[count:]}
        return {"uncertainty": indexes} | factors
