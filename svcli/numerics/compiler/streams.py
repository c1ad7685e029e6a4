"""A `Stream` in compiled code."""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    overload,
    overload_method,
    register_model,
    typeof_impl,
    unbox,
)
from numba.np.random import distributions
from numba.np.random.generator_core import next_double, next_uint64

from svcli.numerics.random.stream import Stream

_WORD = ir.IntType(64)
_IN_LINE = {"jit_options": {"forceinline": True}, "strict": False}


class StreamType(types.Type):  # type: ignore[misc]
    """In compiled code, the address of the generator's four words."""


Stream._numba_type_ = StreamType("stream")
register_model(StreamType)(models.OpaqueModel)
typeof_impl.register(Stream)(lambda stream, context: stream._numba_type_)


@unbox(StreamType)  # type: ignore[untyped-decorator]
def _unbox(kind: StreamType, stream: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(stream, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(pointer)


def _next_word(advance: bool) -> Any:
    """Of Doty-Humphrey's SFC64."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = builder.bitcast(values[0], _WORD.as_pointer())
        addresses = [builder.gep(words, [_WORD(i)]) for i in range(4)]
        a, b, c, counter = map(builder.load, addresses)
        drawn = builder.add(builder.add(a, b), counter)
        if advance:
            turned = builder.or_(builder.shl(c, _WORD(24)), builder.lshr(c, _WORD(40)))
            builder.store(builder.xor(b, builder.lshr(b, _WORD(11))), addresses[0])
            builder.store(builder.mul(c, _WORD(9)), addresses[1])
            builder.store(builder.add(turned, drawn), addresses[2])
            builder.store(builder.add(counter, _WORD(1)), addresses[3])
        return drawn

    return intrinsic(lambda typing_context, stream: (types.int64(stream), generate))


_take, _peek = _next_word(True), _next_word(False)
_LOW_52, _LOW_53 = 2**52 - 1, 2**53 - 1


def _uniform(rng: Any) -> float:
    value: float = (_take(rng) >> 11 & _LOW_53) * 2.0**-53
    return value


# The ziggurat's first try nearly always succeeds. If not, the library starts from the same word.
def _normal(rng: Any) -> Any:
    word = _peek(rng)
    layer, size = word & 255, word >> 9 & _LOW_52
    if size >= np.int64(distributions.ki_double[layer]):
        return distributions.random_standard_normal(rng)
    _take(rng)
    return size * (1 - (word >> 7 & 2)) * distributions.wi_double[layer]


def _exponential(rng: Any) -> Any:
    word = _peek(rng)
    layer, size = word >> 3 & 255, word >> 11 & _LOW_53
    if size >= np.int64(distributions.ke_double[layer]):
        return distributions.random_standard_exponential(rng)
    _take(rng)
    return size * distributions.we_double[layer]


def _gamma(rng: Any, shape: float) -> Any:
    return distributions.random_standard_gamma(rng, shape)


def _provide(function: Any, body: Any) -> None:
    """Let numba's distributions draw from a stream."""
    overload(function, **_IN_LINE)(lambda rng: body if isinstance(rng, StreamType) else None)


_provide(next_uint64, lambda rng: np.uint64(_take(rng)))
_provide(next_double, _uniform)
_method = partial(overload_method, StreamType, **_IN_LINE)
_method("random")(lambda rng: _uniform)
_method("standard_normal")(lambda rng: _normal)
_method("standard_exponential")(lambda rng: _exponential)
_method("standard_gamma")(lambda rng, shape: _gamma)
