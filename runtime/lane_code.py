"""The LLVM instructions behind `lanes`. LLVM splits them to fit a processor's own vectors."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core.cgutils import for_range_slice

LANES = 8
LINE_BYTES = 64
LARGEST_EXPONENT = 700.0

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_INDEX = ir.IntType(32)

_MANTISSA_BITS = 52
_ROOT_OF_HALF = 0x3FE6A09E667F3BCD


class Memory(NamedTuple):
    """An array's first address, and Numba's type of its elements."""

    start: Any
    dtype: Any


def spread(builder: Any, value: Any) -> Any:
    """A scalar in every lane."""
    nothing = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    return _shuffled(builder, builder.insert_element(nothing, value, _INDEX(0)), [0] * LANES)


def load(builder: Any, memory: Memory, index: Any) -> Any:
    """Eight elements, as doubles."""
    address, vector = _address(builder, memory, index)
    return _widened(builder, builder.load(address, align=1, typ=vector), memory)


def load_before(builder: Any, memory: Memory, index: Any, stop: Any) -> Any:
    """A masked load."""
    address, vector = _address(builder, memory, index)
    arguments = address, _INDEX(1), _before(builder, index, stop), vector(None)
    return _widened(builder, _masked(builder, "load", memory, vector, arguments), memory)


def gather_before(builder: Any, memory: Memory, places: Memory, index: Any, stop: Any) -> Any:
    """Eight plain loads, which beat the gather instruction. Lanes past the end repeat the last."""
    last = builder.sub(stop, stop.type(1))
    values = ir.Constant(ir.VectorType(memory.start.type.pointee, LANES), ir.Undefined)
    for lane in range(LANES):
        at = builder.add(index, index.type(lane))
        at = builder.select(builder.icmp_signed("<", at, last), at, last) if lane else index
        place = builder.load(builder.gep(places.start, [at]))
        value = builder.load(builder.gep(memory.start, [place]))
        values = builder.insert_element(values, value, _INDEX(lane))
    return before(builder, index, stop, _widened(builder, values, memory), _all(0.0))


def store(builder: Any, memory: Memory, index: Any, values: Any) -> None:
    """Eight doubles, as the array's elements."""
    address, vector = _address(builder, memory, index)
    builder.store(builder.fptrunc(values, vector), address, align=1)


def store_before(builder: Any, memory: Memory, index: Any, stop: Any, values: Any) -> None:
    """A masked store."""
    address, vector = _address(builder, memory, index)
    arguments = builder.fptrunc(values, vector), address, _INDEX(1), _before(builder, index, stop)
    _masked(builder, "store", memory, ir.VoidType(), arguments)


def prefetch(builder: Any, memory: Memory, count: Any) -> None:
    """A read of each line of the cache. The processor may ignore a mere hint."""
    step = count.type(8 * LINE_BYTES // memory.dtype.bitwidth)
    with for_range_slice(builder, count.type(0), count, step) as (index, _):
        builder.load_atomic(
            builder.gep(memory.start, [index]), "monotonic", memory.dtype.bitwidth // 8
        )


def foresee(builder: Any, memory: Memory, index: Any) -> None:
    """A hint, for a read that is to stay in every level of the cache."""
    address = builder.bitcast(builder.gep(memory.start, [index]), ir.IntType(8).as_pointer())
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), (address, _INDEX(0), _INDEX(3), _INDEX(1)))


def before(builder: Any, index: Any, stop: Any, values: Any, rest: Any) -> Any:
    """A blend."""
    return builder.select(_before(builder, index, stop), values, rest)


def shifted(builder: Any, values: Any) -> Any:
    """A shuffle with a vector of zeros."""
    order = ir.VectorType(_INDEX, LANES)([LANES, *range(LANES - 1)])
    return builder.shuffle_vector(values, _all(0.0), order)


def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """A blend."""
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def minimum(builder: Any, a: Any, b: Any) -> Any:
    """In the form that is one instruction."""
    return if_less(builder, a, b, a, b)


def maximum(builder: Any, a: Any, b: Any) -> Any:
    """In the form that is one instruction."""
    return if_less(builder, b, a, a, b)


def any_less(builder: Any, a: Any, b: Any) -> Any:
    """A test of the comparison's mask."""
    mask = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


def folded(join: Callable[..., Any]) -> Callable[..., Any]:
    """The reduction that joins a vector's halves until one lane is left."""

    def emit(builder: Any, values: Any) -> Any:
        while half := values.type.count // 2:
            parts = (_shuffled(builder, values, range(at, at + half)) for at in (0, half))
            values = join(builder, *parts)
        return builder.extract_element(values, _INDEX(0))

    return emit


def exp(builder: Any, x: Any) -> Any:
    """2^n exp(r), with Taylor's series for |r| ≤ log(2) / 2."""
    x = maximum(builder, _all(-LARGEST_EXPONENT), minimum(builder, _all(LARGEST_EXPONENT), x))
    # With the exponent's bias added, truncation rounds to the nearest n.
    biased = builder.fadd(builder.fmul(x, _all(1 / math.log(2))), _all(1023.5))
    biased = builder.fptosi(biased, ir.VectorType(_INDEX, LANES))
    n = builder.sitofp(builder.sub(biased, biased.type([1023] * LANES)), VECTOR)
    rest = builder.fsub(x, builder.fmul(n, _all(math.log(2))))
    power = builder.shl(builder.zext(biased, _BITS), _all(_MANTISSA_BITS))
    series = _polynomial(builder, rest, [1 / math.factorial(k) for k in range(12)])
    return builder.fmul(series, builder.bitcast(power, VECTOR))


def log(builder: Any, x: Any) -> Any:
    """n log(2) + 2 artanh((m - 1) / (m + 1)), where x = 2^n m and √½ ≤ m < √2."""
    bits = builder.bitcast(x, _BITS)
    n = builder.ashr(builder.sub(bits, _all(_ROOT_OF_HALF)), _all(_MANTISSA_BITS))
    m = builder.bitcast(builder.sub(bits, builder.shl(n, _all(_MANTISSA_BITS))), VECTOR)
    s = builder.fdiv(builder.fsub(m, _all(1.0)), builder.fadd(m, _all(1.0)))
    series = _polynomial(builder, builder.fmul(s, s), [2 / (2 * k + 1) for k in range(8)])
    whole = builder.sitofp(builder.trunc(n, ir.VectorType(_INDEX, LANES)), VECTOR)
    return builder.fadd(builder.fmul(whole, _all(math.log(2))), builder.fmul(s, series))


def _all(value: float) -> Any:
    return ir.Constant(_BITS if isinstance(value, int) else VECTOR, [value] * LANES)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    value = _all(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        value = builder.fadd(builder.fmul(value, x), _all(coefficient))
    return value


def _shuffled(builder: Any, values: Any, lanes: Iterable[int]) -> Any:
    order = list(lanes)
    return builder.shuffle_vector(values, values, ir.VectorType(_INDEX, len(order))(order))


def _address(builder: Any, memory: Memory, index: Any) -> tuple[Any, Any]:
    vector = ir.VectorType(memory.start.type.pointee, LANES)
    return builder.bitcast(builder.gep(memory.start, [index]), vector.as_pointer()), vector


def _before(builder: Any, index: Any, stop: Any) -> Any:
    left = spread(builder, builder.sub(stop, index))
    return builder.icmp_signed("<", _BITS(list(range(LANES))), left)


def _widened(builder: Any, values: Any, memory: Memory) -> Any:
    is_float = isinstance(memory.dtype, types.Float)
    return (builder.fpext if is_float else builder.sitofp)(values, VECTOR)


def _masked(builder: Any, verb: str, memory: Memory, result: Any, arguments: Any) -> Any:
    kind = "f" if isinstance(memory.dtype, types.Float) else "i"
    name = f"llvm.masked.{verb}.v{LANES}{kind}{memory.dtype.bitwidth}.p0"
    return _call(builder, name, result, arguments)


def _call(builder: Any, name: str, result: Any, arguments: Any) -> Any:
    signature = ir.FunctionType(result, [one.type for one in arguments])
    declared = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(declared, arguments)
