"""The quick way through a large table of numbers, which never makes a string of a number.

It takes only what programs write. At anything else it gives up, and the general reader decides.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from ...runtime.limits import check_size
from .columns import Table
from .layout import as_columns
from .numerals import plain_numbers
from .rows import split_text

Bytes = NDArray[np.uint8]

_ID_COLUMNS = 2
"""These first columns stay text whatever they hold, as IDs may look like numbers."""
_POWERS = np.array([float(f"1e{exponent}") for exponent in range(309)])
_NEWLINE, _MINUS, _PLUS, _POINT, _ZERO, _E, _N, _A = b"\n-+.0ena"
_LOWER_CASE = 32
_FULL_MANTISSA = 10**17


def with_scanned_rows(
    head: Table, text: bytes, rest: tuple[int, int], delimiter: str
) -> Table | None:
    """The table whose first rows are `head` and whose others are in `text`, or None.

    `rest` is the byte and the line at which those start. The columns after the last that
    holds a word become float32.
    """
    start, line = rest
    numbers = [plain_numbers(cells) for cells in head.cells]
    words = max([_ID_COLUMNS, *(n + 1 for n, own in enumerate(numbers) if own is None)])
    stop = len(text)
    while text[stop - 1] == _NEWLINE:
        stop -= 1
    if words >= len(numbers) or stop <= start:
        return None
    height = text.count(b"\n", start, stop) + 1
    if height * len(numbers) > len(text):  # too few bytes for rows so wide
        return None
    check_size(head.name, (len(head) + height) * len(numbers), "cells")
    values = np.empty((len(head) + height, len(numbers) - words), np.float32)
    spans = np.empty((height, 2), np.int64)
    body = np.frombuffer(text if stop < len(text) else text + b"\n", np.uint8)
    if not _scan(body, start, ord(delimiter), words, _POWERS, spans, values[len(head) :]):
        return None
    leading = b"\n".join(text[first:last] for first, last in spans.tolist())
    if (labels := _labels(leading, delimiter, head, (height, words))) is None:
        return None
    with np.errstate(over="ignore"):
        values[: len(head)] = np.array(numbers[words:]).T
    cells = [
        pa.chunked_array([*above.chunks, *below.chunks], pa.string())
        for above, below in zip(head.cells, labels, strict=False)
    ]
    cells += [pa.chunked_array([column]) for column in _transposed(values)]
    return replace(head, cells=cells, lines=np.append(head.lines, np.arange(line, line + height)))


def _labels(
    text: bytes, delimiter: str, head: Table, shape: tuple[int, int]
) -> list[pa.ChunkedArray] | None:
    """The leading cells of the rows, unless one may be blank, a comment or the header again."""
    if any(line.count(b'"') % 2 for line in text.split(b"\n") if b'"' in line):
        return None
    blocks = split_text(text, delimiter, head.name)
    widths = np.concatenate([block.widths for block in blocks])
    if len(widths) != shape[0] or np.any(widths != shape[1]):
        return None
    columns = as_columns(blocks, shape[1])
    odd = pc.or_(
        pc.is_in(columns[0], pa.array(["", head.names[0]])), pc.starts_with(columns[0], "#")
    )
    return None if pc.any(odd).as_py() else columns


def _transposed(values: Floats) -> Floats:
    """By blocks of rows, which stay in the processor's cache."""
    result = np.empty(values.shape[::-1], values.dtype)
    for start in range(0, len(values), 128):
        result[:, start : start + 128] = values[start : start + 128].T
    return result


@kernel
def _scan(
    text: Bytes, at: int, delimiter: int, words: int, powers: Floats, spans: Ints, values: Floats
) -> bool:
    """Fill `values`, and `spans` with where each row's first `words` cells lie.

    Every row ends in a newline, which no step passes, so no step leaves the text. This is one
    function because a call that passes an array costs more than reading a number.
    """
    last = values.shape[1] - 1
    for row in range(len(values)):
        spans[row, 0] = at
        for _ in range(words):
            while text[at] != delimiter:
                if text[at] == _NEWLINE:
                    return False
                at += 1
            at += 1
        spans[row, 1] = at - 1
        for column in range(last + 1):
            start, negative = at, text[at] == _MINUS
            at += int(negative)
            mantissa, exponent, digits, fraction = 0, 0, 0, 0
            while True:
                digit = int(text[np.uint64(at)]) - _ZERO
                if 0 <= digit <= 9:
                    digits += 1
                    if mantissa < _FULL_MANTISSA:
                        mantissa, exponent = 10 * mantissa + digit, exponent - fraction
                    else:
                        exponent += 1 - fraction
                elif digit == _POINT - _ZERO and not fraction:
                    fraction = 1
                else:
                    break
                at += 1
            if digits and text[at] | _LOWER_CASE == _E:
                sign = -1 if text[at + 1] == _MINUS else 1
                at += 2 if sign < 0 or text[at + 1] == _PLUS else 1
                begun, power = at, 0
                while _ZERO <= text[at] <= _ZERO + 9 and at < begun + 4:
                    power, at = 10 * power + int(text[at]) - _ZERO, at + 1
                exponent += sign * power if at > begun else len(powers) + digits
            if abs(exponent) >= len(powers) or (not digits and at > start):
                return False
            if digits:
                size = mantissa / powers[-exponent] if exponent < 0 else mantissa * powers[exponent]
                values[row, column] = -size if negative else size
            else:  # NA, NaN or nothing
                values[row, column] = np.nan
                if text[at] | _LOWER_CASE == _N and text[at + 1] | _LOWER_CASE == _A:
                    at += 3 if text[at + 2] | _LOWER_CASE == _N else 2
            if text[at] != (delimiter if column < last else _NEWLINE):
                return False
            at += 1
    return True
