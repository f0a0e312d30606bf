"""SKAT-O: the best of a range of tests from SKAT to the burden test, paid for by an integral."""

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr

from ..cohort.cohort import Cohort
from ..runtime.arrays import Floats
from .framework.contract import SMALLEST_P_VALUE
from .framework.interface import method
from .statistics.chi_square_mixture import mixture_tail
from .statistics.score_tests import (
    NO_VARIATION,
    ROUNDING,
    batches,
    beta_weights,
    eigenvalues,
    prepare,
)

RHO = np.array([0, 0.01, 0.04, 0.09, 0.25, 0.5, 0.999])
"""The SKAT package's grid. The integral divides by 1 - ρ, so 0.999 stands for 1."""

_NODES, _WIDTHS = np.polynomial.legendre.leggauss(16)


@method(
    label="SKAT-O",
    inputs=("variants",),
    adjusts=True,
    citation="Lee, Wu and Lin (2012), Biostatistics 13:762",
)
def skato(cohort: Cohort) -> pd.DataFrame:
    """The statistic is the smallest p-value of (1 - ρ) SKAT + ρ burden over a grid of ρ."""
    alleles, null = prepare(cohort)
    rows = alleles.weighted(beta_weights(alleles.frequency))
    smallest, p_value, rho = np.full((3, len(cohort.genes)), np.nan)
    for batch in batches(rows, alleles.starts, null):
        smallest[batch.genes], p_value[batch.genes], rho[batch.genes] = _test(
            batch.scores, batch.covariance
        )
    return alleles.table(NO_VARIATION, statistic=smallest, p_value=p_value, rho=rho)


def _test(scores: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    squares, burden = (scores**2).sum(axis=1), scores.sum(axis=1) ** 2
    weights = np.stack([eigenvalues(_correlated(covariance, rho)) for rho in RHO], axis=1)
    statistics = np.outer(squares, 1 - RHO) + np.outer(burden, RHO)
    each = mixture_tail(statistics.ravel(), weights.reshape(statistics.size, -1))
    each = each.reshape(statistics.shape)
    smallest = np.maximum(each.min(axis=1), SMALLEST_P_VALUE)
    # With one dimension to the scores, or a burden that cannot vary, every ρ is the same test.
    distinct = np.count_nonzero(weights[:, 0] > ROUNDING * weights[:, 0, -1:], axis=1) > 1
    distinct &= covariance.sum(axis=(1, 2)) > ROUNDING * weights[:, 0, -1]
    p_value = smallest.copy()
    if distinct.any():
        quantiles = _quantiles(smallest[distinct], weights[distinct])
        p_value[distinct] = _any_exceeds(quantiles, covariance[distinct], smallest[distinct])
    p_value = np.clip(p_value, smallest, np.minimum(len(RHO) * smallest, 1))
    best = np.argmax(each <= smallest[:, None] * (1 + 1e-9), axis=1)
    return smallest, p_value, np.where(distinct, RHO.round(2)[best], np.nan)


def _correlated(covariance: Floats, rho: float) -> Floats:
    """R^½ Σ R^½, where R has ones on its diagonal and ρ elsewhere."""
    size = covariance.shape[-1]
    own = np.sqrt(1 - rho)
    shared = (np.sqrt(1 - rho + size * rho) - own) / size
    half = own * covariance + shared * covariance.sum(axis=1, keepdims=True)
    return np.asarray(own * half + shared * half.sum(axis=2, keepdims=True))


def _quantiles(tail: Floats, weights: Floats) -> Floats:
    """Each statistic's upper quantile, from the chi-square with its mean, variance and kurtosis."""
    second = (weights**2).sum(axis=2)
    df = second**2 / (weights**4).sum(axis=2)
    return np.asarray(weights.sum(axis=2) + (chdtri(df, tail[:, None]) - df) * np.sqrt(second / df))


def _any_exceeds(quantiles: Floats, covariance: Floats, smallest: Floats) -> Floats:
    """The chance that any ρ's statistic exceeds its quantile.

    Each statistic is τ(ρ) z² + (1 - ρ) κ, where z is the standardised burden and κ, the rest, is
    taken as an independent chi-square mixture. Given z, κ must pass the lowest of one line in z²
    for each ρ. Integrating that tail, and not its complement, keeps small p-values accurate.
    """
    along = covariance.sum(axis=2)
    along /= np.sqrt(along.sum(axis=1, keepdims=True))
    rest = covariance - along[:, :, None] * along[:, None, :]
    weights = eigenvalues(rest)
    mean, variance = weights.sum(axis=1, keepdims=True), 2 * (weights**2).sum(axis=1, keepdims=True)
    cross = 4 * np.einsum("gi,gij,gj->g", along, rest, along)[:, None]
    shrink = np.sqrt(variance / (variance + np.maximum(cross, 0)))
    tau = np.outer(along.sum(axis=1) ** 2, RHO) + np.outer((along**2).sum(axis=1), 1 - RHO)
    heights = (quantiles / (1 - RHO) - mean) * shrink + mean
    slopes = tau / (1 - RHO) * shrink

    # Above this, κ's tail is under a millionth of the answer (Laurent and Massart's bound).
    depth = np.log(1e6) - np.log(smallest)[:, None]
    ceiling = mean + np.sqrt(2 * variance * depth) + 2 * weights[:, -1:] * depth
    start, stop = _lowest_stretches(heights, slopes, ceiling)
    nodes, widths = _quadrature()
    z = start[..., None] + (stop - start)[..., None] * nodes
    bars = np.where((stop > start)[..., None], heights[..., None] - slopes[..., None] * z**2, 0)
    density = mixture_tail(bars, weights) * np.exp(-(z**2) / 2) * np.sqrt(2 / np.pi)
    certain = np.sqrt(np.maximum((heights / slopes).min(axis=1), 0))
    return np.asarray((density @ widths * (stop - start)).sum(axis=1) + 2 * ndtr(-certain))


def _lowest_stretches(heights: Floats, slopes: Floats, ceiling: Floats) -> tuple[Floats, Floats]:
    """The range of z over which each line is the lowest, and lies between 0 and `ceiling`."""
    steeper = np.triu(np.ones((len(RHO), len(RHO)), dtype=bool), 1)
    gaps = np.where(steeper, slopes[:, None, :] - slopes[:, :, None], 1)
    crossings = (heights[:, None, :] - heights[:, :, None]) / gaps
    start = np.maximum(
        crossings.max(axis=1, where=steeper, initial=0), (heights - ceiling) / slopes
    )
    stop = np.minimum(crossings.min(axis=2, where=steeper, initial=np.inf), heights / slopes)
    return np.sqrt(start), np.sqrt(np.maximum(stop, start))


def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1], crowded towards 1, where a tail may end like a square root."""
    back = (1 - _NODES) / 2
    return 1 - back**2, _WIDTHS * back
