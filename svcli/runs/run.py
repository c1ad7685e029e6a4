"""Reading a run file, a batch of draws at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

import h5py
import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError, warn
from svcli.models.registry import build_model
from svcli.parts.draws import Dates, Draws, FiledDraws
from svcli.runs.chain import ACCEPTANCE
from svcli.runs.hdf5 import open_for_reading
from svcli.runs.inputs import read_sample, read_spec
from svcli.runs.plan import Plan
from svcli.runs.store import location

_BATCH_NUMBERS = 2_000_000
_LARGEST_BATCH = 250


class _Batch(FiledDraws):
    """Draws of one chain; each quantity is read when it is first asked for.

    `position` is each draw's chain and number.
    """

    def __init__(self, run: "Run", chain: int, draws: slice) -> None:
        self._run, self._where = run, (chain, draws)
        numbers = np.arange(draws.start, draws.stop, draws.step)
        self._read = {"position": np.column_stack([np.full(len(numbers), chain), numbers])}

    def _load(self, key: str, *dates: slice) -> Array:
        chain, draws = self._where
        try:
            stored = self._run.file[location(self._run.file, key)]
            if draws.step > 1 and stored.ndim > 3 and not dates:  # HDF5 is slow to stride
                values = np.array([stored[chain, draw] for draw in self["position"][:, 1]])
            else:
                values = stored[(chain, draws, *dates)]
        except OSError:
            raise InputError(f"{self._run.path} is damaged: `{key}` cannot be read.") from None
        return np.asarray(values, float if values.dtype.kind == "f" else None)

    def __getitem__(self, key: str) -> Array:
        if key not in self._read:
            self._read[key] = self._load(key)
        return self._read[key]

    def read(self, key: str, dates: Dates) -> Array:
        """The last date alone, which most questions are about; else from the whole path."""
        last = self._run.model.panel.periods - 1
        if key not in self._read and np.array_equal(np.arange(last + 1)[dates], [last]):
            return self._load(key, slice(last, None))
        return self[key][:, dates]

    def __contains__(self, key: object) -> bool:
        return key in ("position", *self)

    def __iter__(self) -> Iterator[str]:
        return iter([*self._run.model.parts.stored, "log_likelihood"])

    def __len__(self) -> int:
        return len(self._run.model.parts.stored) + 1


class Run:
    """An open run file. `counts` are each chain's committed draws, and `stride` thins them."""

    def __init__(self, path: Path | str, draws: int | None = None) -> None:
        self.path = Path(path)
        self.file: h5py.File = open_for_reading(self.path, "run")
        try:
            self.spec, self.sample = read_spec(self.file), read_sample(self.file)
            self.plan = Plan.read(self.file, self.spec.sampler)
            self.counts: list[int] = self.file["checkpoint/committed"][:].tolist()
        except (OSError, KeyError, RuntimeError, ValueError):
            self.close()
            raise InputError(f"{path} is damaged. Copy it again, or redo the run.") from None
        self.model = build_model(self.spec, self.sample)
        done, planned = sum(self.counts), self.spec.sampler.chains * self.spec.sampler.draws
        advice = "`svcli fit --resume` continues it, if it is not still running."
        if not done:
            self.close()
            raise InputError(f"{path} holds no draws yet: it is in its warm-up. {advice}")
        if done < planned:
            warn(f"{path} is a partial run: using its {done:,} of {planned:,} draws. {advice}")
        self.stride, self.thinned = 1, bool(draws)  # whether the user chose how many draws
        if draws:
            self.thin_to(draws)

    def acceptance_rates(self) -> dict[str, float]:
        """Of each Metropolis or Hamiltonian move. Draws from a file of format 1 have none."""
        rates = {}
        for key, stored in self.file["sample_stats"].items():
            if key.startswith(ACCEPTANCE):
                values = np.concatenate([stored[c, :count] for c, count in enumerate(self.counts)])
                if np.isfinite(values).any():
                    rates[key.removeprefix(ACCEPTANCE)] = float(np.nanmean(values))
        return rates

    def thin_to(self, draws: int) -> None:
        self.stride = -(-sum(self.counts) // draws)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    def count(self, every: int = 1) -> int:
        """How many draws `batches` gives."""
        return sum(-(-count // (self.stride * every)) for count in self.counts)

    def chain_batches(self, chain: int, numbers: int = 0, every: int = 1) -> Iterator[Draws]:
        """Batches small enough for work that holds about `numbers` numbers for each draw."""
        stride, count = self.stride * every, self.counts[chain]
        stored = sum(array.size for array in self.file["posterior"].values() if array.ndim > 1)
        each = numbers + stored // (len(self.counts) * self.spec.sampler.draws)
        span = stride * min(max(_BATCH_NUMBERS // each, 1), _LARGEST_BATCH)
        for first in range(0, count, span):
            yield _Batch(self, chain, slice(first, min(first + span, count), stride))

    def batches(self, numbers: int = 0, every: int = 1) -> Iterator[Draws]:
        for chain in range(len(self.counts)):
            yield from self.chain_batches(chain, numbers, every)
