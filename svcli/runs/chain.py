"""One chain, advanced a stretch at a time. How it is cut into stretches changes no draw."""

import time
import traceback
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from svcli import limits
from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.numerics.random.stream import Stream
from svcli.parts.base import State
from svcli.runs.plan import Plan

FUTURES_STREAM = limits.MAX_CHAINS  # that of no chain
_STRETCH_BYTES = 16 * 2**20


def make_generator(seed: int, *stream: int) -> Generator:
    """An independent generator for each `stream` of a seed."""
    return Stream(SFC64(SeedSequence(seed, spawn_key=stream)))


@dataclass
class Chain:
    state: State
    rng: Generator
    sweeps: int = 0

    @classmethod
    def start(cls, model: Model, number: int) -> "Chain":
        rng = make_generator(model.spec.sampler.seed, number)
        return cls(model.start(rng), rng)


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


def _check_finite(state: State) -> None:
    for key, value in state.items():
        if not np.isfinite(value).all():
            raise ArithmeticError(f"the draw of `{key}` is not finite")


def _describe(error: Exception) -> str:
    frames = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
    steps = [code.co_qualname for code in frames if "parts" in Path(code.co_filename).parts]
    return f"in the step {steps[0]}: {error}" if steps else f"because {error}"


def advance(
    model: Model, chain: Chain, plan: Plan, stop: int, seconds: float | None = None
) -> Stretch:
    """Sweep until `stop` sweeps are done; or, given `seconds`, until time or room is used up.

    `chain` changes in place. After a numerical failure it is useless, but the draws are good.
    """
    state, rng, first = chain.state, chain.rng, plan.kept(chain.sweeps)
    deadline = time.monotonic() + (seconds or np.inf)
    kept: list[State] = []
    held, failure = 0, None
    try:
        with np.errstate(all="ignore"):
            model.refresh({key: value.copy() for key, value in state.items()})
            while chain.sweeps < stop:
                model.iterate(state, rng)
                if chain.sweeps < plan.tuning:
                    model.adapt(state, chain.sweeps, plan.tuning)
                if plan.kept(chain.sweeps + 1) > first + len(kept):
                    draw = {
                        key: value.astype(storage_type(model.stored.get(key, ()), value.dtype), "C")
                        for key, value in model.record(state).items()
                    }
                    _check_finite(dict(reversed(draw.items())))
                    kept.append(draw)
                    held += sum(value.nbytes for value in draw.values())
                chain.sweeps += 1
                if seconds and (time.monotonic() > deadline or held > _STRETCH_BYTES):
                    break
            _check_finite(state)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        failure = f"at sweep {chain.sweeps + 1}, {_describe(error)}"
    draws = {key: np.stack([draw[key] for draw in kept]) for key in (kept[0] if kept else ())}
    return Stretch(chain, first, draws, failure)


def rehearse(model: Model) -> Stretch:
    """A throwaway chain through every step, which compiles them and shows a draw's layout."""
    plan = Plan.fixed(1)
    return advance(model, Chain.start(model, 0), plan, plan.sweeps)
