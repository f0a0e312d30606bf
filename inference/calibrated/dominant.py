"""The dominant mode: one functional allele is enough. Truncating and missense effects are apart.

A person counts once in a gene, for their most suspect variant. States are γ by score curve by R.
Sampling cases makes a functional allele K = 1 + (R - 1) r times as frequent in a cohort whose
share of cases is r, and the number of such variants that are seen K^γ times as large.
"""

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ...runtime.arrays import Floats, Ints
from .. import constants
from .background import Drift, burden_shares, drift, log_mixture
from .effect import Effect
from .likelihood import Likelihood
from .regimes import Regimes, around
from .sources import Sources
from .variants import KINDS, SCORE_BINS, TRUNCATING, Variants, count_bins, expected_cases

_SHAPES = np.geomspace(0.25, 64, 17)
_SLOPES = np.linspace(0, 1, 6)


def dominant_effects(variants: Variants) -> tuple[dict[str, Effect], dict[str, float]]:
    """The effect of each class that the cohort has, and the drift of genes."""
    carriers = variants.carriers
    suspicion = variants.harm / (1 + (carriers.counts / (0.05 * variants.people)) ** 2)
    counted = carriers.once_per_gene(carriers.ranked(suspicion), carriers.truncating)
    bins, edges = count_bins(carriers.counts)
    effects, dispersions = {}, [0.0]
    missense = np.bincount(carriers.genes[~carriers.truncating], minlength=variants.genes)
    for name, (rows, people) in zip(("truncating", "missense"), counted, strict=True):
        if len(rows):
            present, classes = np.unique(
                bins[rows] * KINDS + variants.kinds[rows], return_inverse=True
            )
            sources = variants.sources(rows, classes, people)
            kinds, counts = present % KINDS, edges[present // KINDS]
            size = missense if name == "truncating" else np.zeros_like(missense)
            dispersion, log_null, _ = _gene_drift(variants, sources, kinds[classes])
            effects[name] = _effect(variants, sources, kinds, counts, size, log_null)
            dispersions.append(dispersion)
    return effects, {"gene_dispersion": max(dispersions)}


def state_values(effect: Effect) -> tuple[Floats, Floats, Floats]:
    """By state: R, γ, and trust in scores from 0 to 1."""
    ratios, exponents = effect.likelihood.ratios, constants.BURDEN_EXPONENTS
    curves = np.linspace(0, 1, len(effect.regimes.weights) // len(ratios) // len(exponents))
    b, c, a = np.meshgrid(exponents, curves, ratios, indexing="ij")
    return a.ravel(), b.ravel(), c.ravel()


def _effect(
    variants: Variants, sources: Sources, kinds: Ints, counts: Floats, size: Ints, log_null: Floats
) -> Effect:
    """`kinds` and `counts` describe the classes, and `size` may predict a gene's variants."""
    ratios, genes = np.array(constants.RISK_RATIOS), variants.genes
    by_score = variants.functional[kinds, : 1 if kinds[0] == TRUNCATING else None]
    enrichment = 1 + (ratios - 1) * variants.cases / variants.people
    frequency = (counts[:, None] - 1) / (2 * variants.people * enrichment)
    rare = 1 / (1 + (frequency / constants.DOMINANT_FREQUENCY) ** 2)
    chance = rare[:, None, None, :] * by_score[:, None, :, None]
    growth = (enrichment ** np.array(constants.BURDEN_EXPONENTS)[:, None])[:, None, :]
    gain = (chance * (growth - 1)).reshape(len(kinds), -1)
    functional = (chance * growth).reshape(gain.shape) / (1 + gain)
    likelihood = Likelihood(sources, variants.exposure, ratios, functional, genes)

    log_blind = _log_burden(sources.by_class(genes, len(kinds)), gain, size)
    # At the first γ, burden says nothing.
    trusting = slice(gain.shape[1] // len(growth), None)
    blind, causal = (
        _log_mean(table[:, trusting], len(ratios))
        for table in (log_blind, log_blind + likelihood.log_plain)
    )
    natural, _ = burden_shares(blind, causal)
    log_blind[:, trusting] -= log_mixture(blind, natural)[:, None].astype(np.float32)
    regimes = _regimes(ratios, by_score.shape[1], genes)
    return Effect(likelihood, log_blind, regimes, log_blind - log_null[:, None].astype(np.float32))


def _log_mean(table: Floats, ratios: int) -> Floats:
    """Genes by R, over all else."""
    by_rest = np.ascontiguousarray(table.reshape(len(table), -1, ratios).swapaxes(0, 1))
    largest = by_rest.max(axis=0)
    by_rest -= largest
    return np.asarray(largest + np.log(np.exp(np.maximum(by_rest, -50)).mean(axis=0)))


def _log_burden(seen: sparse.csr_array, gain: Floats, size: Ints) -> Floats:
    """Genes by states, the log likelihood ratio of the variants seen, by class.

    A gene's rate is gamma-distributed about a power of its `size`. The gamma's shape and the power
    are the likeliest on a grid, with a weak prior for a shape near 2.
    A state makes each class 1 + `gain` times as frequent.
    """
    totals = seen.sum(axis=1).astype(np.int64)
    keys = totals * (size.max() + 1) + size
    _, first, inverse, repeats = np.unique(keys, True, True, True)
    count = totals[first]
    # In a panel the most burdened gene would otherwise set the background that it is judged by.
    repeats[-1] -= len(totals) > 1
    means = (1.0 + size[first]) ** _SLOPES[:, None]
    means *= (count @ repeats + 0.5) / (means @ repeats)[:, None]
    shapes = _SHAPES[:, None, None]
    log_chances = gammaln(count + shapes) - gammaln(shapes) + shapes * np.log(shapes)
    log_chances = log_chances + count * np.log(means) - (count + shapes) * np.log(means + shapes)
    fits = log_chances @ repeats - np.log(_SHAPES[:, None] / 2) ** 2 / 8
    row, column = np.unravel_index(np.argmax(fits), fits.shape)
    shape, mean = _SHAPES[row], means[column]
    surplus = seen.sum(axis=0) @ gain / totals.sum()
    unseen = (shape + count)[:, None] * np.log1p(np.outer(mean / (shape + mean), surplus))
    return np.asarray(seen @ np.log1p(gain, dtype=np.float32) - unseen.astype(np.float32)[inverse])


def _gene_drift(variants: Variants, sources: Sources, kinds: Ints) -> Drift:
    """From the variants that may well be functional, and are too rare to drift one by one.

    A sum over many variants has no heavy tail.
    """
    rare = variants.carriers.counts[sources.variants[:, 0]] < constants.FOUNDER_CARRIERS
    rows = np.flatnonzero(rare & (kinds >= SCORE_BINS // 2))
    people, exposure = sources.people[rows], variants.exposure
    counts = np.diff(people.indptr)
    expected = expected_cases(people @ exposure.chance, counts, sources.lean[rows])
    by_source = people @ exposure.is_case.astype(float), counts, expected
    cases, carriers, chance = (
        np.bincount(sources.genes[rows], one, variants.genes) for one in by_source
    )
    return drift(cases, carriers, chance.astype(float), heavy=False)


def _regimes(ratios: Floats, curves: int, genes: int) -> Regimes:
    """Trust in burden by score curve by typical R, then the regime in which the class is idle."""
    levels = around(ratios, np.array(constants.TYPICAL_RISK_RATIOS), constants.RISK_SPREAD)
    weights = np.kron(np.kron(np.transpose(constants.TRUST_REGIMES), np.eye(curves)), levels)
    idle = constants.ATYPICAL_SHARE * weights.mean(axis=1)
    prior = np.full(weights.shape[1], (1 - constants.CLASS_IS_IDLE) / weights.shape[1])
    return Regimes(
        np.column_stack([weights, idle]), np.append(prior, constants.CLASS_IS_IDLE), genes
    )
