"""Eight numbers at a time, for kernels whose loops are too short for the compiler to vectorise.

Inside a kernel, each function here is a few vector instructions on eight doubles, and so are
+, -, * and /. Outside one it is the NumPy that its body shows. An index counts the elements of a
contiguous array of any shape, and is not checked.
"""

import math
import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from . import lane_code
from .arrays import Floats, Ints
from .lane_code import LANES as LANES

Function = TypeVar("Function", bound=Callable[..., Any])
Lanes = Floats


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda table, kind: models.PrimitiveModel(table, kind, lane_code.VECTOR))


def _compiled(emit: Callable[..., Any], result: Any, *takes: Any) -> Callable[[Function], Function]:
    """In a kernel the function is `emit(builder, *arguments)`.

    Each argument is first converted to the type in `takes`. An array becomes its first element's
    address and type, and a number fills all lanes.
    """

    def convert(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
        if wanted is types.Array:
            start = context.make_array(given)(context, builder, value).data
            return lane_code.Memory(start, given.dtype)
        if wanted is not _LANES:
            return context.cast(builder, value, given, wanted)
        if given == _LANES:
            return value
        return lane_code.spread(builder, context.cast(builder, value, given, types.float64))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = zip(values, signature.args, takes, strict=True)
        found = emit(builder, *(convert(context, builder, *one) for one in arguments))
        return context.get_dummy_value() if result is types.none else found

    def register(function: Function) -> Function:
        is_operator = function.__module__ == "_operator"

        @wraps(function)
        def typer(*given: Any) -> Any:
            strided = any(getattr(one, "layout", "C") != "C" for one in given)
            return None if strided or (is_operator and _LANES not in given) else result

        type_callable(function)(lambda _: typer)
        number, any_types = types.Number, (types.Any,) * len(takes)
        pairs = [(_LANES, _LANES), (_LANES, number), (number, _LANES)]
        for signature in pairs if is_operator else [any_types]:
            lower_builtin(function, *signature)(lower)
        return function

    return register


for _name, _instruction in {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div"}.items():
    for _prefix in ("", "i"):
        _emit = getattr(ir.IRBuilder, f"f{_instruction}")
        _compiled(_emit, _LANES, _LANES, _LANES)(getattr(operator, _prefix + _name))


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that start on a line of the processor's cache. Not for use inside a kernel."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + lane_code.LINE_BYTES, np.uint8)
    return np.ndarray(
        shape, dtype, room, -room.__array_interface__["data"][0] % lane_code.LINE_BYTES
    )


def padded(values: Floats, dtype: DTypeLike = np.float64) -> Floats:
    """An aligned copy, with zeros that make its last axis a multiple of `LANES` long."""
    *rows, width = values.shape
    result = aligned((*rows, -(-width // LANES) * LANES), dtype)
    result[..., :width] = values
    return result


@_compiled(lambda _, lanes: lanes, _LANES, _LANES)
def full(value: float) -> Lanes:
    """The same number in every lane."""
    return np.full(LANES, value, dtype=float)


@_compiled(lane_code.load, _LANES, types.Array, types.intp)
def load(array: NDArray[Any], index: int) -> Lanes:
    """The elements from `index` on."""
    return array.reshape(-1)[index + np.arange(LANES)].astype(float)


@_compiled(lane_code.load_before, _LANES, types.Array, types.intp, types.intp)
def load_before(array: NDArray[Any], index: int, stop: int) -> Lanes:
    """The same, with 0 for those from `stop` on, which are not read."""
    values = array.reshape(-1)[index : min(index + LANES, stop)]
    return np.append(values, np.zeros(LANES - len(values)))


@_compiled(lane_code.gather_before, _LANES, types.Array, types.Array, types.intp, types.intp)
def gather_before(array: NDArray[Any], places: Ints, index: int, stop: int) -> Lanes:
    """The same, for the elements at the places that `places` lists from `index` < `stop` on."""
    return load_before(array.reshape(-1)[places[index:stop][:LANES]], 0, stop - index)


@_compiled(lane_code.store, types.none, types.Array, types.intp, _LANES)
def store(array: Floats, index: int, values: Lanes | float) -> None:
    """Write the elements from `index` on."""
    array.reshape(-1)[index + np.arange(LANES)] = values


@_compiled(lane_code.store_before, types.none, types.Array, types.intp, types.intp, _LANES)
def store_before(array: Floats, index: int, stop: int, values: Lanes) -> None:
    """The same, but none from `stop` on."""
    array.reshape(-1)[index : min(index + LANES, stop)] = values[: stop - index]


@_compiled(lane_code.prefetch, types.none, types.Array, types.intp)
def prefetch(array: NDArray[Any], count: int) -> None:
    """Stream so many elements into the cache, which random reads would fill far more slowly."""


@_compiled(lane_code.foresee, types.none, types.Array, types.intp)
def foresee(array: NDArray[Any], index: int) -> None:
    """Start to fetch an element that will soon be read. It may lie past the end."""


@_compiled(lane_code.before, _LANES, types.intp, types.intp, _LANES, _LANES)
def before(index: int, stop: int, values: Lanes, rest: float) -> Lanes:
    """Of values for the elements from `index` on, those before `stop`; and `rest` for the rest."""
    return np.where(index + np.arange(LANES) < stop, values, rest)


@_compiled(lane_code.shifted, _LANES, _LANES)
def shifted(values: Lanes) -> Lanes:
    """Each value one lane further on, after a 0."""
    return np.append(0.0, values[:-1])


@_compiled(lane_code.if_less, _LANES, _LANES, _LANES, _LANES, _LANES)
def if_less(
    a: Lanes | float, b: Lanes | float, then: Lanes | float, otherwise: Lanes | float
) -> Lanes:
    """By lane, `then` where a < b."""
    return np.where(np.less(a, b), then, otherwise)


@_compiled(lane_code.minimum, _LANES, _LANES, _LANES)
def minimum(a: Lanes, b: Lanes | float) -> Lanes:
    """By lane. It is `b` if either is NaN."""
    return if_less(a, b, a, b)


@_compiled(lane_code.maximum, _LANES, _LANES, _LANES)
def maximum(a: Lanes, b: Lanes | float) -> Lanes:
    """By lane. It is `b` if either is NaN."""
    return if_less(b, a, a, b)


@_compiled(lane_code.any_less, types.boolean, _LANES, _LANES)
def any_less(a: Lanes | float, b: Lanes | float) -> bool:
    """Whether a < b in some lane."""
    return bool(np.less(a, b).any())


@_compiled(lane_code.folded(ir.IRBuilder.fadd), types.float64, _LANES)
def total(values: Lanes) -> float:
    """The sum of the lanes."""
    return float(values.sum())


@_compiled(lane_code.folded(ir.IRBuilder.fmul), types.float64, _LANES)
def product(values: Lanes) -> float:
    """The product of the lanes."""
    return float(values.prod())


@_compiled(lane_code.folded(lane_code.maximum), types.float64, _LANES)
def largest(values: Lanes) -> float:
    """The largest lane."""
    return float(values.max())


@_compiled(lane_code.exp, _LANES, _LANES)
def exp(values: Lanes) -> Lanes:
    """To 13 digits, of values that are first held within ±700."""
    return np.exp(np.clip(values, -lane_code.LARGEST_EXPONENT, lane_code.LARGEST_EXPONENT))


@_compiled(lane_code.log, _LANES, _LANES)
def log(values: Lanes) -> Lanes:
    """To 13 digits, of finite values. Zero has a logarithm of about -709."""
    return np.log(np.maximum(values, np.finfo(float).tiny / 2))
