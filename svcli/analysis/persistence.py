"""The largest autoregressive root: of the whole VAR, or of each series and its parts."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from svcli.analysis.bands import QUANTILES, Axes, EachDraw, Statistics, band_table, select
from svcli.arrays import Array
from svcli.errors import InputError
from svcli.models.index.model import IndexModel
from svcli.numerics.random.seeding import make_generator
from svcli.parts.draws import Draws, count_draws
from svcli.parts.panel import lagged
from svcli.runs.run import Run

_KINDS = ("var", "series")
_TOTAL = "total"
_DATES_A_LAG = 4
# Eigenvalues cost about (width + 10) ** 3. The draws are thinned to keep their sum under this.
_WORK, _FEWEST_DRAWS = 5e9, 100
_RIDGE = 1e-12  # of the regressors' sum of squares, for a part that hardly moves


def largest_roots(lags: Array) -> Array:
    """The modulus of the largest root of each VAR in `lags` (..., n, n p)."""
    size, width = lags.shape[-2:]
    companion = np.tile(np.eye(width, k=-size), (*lags.shape[:-2], 1, 1))
    companion[..., :size, :] = lags
    return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=-1))


def draw_autoregressions(paths: Array, lags: int, rng: Generator) -> Array:
    """For each of `paths` (..., T), a draw (..., lags) of an AR with intercept and a flat prior."""
    past = lagged(paths[..., None], lags, lags)
    past, now = (
        each - each.mean(axis=-2, keepdims=True) for each in (past, paths[..., lags:, None])
    )
    gram = past.swapaxes(-1, -2) @ past
    gram += np.eye(lags) * (_RIDGE * gram[..., :1, :1] + np.finfo(float).tiny)
    estimate = np.linalg.solve(gram, past.swapaxes(-1, -2) @ now)
    squares = ((now - past @ estimate) ** 2).sum(axis=-2, keepdims=True)
    variance = squares / rng.chisquare(now.shape[-2] - lags - 1, squares.shape)
    upper, noise = np.linalg.cholesky(gram).swapaxes(-1, -2), rng.standard_normal(estimate.shape)
    return np.asarray(estimate + np.sqrt(variance) * np.linalg.solve(upper, noise))[..., 0]


def _table(
    run: Run, axes: Axes, compute: Callable[[Draws], Array], quantiles: Statistics, width: int,
    working: int,
) -> pd.DataFrame:  # fmt: skip
    """`width` is that of the companion matrices."""
    cells = int(np.prod([len(labels) for labels in axes.values()]))
    most = max(int(_WORK / cells / (width + 10) ** 3), _FEWEST_DRAWS)
    if thinned := not run.thinned and run.count() > most and not isinstance(quantiles, EachDraw):
        run.thin_to(most)
    table = band_table(run, axes, compute, quantiles, working + cells * width**2)
    if thinned:
        table.attrs["notes"] = [f"From {run.count():,} evenly spaced draws."]
    return table


def _of_the_var(run: Run, quantiles: Statistics) -> pd.DataFrame:
    model, panel = run.model, run.model.panel
    dates = np.arange(panel.periods)
    first = next(run.batches(every=run.count()))
    _, count, _, width = model.reduced_form(first, dates[-2:]).lags.shape
    dates = dates if count > 1 else dates[-1:]

    def compute(draws: Draws) -> Array:
        return largest_roots(model.reduced_form(draws, dates).lags)

    return _table(run, {"date": [panel.dates[t] for t in dates]}, compute, quantiles, width, 0)


def _of_the_series(
    run: Run, series: Sequence[str], lags: int, quantiles: Statistics
) -> pd.DataFrame:
    model, panel = run.model, run.model.panel
    if not 1 <= lags <= (most := (panel.periods - 1) // _DATES_A_LAG):
        raise InputError(
            f"An autoregression of {lags} lags does not suit {panel.periods} dates. "
            f"Set --lags between 1 and {max(most, 1)}."
        )
    labels, readers = [(name, _TOTAL) for name in panel.names], []
    if isinstance(model, IndexModel):
        levels, indexes = model.level_components("moving-average"), model.paths()["indexes"]
        labels += [(name, part) for name in panel.names for part in levels.labels[:2]]
        labels += [(name, _TOTAL) for name in indexes.labels]
        readers = [lambda draws: levels.read(draws)[..., :2], indexes.read]
    names = list(dict.fromkeys(name for name, _ in labels))
    chosen = [names[i] for i in select(series, names, "series")]
    cells = [k for name in chosen for k, label in enumerate(labels) if label[0] == name]
    rng = make_generator(run.spec.sampler.seed, 0, 0)

    def compute(draws: Draws) -> Array:
        shape = count_draws(draws), panel.periods
        pieces = [np.broadcast_to(model.values(draws)[:, panel.first :], (*shape, panel.size))]
        pieces += [read(draws).reshape(*shape, -1) for read in readers]
        paths = np.concatenate(pieces, axis=2, dtype=float)[:, :, cells].swapaxes(1, 2)
        paths /= np.abs(paths).max(axis=2, keepdims=True).clip(np.finfo(float).tiny)
        return largest_roots(draw_autoregressions(paths, lags, rng)[..., None, :])

    working = panel.periods * (2 * lags * len(cells) + 4 * panel.size**2)
    table = _table(run, {"series": cells}, compute, quantiles, lags, working)
    named = np.array(labels, object)[table["series"]]
    table["series"] = named[:, 0]
    table.insert(list(table).index("series") + 1, "component", named[:, 1])
    return table


def roots(
    run: Run,
    what: str = "var",
    series: Sequence[str] = (),
    lags: int | None = None,
    quantiles: Statistics = QUANTILES,
) -> pd.DataFrame:
    """The bands by `series component`; or by `date`, the last alone for constant coefficients."""
    if what not in _KINDS:
        raise InputError(f"--what {what}: choose from {', '.join(_KINDS)}.")
    if what == "series":
        return _of_the_series(run, series, run.spec.lags if lags is None else lags, quantiles)
    if series or lags is not None:
        raise InputError("--series and --lags go with --what series.")
    return _of_the_var(run, quantiles)
