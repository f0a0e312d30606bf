"""The workflow's intermediate files: a run of objects, written and read one at a time.

Pickle keeps any object whole, and hands over its arrays for Blosc to pack. These files pass
between the jobs of one installation, and are no format for exchange.
"""

import pickle
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import blosc
import numpy as np
from numpy.typing import NDArray

from ...runtime.atomic import atomic_file
from ...runtime.errors import InputError

_BLOCK_BYTES = 1 << 20
_BLOCKS_REMEMBERED = 64
"""Cohorts that follow each other have much in common, such as their network."""

_THOUSAND = np.float32(1000)

blosc.set_nthreads(1)


class _Block(NamedTuple):
    """Part of an array. Numbers of three decimals, such as log expression, are kept in 16 bits.

    Those are mostly noise, which Blosc would take long over and hardly shrink.
    """

    packed: bytes
    in_thousandths: bool


def save(objects: Iterable[object], path: Path) -> None:
    """Write the objects. The file appears only when it is whole."""
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        for one in objects:
            buffers: list[pickle.PickleBuffer] = []
            frame = pickle.dumps(one, protocol=5, buffer_callback=buffers.append)
            pickle.dump([_pack(part) for part in [pickle.PickleBuffer(frame), *buffers]], file)
        pickle.dump(None, file)


def load(path: Path) -> Iterator[Any]:
    """The objects that `save` was given."""
    with path.open("rb") as file:
        try:
            while (parts := pickle.load(file)) is not None:
                frame, *buffers = (_unpack(*part) for part in parts)
                yield pickle.loads(frame.data, buffers=buffers)
        # Unpickling can raise anything, for a file that is cut short or another release's.
        except Exception as error:
            raise InputError(
                f"{path}: damaged or outdated ({error!r}); delete it to have it made again"
            ) from error


def _pack(buffer: pickle.PickleBuffer) -> tuple[int, list[_Block]]:
    view, raw = memoryview(buffer), np.frombuffer(buffer.raw(), np.uint8)
    blocks = []
    for start in range(0, len(raw), _BLOCK_BYTES):
        block = raw[start : start + _BLOCK_BYTES]
        whole = _thousandths(block.view(np.float32)) if view.format == "f" else None
        if whole is None:
            blocks.append(_Block(_compressed(block.tobytes(), min(view.itemsize, 255)), False))
        else:
            blocks.append(_Block(whole.tobytes(), True))
    return len(raw), blocks


def _unpack(size: int, blocks: list[_Block]) -> NDArray[np.uint8]:
    raw = np.empty(size, np.uint8)
    for start, (packed, in_thousandths) in zip(range(0, size, _BLOCK_BYTES), blocks, strict=True):
        block = raw[start : start + _BLOCK_BYTES]
        if in_thousandths:
            np.divide(np.frombuffer(packed, np.int16), _THOUSAND, out=block.view(np.float32))
        else:
            block[:] = np.frombuffer(_decompressed(packed), np.uint8)
    return raw


@lru_cache(_BLOCKS_REMEMBERED)
def _compressed(block: bytes, width: int) -> bytes:
    return bytes(blosc.compress(block, width, clevel=1, cname="zstd"))


@lru_cache(_BLOCKS_REMEMBERED)
def _decompressed(packed: bytes) -> bytes:
    return bytes(blosc.decompress(packed))


def _thousandths(values: NDArray[np.float32]) -> NDArray[np.int16] | None:
    """None if a value would be lost."""
    with np.errstate(invalid="ignore", over="ignore"):
        whole = np.rint(values * _THOUSAND).astype(np.int16)
    return whole if np.array_equal(whole / _THOUSAND, values) else None
