"""What the two calibrated channels have in common: a causal gene has an excess of aberrations.

The excess is measured as the share of the whole cohort that the gene hits, and is one of a few
levels. Genes of one disease tend to have similar levels: the regime that they share says which.
"""

import numpy as np
from scipy import sparse

from ..cohort.arrays import Floats, Ints
from .factors import Channel

CASE_SHARES = np.array([0.002, 0.005, 0.012, 0.03, 0.07, 0.15, 0.3, 0.6])
"""The levels, as the share of cases that a gene hits through one channel."""

TYPICAL_SHARES = np.geomspace(0.004, 0.128, 6)
"""The regimes, as the typical level."""

WIDE_SHARE = 0.05
"""In every regime, this share of genes may be at any level."""

BURDENED_SHARE = 0.005
"""The share of genes that have an excess of aberrations for reasons other than the disease."""


def regimes(log_spread: float) -> Floats:
    """Levels by regimes: log-normal around each typical level."""
    density = np.exp(-(np.log(CASE_SHARES[:, None] / TYPICAL_SHARES) ** 2) / (2 * log_spread**2))
    return np.asarray((1 - WIDE_SHARE) * density / density.sum(axis=0) + WIDE_SHARE / len(density))


def count_by_class(genes: Ints, classes: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Genes by classes: how many sources there are."""
    counts = sparse.coo_array((np.ones(len(genes)), (genes, classes)), shape=shape)
    return counts.tocsr()


def excess_channel(
    classes: Ints, functional: Floats, log_weights: Floats, level_priors: Floats
) -> Channel:
    """A channel from the log likelihood ratio, by gene and state, of the aberrations alone.

    Status plays no part in that ratio. As some genes are burdened without being causal, it can
    never speak for a gene by more than 1 / `BURDENED_SHARE`.
    """
    log_scale = log_weights.max(axis=1)
    log_weights -= log_scale[:, None]
    weights = np.exp(np.maximum(log_weights, -300, out=log_weights), out=log_weights)
    log_burden = log_scale + np.log(weights @ state_prior(level_priors, weights.shape[1]))
    log_scale -= np.logaddexp(np.log1p(-BURDENED_SHARE), np.log(BURDENED_SHARE) + log_burden)
    return Channel(classes.astype(np.int32), functional, weights, log_scale, level_priors)


def state_prior(level_priors: Floats, states: int) -> Floats:
    """For each state, the prior of its level when the regime is unknown."""
    return np.repeat(level_priors.mean(axis=1), states // len(level_priors))
