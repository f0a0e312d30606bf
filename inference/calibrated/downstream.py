"""Outliers that follow status in too many genes for all of them to be causes."""

import numpy as np
from scipy.special import bdtrc

from ...runtime.arrays import Floats
from ..engine.graph import owners
from ..evidence.outliers import Outliers
from ..evidence.people import People
from .excess import CASE_SHARES, level_shares, log_background

CAUSES_PER_CASE = (2.5, 3.5)
"""Outliers in excess per case: up to the first all may be causes, and from the second none."""

DISTINCT_FROM = 0.03
"""Lower levels are too like no excess at all for their genes to be counted."""

GENES_IN_CONTROLS = (3, 10)
"""Genes whose outliers lean to the controls: up to the first is chance, the second is not."""

CLEAR_FROM = 2.5
FALSE_DISCOVERY_RATE = 0.05

MARGIN = 2.0
"""Downstream genes for each one that is seen."""


def log_downstream(outliers: Outliers, people: People, log_ratios: Floats) -> Floats:
    """By gene, the log likelihood ratio of its outliers if it is not causal: usually 0.

    Two things show that the groups differ broadly: more outliers in excess than one patient could
    have as causes, and outliers in excess in controls, which are never causes. The excess in cases
    is then part of the background.
    """
    measured = outliers.measured > 0
    if not measured.any():
        return np.zeros(len(log_ratios))
    shares = level_shares(log_ratios[measured], np.full(len(CASE_SHARES), 0.001))
    per_case = measured.sum() * (shares * CASE_SHARES)[CASE_SHARES >= DISTINCT_FROM].sum()
    breadth = max(
        np.interp(per_case, CAUSES_PER_CASE, (0, 1)),
        np.interp(_genes_in_controls(outliers, people), GENES_IN_CONTROLS, (0, 1)),
    )
    if breadth == 0:
        return np.zeros(len(log_ratios))
    return log_background(log_ratios, shares * min(MARGIN * breadth, 1 / shares.sum()))


def _genes_in_controls(outliers: Outliers, people: People) -> int:
    """One-sided binomial tests of each gene and side that pass Benjamini and Hochberg's rule."""
    z = outliers.z
    clear = np.flatnonzero(np.abs(z.data) >= CLEAR_FROM)
    sides = 2 * owners(z.indptr)[clear] + (z.data[clear] > 0)
    total = np.bincount(sides, minlength=2 * z.shape[0])
    controls = np.bincount(sides[~people.is_case[z.indices[clear]]], minlength=len(total))
    chance = np.repeat(1 - outliers.measured_cases / np.maximum(outliers.measured, 1), 2)
    high = controls > total * chance + np.sqrt(total * chance * (1 - chance))
    p_values = np.sort(bdtrc(controls[high] - 1, total[high], chance[high]))
    ranks = np.arange(1, len(p_values) + 1)
    passed = p_values <= FALSE_DISCOVERY_RATE * ranks / (2 * np.count_nonzero(outliers.measured))
    return int(ranks[passed].max(initial=0))
