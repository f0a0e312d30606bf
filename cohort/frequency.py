"""Allele frequencies, computed on the analysed people and never taken from a file."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .arrays import Ints
from .calls import Calls
from .cohort import MISSING
from .errors import InputError
from .reconciliation import Account, counted, some

_ROWS_PER_BLOCK = 4096


def allele_counts(genotypes: sparse.csr_array, people: int) -> tuple[Ints, Ints]:
    """For each row, the copies of its allele and the copies of any allele that were called."""
    copies, called = np.zeros((2, genotypes.shape[0]), dtype=np.int64)
    for start in range(0, genotypes.shape[0], _ROWS_PER_BLOCK):
        rows = slice(start, start + _ROWS_PER_BLOCK)
        block = genotypes[rows]
        missing = (block == MISSING).sum(axis=1)
        copies[rows] = block.sum(axis=1, dtype=np.int64) - MISSING * missing
        called[rows] = 2 * (people - missing)
    return copies, called


def note_major_alleles(calls: Calls, account: Account) -> None:
    """Report the variants of a cohort folder whose listed allele is the major one."""
    copies, called = allele_counts(calls.genotypes, int(calls.sequenced.sum()))
    if len(names := calls.variants["variant"][2 * copies > called].unique()):
        account.notes.append(
            f"the listed allele is the major one of {counted(len(names), 'variants')} "
            f"({some(names)}): the other is counted, with unknown harmfulness"
        )


def below_ceiling(calls: Calls, ceiling: float | None, account: Account) -> Calls:
    """The variants whose minor allele frequency is at most `ceiling`."""
    if ceiling is None:
        return calls
    copies, called = allele_counts(calls.genotypes, int(calls.sequenced.sum()))
    # A quotient, because a product can round a count that is exactly on the ceiling above it.
    common = np.minimum(copies, called - copies) / np.maximum(called, 1) > ceiling
    if common.all():
        raise InputError(
            f"{account.name}: no variant has a minor allele frequency of {ceiling:g} or less "
            f"among the {calls.sequenced.sum():,} people analysed"
        )
    reason = f"minor allele frequency above {ceiling:g}"
    account.drop("variants", reason, calls.variants["variant"][common].unique())
    variants = calls.variants[~common].reset_index(drop=True)
    return replace(calls, variants=variants, genotypes=calls.genotypes[np.flatnonzero(~common)])
