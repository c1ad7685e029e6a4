"""A VAR whose prior is on its steady state (Villani, 2009)."""

from collections.abc import Iterator, Mapping
from statistics import NormalDist

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import InputError, suggestion
from svcli.parts.base import Rates
from svcli.parts.draws import Draws, View, pair_labels
from svcli.parts.mean.deviations import DeviationMean, EffectState, by_lag, draw_shift
from svcli.parts.panel import Panel
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.priors.long_run import CONSTANT
from svcli.parts.whitening import Whitening

Intervals = Mapping[str, Mapping[str, tuple[float, ...]]]
_WIDTH = 2.0 * NormalDist().inv_cdf(0.975)  # of a 95% interval, in sds


class SteadyStateMean(DeviationMean):
    """mu_t is a constant plus the effects of the exogenous series.

    Without an interval, the constant's prior has the series' mean and sd, and an effect's has that
    sd for a regressor whose own is one.
    """

    def __init__(
        self, panel: Panel, keys: CoefficientPrior, own_lags_only: bool, intervals: Intervals
    ) -> None:
        if CONSTANT in panel.exogenous_names:
            raise InputError(f"A steady state has its own `{CONSTANT}`: rename that regressor.")
        pinned = np.array([CONSTANT in intervals.get(name, ()) for name in panel.names])
        super().__init__(panel, keys, own_lags_only, EffectState, pinned, {})
        self.intervals, self.terms = intervals, (CONSTANT, *panel.exogenous_names)
        self.coordinates["steady_term"] = self.terms
        self.units = panel.scale[:, None] / np.append(1.0, panel.exogenous_scale)
        self.means = np.outer(self.levels, np.eye(len(self.terms))[0])
        self.sds = np.outer(self.spreads, np.ones(len(self.terms)))
        for i, k, (low, high) in self._stated():
            self.means[i, k] = ((low + high) / 2 - panel.center[i] * (k == 0)) / self.units[i, k]
            self.sds[i, k] = (high - low) / _WIDTH / self.units[i, k]
        self._basis = self._terms(slice(len(panel.values)))
        self._windows = by_lag(self._basis, panel.periods)

    def _stated(self) -> Iterator[tuple[int, int, tuple[float, ...]]]:
        def find(name: str, known: tuple[str, ...], kind: str) -> int:
            if name not in known:
                raise InputError(
                    f"`steady_state` names '{name}', no {kind}. {suggestion(name, known)}"
                )
            return known.index(name)

        for name, terms in self.intervals.items():
            i = find(name, self.panel.names, "variable")
            for term, ends in terms.items():
                yield i, find(term, self.terms, "exogenous series"), ends

    def cautions(self) -> Iterator[str]:
        """An interval that the series hardly ever reaches is probably in other units."""
        yield from super().cautions()
        panel = self.panel
        usual = panel.in_own_units(np.nanpercentile(self.observed, [5, 95], axis=0))
        for i, k, (low, high) in self._stated():
            if k == 0 and (high < usual[0, i] or low > usual[1, i]):
                yield (
                    f"The steady state of {panel.names[i]} is put at {low:g} to {high:g}, but nine "
                    f"in ten of its values are from {usual[0, i]:.3g} to {usual[1, i]:.3g}. The "
                    "interval is in the variable's units, after its transform and `scale`."
                )

    def _terms(self, rows: slice) -> Array:
        return np.pad(self.regressors(rows), [(0, 0), (1, 0), (0, 0)], constant_values=1.0)

    def start(self, rng: Generator) -> EffectState:
        lags = super().start(rng)
        return EffectState(**vars(lags), effects=rng.normal(self.means, 0.1 * self.sds))

    def draw_prior(self, rng: Generator) -> EffectState:
        lags = super().draw_prior(rng)
        return EffectState(**vars(lags), effects=rng.normal(self.means, self.sds))

    def state_path(self, own: EffectState) -> Array:
        return np.asarray((own.effects[:, None] @ self._basis)[:, 0].T)

    def draw_path(
        self, own: EffectState, residuals: Array, given: Whitening, rng: Generator
    ) -> Rates:
        """All the effects at once, by `draw_shift`."""
        precision = self.sds**-2.0
        prior = precision[:, None] * np.eye(len(self.terms)), precision * (self.means - own.effects)
        own.effects += draw_shift(self._windows, self.slopes(own), prior, residuals, given, rng)
        return {}

    def drawn_paths(self, draws: Draws, rows: slice) -> Array:
        return np.asarray(np.einsum("djk,jkt->dtj", draws["steady_state"], self._terms(rows)))

    def _deterministic(self, draws: Draws, rows: slice) -> Array:
        one = slice(self.panel.lags, self.panel.lags + 1)
        return super()._deterministic(draws, rows if self.panel.exogenous_names else one)

    def parameters(self) -> dict[str, View]:
        def read(draws: Draws) -> Array:
            """The constant is the steady state where the exogenous series are zero."""
            effects = draws["steady_state"].copy()
            effects[..., 0] += (effects[..., 1:] * (self.zeros - self.origins)).sum(axis=-1)
            effects *= self.units
            effects[..., 0] += self.panel.center
            return effects.reshape(len(effects), -1)

        labels = pair_labels(self.panel.names, self.terms)
        return super().parameters() | {"steady_state": View(labels, read)}
