"""The founder mode: one recurrent allele, or one hot spot, is all that acts in the gene.

It is about as likely to have any number of carriers on a log scale, and likelier to have a high
score. A variant's weight is that chance over the exome's variants of its class, so the weights
of a gene add up to 1 on average, whatever its variants are.
"""

import numpy as np

from ...runtime.arrays import Ints
from .. import constants
from ..evidence.carriers import Carriers
from .effect import Effect, Likelihood
from .regimes import Regimes, around
from .variants import SCORE_BINS, TRUNCATING, Variants, count_bins

COMMON_SHARE = 0.25
"""The chance falls off for variants that more than this share of people carry."""


def founder_effect(variants: Variants) -> Effect | None:
    """States are R. Without a recurrent variant there is no such effect."""
    carriers, genes = variants.carriers, variants.genes
    rows = np.flatnonzero(carriers.counts >= constants.FOUNDER_CARRIERS)
    if not len(rows):
        return None
    bins, edges = count_bins(carriers.counts[rows])
    kinds = variants.kinds[rows]
    groups = (kinds >= SCORE_BINS // 2).astype(int) + (kinds == TRUNCATING)
    harm = variants.harm[rows]
    # A founder allele is of each group as often as the group holds a functional rare variant.
    every = (variants.kinds >= SCORE_BINS // 2).astype(int) + (variants.kinds == TRUNCATING)
    of_group = np.bincount(every, variants.harm, 3) + 1
    reachable = (edges >= constants.FOUNDER_CARRIERS) & (edges <= 2 * variants.cases)
    of_count = 1 / (1 + (edges / (COMMON_SHARE * variants.people)) ** 2)
    of_count /= max(float(of_count @ reachable), 1)
    classes = 3 * bins + groups
    weights = genes * of_count[bins] * (of_group / of_group.sum())[groups]
    copies = _copies_of_haplotype(carriers, rows)
    weights *= harm / np.bincount(classes, harm / copies)[classes]
    weights = np.minimum(weights, constants.LARGEST_FOUNDER_WEIGHT) / copies

    ratios = np.array(constants.RISK_RATIOS[2:])
    sources = variants.sources(rows, np.arange(len(rows)), carriers.dosages[rows])
    functional = np.broadcast_to(weights[:, None, None], (len(rows), len(ratios), 1))
    likelihood = Likelihood(sources, variants.exposure, ratios, functional, genes, exclusive=True)
    levels = around(ratios, np.array(constants.TYPICAL_RISK_RATIOS[2::2]))
    regimes = Regimes(levels, np.ones(levels.shape[1]), genes)
    # The weights are the evidence that is blind to status, and are in the likelihood already.
    log_blind = np.log(np.bincount(sources.genes, weights, genes) + 1e-30)[:, None].repeat(
        len(ratios), 1
    )
    return Effect(likelihood, log_blind, log_blind, regimes)


def _copies_of_haplotype(carriers: Carriers, rows: Ints) -> Ints:
    """For each of these variants, how many of its gene have exactly its carriers."""
    tags = np.random.default_rng(0).integers(2**30, size=carriers.dosages.shape[1]).astype(float)
    keys = carriers.genes[rows] + 1j * carriers.total(tags)[rows]
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.asarray(counts[inverse])
