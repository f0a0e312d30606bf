"""How far each expression level is from what the other genes predict."""

import numpy as np
import pandas as pd

from ...cohort.scale import is_linear
from ...runtime.arrays import Floats

FEWEST_READS = 10
"""A gene of counts is left out if its median is lower."""

MOST_FACTORS = 20
ABOVE_NOISE = 1.1
"""A component is kept if it is this many times the largest that noise alone would give."""

FEWEST_GENES_FOR_FACTORS = 20
"""With fewer genes, a size factor or a component would take up one gene's own outliers."""

REFIT_WITHOUT_Z = 3.0
REFITS = 4
SUBSPACE_ITERATIONS = 4
MAD_TO_SD = 1.4826

LEAST_BIOLOGICAL_SHARE = 0.1
"""The share of a gene's variance that is taken not to shrink with depth, at the least."""


def residual_z(expression: pd.DataFrame, covariates: Floats, rng: np.random.Generator) -> Floats:
    """Robust z-scores, after size factors, covariates and principal components; NaN if untested.

    The fit is repeated with outlying cells replaced by their expectation, so that they do not
    bend it. For counts, a level that is expected to have few reads is allowed more noise.
    """
    values = expression.to_numpy(np.float32)
    z = np.full(values.shape, np.nan, dtype=np.float32)
    linear = is_linear(values)
    are_counts = linear and not np.any(values % 1 > 0)
    kept = np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)
    if are_counts:
        kept &= _medians(values)[:, 0] >= FEWEST_READS
    if not kept.any():
        return z
    values = 1 + np.maximum(values[kept], 0) if linear else values[kept]
    levels = np.log2(values) if linear else values
    levels = levels - _medians(levels)
    if len(levels) >= FEWEST_GENES_FOR_FACTORS:
        levels -= _medians(levels.T).T
    residuals = _residuals(levels, _design(covariates), rng)
    if are_counts:
        poisson = np.exp2(residuals) / values / np.log(2) ** 2
        residuals -= _medians(residuals)
        variance = (MAD_TO_SD * _medians(np.abs(residuals))) ** 2
        biological = np.maximum(variance - _medians(poisson), LEAST_BIOLOGICAL_SHARE * variance)
        residuals /= np.sqrt(biological + poisson)
    z[kept] = _robust_z(residuals)
    return z


def _residuals(levels: Floats, design: Floats, rng: np.random.Generator) -> Floats:
    """Each fit weights genes by their noise in the last, so that noisy ones make no component."""
    cleaned = np.nan_to_num(levels)
    expected = cleaned @ design @ design.T
    for _ in range(REFITS):
        noise = np.maximum(np.sqrt(np.square(cleaned - expected).mean(axis=1, keepdims=True)), 1e-3)
        explained = cleaned @ design @ design.T
        rest = (cleaned - explained) / noise
        factors = _components(rest, rng)
        expected = explained + noise * (rest @ factors @ factors.T)
        cleaned = np.where(np.abs(_robust_z(levels - expected)) < REFIT_WITHOUT_Z, levels, expected)
    return np.asarray(levels - expected)


def _design(covariates: Floats) -> Floats:
    """An orthonormal basis of the intercept and the covariates."""
    columns = np.column_stack([np.ones(len(covariates)), covariates])
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > 1e-9 * sizes[0]], dtype=np.float32)


def _components(levels: Floats, rng: np.random.Generator) -> Floats:
    """People by the principal components that stand above the noise."""
    genes, people = levels.shape
    most = min(MOST_FACTORS, people // 5, genes // 10) if genes >= FEWEST_GENES_FOR_FACTORS else 0
    factors = rng.standard_normal((people, most), dtype=np.float32)
    if most == 0:
        return factors
    for _ in range(SUBSPACE_ITERATIONS):
        factors = np.linalg.qr(levels.T @ (levels @ factors))[0]
    _, sizes, rotation = np.linalg.svd(levels @ factors, full_matrices=False)
    left = max(np.square(levels).sum(dtype=float) - np.square(sizes).sum(), 0)
    noise = np.sqrt(left / ((genes - most) * (people - most)))
    edge = ABOVE_NOISE * noise * (np.sqrt(genes) + np.sqrt(people))
    return np.asarray(factors @ rotation[sizes > edge].T)


def _robust_z(residuals: Floats) -> Floats:
    centred = residuals - _medians(residuals)
    spread = MAD_TO_SD * _medians(np.abs(centred))
    return np.asarray(centred / np.where(spread > 1e-4, spread, np.nan))


def _medians(rows: Floats) -> Floats:
    """A column of each row's median, leaving out NaN. A vectorised sort outruns np.nanmedian."""
    ordered = np.sort(rows, axis=1)
    sizes = np.count_nonzero(~np.isnan(rows), axis=1, keepdims=True)
    lower, upper = (
        np.take_along_axis(ordered, at, axis=1) for at in ((sizes - 1) // 2, sizes // 2)
    )
    return np.asarray((lower + upper) / 2)
