"""From counts of alleles to a cohort that has them, and back."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..cohort.cohort import Cohort
from ..datasets.allele_counts import DAMAGING, TRUNCATING, AlleleCounts
from ..runtime.errors import InputError
from .alleles import distinct_draws
from .names import numbered

MOST_COPIES = 5
"""SCHEMA and BipEx count only the variants with no more copies than this."""


def counts_of(cohort: Cohort) -> AlleleCounts:
    """What a study would publish of a cohort with no missing calls."""
    assert cohort.variants is not None
    assert cohort.genotypes is not None
    groups = np.column_stack([cohort.is_case, ~cohort.is_case]).astype(np.int64)
    copies = pd.DataFrame(cohort.genotypes @ groups, columns=["in_cases", "in_controls"])
    rare = copies.sum(axis=1) <= MOST_COPIES
    damaging = ~cohort.truncating & (cohort.variants["harmfulness"] >= DAMAGING[1])
    classes = [
        copies[rare & kept]
        .groupby(cohort.variants["gene"])
        .sum()
        .assign(consequence=consequence, harmfulness=harmfulness)
        for (consequence, harmfulness), kept in (
            (TRUNCATING, cohort.truncating),
            (DAMAGING, damaging),
        )
    ]
    return AlleleCounts(pd.concat(classes).reset_index(), *groups.sum(axis=0).tolist())


def cohort_from_counts(counts: AlleleCounts, *, seed: int, swapped: bool = False) -> Cohort:
    """Each allele becomes a variant of its own, carried by a random person of its group.

    Nobody gets two alleles of one gene: the counts do not say that anybody had. With `swapped`,
    the study's controls are the cases.
    """
    rng = np.random.default_rng(seed)
    is_case = rng.permutation(counts.cases + counts.controls) < counts.cases
    alleles = counts.alleles.sort_values("gene", kind="stable", ignore_index=True)
    rows, carriers = [], []
    for column, members in (("in_cases", is_case), ("in_controls", ~is_case)):
        by_gene = alleles.groupby("gene", sort=False)[column].sum()
        if by_gene.max() > members.sum():
            raise InputError(
                f"{by_gene.idxmax()} has more alleles than there are people to carry them"
            )
        rows.append(np.repeat(np.arange(len(alleles)), alleles[column]))
        drawn = distinct_draws(by_gene.to_numpy(), int(members.sum()), rng)
        carriers.append(np.flatnonzero(members)[drawn])
    row, carrier = np.concatenate(rows), np.concatenate(carriers)
    order = np.lexsort((carrier, row))
    variants = alleles.loc[row[order], ["gene", "harmfulness", "consequence"]].reset_index(
        drop=True
    )
    variants.insert(0, "variant", numbered("v", len(row)))
    entries = np.ones(len(row), dtype=np.int8), carrier[order], np.arange(len(row) + 1)
    status = (is_case != swapped).astype(np.int8)
    samples = pd.DataFrame({"sample": numbered("S", len(status)), "status": status})
    return Cohort(samples, variants, sparse.csr_array(entries, (len(row), len(status))))
