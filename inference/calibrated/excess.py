"""What the two calibrated channels have in common: a causal gene has an excess of aberrations.

The excess is measured as the share of the whole cohort that the gene hits, and is one of a few
levels. Genes of one disease tend to have similar levels: the regime that they share says which.
"""

import numpy as np
from scipy import sparse

from ...runtime.arrays import Floats, Ints, log_sum
from ..engine.factors import Channel
from ..evidence.mixtures import mixture_weights

CASE_SHARES = np.array([0.002, 0.005, 0.012, 0.03, 0.07, 0.15, 0.3, 0.6])
"""The levels, as the share of cases that a gene hits through one channel."""

TYPICAL_SHARES = np.geomspace(0.004, 0.064, 5)
"""The regimes, as the typical level."""

WIDE_SHARE = 0.05
"""In every regime, this share of genes may be at any level."""

BURDENED_SHARE = 0.005
"""The least share of genes that have an excess of aberrations for other reasons than disease."""

BURDENED_SHARE_IN_TUMOURS = 0.1
"""Drivers of cancer at large are burdened in cases and in controls."""

CAUSAL_PER_LEVEL = 3
"""So many burdened genes at one level are taken as no sign that burdens are common."""


def regimes(log_spread: float, extra: int = 0) -> Floats:
    """Levels by regimes: log-normal around each typical level. `extra` levels are never typical."""
    density = np.exp(-(np.log(CASE_SHARES[:, None] / TYPICAL_SHARES) ** 2) / (2 * log_spread**2))
    density = np.pad(density, ((0, extra), (0, 0)))
    return np.asarray((1 - WIDE_SHARE) * density / density.sum(axis=0) + WIDE_SHARE / len(density))


def count_by_class(genes: Ints, classes: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Genes by classes: how many sources there are."""
    counts = sparse.coo_array((np.ones(len(genes)), (genes, classes)), shape=shape)
    return counts.tocsr()


def excess_channel(
    classes: Ints, functional: Floats, log_weights: Floats, level_priors: Floats, burdened: float
) -> Channel:
    """A channel from the log likelihood ratio, by gene and state, of the aberrations alone.

    Status plays no part in that ratio. As some genes are burdened without being causal, it can
    never speak for a gene by more than 1 / `burdened`, and less if burdens are common.
    """
    log_scale = log_weights.max(axis=1)
    log_weights -= log_scale[:, None]
    weights = np.exp(np.maximum(log_weights, -300, out=log_weights), out=log_weights)
    runs = np.repeat(np.eye(len(level_priors)), weights.shape[1] // len(level_priors), axis=0)
    by_level = log_scale[:, None] + np.log(weights @ runs)
    least = burdened * level_priors.mean(axis=1)
    seen = level_shares(by_level, least) - CAUSAL_PER_LEVEL / len(by_level)
    log_scale -= log_background(by_level, np.maximum(seen, least))
    return Channel(classes.astype(np.int32), functional, weights, log_scale, level_priors)


def level_shares(log_ratios: Floats, start: Floats) -> Floats:
    """The share of all genes at each level, from their log likelihood ratios against no excess."""
    columns = np.column_stack([log_ratios, np.zeros(len(log_ratios))])
    return mixture_weights(columns, np.append(start, 1 - start.sum()))[:-1]


def log_background(log_ratios: Floats, shares: Floats) -> Floats:
    """By gene, the log likelihood ratio of a background that has these shares at each level."""
    with np.errstate(divide="ignore"):
        none = np.log(max(1 - shares.sum(), 0))
    return np.asarray(np.logaddexp(none, log_sum(log_ratios + np.log(shares))))
