"""The calibrated prior on A: which outliers are in excess of their gene's own tail.

A gene's standardised expression is a normal bulk plus, on each side, a share τ of aberrant
values that have nothing to do with the disease. A causal gene has more aberrant values on one
side. The distribution of τ is learned from all genes, without looking at status.
"""

import numpy as np
from scipy.special import ndtr

from ...runtime.arrays import Floats, log_sum
from ..engine.factors import Channel
from ..engine.graph import Graph
from ..evidence.mixtures import mixture_weights
from ..evidence.outliers import OUTLIER_FROM, Outliers
from .excess import CASE_SHARES, excess_channel, regimes

TAIL_SHARES = np.array([1e-4, 0.003, 0.01, 0.03, 0.07, 0.2])
"""The choices of τ."""

BIN_WIDTH = 0.1
BINS = 40
"""Bins of |e| from 2 up. The last has no end."""

# An aberrant value, in the bulk's standard deviations: shares, means and spreads of two normals.
ABERRANT = ((0.9, 3.0, 1.15), (0.1, 4.0, 2.5))
LOG_SPREAD = 0.4


def outlier_channel(graph: Graph, outliers: Outliers, burdened: float) -> Channel:
    """States are level by side by τ. Classes are side by bin."""
    z = graph.cell_z
    bins = np.clip((np.abs(z) - OUTLIER_FROM) * (1 / BIN_WIDTH), 0, BINS - 1).astype(np.int32)
    classes = bins + BINS * (z > 0).astype(np.int32)
    cells = np.flatnonzero(z)
    keys = graph.cell_genes()[cells] * (2 * BINS) + classes[cells]
    counts = np.bincount(keys, minlength=graph.genes * 2 * BINS).reshape(-1, BINS).astype(float)

    bulk, aberrant = _bin_masses(((1, 0, 1),)), _bin_masses(ABERRANT)
    people = np.repeat(outliers.measured, 2)[:, None]
    case_share = outliers.measured_cases.sum() / max(outliers.measured.sum(), 1)
    background = bulk[:, None] + aberrant[:, None] * TAIL_SHARES
    excess = aberrant[:, None] * CASE_SHARES * case_share
    odds = excess[:, :, None] / background[:, None, :]

    log_tail = counts @ np.log(background) - people * background.sum(axis=0)
    log_tail += np.log(mixture_weights(log_tail[people[:, 0] > 0]))
    log_tail -= log_sum(log_tail)[:, None] + np.log(2)
    log_weights = (counts @ np.log1p(odds).reshape(BINS, -1)).reshape(-1, *odds.shape[1:])
    log_weights += log_tail[:, None, :] - (people * excess.sum(axis=0))[:, :, None]
    log_weights = log_weights.reshape(graph.genes, 2, *odds.shape[1:]).swapaxes(1, 2)

    functional = np.zeros((2, BINS, len(CASE_SHARES), 2, len(TAIL_SHARES)))
    functional[0, :, :, 0] = functional[1, :, :, 1] = odds / (1 + odds)
    return excess_channel(
        classes,
        functional.reshape(2 * BINS, -1),
        log_weights.reshape(graph.genes, -1),
        regimes(LOG_SPREAD),
        burdened,
    )


def _bin_masses(normals: tuple[tuple[float, float, float], ...]) -> Floats:
    edges = np.append(OUTLIER_FROM + BIN_WIDTH * np.arange(BINS), np.inf)
    beyond = sum(share * ndtr((mean - edges) / spread) for share, mean, spread in normals)
    return np.asarray(-np.diff(beyond))
