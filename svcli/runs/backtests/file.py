"""The backtest file: its layout, its reader and its writer."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import h5py
import numpy as np

from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.errors import InputError, listing
from svcli.numerics.random.seeding import make_generator
from svcli.parts.state import Arrays
from svcli.runs import checkpoint
from svcli.runs.backtests.origin import Outcome
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.backtests.scoring import QUANTILES, RESULTS
from svcli.runs.chain import Chain
from svcli.runs.hdf5 import add_array, add_dimension, open_for_reading, reserve_array
from svcli.runs.inputs import read_sample, read_spec, write_inputs
from svcli.runs.plan import Plan
from svcli.runs.writer import Writer
from svcli.spec.schema import Spec

PENDING, COLD, WARM, FAILED = range(4)
_MESSAGE_BYTES = 400
_STATES = "checkpoint/state"


def origin_labels(sample: Sample, schedule: Schedule) -> list[str]:
    return format_dates(sample.dates[np.array(schedule.origins)])


def lay_out(
    file: h5py.File, spec: Spec, sample: Sample, plan: Plan, schedule: Schedule, slot: int
) -> None:
    """Write the inputs, and claim the space for results and for states of `slot` bytes."""
    write_inputs(file, spec, sample)
    plan.write(file)
    file.attrs["schedule"] = json.dumps(asdict(schedule))
    group = file.create_group("forecasts")
    add_dimension(group, "origin", origin_labels(sample, schedule))
    add_dimension(group, "horizon", schedule.horizons)
    add_dimension(group, "variable", sample.names)
    add_dimension(group, "quantile", QUANTILES)
    add_dimension(group, "byte", _MESSAGE_BYTES)
    actuals = np.array([schedule.actuals(sample, origin) for origin in schedule.origins])
    add_array(group, "actual", ("origin", "horizon", "variable"), actuals)
    add_array(group, "status", ("origin",), np.full(len(actuals), PENDING, np.int8))
    reserve_array(group, "failure", ("origin", "byte"), np.uint8, lead=1)
    for key, dims in RESULTS.items():
        reserve_array(group, key, ("origin", *dims), float, lead=1)
    if slot:
        group = file.create_group("checkpoint")
        sizes = {"segment": len(schedule.segments()), "chain": spec.sampler.chains, "byte": slot}
        for name, size in sizes.items():
            add_dimension(group, name, size)
        reserve_array(group, "state", tuple(sizes), np.uint8)


def read_schedule(file: h5py.File) -> Schedule:
    fields = json.loads(file.attrs["schedule"])
    return Schedule(**fields | {key: tuple(fields[key]) for key in ("horizons", "shard")})


@contextmanager
def open_backtest(path: Path) -> Iterator[h5py.File]:
    with open_for_reading(path, "backtest") as file:
        try:
            yield file
        except (OSError, KeyError, RuntimeError, ValueError):
            raise InputError(f"{path} is damaged. Copy it again, or redo the backtest.") from None


@dataclass(frozen=True)
class Backtest:
    """A whole file. `results` have the origin first, and are NaN where it has no forecast."""

    path: Path
    spec: Spec
    sample: Sample
    plan: Plan
    schedule: Schedule
    status: Array
    failure: Array
    results: dict[str, Array]

    @classmethod
    def read(cls, path: Path) -> "Backtest":
        with open_backtest(path) as file:
            group = file["forecasts"]
            status = group["status"][:]  # first, since it vouches for the rest
            results = {key: group[key][:] for key in (*RESULTS, "actual")}
            spec = read_spec(file)
            inputs = spec, read_sample(file), Plan.read(file, spec.sampler), read_schedule(file)
            backtest = cls(path, *inputs, status, group["failure"][:], results)
        for key in RESULTS:
            results[key][~backtest.finished] = np.nan
        return backtest

    @property
    def finished(self) -> Array:
        return np.isin(self.status, (COLD, WARM))

    @property
    def origins(self) -> list[str]:
        return origin_labels(self.sample, self.schedule)

    def describe_failures(self) -> str | None:
        failed, origins = np.flatnonzero(self.status == FAILED), self.origins
        if not len(failed):
            return None
        cause = self.failure[failed[0]].tobytes().rstrip(b"\0").decode(errors="replace")
        return (
            f"{self.path}: {len(failed)} of {len(origins)} origins failed "
            f"({listing(origins[at] for at in failed)}). At {origins[failed[0]]}: "
            f"{cause.rstrip('.')}."
        )


class BacktestStore:
    """Results go to disk first, then the status that vouches for them, then the chains' states."""

    def __init__(self, writer: Writer) -> None:
        self.writer, self.group = writer, writer.file["forecasts"]
        self.status: Array = self.group["status"][:]
        self._slots = writer.file.get(_STATES)

    def restart(self, number: int, segment: range) -> tuple[int, list[Arrays] | None]:
        """The position from which a segment goes on, and the states to start it with.

        Where the saved states are torn or behind, finished origins are made again to reach them.
        """
        pending = [at for at in segment if self.status[at] == PENDING]
        if not pending:
            return segment.stop, None
        slots = [] if self._slots is None or pending[0] == segment.start else self._slots[number]
        chains = [chain for slot in slots if (chain := checkpoint.unpack(slot))]
        saved = {chain.sweeps for chain in chains} if len(chains) == len(slots) else set()
        for at in range(pending[0], segment.start, -1):
            if self.status[at - 1] == FAILED:
                return at, None
            if saved == {at - 1}:
                return at, [chain.state for chain in chains]
        return segment.start, None

    def append(self, at: int, outcome: Outcome) -> None:
        if self.status[at] != PENDING:
            return
        for key, values in outcome.results.items():
            self.group[key][at] = values
        if outcome.failure:
            message = outcome.failure.encode()[:_MESSAGE_BYTES].ljust(_MESSAGE_BYTES, b"\0")
            self.group["failure"][at] = np.frombuffer(message, np.uint8)
        self.writer.commit()
        self.status[at] = FAILED if outcome.failure else WARM if outcome.warm else COLD
        self.group["status"][at] = self.status[at]
        self.writer.file.flush()

    def save_states(self, number: int, at: int, states: list[Arrays]) -> None:
        """A checkpoint's count holds the position. Each origin seeds its own generators."""
        for chain, state in enumerate(states):
            packed = checkpoint.pack(Chain(state, make_generator(0), at))
            if self._slots is not None and len(packed) <= self._slots.shape[-1]:
                self._slots[number, chain, : len(packed)] = packed
        self.writer.file.flush()
