"""One chain, advanced a stretch at a time. How it is cut into stretches changes no draw."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli import limits
from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.numerics.random.seeding import make_generator
from svcli.parts.base import Rates
from svcli.parts.state import Arrays, State
from svcli.runs.plan import Plan

FUTURES_STREAM = limits.MAX_CHAINS  # that of no chain
ACCEPTANCE = "acceptance_"  # and a move's name: its rate in the sweep that made the draw
_STRETCH_BYTES = 16 * 2**20
_DIRECT_NUMBERS, _FEWEST_DIRECT = 200_000, 8  # in one call of a direct sampler


@dataclass
class Chain:
    state: Arrays
    rng: Generator
    sweeps: int = 0

    @classmethod
    def start(cls, model: Model, number: int) -> "Chain":
        rng = make_generator(model.spec.sampler.seed, number)
        return cls(model.parts.pack(model.start(rng)), rng)


@dataclass
class Stretch:
    """The chain afterwards, and the draws made on the way, with the first one's number."""

    chain: Chain
    first: int
    draws: dict[str, Array]
    failure: str | None = None


def storage_type(dims: tuple[str, ...], dtype: np.dtype[np.generic]) -> np.dtype[np.generic]:
    """Paths of real numbers are kept in single precision."""
    return np.dtype(np.float32) if "date" in dims and dtype.kind == "f" else dtype


def _check_finite(state: Arrays) -> None:
    for key, value in state.items():
        if not np.isfinite(value).all():
            raise ArithmeticError(f"the draw of `{key}` is not finite")


def _record(model: Model, state: State, rates: Rates) -> Arrays:
    stored, draw = model.parts.stored, model.as_draw(model.covariance.labelled(state))
    draw = {k: v.astype(storage_type(stored.get(k, ()), v.dtype), "C") for k, v in draw.items()}
    _check_finite(dict(reversed(draw.items())))
    return draw | {ACCEPTANCE + move: np.array(rate, np.float32) for move, rate in rates.items()}


def _sweep_once(model: Model, state: State, chain: Chain, plan: Plan, stop: int) -> Arrays:
    """Returns a batch of the one draw, if the plan keeps it."""
    rates = model.iterate(state, chain.rng)
    if chain.sweeps < plan.tuning:
        model.adapt(state, chain.sweeps, plan.tuning)
    keeps = plan.kept(chain.sweeps + 1) > plan.kept(chain.sweeps)
    draw = _record(model, state, rates) if keeps else {}
    chain.sweeps += 1
    return {key: value[None] for key, value in draw.items()}


def _sweep_directly(model: Model, state: State, chain: Chain, plan: Plan, stop: int) -> Arrays:
    """The same for many sweeps."""
    numbers = model.panel.size**2 * (model.panel.lags + 1)
    count = min(max(_DIRECT_NUMBERS // numbers, _FEWEST_DIRECT), stop - chain.sweeps)
    draws, rates = model.iterate_directly(state, count, chain.rng)
    _check_finite(draws)
    draws |= {ACCEPTANCE + move: rate.astype(np.float32) for move, rate in rates.items()}
    following = plan.warmup + (plan.kept(chain.sweeps) + 1) * plan.thin - chain.sweeps - 1
    chain.sweeps += count
    return {key: each[following :: plan.thin] for key, each in draws.items() if following < count}


def advance(
    model: Model, chain: Chain, plan: Plan, stop: int, seconds: float | None = None
) -> Stretch:
    """Sweep until `stop` sweeps are done; or, given `seconds`, until time or room is used up.

    `chain` changes in place. After a numerical failure it is useless, but the draws are good.
    """
    state, first = model.parts.unpack(chain.state), plan.kept(chain.sweeps)
    sweep = _sweep_directly if model.direct else _sweep_once
    deadline = time.monotonic() + (seconds or np.inf)
    kept: list[Arrays] = []
    held, failure = 0, None
    try:
        with np.errstate(all="ignore"):
            model.refresh(state.view())
            while chain.sweeps < stop:
                if batch := sweep(model, state, chain, plan, stop):
                    kept.append(batch)
                    held += sum(value.nbytes for value in batch.values())
                if seconds and (time.monotonic() > deadline or held > _STRETCH_BYTES):
                    break
            chain.state = model.parts.pack(state)
            _check_finite(chain.state)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        failure = f"at sweep {chain.sweeps + 1}, {error}"
    draws = {key: np.concatenate([b[key] for b in kept]) for key in (kept[0] if kept else ())}
    return Stretch(chain, first, draws, failure)


def rehearse(model: Model) -> Stretch:
    """A throwaway chain through every step, which compiles them and shows a draw's layout."""
    plan = Plan.fixed(1)
    return advance(model, Chain.start(model, 0), plan, plan.sweeps)
