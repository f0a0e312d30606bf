"""One-sided tests of carriers that stay accurate with few carriers and unequal groups."""

import math

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from ...inference.evidence.fisher import mid_p_excess
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel
from .score_tests import NullModel

EXACT_UP_TO = 20
"""With covariates, a gene with no more carriers than this gets the exact distribution."""

SADDLEPOINT_FROM = 1.0
"""Below this z the normal approximation serves."""


def excess_of_carriers(carriers: sparse.csr_array, is_case: Bools, null: NullModel) -> Floats:
    """Each row's mid-p-value for more cases among its carriers; NaN if it has no information."""
    total = np.diff(carriers.indptr)
    if null.basis.shape[1] == 1:
        cases = (carriers @ is_case).astype(np.int64)
        p_value = mid_p_excess(np.column_stack([total - cases, cases]), np.bincount(is_case))
        return np.where((total > 0) & (total < len(is_case)), p_value, np.nan)
    score, variance = null.score_test(carriers)
    z = score / np.sqrt(variance)
    p_value = ndtr(-z)
    indptr, people = carriers.indptr.astype(np.int64), carriers.indices.astype(np.int64)
    few = np.flatnonzero((total <= EXACT_UP_TO) & ~np.isnan(z))
    p_value[few] = _poisson_binomial(few, indptr, people, null.fitted, is_case)
    far = np.flatnonzero((total > EXACT_UP_TO) & (z > SADDLEPOINT_FROM))
    for row, loadings in zip(far, null.loadings(carriers[far]), strict=True):
        own = people[indptr[row] : indptr[row + 1]]
        adjusted = 1 - null.basis[own] @ loadings
        rest = max(variance[row] - adjusted**2 @ null.variances[own], 1e-6 * variance[row])
        p_value[row] = ndtr(-_saddlepoint_z(score[row], adjusted, null.fitted[own], rest))
    return np.asarray(p_value)


@kernel
def _poisson_binomial(
    rows: Ints, indptr: Ints, people: Ints, fitted: Floats, is_case: Bools
) -> Floats:
    """The mid-p-value of the number of cases, each carrier being one with their fitted chance."""
    p_value = np.empty(len(rows))
    for place, row in enumerate(rows):
        chances = np.zeros(indptr[row + 1] - indptr[row] + 1)
        chances[0], cases = 1.0, 0
        for done, person in enumerate(people[indptr[row] : indptr[row + 1]]):
            cases += is_case[person]
            for count in range(done, -1, -1):
                chances[count + 1] += chances[count] * fitted[person]
                chances[count] *= 1 - fitted[person]
        p_value[place] = chances[cases:].sum() - chances[cases] / 2
    return p_value


@kernel
def _saddlepoint_z(score: float, weights: Floats, fitted: Floats, rest: float) -> float:
    """Barndorff-Nielsen's z for Σ weight × (status - fitted), plus a normal of variance `rest`.

    The normal stands for the people who carry nothing, whose adjusted genotypes are all small.
    """
    log_odds = np.log(fitted) - np.log1p(-fitted)
    mean = (weights * fitted).sum()
    low, high, t, curvature = 0.0, score / rest, 0.0, rest
    for _ in range(100):
        tilted = 1 / (1 + np.exp(-log_odds - t * weights))
        gap = (weights * tilted).sum() - mean + rest * t - score
        curvature = (weights * weights * tilted * (1 - tilted)).sum() + rest
        if abs(gap) < 1e-9 * score:
            break
        low, high = (low, t) if gap > 0 else (t, high)
        t -= gap / curvature
        if not low < t < high:
            t = (low + high) / 2
    cumulant = np.logaddexp(np.log1p(-fitted), np.log(fitted) + t * weights).sum()
    w = math.sqrt(2 * (t * score - cumulant + t * mean - rest * t * t / 2))
    return w + math.log(t * math.sqrt(curvature) / w) / w
