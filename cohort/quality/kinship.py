"""Close relatives and repeated people, found at a cost that is linear in people.

Relatives share rare alleles, so each person is compared with only the few others who share most
of theirs. Those pairs are then measured by KING's kinship (Manichaikul et al. 2010).
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtri, pdtrc

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from ..cohort import MISSING
from .markers import RARE_UP_TO, Markers, by_gene

SECOND_DEGREE, FIRST_DEGREE, REPEAT = 2**-3.5, 2**-2.5, 2**-1.5
"""KING's lower limits of kinship for each relationship."""

FALSE_PAIRS = 0.01
"""The number of unrelated pairs that are expected to pass as related, in a whole cohort."""

COMMON_FROM = 0.05
FEWEST_COMMON, MOST_COMMON = 100, 4096
FEWEST_GENES = 20
RARE_COPIES = 4
"""In a small cohort, an allele with this many copies still counts as rare: a family's worth."""

FEWEST_SHARED_GENES = 8
"""Patients may well share a founder allele or three. They do not share eight."""

PARTNERS = 16
ALLELES_SCREENED, MOST_MEETINGS = 64, 10_000
"""Each person's rarest shared alleles are screened: this many, or until so many are met."""

POOL_PER_PERSON = 300
"""They come from the cohort's rarest, which must reach people from a population that has few."""

_RANDOM_PAIRS = 2000
_PAIRS_PER_BLOCK = 1024


@dataclass(frozen=True, eq=False)
class Kinship:
    """The pairs that were measured.

    Attributes:
        pairs: two rows of the samples for each.
        kinship: a half for one person twice, a quarter for siblings, and 0 for unrelated people.
        related: the positions of the pairs that are second-degree relatives or closer.
        basis: `common` or `rare`, the variants that find the more distant relatives here.
        limit: the smallest kinship that could be told from chance; above a half if none.
    """

    pairs: Ints
    kinship: Floats
    related: Ints
    basis: str
    limit: float


def find_relatives(markers: Markers) -> Kinship:
    """By common variants, and by rare ones too if the common are too few for the second degree."""
    markers, people = markers.reliable(), np.flatnonzero(markers.sequenced)
    per_pair = FALSE_PAIRS / max(len(people) * (len(people) - 1) / 2, 1)
    pairs, shared, screened = _candidates(markers)
    kinship, limit, basis = np.full(len(pairs), np.nan), np.inf, "common"
    common = markers.where(markers.minor_frequency >= COMMON_FROM)
    if len(common) >= FEWEST_COMMON and len(np.unique(common["gene"])) >= FEWEST_GENES:
        bits = genotype_bits(common)
        kinship = king(bits, pairs)
        limit = max(SECOND_DEGREE, -ndtri(per_pair) * _standard_error(bits, people))
    related = kinship > limit
    if limit > SECOND_DEGREE:
        rare = markers.where(markers["frequency"] <= max(RARE_UP_TO, RARE_COPIES / 2 / len(people)))
        open_question = ~related & ~(kinship < SECOND_DEGREE)
        # The next closest are measured too, to show how far relatives stand from other people.
        enough = min(FEWEST_SHARED_GENES, np.sort(shared)[-_PAIRS_PER_BLOCK:].min(initial=99) + 1)
        likely = np.flatnonzero(open_question & (shared >= enough))
        sharing, chance = _rare_sharing(rare, pairs[likely])
        found = (sharing > SECOND_DEGREE) & (chance < per_pair)
        used = found | np.isnan(kinship[likely])
        kinship[likely[used]], related[likely[found]] = sharing[used], True
        if (rare_limit := _rare_limit(rare, per_pair)) < limit:
            limit, basis = rare_limit, "rare"
    # With too few alleles in the screen, a relative need not be among a person's partners.
    if len(people) > PARTNERS + 1 and screened < FEWEST_SHARED_GENES:
        limit = np.inf
    return Kinship(pairs, kinship, np.flatnonzero(related), basis, float(limit))


def genotype_bits(common: Markers) -> Ints:
    """People by 3 by words: who is heterozygous, homozygous and called, in the order of genes."""
    order = np.argsort(common["gene"], kind="stable")
    count = min(len(order), MOST_COMMON)
    places = np.full(len(order), -1)
    places[order[np.arange(count) * len(order) // count]] = np.arange(count)
    bits = np.zeros((-(-count // 64), len(common.sequenced), 3), dtype=np.uint64)
    for matrix, rows, own in common.rows():
        _set_bits(matrix.indptr, matrix.indices, matrix.data, rows, places[own], bits)
    bits[:, :, 2] = ~bits[:, :, 2]
    return np.ascontiguousarray(bits.transpose(1, 2, 0))


def king(bits: Ints, pairs: Ints) -> Floats:
    """KING's estimate for people of possibly different ancestry, as plink2 gives it."""
    kinship = np.empty(len(pairs))
    for start in range(0, len(pairs), _PAIRS_PER_BLOCK):
        block = slice(start, start + _PAIRS_PER_BLOCK)
        (het_a, hom_a, called_a), (het_b, hom_b, called_b) = (
            bits[people].transpose(1, 0, 2) for people in pairs[block].T
        )
        called = called_a & called_b
        opposite = (hom_a ^ hom_b) & ~(het_a | het_b)
        a, b, one_apart, two_apart = (
            np.bitwise_count(sites & called).sum(axis=1, dtype=np.int32)
            for sites in (het_a, het_b, het_a ^ het_b, opposite)
        )
        fewer = np.where(np.minimum(a, b) > 0, np.minimum(a, b), np.nan)
        kinship[block] = 0.5 - (one_apart + 4 * two_apart) / (4 * fewer)
    return kinship


def _standard_error(bits: Ints, people: Ints) -> float:
    """From the two halves of the exome, which differ by noise and linkage but not by ancestry."""
    pairs = np.random.default_rng(0).choice(people, (_RANDOM_PAIRS, 2))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    first, second = (king(half, pairs) for half in np.array_split(bits, 2, axis=2))
    gaps = np.nan_to_num(np.abs(first - second) / 2, nan=1)
    return float(np.median(gaps) / ndtri(0.75)) if len(gaps) else np.inf


def _candidates(markers: Markers) -> tuple[Ints, Ints, float]:
    """Pairs that share many of the rarest alleles; how many; and how many a person has."""
    carriers, people = markers["carriers"], markers.sequenced.sum()
    order = np.flatnonzero((carriers > 1) & (carriers <= MOST_MEETINGS))
    order = order[np.argsort(carriers[order], kind="stable")]
    pool = markers.where(np.sort(order[np.cumsum(carriers[order]) <= POOL_PER_PERSON * people]))
    carried, rarest = pool.carried(), np.argsort(pool["carriers"], kind="stable")
    layout = carried.indptr, carried.indices, carried.shape[1]
    partners, shared, screened = _best_partners(rarest, *layout)
    first, slot = np.nonzero(shared)
    second = partners[first, slot]
    pairs = np.column_stack([np.minimum(first, second), np.maximum(first, second)])
    once = np.unique(pairs[:, 0] * len(shared) + pairs[:, 1], return_index=True)[1]
    return pairs[once], shared[first, slot][once], float(np.median(screened[markers.sequenced]))


def _rare_sharing(rare: Markers, pairs: Ints) -> tuple[Floats, Floats]:
    """KING's estimate within a family, and the chance of sharing alleles of so many genes."""
    kinship, chance = np.zeros(len(pairs)), np.ones(len(pairs))
    if not len(pairs) or not len(rare):
        return kinship, chance
    involved, pairs = np.unique(pairs, return_inverse=True)
    alleles = sparse.csr_array(rare.carried(involved).T)
    typical = rare["carriers"].sum() / rare.sequenced.sum()
    others = (rare["carriers"] - 1) / rare.sequenced.sum()
    for start in range(0, len(pairs), _PAIRS_PER_BLOCK):
        block = slice(start, start + _PAIRS_PER_BLOCK)
        a, b = (alleles[people] for people in pairs[block].T)
        hets = (a == 1).sum(axis=1) + (b == 1).sum(axis=1)
        kinship[block] = 0.5 - (a - b).power(2).sum(axis=1) / (2 * np.maximum(hets, 1))
        # Neighbouring alleles travel together, so a gene counts once.
        shared = by_gene(rare["gene"].astype(int), a.multiply(b).T, int(rare["gene"].max()) + 1)
        genes = np.bincount(shared.indices, minlength=a.shape[0])
        expected = np.maximum((a @ others) * np.diff(b.indptr), (b @ others) * np.diff(a.indptr))
        chance[block] = np.where(
            genes < FEWEST_SHARED_GENES, 1, pdtrc(np.maximum(genes - 1, 0), expected / typical)
        )
    return kinship, chance


def _rare_limit(rare: Markers, per_pair: float) -> float:
    """The kinship at which two typical people share enough rare alleles to be found."""
    share = rare["carriers"] / rare.sequenced.sum()
    genes = -np.expm1(-np.bincount(rare["gene"].astype(int), share)).sum()
    counts = np.arange(FEWEST_SHARED_GENES, genes)
    by_chance = share @ (share - 1 / rare.sequenced.sum())
    enough = counts[pdtrc(counts - 1, by_chance) < per_pair]
    return max(SECOND_DEGREE, enough[0] / (2 * genes)) if len(enough) else np.inf


@kernel
def _set_bits(
    starts: Ints, people: Ints, dosages: Ints, rows: Ints, places: Ints, bits: Ints
) -> None:
    """The last of the three planes marks missing calls."""
    for marker in np.flatnonzero(places >= 0):
        word, bit = bits[places[marker] // 64], np.uint64(1) << np.uint64(places[marker] % 64)
        for entry in range(starts[rows[marker]], starts[rows[marker] + 1]):
            if dosages[entry] != 0:
                plane = 2 if dosages[entry] == MISSING else dosages[entry] - 1
                word[people[entry], plane] |= bit


@kernel
def _best_partners(
    order: Ints, starts: Ints, carriers: Ints, people: int
) -> tuple[Ints, Ints, Ints]:
    """For each person: who shares most of their first alleles, how many, and out of how many."""
    alleles = np.empty((people, ALLELES_SCREENED), np.int32)
    screened, spent = np.zeros(people, np.int32), np.zeros(people, np.int32)
    for allele in order:
        for person in carriers[starts[allele] : starts[allele + 1]]:
            if screened[person] < ALLELES_SCREENED and spent[person] < MOST_MEETINGS:
                alleles[person, screened[person]] = allele
                screened[person] += 1
                spent[person] += starts[allele + 1] - starts[allele]

    partners = np.zeros((people, PARTNERS), np.int64)
    shared = np.zeros((people, PARTNERS), np.int64)
    counts, met = np.zeros(people, np.int8), np.empty(people + ALLELES_SCREENED, np.uint32)
    for person in range(people):
        # A first look at each allele lets the processor wait for all those cache misses at once.
        for slot in range(screened[person]):
            met[slot] = carriers[starts[alleles[person, slot]]]
        meetings = 0
        for allele in alleles[person, : screened[person]]:
            for entry in range(np.uint64(starts[allele]), np.uint64(starts[allele + 1])):
                other = met[np.uint64(meetings)] = np.uint32(carriers[entry])
                meetings += counts[other] == 0
                counts[other] += 1
        counts[person] = weakest = 0
        for other in met[:meetings]:
            if counts[other] > shared[person, weakest]:
                partners[person, weakest], shared[person, weakest] = other, counts[other]
                for slot in range(PARTNERS):
                    if shared[person, slot] < shared[person, weakest]:
                        weakest = slot
            counts[other] = 0
    return partners, shared, screened
