"""Each variable, or its variance, as a sum of components by date."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics, band_table, precision_for, select
from svcli.analysis.structural.shocks import Shocks
from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.core.system import propagate
from svcli.models.core.views import Components
from svcli.parts.draws import Draws
from svcli.runs.run import Run

_KINDS = ("volatility", "levels", "history")


class Accumulated(Components):
    """Parts of the data that build up over the sample, as an explosive draw's do without bound."""


def history_components(shocks: Shocks) -> Components:
    """The data as each shock's accumulated effect, plus the `baseline` path without shocks."""
    model = shocks.model
    panel = model.panel
    # A shock's size does not change its part of a residual.
    dates = np.arange(1 if shocks.example.steady else panel.periods)
    precision = precision_for(shocks.draws * panel.periods * panel.size**2)

    def read(draws: Draws) -> Array:
        system = shocks.system(draws, dates)
        innovations = model.innovations(draws)[..., None]
        sizes = system.recover(innovations).swapaxes(2, 3)
        inputs: Array = system.loading.astype(precision) * sizes.astype(precision)
        if system.remainder is not None:
            rest = innovations - inputs.sum(axis=-1, keepdims=True)
            inputs = np.concatenate([inputs, rest], axis=-1)
        lags: Array = system.lags.astype(precision)
        effects = propagate(lags, inputs, panel.periods)[:, :, : panel.size]
        parts = np.empty((*effects.shape[:3], effects.shape[3] + 1), precision)
        np.multiply(effects, panel.scale[:, None].astype(precision), out=parts[..., :-1])
        data = panel.in_own_units(model.values(draws)[:, panel.first :])
        parts[..., -1] = data - np.einsum("dtis->dti", parts[..., :-1])
        return shocks.identified(parts)

    return Accumulated([*shocks.example.sources, "baseline"], read)


def choose_components(what: str, shocks: Shocks, by_shock: bool, method: str | None) -> Components:
    if what not in _KINDS:
        raise InputError(f"--what {what}: choose from {', '.join(_KINDS)}.")
    if shocks.chosen and what != "history":
        raise InputError("--identify, --order and --restrictions go with --what history.")
    if method and what != "levels":
        raise InputError("--method goes with --what levels.")
    if by_shock and what == "levels":
        raise InputError("To split the levels by shock, use --what history.")
    if what == "history":
        return history_components(shocks)
    if what == "levels":
        levels = shocks.model.level_components(method or "moving-average")
        return Accumulated(levels.labels, levels.read)
    return shocks.model.volatility_components(by_shock)


def decomposition(
    run: Run,
    components: Components,
    variables: Sequence[str] = (),
    shares: bool = False,
    quantiles: Statistics = QUANTILES,
) -> pd.DataFrame:
    """Columns `date variable component` and the bands. Means add up; quantiles do not.

    A share is a component's absolute value over the sum of them all.
    """
    panel = run.model.panel
    rows = select(variables, panel.names, "variable")

    @np.errstate(over="ignore", invalid="ignore")
    def compute(draws: Draws) -> Array:
        parts = components.read(draws)[:, :, rows if variables else slice(None)]
        return np.abs(parts) / np.abs(parts).sum(axis=-1, keepdims=True) if shares else parts

    axes = {
        "date": panel.dates,
        "variable": [panel.names[i] for i in rows],
        "component": components.labels,
    }
    parts = len(components.labels) if isinstance(components, Accumulated) else 0
    return band_table(run, axes, compute, quantiles, 2 * panel.periods * panel.size**2, parts=parts)
