"""Each variable, or its variance, as a sum of components by date."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics, band_table, precision_for, select
from svcli.analysis.structural.shocks import Shocks
from svcli.arrays import Array
from svcli.errors import InputError, listing
from svcli.models.core.system import propagate
from svcli.models.core.views import Components
from svcli.parts.draws import Draws
from svcli.runs.run import Run

_KINDS = ("volatility", "levels", "history")
_SCALES = ("variance", "sd")
_NOT_COMMON = ("idiosyncratic", "baseline")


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


def common_components(what: str, shocks: Shocks, by_shock: bool, method: str | None) -> Components:
    """The parts of the common component. An index model's are its shocks."""
    model = shocks.model
    whole = choose_components(what, shocks, by_shock, method)
    if what == "volatility" and "indexes" in model.schemes:
        whole = model.volatility_components(True)
    kept = [k for k, label in enumerate(whole.labels) if label not in _NOT_COMMON]
    if _NOT_COMMON[0] not in whole.labels or len(kept) < 2:
        raise InputError(
            "--within-common needs an idiosyncratic component and two or more common ones, and "
            f"this has {listing(whole.labels)}. Use --shares."
        )
    labels = [whole.labels[k] for k in kept]
    return replace(whole, labels=labels, read=lambda draws: whole.read(draws)[..., kept])


def _as_shares(parts: Array) -> Array:
    """Of their absolute values, along the last axis. Parts that are all zero count alike."""
    sizes = np.abs(parts) + np.finfo(parts.dtype).tiny
    return np.asarray(sizes / sizes.sum(axis=-1, keepdims=True))


def decomposition(
    run: Run,
    components: Components,
    variables: Sequence[str] = (),
    shares: bool = False,
    quantiles: Statistics = QUANTILES,
    scale: str = "variance",
    overall: bool = False,
) -> pd.DataFrame:
    """Columns `date variable component` and the bands. Means add up; quantiles do not.

    A share is a component's absolute value over the sum of them all. `overall` gives one for all
    dates: of the average variances, or of the variances over time of the parts of the data. On
    the `scale` of an sd, each share of a variance becomes its square root.
    """
    panel, of_data = run.model.panel, isinstance(components, Accumulated)
    rows, rooted = select(variables, panel.names, "variable"), scale == "sd"
    if scale not in _SCALES:
        raise InputError(f"--scale {scale}: choose from {', '.join(_SCALES)}.")
    if rooted and of_data and not overall:
        raise InputError("--scale sd splits a variance. Add --overall, or use --what volatility.")

    @np.errstate(over="ignore", invalid="ignore")
    def compute(draws: Draws) -> Array:
        parts = components.read(draws)[:, :, rows if variables else slice(None)]
        if overall:
            parts = parts.var(axis=1, dtype=float) if of_data else parts.mean(axis=1)
        if rooted:
            return np.sqrt(_as_shares(parts))
        return _as_shares(parts) if shares or overall else parts

    axes = {} if overall else {"date": panel.dates}
    axes |= {"variable": [panel.names[i] for i in rows], "component": list(components.labels)}
    parts = len(components.labels) if of_data and not overall else 0
    return band_table(run, axes, compute, quantiles, 2 * panel.periods * panel.size**2, parts=parts)
