"""The type behind `lanes`, and its operations in LLVM."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from svcli.numerics.simd.lanes import REGISTER_BYTES, WIDE

_i32 = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, registers: int) -> None:
        self.dtype, self.count = dtype, registers * REGISTER_BYTES * 8 // dtype.bitwidth
        super().__init__(f"{self.count} lanes of {dtype}")


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def _spread(context: Any, builder: Any, value: Any, source: Any, kind: LanesType) -> Any:
    """`value` in every lane, if it is a number."""
    if isinstance(source, LanesType):
        return value
    empty = context.get_value_type(kind)(None)
    first = builder.insert_element(empty, context.cast(builder, value, source, kind.dtype), _i32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_i32, kind.count)(None))


def _define_operator(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """For two of one type, or one and a number."""

    def result(left: Any, right: Any) -> LanesType | None:
        kinds = {kind for kind in (left, right) if not isinstance(kind, types.Number)}
        kind = kinds.pop() if len(kinds) == 1 else None
        return kind if isinstance(kind, LanesType) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *p, signature.return_type) for p in pairs))

    type_callable(function)(lambda context: result)
    for pair in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *pair)(generate)


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=("contract",))


def _choice(comparison: str) -> Callable[[Any, Any, Any], Any]:
    """The second where the comparison holds, so that a NaN in the first stays."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, b, a), b, a)


for _name in ("add", "sub", "mul"):
    _define_operator(getattr(operator, _name), _arithmetic(f"f{_name}"))
    _define_operator(getattr(operator, f"i{_name}"), _arithmetic(f"f{_name}"))
_define_operator(min, _choice("<"))
_define_operator(max, _choice(">"))


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: LanesType) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), context.get_value_type(kind).as_pointer())


def _loader(registers: int) -> Any:
    def define(typing_context: Any, array: Any, index: Any) -> Any:
        kind = LanesType(array.dtype, registers)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, kind), align=4)

        return (kind(array, index), generate) if array.layout == "C" else None

    return intrinsic(define)


def _define_store(typing_context: Any, array: Any, index: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, kind), align=4)

    fits = array.layout == "C" and array.dtype == kind.dtype
    return (types.void(array, index, kind), generate) if fits else None


def _define_zeros_like(typing_context: Any, kind: Any) -> Any:
    return kind(kind), lambda context, *_: context.get_value_type(kind)(None)


def _define_total(typing_context: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, count = values[0], kind.count
        while count > 1:
            count //= 2
            picks = (ir.VectorType(_i32, count)(list(range(at, at + count))) for at in (0, count))
            value = builder.fadd(*[builder.shuffle_vector(value, value, pick) for pick in picks])
        return builder.extract_element(value, _i32(0))

    return kind.dtype(kind), generate


def _define_floor(typing_context: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = ir.FunctionType(values[0].type, [values[0].type])
        name = f"llvm.floor.v{kind.count}f{kind.dtype.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

    return kind(kind), generate


def _define_power_of_two(typing_context: Any, kind: Any) -> Any:
    """Of whole numbers in double precision: adding 2^52 leaves one in the lowest bits."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        reals, integers = values[0].type, ir.VectorType(ir.IntType(64), kind.count)
        biased = builder.fadd(values[0], reals([2.0**52 + 1023] * kind.count), flags=("contract",))
        bits = builder.shl(builder.bitcast(biased, integers), integers([52] * kind.count))
        return builder.bitcast(bits, reals)

    return kind(kind), generate


load, load_wide, store = _loader(1), _loader(WIDE), intrinsic(_define_store)
zeros_like, total = intrinsic(_define_zeros_like), intrinsic(_define_total)
floor, power_of_two = intrinsic(_define_floor), intrinsic(_define_power_of_two)
