"""Writing a run file: its layout, its draws and its checkpoints."""

import h5py
import numpy as np

from svcli.models.core.model import Model
from svcli.runs import checkpoint
from svcli.runs.chain import ACCEPTANCE, Chain, Stretch
from svcli.runs.hdf5 import add_array, add_dimension, reserve_array
from svcli.runs.inputs import write_inputs
from svcli.runs.plan import Plan
from svcli.runs.writer import Writer

_COPY_BYTES = 32 * 2**20


def location(file: h5py.File, key: str) -> str:
    """Format 1 has the total as `log_likelihood`, which ArviZ takes for one by observation."""
    if key == "log_likelihood" and f"sample_stats/{key}" not in file:
        return "sample_stats/total_log_likelihood"
    of_sampler = key.endswith("log_likelihood") or key.startswith(ACCEPTANCE)
    return f"{'sample_stats' if of_sampler else 'posterior'}/{key}"


def file_bytes(model: Model, example: Stretch) -> int:
    sampler = model.spec.sampler
    draw = sum(values[0].nbytes for values in example.draws.values())
    return sampler.chains * (sampler.draws * draw + 2 * len(checkpoint.pack(example.chain)))


def lay_out(file: h5py.File, model: Model, plan: Plan, example: Stretch) -> None:
    """Write the inputs, and claim the space for draws and checkpoints shaped like `example`."""
    sampler, panel = model.spec.sampler, model.panel
    write_inputs(file, model.spec, model.sample)
    plan.write(file)
    written = np.argsort(panel.order)
    add_array(file["constant_data"], "center", ("series",), panel.center[written])
    add_array(file["constant_data"], "scale", ("series",), panel.scale[written])
    for name in ("posterior", "sample_stats", "checkpoint"):
        add_dimension(file.create_group(name), "chain", np.arange(sampler.chains))
    for name in ("posterior", "sample_stats"):
        add_dimension(file[name], "draw", np.arange(sampler.draws))
        file[name].attrs["inference_library"] = "svcli"
    for key, values in example.draws.items():
        if values.size:
            place, name = location(file, key).split("/")
            group, dims = file[place], model.parts.stored.get(key, ())
            for dim in dims:
                if dim not in group:
                    add_dimension(group, dim, model.parts.coordinates[dim])
            reserve_array(group, name, ("chain", "draw", *dims), values.dtype)
    group = file["checkpoint"]
    add_dimension(group, "slot", 2)
    add_dimension(group, "byte", len(checkpoint.pack(example.chain)) + checkpoint.SLACK)
    add_array(group, "committed", ("chain",), np.zeros(sampler.chains, np.int64))
    reserve_array(group, "state", ("chain", "slot", "byte"), np.uint8)


def copy_progress(source: h5py.File, old: Plan, target: h5py.File, new: Plan) -> None:
    """Carry a run's checkpoints, and the draws that the `new` plan keeps, into a longer run."""
    for chain, count in enumerate(source["checkpoint/committed"]):
        kept = new.among(old, count)
        for name in ("posterior", "sample_stats"):
            for key, draws in source[name].items():
                if draws.ndim > 1:
                    width = max(_COPY_BYTES * draws.shape[1] // draws.nbytes, 1)
                    for first in range(0, len(kept), width):
                        part = kept[first : first + width]
                        values = draws[chain, part[0] : part[-1] + 1][:: part.step]
                        target[location(target, key)][chain, first : first + len(part)] = values
        target["checkpoint/committed"][chain] = len(kept)
    length = min(file["checkpoint/state"].shape[2] for file in (source, target))
    target["checkpoint/state"][:, :, :length] = source["checkpoint/state"][:, :, :length]


class RunStore:
    """Draws go to disk first, then the count that vouches for them, then the checkpoint."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self._spare_slot: dict[int, int] = {}

    @property
    def file(self) -> h5py.File:
        return self.writer.file

    def restore(self, number: int) -> Chain | None:
        """The chain's latest whole checkpoint."""
        slots = [checkpoint.unpack(slot) for slot in self.file["checkpoint/state"][number]]
        latest = int(np.argmax([chain.sweeps if chain else -1 for chain in slots]))
        self._spare_slot[number] = 1 - latest
        return slots[latest]

    def append(self, number: int, stretch: Stretch) -> None:
        if stretch.draws:
            stop = stretch.first + len(stretch.draws["log_likelihood"])
            for key, values in stretch.draws.items():
                place = location(self.file, key)
                if place in self.file:  # not if it is empty, or a rate in format 1
                    self.file[place][number, stretch.first : stop] = values
            self.writer.commit()
            committed = self.file["checkpoint/committed"]
            committed[number] = max(committed[number], stop)
            self.writer.commit()
        if not stretch.failure:
            packed, slot = checkpoint.pack(stretch.chain), self._spare_slot[number]
            self.file["checkpoint/state"][number, slot, : len(packed)] = packed
            self.file.flush()
            self._spare_slot[number] = 1 - slot
