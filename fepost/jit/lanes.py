"""Sixteen float32 values that kernels treat as one number, held in vector registers.

A kernel written with `Lanes` reads like scalar code and is certain to use SIMD instructions, which a loop left to
the optimiser is not. LLVM splits the vector to fit any processor. Arithmetic, comparisons and `math.sqrt` take
Lanes or plain numbers; a comparison gives a mask.
These names work only inside kernels. They rest on numba's documented extension interface, not on its internals.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

Lanes = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_WORD = ir.IntType(types.intp.bitwidth)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _MaskType(types.Type):  # type: ignore[misc]
    pass


_lanes, _mask = _LanesType("fepost.Lanes"), _MaskType("fepost.Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that spreads plain numbers over the lanes, then calls `emit(builder, *vectors)`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, values, strict=True):
            if kind not in (_lanes, _mask):
                single = context.cast(builder, value, kind, types.float32)
                first = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
                value = builder.shuffle_vector(first, first, _INDICES(None))
            vectors.append(value)
        return emit(builder, *vectors)

    return generate


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a: (result(a), _generator(emit)))


def _binary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: (result(a, b), _generator(emit)))


def _bind(operations: list[Any], operand: Any, function: Any) -> None:
    for operation in operations:
        overload(operation, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: function(a, b)) if operand in (a, b) else None
        )


def _arithmetic(instruction: str) -> Any:
    return _binary(_lanes, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(builder.module.declare_intrinsic(f"llvm.{name}.v{WIDTH}f32", fnty=kind), [a])

    return emit


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _across(combine: Callable[..., Any]) -> Any:
    """Reduce the lanes to one float32, by folding the vector in half four times."""

    def emit(builder: Any, a: Any) -> Any:
        for shift in (8, 4, 2, 1):
            a = combine(builder, a, builder.shuffle_vector(a, a, _INDICES([i ^ shift for i in range(WIDTH)])))
        return builder.extract_element(a, ir.IntType(32)(0))

    return _unary(types.float32, emit)


def _any(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), _WORD)


def _lowest(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(1))


def _first(builder: Any, mask: Any) -> Any:
    return _lowest(builder, builder.or_(_bits(builder, mask), _WORD(1 << WIDTH - 1)))


def _running(builder: Any, values: Any, caps: Any, before: Any) -> Any:
    """Each of four rounds lets a lane see twice as far back. Taking a lane twice does no harm to a maximum."""
    for shift in (1, 2, 4, 8):
        back = _INDICES([lane - shift if lane >= shift else lane for lane in range(WIDTH)])
        values = _greater(builder, _smaller(builder, builder.shuffle_vector(values, values, back), caps), values)
        caps = _smaller(builder, builder.shuffle_vector(caps, caps, back), caps)
    return _greater(builder, _smaller(builder, before, caps), values)


_bind([operator.add, operator.iadd], _lanes, _arithmetic("fadd"))
_bind([operator.sub, operator.isub], _lanes, _arithmetic("fsub"))
_bind([operator.mul, operator.imul], _lanes, _arithmetic("fmul"))
_bind([operator.truediv], _lanes, _arithmetic("fdiv"))
_bind([operator.gt], _lanes, _binary(_mask, lambda builder, a, b: builder.fcmp_ordered(">", a, b)))
_bind([operator.lt], _lanes, _binary(_mask, lambda builder, a, b: builder.fcmp_ordered("<", a, b)))
_bind([operator.and_], _mask, _binary(_mask, lambda builder, a, b: builder.and_(a, b)))

spread = _unary(_lanes, lambda builder, a: a)
_sqrt = _unary(_lanes, _llvm("sqrt"))
overload(math.sqrt, jit_options={"forceinline": True})(lambda a: (lambda a: _sqrt(a)) if a == _lanes else None)
absolute = _unary(_lanes, _llvm("fabs"))
maximum = _binary(_lanes, _greater)  # gives its second argument where either is NaN, and so does minimum
minimum = _binary(_lanes, _smaller)
where: Any = intrinsic(lambda _, mask, a, b: (_lanes(mask, a, b), _generator(ir.IRBuilder.select)))
lane_numbers: Any = intrinsic(lambda _: (_lanes(), _generator(lambda _: _FLOATS([float(i) for i in range(WIDTH)]))))
any_lane = _unary(types.boolean, _any)
lane_sum = _across(lambda builder, a, b: builder.fadd(a, b))
lane_max = _across(_greater)
lane_min = _across(_smaller)
first_lane = _unary(types.intp, _first)
"""first_lane(mask): the number of the first lane that is true, or of the last if none is."""
lane_bits = _unary(types.intp, _bits)
"""lane_bits(mask): a whole number with one bit for each lane, the first lowest."""
lowest_bit: Any = intrinsic(lambda _, bits: (bits(bits), lambda _, builder, __, values: _lowest(builder, *values)))
"""lowest_bit(bits): the place of the lowest bit that is set. There must be one."""
running_max: Any = intrinsic(lambda _, values, caps, before: (_lanes(values, caps, before), _generator(_running)))
"""running_max(values, caps, before): the highest value up to each lane, and `before`. It starts anew at each lane whose
cap is −∞. All other caps are +∞."""


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _FLOATS.as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.ndim == 1 and array.layout == "C")


def _load(_: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return (_lanes(array, types.intp), generate) if _is_flat(array) else None


def _store(_: Any, array: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)

    return (types.void(array, types.intp, _lanes), generate) if _is_flat(array) else None


load: Any = intrinsic(_load)
"""load(array, start): array[start : start + WIDTH] of a flat float32 array."""
store: Any = intrinsic(_store)
"""store(array, start, lanes): the reverse of load."""
