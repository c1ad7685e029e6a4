"""A VAR around means that drift slowly, and that outside series may anchor."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.dates import PERIODS_A_YEAR
from svcli.parts.base import Rates
from svcli.parts.draws import ALL, Draws, View, pair_labels, path_at
from svcli.parts.mean.deviations import DeviationMean, EffectState, by_lag, draw_shift
from svcli.parts.mean.kernels.trends import draw_trends
from svcli.parts.panel import Panel
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.priors.long_run import LocalMeanPrior
from svcli.parts.state import slot
from svcli.parts.whitening import Whitening, apply_impact

_ANCHOR_SHAPE = 3.0  # of the inverse-gamma prior on the variance of an anchor's error
_KNOTS, _JOINT_SIZE = (2, 6), 60  # of the joint shift: knots for a series, and for all together
_SHIFT_CHANCE = 0.3  # in a sweep; it costs more than the other draws of the means
_HALF_LIFE, _LEAST_PACE = 2.5, 0.05  # the former in years


def paces(values: Array, half_life: float) -> Array:
    """How much each column moves around each row, (n, rows), with a mean square of one.

    The average is of the roots of its changes, so that a few outliers count for little.
    """
    roots = np.sqrt(np.abs(np.diff(values, axis=0, prepend=np.nan))).T
    reach = min(len(values), int(30 * half_life))
    window = 0.5 ** (np.abs(np.arange(-reach, reach + 1)) / half_life)
    total, weight = (
        np.array([np.convolve(row, window)[reach:-reach] for row in rows])
        for rows in (np.nan_to_num(roots), ~np.isnan(roots))
    )
    sizes = np.divide(total, weight, out=np.zeros(total.shape), where=weight > 0) ** 2
    sizes[~sizes.any(axis=1)] = 1.0  # no two values in a row
    return np.asarray(sizes / np.sqrt((sizes**2).mean(axis=1, keepdims=True))).clip(_LEAST_PACE)


@dataclass
class LocalState(EffectState):
    initial: Array = slot("initial_local_mean", "variable", "initial_row")
    later: Array = slot("local_mean", "variable", "date")
    sds: Array = slot("local_mean_sd", "variable")  # of a step
    errors: Array = slot("anchor_variance", "anchored")

    @property
    def walks(self) -> Array:
        """(n, rows)."""
        return np.hstack([self.initial, self.later])

    def set_walks(self, walks: Array) -> None:
        first = self.initial.shape[1]
        self.initial, self.later = walks[:, :first].copy(), walks[:, first:].copy()


class LocalMean(DeviationMean):
    """mu_t is m_t plus the effects of the exogenous series, and m has independent random walks.

    m starts at a normal with the series' mean and sd. Its steps are larger where the series moves
    more, by the fixed `paces`. An anchor is m plus independent noise.
    """

    def __init__(
        self, panel: Panel, keys: CoefficientPrior, own_lags_only: bool, prior: LocalMeanPrior
    ) -> None:
        self.seen: Array = ~np.isnan(panel.anchors.T)
        pinned, self.anchors = np.asarray(self.seen.any(axis=1)), np.nan_to_num(panel.anchors.T)
        self.anchored = np.flatnonzero(pinned)
        empty: dict[str, Array] = {}
        empty |= {} if panel.exogenous_names else {"effects": np.empty((panel.size, 0))}
        empty |= {} if pinned.any() else {"errors": np.empty(0)}
        super().__init__(panel, keys, own_lags_only, LocalState, pinned, empty)
        self.year, self.spread = PERIODS_A_YEAR[panel.frequency], prior.spread
        self.medians = prior.drift * self.spreads / self.year**0.5
        self.paces = paces(self.observed, _HALF_LIFE * self.year)
        self.paces[pinned] = 1.0  # an anchor may move while its series rests
        self.error_scales = (_ANCHOR_SHAPE - 1) * (prior.anchor_sd * self.spreads[pinned]) ** 2
        rows, knots = len(panel.values), int(np.clip(_JOINT_SIZE // panel.size, *_KNOTS))
        places = np.linspace(0, min(knots, rows) - 1, rows)
        self.hats = (1.0 - np.abs(places - np.arange(min(knots, rows))[:, None])).clip(0.0)
        self._regressors = self.regressors(slice(rows))
        self._basis = np.hstack([np.tile(self.hats, (panel.size, 1, 1)), self._regressors])
        self._windows = by_lag(self._basis, panel.periods)
        labels = {
            "initial_row": [str(row - panel.first) for row in range(panel.first)],
            "steady_term": panel.exogenous_names,
            "anchored": [panel.names[i] for i in self.anchored],
        }
        self.coordinates |= {dim: names for dim, names in labels.items() if names}

    def cautions(self) -> Iterator[str]:
        """An anchor that is far from its series throughout is probably in other units."""
        yield from super().cautions()
        panel = self.panel
        for i in self.anchored:
            pair = np.column_stack([self.observed[:, i], self.anchors[i]])[self.seen[i]]
            pair = pair[~np.isnan(pair[:, 0])] * panel.scale[i] + panel.center[i]
            if len(pair) and abs(np.diff(pair).mean()) > self.spreads[i] * panel.scale[i]:
                yield (
                    f"The anchor of {panel.names[i]} averages {pair[:, 1].mean():.3g}, and the "
                    f"series {pair[:, 0].mean():.3g} at the same dates. An anchor must be in the "
                    "variable's units: give it a `scale` or a `formula`."
                )

    # One state

    def _random_state(self, size: float, rng: Generator) -> dict[str, Array]:
        """From the prior, with its sds multiplied by `size`."""
        panel = self.panel
        sds = self.medians * rng.lognormal(0.0, size * self.spread, panel.size)
        steps = size * sds[:, None] * self.paces * rng.standard_normal(self.seen.shape)
        steps[:, 0] = rng.normal(self.levels, size * self.spreads)
        initial, later = (x.copy() for x in np.hsplit(steps.cumsum(axis=1), [panel.first]))
        effects = size * self.spreads[:, None] * rng.standard_normal(self.origins.shape)
        errors = self.error_scales / rng.gamma(_ANCHOR_SHAPE, size=len(self.anchored))
        return {
            "effects": effects,
            "initial": initial,
            "later": later,
            "sds": sds,
            "errors": errors,
        }

    def start(self, rng: Generator) -> LocalState:
        return LocalState(**vars(super().start(rng)), **self._random_state(0.3, rng))

    def draw_prior(self, rng: Generator) -> LocalState:
        return LocalState(**vars(super().draw_prior(rng)), **self._random_state(1.0, rng))

    def state_path(self, own: LocalState) -> Array:
        return np.asarray((own.walks + (own.effects[:, None] @ self._regressors)[:, 0]).T)

    def _sightings(self, own: LocalState) -> tuple[Array, Array]:
        """The anchors and the first row's prior, as precisions and values of m, (n, rows)."""
        weights, targets = self.seen.astype(float), self.anchors.copy()
        weights[self.anchored] /= own.errors[:, None]
        first = weights[:, 0] + self.spreads**-2.0
        targets[:, 0] = (weights[:, 0] * targets[:, 0] + self.levels / self.spreads**2) / first
        weights[:, 0] = first
        return weights, targets

    def _shift_prior(self, own: LocalState, weights: Array, targets: Array) -> tuple[Array, Array]:
        """Of `draw_shift`, for heights of the `hats` and changes of the effects."""
        hats, ramps, walks, knots = self.hats, np.diff(self.hats), own.walks, len(self.hats)
        pull, precision = (
            (own.sds[:, None] * self.paces[:, 1:]) ** -2.0,
            self.spreads[:, None] ** -2.0,
        )
        curvature = precision[:, None] * np.eye(self._basis.shape[1])
        curvature[:, :knots, :knots] = weights[:, None] * hats @ hats.T
        curvature[:, :knots, :knots] += pull[:, None] * ramps @ ramps.T
        slope = weights * (targets - walks) @ hats.T - pull * np.diff(walks) @ ramps.T
        return curvature, np.hstack([slope, -precision * own.effects])

    def _shift(self, own: LocalState, residuals: Array, given: Whitening, rng: Generator) -> Array:
        """The effects, with a piecewise linear change of all the means. Returns the residuals.

        It moves together the means that the data tie to each other, as of two interest rates.
        """
        prior, knots = self._shift_prior(own, *self._sightings(own)), len(self.hats)
        shift = draw_shift(self._windows, self.slopes(own), prior, residuals, given, rng)
        own.set_walks(own.walks + shift[:, :knots] @ self.hats)
        own.effects = own.effects + shift[:, knots:]
        return self.moved_residuals(own, residuals, (shift[:, None] @ self._basis)[:, 0].T)

    def draw_path(
        self, own: LocalState, residuals: Array, given: Whitening, rng: Generator
    ) -> Rates:
        """A shift; each mean by `draw_trends`; and the anchors' variances, inverse-gamma."""
        if own.effects.size or rng.random() < _SHIFT_CHANCE:
            residuals = self._shift(own, residuals, given, rng)
        slopes, sightings, walks = self.slopes(own), self._sightings(own), own.walks
        # The posterior of an sd may be as wide as its prior or, with an anchor, far narrower.
        steps = self.spread * np.exp(rng.uniform(-1.5, 1.0, self.panel.size))
        impact, precision = map(np.ascontiguousarray, given)
        rate = draw_trends(
            rng, slopes, impact, precision, *sightings, self.medians, self.spread, steps,
            self.paces, own.sds, walks, np.ascontiguousarray(apply_impact(impact, residuals)),
        )  # fmt: skip
        own.set_walks(walks)
        if self.anchored.size:
            seen, misses = self.seen[self.anchored], (self.anchors - walks)[self.anchored]
            scales = self.error_scales + 0.5 * (seen * misses**2).sum(axis=1)
            own.errors = scales / rng.gamma(_ANCHOR_SHAPE + 0.5 * seen.sum(axis=1))
        return {"local_mean_sd": rate} if self.spread else {}

    # Batches of draws

    def _walks(self, draws: Draws) -> Array:
        """m, (D, rows, n)."""
        return np.hstack([draws["initial_local_mean"].swapaxes(1, 2), draws["local_mean"]])

    def _effects(self, draws: Draws, rows: slice) -> Array | float:
        if not self.panel.exogenous_names:
            return 0.0
        return np.asarray(np.einsum("djk,jkt->dtj", draws["steady_state"], self.regressors(rows)))

    def drawn_paths(self, draws: Draws, rows: slice) -> Array:
        return np.asarray(self._walks(draws)[:, rows] + self._effects(draws, rows))

    def drawn_steps(self, draws: Draws) -> Array:
        """m_t - m_{t-1}, (D, T, n)."""
        return np.diff(self._walks(draws)[:, self.panel.first - 1 :], axis=1)

    def step_sds(self, draws: Draws, dates: Array) -> Array:
        """(D, dates, n)."""
        modelled = self.paces[:, self.panel.first :]
        return np.asarray(draws["local_mean_sd"][:, None] * modelled[:, dates].T)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        """The means go on drifting, at their last pace."""
        lags, rows, sds = (
            self.panel.lags,
            len(self.panel.values),
            self.step_sds(draws, np.array([-1])),
        )
        recent = path_at(draws, "local_mean", slice(-lags, None))
        recent = np.hstack([draws["initial_local_mean"].swapaxes(1, 2), recent])[:, -lags:]
        steps = sds * rng.standard_normal((len(sds), horizon, self.panel.size))
        walks = np.hstack([recent, recent[:, -1:] + steps.cumsum(axis=1)])
        paths = walks + self._effects(draws, slice(rows - lags, rows + horizon))
        return self.implied_intercepts(draws, paths), self.lag_matrices(draws, ALL)

    def parameters(self) -> dict[str, View]:
        panel, scale = self.panel, self.panel.scale
        units = (scale[:, None] / panel.exogenous_scale).ravel()
        return super().parameters() | {
            "local_mean_drift": View(
                panel.names, lambda draws: draws["local_mean_sd"] * scale * self.year**0.5
            ),
            "anchor_sd": View(
                [panel.names[i] for i in self.anchored],
                lambda draws: np.sqrt(draws["anchor_variance"]) * scale[self.anchored],
            ),
            "steady_state": View(
                pair_labels(panel.names, panel.exogenous_names),
                lambda draws: draws["steady_state"].reshape(-1, units.size) * units,
            ),
        }
