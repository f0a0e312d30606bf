"""Genotypes as the models take them: carriers of minor alleles, in order of gene."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...cohort.alleles import allele_counts, minor_dosages
from ...cohort.cohort import MISSING, Cohort
from ...cohort.quality.markers import chromosome_kinds
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel


@dataclass(frozen=True, eq=False)
class Carriers:
    """The variants that someone carries.

    Attributes:
        rows: each variant's row in the cohort's table.
        genes: each variant's gene, ascending.
        harmfulness: NaN where unknown.
        truncating: whether each is known to cause loss of function.
        flipped: whether the allele counted is not the one that the cohort lists.
        dosages: variants by people, 1 or 2.
        missing: variants by people, 1 where a sequenced person has no call.
    """

    rows: Ints
    genes: Ints
    harmfulness: Floats
    truncating: Bools
    flipped: Bools
    dosages: sparse.csr_array
    missing: sparse.csr_array

    @cached_property
    def counts(self) -> Ints:
        """Each variant's number of carriers."""
        return np.asarray(np.diff(self.dosages.indptr))

    @cached_property
    def copies(self) -> Ints:
        """Each variant's allele count."""
        return allele_counts(self.dosages, self.dosages.shape[1])[0]

    def total(self, values: Floats) -> Floats:
        """Each variant's sum over its carriers of a value for each person."""
        return _totals(self.dosages.indptr.astype(np.int64), self.dosages.indices, values)

    def among(self, people: Bools) -> Ints:
        """Each variant's number of carriers among these people."""
        return self.total(people.astype(float)).astype(np.int64)

    def once_per_gene(self, variants: Ints) -> Bools:
        """By entry of `dosages`, whether it is the person's first among these variants of a gene.

        `variants` must keep each gene's together.
        """
        start, people = self.dosages.indptr.astype(np.int64), self.dosages.indices
        return _first_mentions(variants, self.genes, start, people, self.dosages.shape[1])

    def by_gene(self, counted: Bools, is_case: Bools, genes: int) -> Ints:
        """Two rows: each gene's cases, and its controls, who carry any counted variant."""
        start, people = self.dosages.indptr.astype(np.int64), self.dosages.indices
        return _people_by_gene(np.flatnonzero(counted), self.genes, start, people, is_case, genes)


def find_carriers(cohort: Cohort) -> Carriers:
    """Where the listed allele is the major one, the other counts, and nothing is known of it."""
    if cohort.variants is None or cohort.genotypes is None:
        nothing, none = sparse.csr_array((0, len(cohort.samples)), dtype=np.int8), np.zeros(0, int)
        return Carriers(none, none, np.zeros(0), none > 0, none > 0, nothing, nothing)
    dosages, major = minor_dosages(cohort.genotypes, cohort.sequenced)
    missing = sparse.csr_array(dosages.shape, dtype=np.int8)
    if dosages.data.min(initial=1) < 1:
        missing = (dosages == MISSING).astype(np.int8)
        dosages = dosages + missing
    harmfulness = np.full(len(major), np.nan)
    if "harmfulness" in cohort.variants:
        harmfulness[~major] = cohort.variants["harmfulness"].to_numpy(float)[~major]

    rows = np.flatnonzero(np.diff(dosages.indptr))
    rows = rows[np.argsort(cohort.variant_genes[rows], kind="stable")]
    if not np.array_equal(rows, np.arange(len(major))):
        dosages, missing = dosages[rows], missing[rows]
    truncating = cohort.truncating & ~major
    genes, scores = cohort.variant_genes[rows], harmfulness[rows]
    return Carriers(rows, genes, scores, truncating[rows], major[rows], dosages, missing)


def genes_on_x(cohort: Cohort) -> Bools:
    """By gene, whether its variants are on the X chromosome."""
    assert cohort.variants is not None
    first, on_x = np.full(len(cohort.genes), -1), np.zeros(len(cohort.genes), dtype=bool)
    first[cohort.variant_genes[::-1]] = np.arange(len(cohort.variants))[::-1]
    variants = cohort.variants.iloc[first[first >= 0]]
    on_x[first >= 0] = chromosome_kinds(variants["variant"], variants.get("chromosome")) == 1
    return on_x


@kernel
def _totals(start: Ints, people: Ints, values: Floats) -> Floats:
    totals = np.zeros(len(start) - 1)
    for row in range(len(totals)):
        for entry in range(start[row], start[row + 1]):
            totals[row] += values[people[entry]]
    return totals


@kernel
def _first_mentions(variants: Ints, genes: Ints, start: Ints, people: Ints, width: int) -> Bools:
    first, latest_gene = np.zeros(len(people), np.bool_), np.zeros(width, np.int64) - 1
    for variant in variants:
        for entry in range(start[variant], start[variant + 1]):
            first[entry] = latest_gene[people[entry]] != genes[variant]
            latest_gene[people[entry]] = genes[variant]
    return first


@kernel
def _people_by_gene(
    variants: Ints, of_variant: Ints, start: Ints, people: Ints, is_case: Bools, genes: int
) -> Ints:
    counts, latest_gene = np.zeros((2, genes), np.int64), np.zeros(len(is_case), np.int64) - 1
    for variant in variants:
        gene = of_variant[variant]
        for entry in range(start[variant], start[variant + 1]):
            counts[1 - is_case[people[entry]], gene] += latest_gene[people[entry]] != gene
            latest_gene[people[entry]] = gene
    return counts
