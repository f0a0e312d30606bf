"""`genotypes.tsv`: a row of variant, sample and dosage for each call that is not 0."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from scipy import sparse

from ...runtime.arrays import Ints
from ...runtime.limits import check_size
from ..annotation.columns import Texts, distinct, same, texts
from ..cohort import MISSING
from ..reconciliation import Account
from ..tables.decoding import open_bytes
from ..tables.table import Source, read_table

_COLUMNS = ("variant", "sample", "dosage")
_HEADER = "\t".join(_COLUMNS).encode() + b"\n"
_DOSAGES = {"0": 0, "1": 1, "2": 2, "NA": MISSING}
_UNTIDY_ID = r"""^$|^[\s\pZ'"]|[\s\pZ]$|[\x00\x{feff}]"""
_BYTES_PER_BATCH = 1 << 24

_Listed = tuple[sparse.csr_array, list[str]]


def read_dosage_list(source: Source, names: Texts, accounts: tuple[Account, Account]) -> _Listed:
    """Dosages of the variants `names` by the file's people, and those people's IDs."""
    tidy = None if isinstance(source, pd.DataFrame) else _streamed(Path(source), names)
    return tidy or _as_any_table(source, names, accounts)


def _streamed(path: Path, names: Texts) -> _Listed | None:
    """A file exactly as genemech writes it, which may be too large to hold as text.

    Returns None at the first thing that is otherwise, for the general reader to read or to name.
    """
    variants, lengths, people, ids, dosages = [], [], [], [], []
    for batch in _batches(path):
        if batch is None:
            return None
        variant, sample, dosage = map(texts, batch.columns)
        if (codes := pc.index_in(dosage, texts(list(_DOSAGES)))).null_count:
            return None
        dosages.append(np.array(list(_DOSAGES.values()), np.int8)[codes])
        starts = np.flatnonzero(np.append(True, ~same(variant[1:], variant[:-1])))
        variants.append(variant.take(starts))
        lengths.append(np.diff(starts, append=len(batch)))
        own, named = distinct(sample)
        people.append(own)
        ids.append(named)
        check_size(str(path), sum(map(len, dosages)), "non-reference calls")
    if not dosages:
        return None
    runs = pc.index_in(pa.concat_arrays(variants), names)
    codes, everyone = distinct(pa.concat_arrays(ids))
    if runs.null_count or pc.any(pc.match_substring_regex(everyone, _UNTIDY_ID)).as_py():
        return None
    tables = np.split(codes, np.cumsum([len(own) for own in ids])[:-1])
    columns = np.concatenate([table[people.pop(0)] for table in tables])
    rows = np.repeat(np.asarray(runs), np.concatenate(lengths))
    matrix = _matrix(np.concatenate(dosages), rows, columns, (len(names), len(everyone)))
    # A pair that is listed twice has been summed.
    return (matrix, everyone.to_pylist()) if matrix.nnz == len(rows) else None


def _batches(path: Path) -> Iterator[pa.Table | None]:
    """The rows, some at a time. None stands for text that is not plain rows under our header."""
    with open_bytes(path) as stream:
        if stream.read(len(_HEADER)) != _HEADER:
            yield None
        while text := stream.read(_BYTES_PER_BATCH) + stream.readline(_BYTES_PER_BATCH):
            try:
                yield csv.read_csv(
                    pa.BufferReader(text),
                    csv.ReadOptions(
                        use_threads=False, block_size=len(text) + 1, column_names=_COLUMNS
                    ),
                    csv.ParseOptions(delimiter="\t", quote_char=False, ignore_empty_lines=False),
                    csv.ConvertOptions(column_types=dict.fromkeys(_COLUMNS, pa.string())),
                )
            except pa.ArrowInvalid:
                yield None


def _as_any_table(source: Source, names: Texts, accounts: tuple[Account, Account]) -> _Listed:
    table = read_table(source, expect=["variant", "dosage"], account=accounts[1])
    variant, sample, dosage = map(table.require, _COLUMNS)
    rows = np.asarray(pc.index_in(texts(table.text(variant)), names).fill_null(-1), np.int64)
    table.refuse(rows < 0, variant, f"is not in {accounts[0].name}")
    table.refuse(table.text(sample) == "", sample, "is not a sample ID")
    people, ids = distinct(texts(table.text(sample)))
    repeated = pd.Index(rows * len(ids) + people).duplicated()
    table.refuse(repeated, sample, "is listed twice for one variant")
    values = table.numbers(dosage)
    missing = np.isnan(values)
    table.refuse(~missing & ~np.isin(values, (0, 1, 2)), dosage, "is not 0, 1, 2 or NA")
    dosages = np.where(missing, MISSING, values).astype(np.int8)
    return _matrix(dosages, rows, people, (len(names), len(ids))), ids.to_pylist()


def _matrix(dosages: Ints, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sparse.csr_array((dosages, places), shape=shape)
