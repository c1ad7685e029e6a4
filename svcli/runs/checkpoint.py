"""A chain as bytes with a checksum, for a slot of fixed size. No pickle."""

import io
import struct
import zlib

import numpy as np
from numpy.random import SFC64

from svcli.arrays import Array
from svcli.numerics.random.stream import Stream
from svcli.runs.chain import Chain

SLACK = 1024  # bytes that a slot has beyond an example's
_HEADER = struct.Struct("<QI")  # the body's length and CRC-32
_PROGRESS = "_progress"  # sweeps, the generator's spare half word, its four words


def pack(chain: Chain) -> Array:
    generator = chain.rng.bit_generator.state
    counters = [chain.sweeps, generator["has_uint32"], generator["uinteger"]]
    progress = np.concatenate([np.array(counters, np.uint64), generator["state"]["state"]])
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **chain.state, **{_PROGRESS: progress})
    body = buffer.getvalue()
    return np.frombuffer(_HEADER.pack(len(body), zlib.crc32(body)) + body, np.uint8)


def unpack(slot: Array) -> Chain | None:
    """None for a slot that is empty or was being written."""
    raw = slot.tobytes()
    length, checksum = _HEADER.unpack_from(raw)
    body = raw[_HEADER.size : _HEADER.size + length]
    if not length or zlib.crc32(body) != checksum:
        return None
    state = dict(np.load(io.BytesIO(body), allow_pickle=False))
    progress = state.pop(_PROGRESS)
    source = SFC64()
    source.state = {
        "bit_generator": "SFC64",
        "state": {"state": progress[3:]},
        "has_uint32": int(progress[1]),
        "uinteger": int(progress[2]),
    }
    return Chain(state, Stream(source), int(progress[0]))
