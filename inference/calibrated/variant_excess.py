"""The calibrated prior on X: which variants are in excess of what their gene would have anyway.

Any gene has background variants, at its own multiple μ of the exome's average rate. A causal
gene has functional variants on top. So a variant is functional with odds

    (expected functional variants with this many carriers) × (weight of its score)
    / (μ × the average gene's score-weighted variants with this many carriers).

The distribution of μ and the average gene are learned from all genes, without looking at status.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.special import gammaln

from ...runtime.arrays import Floats, Ints, log_sum
from ..engine.factors import Channel
from ..evidence.carriers import Carriers
from ..evidence.mixtures import mixture_weights
from .excess import CASE_SHARES, count_by_class, excess_channel, regimes

RELATIVE_RATES = np.array([0.3, 1, 1.8, 3.5, 8, 30])
"""The choices of μ."""

SCORE_TRUSTS = (0.2, 0.9)
"""How far a score is believed: its weight is 1 - trust + trust × score / mean score."""

SCORE_BINS = 10
LOG_SPREAD = 0.7

# Functional variants' carrier counts follow a generalised gamma process: mostly singletons, with a
# long tail for founder variants and hot spots that a greater concentration shortens.
DISCOUNT = 0.3
CONCENTRATION = 3.0

UNUSUAL_LEVELS = (
    *((share, 300.0, 1.0) for share in (0.05, 0.15, 0.4)),
    *((share, 50.0, 0.4) for share in (0.15, 0.5)),
)
"""Further levels, as share of cases, concentration, and the part of the excess that is functional.

The first kind fits a gene that any truncation knocks out, so that few variants recur. The second
fits one that is burdened in both groups and more so in cases, as in two kinds of tumour.
"""

LEVELS = np.array([*((share, CONCENTRATION, 1.0) for share in CASE_SHARES), *UNUSUAL_LEVELS])


def variant_channel(carriers: Carriers, genes: int, cases: int, burdened: float) -> Channel:
    """States are score trust by level by μ. `cases` is the number of sequenced cases."""
    people = carriers.dosages.shape[1]
    edges = np.unique(np.minimum(np.round(1.4 ** np.arange(50)), people + 1)).astype(int)
    count_bin = np.searchsorted(edges, np.diff(carriers.dosages.indptr), side="right") - 1
    score_bin, relative_score = _bin_scores(carriers.harmfulness)
    present, classes = np.unique(count_bin * len(relative_score) + score_bin, return_inverse=True)
    class_count, class_score = np.divmod(present, len(relative_score))
    counts = count_by_class(carriers.genes, classes, (genes, len(present)))

    trusts = np.array(SCORE_TRUSTS)
    score_weight = 1 - trusts + trusts * relative_score[class_score, None]
    same_count = class_count[:, None] == class_count
    average_gene = (same_count @ (counts.sum(axis=0)[:, None] * score_weight) + 1) / genes
    spectrum = np.add.reduceat(_functional_spectrum(people, cases), edges[:-1] - 1)
    odds = (score_weight / average_gene)[:, :, None] * spectrum[class_count, None, :]
    states = (len(trusts), len(LEVELS), len(RELATIVE_RATES))
    odds = (odds[..., None] / RELATIVE_RATES).reshape(len(present), np.prod(states))

    log_weights = (counts @ np.log1p(odds)).reshape(genes, *states)
    log_weights += _log_rate_posterior(counts)[:, None, None, :]
    log_weights -= spectrum.sum(axis=0)[:, None] * (len(classes) > 0)
    level_priors = block_diag(*[regimes(LOG_SPREAD, len(UNUSUAL_LEVELS))] * len(trusts))
    functional = odds / (1 + odds) * np.broadcast_to(LEVELS[:, 2:], states).ravel()
    return excess_channel(
        classes, functional, log_weights.reshape(genes, -1), level_priors, burdened
    )


def _bin_scores(harmfulness: Floats) -> tuple[Ints, Floats]:
    """Each variant's bin, and each bin's score over the mean. Unknown scores count as average."""
    known = ~np.isnan(harmfulness)
    bins = np.full(len(harmfulness), SCORE_BINS)
    bins[known] = np.minimum(harmfulness[known] * SCORE_BINS, SCORE_BINS - 1)
    middles = (np.arange(SCORE_BINS) + 0.5) / SCORE_BINS
    mean = middles[bins[known]].mean() if known.any() else 0.5
    return bins, np.append(middles / mean, 1.0)


def _functional_spectrum(people: int, cases: int) -> Floats:
    """Carrier counts from 1 up, by levels: the expected number of functional variants."""
    carriers = np.arange(1, people + 1)[:, None]
    hits = max(cases, 1) * LEVELS[:, 0]
    log_shape = gammaln(carriers - DISCOUNT) - gammaln(carriers + 1)
    shape = np.exp(log_shape - carriers * np.log1p(LEVELS[:, 1] / hits))
    return np.asarray(shape * hits / (carriers * shape).sum(axis=0))


def _log_rate_posterior(counts: sparse.csr_array) -> Floats:
    """Genes by μ, if all of a gene's variants were background."""
    variants = counts.sum(axis=1)
    log_joint = variants[:, None] * np.log(RELATIVE_RATES) - RELATIVE_RATES * variants.mean()
    log_joint += np.log(mixture_weights(log_joint))
    return np.asarray(log_joint - log_sum(log_joint)[:, None])
