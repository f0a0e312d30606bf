"""What the cohort's own allele frequencies decide while it is read."""

from dataclasses import replace

import numpy as np

from ...runtime.errors import InputError
from ..alleles import allele_counts, is_major
from ..cohort import Synonymous
from ..reconciliation import Account, counted, some
from .calls import Calls


def note_major_alleles(calls: Calls, account: Account) -> None:
    """Report the variants of a cohort folder whose listed allele is the major one."""
    copies, called = allele_counts(calls.genotypes, int(calls.sequenced.sum()))
    if len(names := calls.variants["variant"][is_major(copies, called)].unique()):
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
    above = Synonymous(calls.variants[common], calls.genotypes[np.flatnonzero(common)])
    genotypes = calls.genotypes[np.flatnonzero(~common)]
    return replace(calls, variants=variants, genotypes=genotypes, above_ceiling=above)
