"""What hits do where they cause nothing: exome-wide bias between groups, and overdispersion.

Both are estimated from score statistics: U, its variance I and its third cumulant, as columns.
"""

import numpy as np
import scipy  # which loads the slow scipy.optimize only if there is overdispersion
from scipy.special import chdtr, chdtrc

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from .. import constants

GENES_PER_STRATUM, MOST_STRATA = 500, 8

_WINSOR = 4.0
_WINSORISED_MEAN = chdtr(3, _WINSOR) + _WINSOR * chdtrc(1, _WINSOR)
_WINSORISED_SD = np.sqrt(
    3 * chdtr(5, _WINSOR) + _WINSOR**2 * chdtrc(1, _WINSOR) - _WINSORISED_MEAN**2
)


@kernel
def sum_by(groups: Ints, scores: Floats, weights: Floats, count: int) -> Floats:
    """By group, the statistics of the weighted sum of its rows."""
    sums = np.zeros((count, 3))
    for row, group in enumerate(groups):
        sums[group, 0] += weights[row] * scores[row, 0]
        sums[group, 1] += weights[row] ** 2 * scores[row, 1]
        sums[group, 2] += weights[row] ** 3 * scores[row, 2]
    return sums


@kernel
def shifted(scores: Floats, shifts: Floats) -> Floats:
    """The same statistics after a shift in the carriers' baseline, to the second order."""
    result = np.empty_like(scores)
    for row, shift in enumerate(shifts):
        score, information, skew = scores[row, 0], scores[row, 1], scores[row, 2]
        growth = 1 + min(max(shift * skew / (information + 1e-12), -0.6), 1.5)
        result[row, 0] = score - shift * information * (1 + growth) / 2
        result[row, 1], result[row, 2] = information * growth, skew * growth
    return result


def burden_strata(burdens: Ints) -> Ints:
    """By gene, the quantile of its number of alleles among the genes that have any.

    Real studies' excess in cases is largest in the genes with the fewest alleles: in SCHEMA it
    falls from 1.6 to 1.03.
    """
    present = burdens[burdens > 0]
    count = min(len(present) // GENES_PER_STRATUM, MOST_STRATA)
    if count < 2:
        return np.zeros(len(burdens), np.int8)
    edges = np.quantile(present, np.arange(1, count) / count)
    return np.searchsorted(edges, burdens).astype(np.int8)


def exome_wide_bias(
    scores: Floats, genes: Ints, bands: Ints, spared: Floats, sd: float
) -> tuple[Floats, Floats]:
    """By band of hits, the shift in the trait that their carriers have in any gene; and by hit,
    its weight in that estimate.

    The estimate is robust, so that a panel's causal genes do not cancel themselves: genes with a
    large |z| are left out, and none weighs much more than a typical gene. `spared` is each gene's
    chance of not being causal, and `sd` is the prior's.
    """
    gene_count, count = len(spared), int(bands.max(initial=0)) + 1
    cells = bands.astype(np.int64) * gene_count + genes
    totals = sum_by(cells, scores, np.ones(len(cells)), count * gene_count)
    bias, by_cell = np.zeros(count), np.zeros((count, gene_count))
    for band, by_gene in enumerate(totals.reshape(count, gene_count, 3)):
        present = by_gene[:, 1] > 0
        if not present.any():
            continue
        by_gene = by_gene[present]
        # In a band that few genes have, the typical gene has none.
        absent = max(min(gene_count, GENES_PER_STRATUM) - len(by_gene), 0)
        typical = max(float(np.quantile(np.pad(by_gene[:, 1], (0, absent)), 0.75)), 0.5)
        weights = spared[present] * (typical / np.maximum(by_gene[:, 1], typical)) ** 2
        weights /= 1 + by_gene[:, 1] * constants.RISK_SPREAD**2
        for _ in range(3):
            score, information, _ = shifted(by_gene, np.full(len(by_gene), bias[band])).T
            limit = constants.BIAS_OUTLIER_Z**2 * (information + 1) * (1 + information * sd**2)
            kept = weights * (score**2 < limit)
            bias[band] += (kept @ score - bias[band] / sd**2) / (kept @ information + sd**-2)
        by_cell[band, present] = kept
    return bias, by_cell.ravel()[cells]


def overdispersion(scores: Floats, *, one_sided: bool) -> float:
    """σ², the variance between units of a shift that is not causal, so that Var U = I (1 + σ² I).

    It is the least value at which the winsorised z² are within sampling error of their mean.
    If effects are `one_sided`, only the units on the other side are used.
    """
    score, information, skew = scores[scores[:, 1] >= constants.LEAST_INFORMATION].T
    z = (score / np.sqrt(information)).clip(-3, 3)
    z = z - skew / information**1.5 * (z**2 - 1) / 6  # Cornish-Fisher
    squares = np.minimum(z, 0) ** 2 if one_sided else z**2
    weights = information / (information + 4)
    share = 0.5 if one_sided else 1
    variance = share * (_WINSORISED_SD**2 + _WINSORISED_MEAN**2) - (share * _WINSORISED_MEAN) ** 2
    allowed = share * _WINSORISED_MEAN * weights.sum()
    allowed += constants.OVERDISPERSION_Z * np.sqrt(variance * weights @ weights)

    def surplus(sigma_squared: float) -> float:
        return float(
            weights @ np.minimum(squares / (1 + sigma_squared * information), _WINSOR) - allowed
        )

    return float(scipy.optimize.brentq(surplus, 0, 100, xtol=1e-9)) if surplus(0) > 0 else 0.0
