"""Genotypes gathered block by block into sparse form, so that they are never all held dense."""

from array import array

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Ints
from ...runtime.limits import check_size
from ..alleles import is_major
from ..cohort import MISSING

CELLS_PER_BLOCK = 1 << 18


def major_rows(dosages: Ints) -> Bools:
    """Whether each row's allele is more than half of the alleles called."""
    missing = (dosages == MISSING).sum(axis=1, dtype=np.int32)
    copies = dosages.sum(axis=1, dtype=np.int32) - MISSING * missing
    return is_major(copies, 2 * (dosages.shape[1] - missing))


class SparseRows:
    """Rows of minor allele dosages for the roster's people, `columns` of whom are in the file."""

    def __init__(self, columns: Ints, people: int, name: str) -> None:
        self._columns, self._people, self._name = columns.astype(np.int32), people, name
        # These grow in place, where a list of blocks would need twice the memory to be joined.
        self._values, self._indices = array("b"), array("i")
        self._ends, self._flipped = array("i", [0]), array("b")

    @property
    def sequenced(self) -> Bools:
        """Which of the roster's people are in the file."""
        return np.isin(np.arange(self._people), self._columns)

    @property
    def flipped(self) -> Bools:
        """Which rows count the reference allele."""
        return np.array(self._flipped, dtype=bool)

    def append(self, dosages: Ints, flipped: Bools) -> None:
        """Add int8 rows, with a column for each of `columns`."""
        height, width = dosages.shape
        cells = np.flatnonzero(dosages != 0)
        check_size(self._name, len(self._values) + len(cells), "non-reference calls")
        check_size(self._name, len(self._flipped) + height, "variants")
        ends = np.searchsorted(cells, width * np.arange(1, height + 1)) + len(self._values)
        self._ends.frombytes(ends.astype(np.int32).tobytes())
        self._values.frombytes(dosages.ravel()[cells].tobytes())
        self._indices.frombytes(self._columns[cells.astype(np.int32) % width].tobytes())
        self._flipped.frombytes(flipped.tobytes())

    def matrix(self) -> sparse.csr_array:
        """All the rows so far."""
        parts = tuple(np.asarray(part) for part in (self._values, self._indices, self._ends))
        return sparse.csr_array(parts, shape=(len(self._flipped), self._people))


def analysed_columns(rows: Ints) -> tuple[Ints, Ints]:
    """From `Roster.match`: the file's columns to read, and their rows in ascending order."""
    order = np.argsort(rows)
    order = order[rows[order] >= 0]
    return order, rows[order]
