"""A file of named arrays that is small on disk and quick to read one array at a time.

It is a zip file. Each array is split into byte planes before Zstandard sees it: the high bytes
of small numbers then lie together and all but vanish.
"""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...runtime.atomic import atomic_file
from ...runtime.errors import InputError

FORMAT_VERSION = 1


class Archive:
    """Arrays and JSON values by name."""

    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file

    def put(self, name: str, value: Any) -> None:
        """Store anything that JSON can hold."""
        self._write(name, json.dumps(value).encode())

    def get(self, name: str) -> Any:
        """What `put` stored."""
        return json.loads(self._file.read(name))

    def put_array(self, name: str, array: NDArray[Any]) -> None:
        """Store an array of numbers."""
        planes = np.ascontiguousarray(array).reshape(-1, 1).view(np.uint8).T
        header = json.dumps([array.dtype.str, array.shape]).encode()
        self._write(name, header + b"\n" + pa.compress(planes.tobytes(), "zstd", asbytes=True))

    def get_array(self, name: str) -> NDArray[Any]:
        """What `put_array` stored."""
        header, _, packed = self._file.read(name).partition(b"\n")
        dtype, shape = json.loads(header)
        array = np.empty(shape, dtype)
        planes = np.frombuffer(pa.decompress(packed, array.nbytes, "zstd"), np.uint8)
        cells = array.reshape(-1, 1).view(np.uint8)
        for position, plane in enumerate(planes.reshape(array.itemsize, array.size)):
            cells[:, position] = plane
        return array

    def _write(self, name: str, content: bytes) -> None:
        # ZipInfo has a fixed date, so equal contents make equal files.
        self._file.writestr(zipfile.ZipInfo(name), content)


@contextmanager
def writing(path: Path) -> Iterator[Archive]:
    """A new archive, which appears at `path` only when it is whole."""
    with atomic_file(path) as scratch, zipfile.ZipFile(scratch, "w") as file:
        archive = Archive(file)
        archive.put("format_version", FORMAT_VERSION)
        yield archive


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    """An archive that `writing` made."""
    try:
        with zipfile.ZipFile(path) as file:
            archive = Archive(file)
            if (found := archive.get("format_version")) != FORMAT_VERSION:
                raise InputError(f"{path}: format {found}, not {FORMAT_VERSION}; delete it")
            yield archive
    except zipfile.BadZipFile as error:
        raise InputError(f"{path}: damaged ({error}); delete it to have it made again") from None
