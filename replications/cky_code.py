"""Chan, Koop and Yu (2024), Table 5: two things that their code does, and svcli does not."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from replications.cky import SPEC, TRIANGULAR
from replications.cky_forecasts import HORIZONS, SERIES
from replications.workshop import Workshop
from svcli.arrays import Array
from svcli.errors import RunError
from svcli.models.core.model import Model
from svcli.models.core.system import Future
from svcli.parts.volatility import ar1
from svcli.runs.backtests.origin import window_model
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.backtests.scoring import Scorer
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan

_EVERY, _PATHS, _PLAN = 72, 51, Plan.fixed(150, 50)
_TRIANGULAR_SCORES = (2.071, -0.005, 2.210, 0.222)  # CS-VAR-SV-1, one month ahead
_DRAW, _DRAW_PATHS = ar1.Ar1Volatility.draw, ar1.draw_mixture_paths


def _draw_about_zero(self: ar1.Ar1Volatility, own: ar1.Ar1State, *others: Any) -> Any:
    """Each path is drawn as if its level were zero. The level is still estimated from it."""
    level = own.level[:, None]

    def paths_about_zero(rng: Generator, logs: Array, *arrays: Array) -> None:
        paths = arrays[-1]
        paths += level
        _DRAW_PATHS(rng, logs + level, *arrays)
        paths -= level

    with patch.object(ar1, "draw_mixture_paths", paths_about_zero):
        return _DRAW(self, own, *others)


def _last_step_log_density(future: Future, actuals: Array) -> Array:
    """Given the simulated path before each horizon, (D, horizons, n)."""
    steps = np.array(HORIZONS) - 1
    means = future.paths() - (future.loadings @ future.shocks[..., None])[..., 0]
    sds = np.linalg.norm(future.loadings, axis=-1)
    return np.asarray(stats.norm.logpdf(actuals, means[:, steps], sds[:, steps]))


def _scores(model: Model, actuals: Array, number: int) -> Array:
    """By our rule and by theirs, (2, horizons, series). Theirs averages the paths' logs."""
    chain, panel = Chain.start(model, number), model.panel
    stretch = advance(model, chain, _PLAN, _PLAN.sweeps)
    if stretch.failure:
        raise RunError(f"The sampler failed {stretch.failure}.")
    futures = [model.future(stretch.draws, HORIZONS[-1], chain.rng) for _ in range(_PATHS)]
    scorer = Scorer(panel, HORIZONS, actuals)
    scorer.add(futures[:10])
    logs = np.mean([_last_step_log_density(each, scorer.actuals) for each in futures], axis=0)
    theirs = special.logsumexp(logs, axis=0) - np.log(len(logs) * panel.scale)
    ours = scorer.results()["log_score"][:, panel.order]
    return np.array([ours, theirs])[..., [panel.names.index(name) for name in SERIES]]


def _average(workshop: Workshop, *overrides: str) -> Array:
    model = workshop.model(SPEC, *overrides)
    sample, spec = model.sample, model.spec
    schedule = replace(Schedule.between(sample, "1971-01", "2018-12", HORIZONS), every=_EVERY)
    scores = [
        _scores(window_model(spec, schedule.known_at(sample, t)), schedule.actuals(sample, t), t)
        for t in schedule.origins
    ]
    return np.asarray(np.mean(scores, axis=0))


def _row(label: str, scores: Any) -> dict[str, Any]:
    return {"log score": label} | {n: f"{x:.2f}" for n, x in zip(SERIES, scores, strict=True)}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    ours, theirs = _average(workshop)
    for horizon, gaps in zip(HORIZONS, theirs - ours, strict=True):
        yield _row(f"`oi-var-sv`, h = {horizon}: their rule less ours", gaps)
    yield _row("`cs-var-sv`, h = 1: paper", _TRIANGULAR_SCORES)
    with patch.object(ar1.Ar1Volatility, "draw", _draw_about_zero):
        copied = _average(workshop, *TRIANGULAR)[1, 0]
    yield _row("`cs-var-sv`, h = 1: ours, with paths about zero", copied)
