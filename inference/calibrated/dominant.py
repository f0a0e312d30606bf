"""The dominant mode: one functional allele is enough. Truncating and missense effects are apart.

A person counts once in a gene, for their most suspect variant. States are R by γ by score curve.
Sampling cases makes a functional allele K = 1 + (R - 1) r times as frequent in a cohort whose
share of cases is r, and the number of such variants that are seen K^γ times as large.
"""

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ...runtime.arrays import Floats, Ints
from .. import constants
from ..evidence.mixtures import log_weighted_sum
from .background import Drift, burden_shares, drift, log_mixture
from .effect import Effect
from .likelihood import Likelihood, Sources
from .regimes import Regimes, around
from .variants import KINDS, SCORE_BINS, TRUNCATING, Variants, count_bins, expected_cases

_SHAPES = np.geomspace(0.25, 64, 17)
_SLOPES = np.linspace(0, 1, 6)


def dominant_effects(variants: Variants) -> tuple[dict[str, Effect], dict[str, float]]:
    """The effect of each class that the cohort has, and the drift of genes."""
    carriers = variants.carriers
    suspicion = variants.harm / (1 + (carriers.counts / (0.05 * variants.people)) ** 2)
    counted = carriers.once_per_gene(np.lexsort((-suspicion, carriers.genes)))
    start = np.append(0, np.cumsum(counted, dtype=np.int32))[carriers.dosages.indptr]
    layout = carriers.dosages.data[counted], carriers.dosages.indices[counted], start
    people = sparse.csr_array(layout, shape=carriers.dosages.shape)
    bins, edges = count_bins(carriers.counts)
    effects, dispersions = {}, [0.0]
    missense = np.bincount(carriers.genes[~carriers.truncating], minlength=variants.genes)
    for name, group in (("truncating", carriers.truncating), ("missense", ~carriers.truncating)):
        if len(rows := np.flatnonzero(group & (np.diff(start) > 0))):
            present, classes = np.unique(
                bins[rows] * KINDS + variants.kinds[rows], return_inverse=True
            )
            sources = variants.sources(rows, classes, people[rows])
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
    a, b, c = np.meshgrid(ratios, exponents, curves, indexing="ij")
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
    chance = rare[:, :, None, None] * by_score[:, None, None, :]
    growth = (enrichment[:, None] ** np.array(constants.BURDEN_EXPONENTS))[:, :, None]
    gain = (chance * (growth - 1)).reshape(len(kinds), -1)
    functional = (chance * growth).reshape(gain.shape) / (1 + gain)
    by_ratio = functional.reshape(len(kinds), len(ratios), -1)
    likelihood = Likelihood(sources, variants.exposure, ratios, by_ratio, genes)

    seen = sources.by_class(genes, len(kinds))
    log_blind = _log_burden(seen, gain, size).reshape(genes, len(ratios), growth.shape[1], -1)
    with_status = log_blind + likelihood.log_plain.reshape(log_blind.shape)
    by_level = (_log_mean(table[:, :, 1:]) for table in (log_blind, with_status))
    blind, causal = by_level
    natural, _ = burden_shares(blind, causal)
    log_blind[:, :, 1:] -= log_mixture(blind, natural)[:, None, None, None]
    regimes = _regimes(ratios, by_score.shape[1], genes)
    return Effect(likelihood, log_blind.reshape(genes, -1), log_null[:, None], regimes)


def _log_mean(table: Floats) -> Floats:
    """Over the last two axes."""
    flat = table.reshape(*table.shape[:2], -1)
    return log_weighted_sum(flat, np.full(flat.shape[2], 1 / flat.shape[2]))


def _log_burden(seen: sparse.csr_array, gain: Floats, size: Ints) -> Floats:
    """Genes by states, the log likelihood ratio of the variants seen, by class.

    A gene's rate is gamma-distributed about a power of its `size`. The gamma's shape and the power
    are the likeliest on a grid, with a weak prior for a shape near 2.
    A state makes each class 1 + `gain` times as frequent.
    """
    totals = seen.sum(axis=1)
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
    return np.asarray(seen @ np.log1p(gain) - unseen[inverse], dtype=np.float32)


def _gene_drift(variants: Variants, sources: Sources, kinds: Ints) -> Drift:
    """From the variants that may well be functional, and are too rare to drift one by one.

    A sum over many variants has no heavy tail.
    """
    rare = variants.carriers.counts[sources.variants[:, 0]] < constants.FOUNDER_CARRIERS
    rows = np.flatnonzero(rare & (kinds >= SCORE_BINS // 2))
    people, exposure = sources.people[rows].astype(bool), variants.exposure
    counts = np.diff(people.indptr)
    expected = expected_cases(people @ exposure.chance, counts, sources.lean[rows])
    by_source = people @ exposure.is_case.astype(float), counts, expected
    cases, carriers, chance = (
        np.bincount(sources.genes[rows], one, variants.genes) for one in by_source
    )
    return drift(cases, carriers, chance.astype(float), heavy=False)


def _regimes(ratios: Floats, curves: int, genes: int) -> Regimes:
    """Typical R by trust in burden by score curve, then the regime in which the class is idle."""
    levels = around(ratios, np.array(constants.TYPICAL_RISK_RATIOS), constants.RISK_SPREAD)
    weights = np.kron(np.kron(levels, np.transpose(constants.TRUST_REGIMES)), np.eye(curves))
    idle = constants.ATYPICAL_SHARE * weights.mean(axis=1)
    prior = np.full(weights.shape[1], (1 - constants.CLASS_IS_IDLE) / weights.shape[1])
    return Regimes(
        np.column_stack([weights, idle]), np.append(prior, constants.CLASS_IS_IDLE), genes
    )
