"""The recessive mode: a causal gene has an excess of people with both copies hit.

Without disease, alleles of frequencies p and q meet as Hardy and Weinberg say. Some more are
homozygous by descent, or hemizygous, and some unphased pairs lie on one haplotype. Both of those
rates are learned. In a causal gene, alleles meet in proportion to frequency times harm.
"""

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from .. import constants
from ..evidence.biallelic import find_biallelic
from .background import burden_shares, class_leans, lean_of_calls, log_mixture
from .effect import Effect
from .excess import (
    at_every_ratio,
    excess_levels,
    excess_likelihood,
    excess_weights,
    log_with_status,
)
from .regimes import Regimes
from .sources import Sources
from .variants import Variants

_LOG_ODDS = np.linspace(-12, 6, 73)
"""The classes: a source's odds of being functional, if one affected person is expected."""


def recessive_effect(
    variants: Variants, phase: sparse.csr_array | None, on_x: Bools
) -> Effect | None:
    """States are level by R. `on_x` marks the genes that men have once."""
    carriers, genes, people = variants.carriers, variants.genes, variants.people
    called = variants.called.sum(axis=1)
    frequency = carriers.copies / (2 * called)
    # The patients' own alleles do not make a variant common.
    outside = np.maximum(carriers.copies - 2 * np.maximum(carriers.copies - carriers.counts, 1), 0)
    relative = outside / (2 * called * constants.RECESSIVE_FREQUENCY)
    harm = np.where(relative <= 5, variants.harm / (1 + relative**2), 0)
    found = find_biallelic(carriers, harm, phase)
    if not len(found.people):
        return None
    a, b = found.variants.T
    of_gene, homozygous = carriers.genes[a], a == b

    def by_gene(values: Floats) -> Floats:
        return np.bincount(carriers.genes, values * (harm > 0), genes).astype(float)

    total, squares = by_gene(frequency), by_gene(frequency**2)
    seen = np.bincount(of_gene[homozygous], minlength=genes)
    descent = np.zeros(genes)
    for group in (on_x, ~on_x):
        descent[group] = _surplus_rate(seen[group], people * squares[group], people * total[group])
    descent[on_x] = np.maximum(descent[on_x], 0.25)
    seen = np.bincount(of_gene[~homozygous & (found.phased == 0)], minlength=genes)
    cis = _surplus_rate(seen, people * (total**2 - squares), people * total)

    both_called = np.minimum(variants.called[a], variants.called[b])
    mass = by_gene(frequency * harm)[of_gene]
    by_descent = np.where(on_x[of_gene], 0.9, constants.HOMOZYGOUS_SHARE)
    as_cause = (1 - by_descent) * harm[a] * harm[b] / mass**2
    as_cause += homozygous * by_descent * harm[a] / (mass * frequency[a])
    unrelated = np.where(
        homozygous, descent[of_gene] / frequency[a], (1 - found.phased) * cis / total[of_gene]
    )
    log_odds = np.log(as_cause / (both_called.sum(axis=1) * (1 + unrelated) + 1e-9))
    classes = np.searchsorted((_LOG_ODDS[1:] + _LOG_ODDS[:-1]) / 2, log_odds)

    layout = np.ones(len(a), bool), found.people, np.arange(len(a) + 1)
    who = sparse.csr_array(layout, shape=(len(a), carriers.dosages.shape[1]))
    lean = lean_of_calls(both_called, variants.cases, people)
    groups = np.where(homozygous, on_x[of_gene], 2)
    lean *= class_leans(of_gene, groups, who, lean, variants.exposure)[groups]
    sources = Sources(of_gene, classes, who, lean, np.zeros(len(a)), found.variants)
    return _effect(variants, sources)


def _surplus_rate(seen: Ints, expected: Floats, alleles: Floats) -> float:
    """Events beyond those expected, for each allele. No one gene can add much."""
    return float(
        (max(np.minimum(seen, 1 + 3 * expected + 0.25 * alleles).sum() - expected.sum(), 0) + 0.1)
        / (alleles.sum() + 10)
    )


def _effect(variants: Variants, sources: Sources) -> Effect:
    levels, genes = excess_levels(variants.cases), variants.genes
    odds = np.outer(np.exp(_LOG_ODDS), levels)
    likelihood = excess_likelihood(sources, variants.exposure, odds, genes)
    seen = sources.by_class(genes, len(odds))
    log_blind = (seen @ np.log1p(odds) - levels).astype(np.float32)
    natural, _ = burden_shares(log_blind, log_with_status(likelihood, log_blind))
    log_blind -= log_mixture(log_blind, natural)[:, None]
    weights = excess_weights(levels)
    regimes = Regimes(weights, np.ones(weights.shape[1]), genes)
    return Effect(likelihood, at_every_ratio(log_blind), regimes)
