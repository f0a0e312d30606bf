"""Hard calls from the probabilities of a BGEN file, through the `bgen` library."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ...runtime.arrays import Ints
from ...runtime.errors import InputError
from ..annotation.columns import flags, texts
from ..annotation.sites import Records
from ..germline.blocks import Reading
from ..germline.dosages import UNCALLED_ALLELE, Entries, listed_calls
from ..germline.piece import Piece
from ..reconciliation import Account
from ..tables.decoding import first_bytes, read_text
from ..tables.table import read_table
from .pedigree import person_ids
from .plink import own_names, read_listed, required_annotation

CERTAINTY = 0.9
"""The probability that a genotype needs in order to be called."""


def read_bgen(files: dict[str, Path], reading: Reading, account: Account) -> Piece | None:
    """REF is the first allele, unless the annotation shows it to be the second."""
    from bgen import BgenReader

    path = files["bgen"]
    annotator = required_annotation(reading, account)
    if first_bytes(path, 20)[16:] not in (b"bgen", bytes(4)):
        raise InputError(f"{path}: is not a BGEN file")
    try:
        with BgenReader(str(path), delay_parsing=True) as reader:
            people = reading.people(_sample_ids(reader, files, account), account)
            samples = np.flatnonzero(people.slots >= 0)
            records = _records(reader)
            account.notes.append(f"a genotype is called if its probability is {CERTAINTY} or more")
            # Variants are met in the order in which they are wanted, so one pass serves.
            with BgenReader(str(path), delay_parsing=True) as again:
                variants = enumerate(again)

                def fetch(lines: Ints) -> Entries:
                    found = (next(own for at, own in variants if at == line) for line in lines)
                    return Entries.of([_calls(own, samples, path) for own in found])

                return read_listed(records, annotator, people, fetch, reading, account)
    except InputError:
        raise
    except (ValueError, RuntimeError, IndexError, OverflowError, OSError) as error:
        raise InputError(f"{path}: is cut short or damaged ({error})") from None


def _sample_ids(reader: Any, files: dict[str, Path], account: Account) -> list[str]:
    if "sample" not in files:
        if not reader.header.has_sample_ids:
            beside = files["bgen"].with_suffix(".sample")
            raise InputError(f"{files['bgen']}: does not name its samples, and {beside} is absent")
        return list(reader.samples)
    path = files["sample"]
    rows = list(filter(None, map(str.split, read_text(path, account).decode().split("\n"))))
    column = 1 if rows and rows[0][1:2] == ["ID_2"] else 0
    ids = [row[column] for row in rows[2:] if len(row) > column]
    if not len(ids) == len(rows) - 2 == reader.header.nsamples:
        raise InputError(
            f"{path}: has {len(ids):,} people under its two lines of header, and "
            f"{files['bgen']} has {reader.header.nsamples:,}"
        )
    people = pd.DataFrame({"FID": [row[0] for row in rows[2:]], "IID": ids})
    return list(person_ids(read_table(people)))


def _records(reader: Any) -> Records:
    columns: list[list[str]] = [[], [], [], []]
    positions = []
    for own in reader:
        name, alleles = own.varid if own.rsid in ("", ".") else own.rsid, own.alleles
        values = own.chrom, name or ".", alleles[0], ",".join(alleles[1:]) or "."
        for column, value in zip(columns, values, strict=True):
            column.append(value)
        positions.append(own.pos)
    chrom, ids, ref, alts = map(texts, columns)
    names = pc.if_else(flags(pc.match_substring(alts, ",")), "", own_names(ids))
    passed = np.ones(len(positions), dtype=bool)
    return Records(chrom, np.array(positions, np.int64), ids, ref, alts, passed, None, False, names)


def _calls(variant: Any, samples: Ints, path: Path) -> Ints:
    count, ploidy = len(variant.alleles), np.asarray(variant.ploidy)[samples]
    if ploidy.max() > 2:
        raise InputError(f"{path}, at {variant.rsid}: a call has more than two alleles")
    probabilities = variant.probabilities[samples]
    # With 8 bits, 0.9 is stored as 229 / 255.
    sure = probabilities >= CERTAINTY - 0.0025
    if variant.is_phased:
        first = _likeliest(sure[:, :count])
        second = np.where(ploidy == 2, _likeliest(sure[:, -count:]), first)
        uncalled = np.minimum(first, second) < 0
        first[uncalled] = second[uncalled] = UNCALLED_ALLELE
        return listed_calls(first, second, ploidy == 2)
    genotype = _likeliest(sure)
    pairs = [(low, high) for high in range(count) for low in range(high + 1)]
    diploid = np.array([*pairs, (UNCALLED_ALLELE, UNCALLED_ALLELE)])[genotype]
    first, second = np.where((ploidy == 2)[:, None], diploid, genotype[:, None]).T
    return listed_calls(first, second)


def _likeliest(sure: Any) -> Ints:
    """The one column that is sure in each row, or -1."""
    chosen = np.full(len(sure), UNCALLED_ALLELE)
    for column in range(sure.shape[1]):
        chosen[sure[:, column]] = column
    return chosen
