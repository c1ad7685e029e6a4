"""One origin of a backtest: fit its window, forecast, score. This is what a worker runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from svcli.arrays import Array
from svcli.data.checks import check_sample
from svcli.data.sample import Sample
from svcli.errors import InputError
from svcli.models.core.model import Model
from svcli.models.registry import build_model
from svcli.numerics.random.seeding import make_generator
from svcli.parts.draws import Draws
from svcli.parts.state import Arrays
from svcli.runs.backtests import warm_start
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.backtests.scoring import Scorer
from svcli.runs.chain import FUTURES_STREAM, Chain, advance
from svcli.runs.plan import Plan
from svcli.runs.workers.executors import one_blas_thread
from svcli.spec.schema import Spec

_BATCH_NUMBERS = 4_000_000
_SCALES = "_log_scales"


@dataclass(frozen=True)
class Task:
    spec: Spec
    plan: Plan
    schedule: Schedule
    origin: int
    known: Sample
    actuals: Array  # for scoring only
    states: list[Arrays] | None  # each chain's at the origin before; None starts cold


@dataclass
class Outcome:
    results: dict[str, Array] = field(default_factory=dict)
    states: list[Arrays] | None = None
    warm: bool = False
    failure: str | None = None


def window_model(spec: Spec, known: Sample) -> Model:
    # A dummy may well be zero throughout an early window.
    check_sample(replace(known, exogenous_names=(), exogenous=known.exogenous[:, :0]))
    return build_model(spec, known)


def _sample(model: Model, chain: Chain, plan: Plan, horizon: int) -> Iterator[Draws]:
    """A chain's draws, in batches whose size depends only on the model."""
    ahead = horizon * model.panel.size**2 * (model.panel.lags + 3)  # if all coefficients drift
    numbers = sum(value.size for value in chain.state.values()) + ahead
    batch = max(_BATCH_NUMBERS // numbers, 1)
    for first in range(0, plan.draws, batch):
        stop = plan.warmup + min(first + batch, plan.draws) * plan.thin
        stretch = advance(model, chain, plan, stop)
        if stretch.failure:
            raise ArithmeticError(f"the sampler failed {stretch.failure}")
        yield {k: v.astype(float) if v.dtype.kind == "f" else v for k, v in stretch.draws.items()}


def _forecast(task: Task, model: Model, states: list[Arrays] | None) -> Outcome:
    schedule, sampler = task.schedule, task.spec.sampler
    horizon, reached = schedule.horizons[-1], []
    scorer = Scorer(model.panel, schedule.horizons, task.actuals)
    rng = make_generator(sampler.seed, FUTURES_STREAM, task.origin)
    for number in range(sampler.chains):
        source = make_generator(sampler.seed, number, task.origin)
        chain, plan = Chain(model.parts.pack(model.start(source)), source), task.plan
        if states:
            dropped = schedule.every if schedule.window else 0
            carried = warm_start.carry(states[number], chain.state, model.parts.dated, dropped)
            model.refresh(state := model.parts.unpack(carried))
            chain.state = model.parts.pack(state)
            # As the end of a warm-up, so that what was tuned is refined and not begun again.
            plan = Plan.fixed(max(plan.tuning, schedule.rewarm), plan.draws, plan.thin)
            chain.sweeps = plan.warmup - schedule.rewarm
        for draws in _sample(model, chain, plan, horizon):
            scorer.add(model.future(draws, horizon, rng) for _ in range(schedule.futures))
        reached.append(chain.state | {_SCALES: warm_start.log_scales(model.panel)})
    return Outcome(scorer.results(), reached, warm=bool(states))


def _warm_or_cold(task: Task, known: Sample) -> Outcome:
    model = window_model(task.spec, known)
    scales = warm_start.log_scales(model.panel)
    if task.states and not warm_start.jumped(task.states[0][_SCALES], scales):
        try:
            return _forecast(task, model, task.states)
        except (ArithmeticError, np.linalg.LinAlgError):
            model = window_model(task.spec, known)
    return _forecast(task, model, None)


def run_origin(task: Task) -> Outcome:
    """The outcome depends on nothing but the task."""
    known, horizons = task.known, np.array(task.schedule.horizons)
    unknown = np.zeros(len(horizons), bool)
    if known.exogenous_names:
        # Every step is simulated, so that the random numbers do not depend on where the data end.
        ahead = len(known.exogenous) - len(known.values)
        padded = np.pad(known.exogenous, ((0, horizons[-1] - ahead), (0, 0)))
        known, unknown = replace(known, exogenous=padded), horizons > ahead
    try:
        with one_blas_thread(), np.errstate(all="ignore"):
            outcome = _warm_or_cold(task, known)
    except (InputError, ArithmeticError, ValueError) as error:
        return Outcome(failure=str(error) or type(error).__name__)
    for values in outcome.results.values():
        values[unknown] = np.nan
    return outcome
