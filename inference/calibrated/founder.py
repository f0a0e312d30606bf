"""The founder mode: one recurrent allele, or one hot spot, is all that acts in the gene.

A state gives R and about how many people carry the allele, which is likelier to have a high score.
A variant's weight is that chance over the exome's variants of its class. So the weights of a gene
add up to 1 on average, whatever its variants are.
"""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.lanes import LANES, padded
from .. import constants
from ..evidence.carriers import Carriers
from .effect import Effect
from .likelihood import Likelihood
from .regimes import Regimes, around
from .variants import BIN_RATIO, KINDS, SCORE_BINS, TRUNCATING, Variants, count_bins

LEVELS = 8


def founder_effect(variants: Variants) -> Effect | None:
    """States are the number of carriers by R. Without a recurrent variant there is no effect."""
    carriers, genes = variants.carriers, variants.genes
    rows = np.flatnonzero(carriers.counts >= constants.FOUNDER_CARRIERS)
    if not len(rows):
        return None
    bins, edges = count_bins(carriers.counts[rows])
    copies = np.minimum(_copies_of_haplotype(carriers, rows), 99)
    keys = (bins * KINDS + variants.kinds[rows]) * 100 + copies
    _, first, classes = np.unique(keys, return_index=True, return_inverse=True)

    fewest = 1.5 * constants.FOUNDER_CARRIERS
    levels = np.geomspace(
        fewest, max(constants.EXCESS_RANGE[1] * variants.cases, 2 * fewest), LEVELS
    )
    width = max(np.log(levels[1] / levels[0]), np.log(BIN_RATIO)) / 2
    density = np.exp(-((np.log(edges[:, None] / levels) / width) ** 2) / 2)
    of_count = density * np.log(BIN_RATIO) / (width * np.sqrt(2 * np.pi))
    # A founder allele is low-scoring, high-scoring or truncating as often as a functional one is.
    groups = (variants.kinds >= SCORE_BINS // 2).astype(int) + (variants.kinds == TRUNCATING)
    of_group = np.bincount(groups, variants.harm, 3) + 1
    harm, cells = variants.harm[rows], 3 * bins + groups[rows]
    within = (
        (of_group / of_group.sum())[groups[rows]] * harm / np.bincount(cells, harm / copies)[cells]
    )
    weights = np.minimum(
        genes * within[first, None] * of_count[bins[first]], constants.LARGEST_FOUNDER_WEIGHT
    )
    weights /= copies[first, None]

    ratios = np.array(constants.RISK_RATIOS[2:])
    # Further states, which have no prior weight, fill the lanes.
    filled = np.resize(ratios, LANES)
    sources = variants.sources(rows, classes, carriers.dosages[rows])
    functional = weights.repeat(LANES, axis=1)
    likelihood = Likelihood(sources, variants.exposure, filled, functional, genes, exclusive=True)

    # Founder alleles are much alike in effect and frequency, or they vary widely in both.
    def near(typical: Floats, spread: float) -> Floats:
        return padded(around(ratios, typical, spread).T).T

    alike = around(levels, levels, constants.EXCESS_SPREAD), near(ratios, constants.EXCESS_SPREAD)
    varied = near(np.array(constants.TYPICAL_RISK_RATIOS[2::2]), constants.RISK_SPREAD)
    kinds = np.kron(*alike), np.kron(np.full((LEVELS, 1), 1 / LEVELS), varied)
    prior = np.concatenate([np.full(one.shape[1], 1 / one.shape[1]) for one in kinds])
    # The weights are the evidence that is blind to status, and are in the likelihood already.
    blind = np.log(sources.by_class(genes, len(first)) @ weights + 1e-30, dtype=np.float32)
    regimes = Regimes(np.hstack(kinds), prior, genes)
    return Effect(likelihood, blind.repeat(LANES, axis=1), regimes, np.zeros(1, np.float32))


def _copies_of_haplotype(carriers: Carriers, rows: Ints) -> Ints:
    """For each of these variants, how many of its gene have exactly its carriers."""
    tags = np.random.default_rng(0).integers(2**30, size=carriers.dosages.shape[1]).astype(float)
    keys = carriers.genes[rows] + 1j * carriers.total(tags)[rows]
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.asarray(counts[inverse])
