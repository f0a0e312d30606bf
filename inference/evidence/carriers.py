"""Genotypes as the models take them: carriers of minor alleles, in order of gene."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...cohort.alleles import minor_dosages
from ...cohort.cohort import MISSING, Cohort
from ...runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Carriers:
    """The variants that someone carries.

    Attributes:
        rows: each variant's row in the cohort's table.
        genes: each variant's gene, ascending.
        harmfulness: NaN where unknown.
        dosages: variants by people, 1 or 2.
        missing: variants by people, 1 where a sequenced person has no call.
    """

    rows: Ints
    genes: Ints
    harmfulness: Floats
    dosages: sparse.csr_array
    missing: sparse.csr_array

    def take(self, kept: Ints) -> "Carriers":
        """These variants only."""
        return Carriers(
            self.rows[kept],
            self.genes[kept],
            self.harmfulness[kept],
            self.dosages[kept],
            self.missing[kept],
        )


def find_carriers(cohort: Cohort) -> Carriers:
    """Where the listed allele is the major one, the other counts, with unknown harmfulness."""
    if cohort.variants is None or cohort.genotypes is None:
        nothing = sparse.csr_array((0, len(cohort.samples)), dtype=np.int8)
        return Carriers(np.zeros(0, int), np.zeros(0, int), np.zeros(0), nothing, nothing)
    genotypes, major = minor_dosages(cohort.genotypes, cohort.sequenced)
    missing = (genotypes == MISSING).astype(np.int8)
    dosages = genotypes + missing
    harmfulness = np.full(len(major), np.nan)
    if "harmfulness" in cohort.variants:
        harmfulness[~major] = cohort.variants["harmfulness"].to_numpy(float)[~major]

    rows = np.flatnonzero(np.diff(dosages.indptr))
    rows = rows[np.argsort(cohort.variant_genes[rows], kind="stable")]
    return Carriers(
        rows, cohort.variant_genes[rows], harmfulness[rows], dosages[rows], missing[rows]
    )


def representatives(carriers: Carriers) -> Ints:
    """For each variant, the most harmful one of its gene that has exactly the same carriers.

    Such variants are one haplotype, or one event called twice. Counting each would multiply
    the same evidence.
    """
    dosages = carriers.dosages
    if dosages.shape[0] == 0:
        return np.zeros(0, dtype=np.int64)
    tags = np.random.default_rng(0).integers(2**64, size=dosages.shape[1], dtype=np.uint64)
    fingerprints = np.add.reduceat(tags[dosages.indices], dosages.indptr[:-1])
    order = np.lexsort((-carriers.harmfulness, fingerprints, carriers.genes))
    starts = np.ones(len(order), dtype=bool)
    starts[1:] = (np.diff(fingerprints[order]) != 0) | (np.diff(carriers.genes[order]) != 0)
    chosen = np.empty(len(order), dtype=np.int64)
    chosen[order] = order[np.flatnonzero(starts)][np.cumsum(starts) - 1]
    return chosen
