"""Variation that many genes share, which would otherwise pass for many genes' own outliers.

Arrays are standardised expression, genes by people, changed in place. Factors and spreads come
from clipped values, so that one gene's outlier cannot become a factor and explain itself away.
"""

import numpy as np
from scipy.linalg import orth

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel
from ...runtime.threads import Workers, rows_per_block
from .outliers import FEWEST_GENES_TO_NORMALISE

CLIP = 3.0
MOST_FACTORS = 30
PEOPLE_PER_FACTOR = 15
POWER_ITERATIONS = 5

EARLY_STOP_RATIO = 0.85
"""If the first estimate of the top factor is below this share of the bar, the search ends."""

NOISE_MARGIN = 1.25
"""A factor counts if it explains this many times what the largest factor of pure noise would."""


def remove_latent_factors(
    z: Floats, covariates: Floats, is_case: Bools, gene_order: Ints, workers: Workers
) -> bool:
    """Regress out the covariates and the latent factors, and say whether there were any.

    Both are centred within cases and within controls, so neither can stand in for status.
    """
    basis = np.column_stack([covariates, _latent_factors(z, is_case, gene_order, workers)])
    if basis.shape[1] == 0:
        return False
    basis = orth(_centred(basis, is_case), rcond=1e-6).astype(np.float32)

    def remove(block: slice) -> None:
        z[block] -= np.nan_to_num(z[block]) @ basis @ basis.T

    workers.map(remove, len(z), rows_per_block(z.shape[1]))
    return True


def rescale_noisy_samples(z: Floats, workers: Workers) -> None:
    """Bring each person whose values spread wider than the median person's down to that spread."""
    if len(z) < FEWEST_GENES_TO_NORMALISE:
        return
    rows = rows_per_block(z.shape[1])
    squares, counts = np.sum(workers.map(lambda block: _squares(z[block]), len(z), rows), axis=0)
    spread = np.sqrt(squares / np.maximum(counts, 1))
    typical = np.median(spread)
    if typical > 0:
        scale = (typical / np.maximum(spread, typical)).astype(np.float32)
        workers.map(lambda block: np.multiply(z[block], scale, out=z[block]), len(z), rows)


def _centred(columns: Floats, is_case: Bools) -> Floats:
    for group in (is_case, ~is_case):
        columns[group] -= columns[group].sum(axis=0) / max(group.sum(), 1)
    return columns


def _latent_factors(z: Floats, is_case: Bools, gene_order: Ints, workers: Workers) -> Floats:
    """People by factors: the principal components beyond the Marchenko-Pastur edge."""
    genes, people = z.shape
    most = min(MOST_FACTORS, people // PEOPLE_PER_FACTOR)
    if genes < FEWEST_GENES_TO_NORMALISE or most == 0:
        return np.empty((people, 0))
    # The random start is tied to the genes' names, so no order of rows or columns changes it.
    start = np.empty((genes, most + 4), dtype=np.float32)
    start[gene_order] = np.random.default_rng(0).standard_normal(start.shape)
    rows = rows_per_block(people)
    image = np.sum(workers.map(lambda b: _clipped(z[b]).T @ start[b], genes, rows), axis=0)
    edge = NOISE_MARGIN * (np.sqrt(genes) + np.sqrt(people)) ** 2
    for _ in range(POWER_ITERATIONS):
        basis = np.linalg.qr(_centred(image, is_case))[0]
        image = _covariance_times(z, basis, workers)
        variances, directions = np.linalg.eigh(basis.T @ image)
        if variances[-1] < EARLY_STOP_RATIO * edge:
            break
    return np.asarray(
        (image @ directions / np.maximum(variances, 1))[:, variances > edge][:, -most:]
    )


def _covariance_times(z: Floats, basis: Floats, workers: Workers) -> Floats:
    def multiply(block: slice) -> Floats:
        clipped = _clipped(z[block])
        return clipped.T @ (clipped @ basis)

    return np.asarray(np.sum(workers.map(multiply, len(z), rows_per_block(z.shape[1])), axis=0))


@kernel
def _clipped(z: Floats) -> Floats:
    """A missing value counts as 0."""
    clipped = np.empty_like(z)
    for gene in range(z.shape[0]):
        for person in range(z.shape[1]):
            value = z[gene, person]
            clipped[gene, person] = min(max(value, -CLIP), CLIP) if value == value else 0
    return clipped


@kernel
def _squares(z: Floats) -> Floats:
    """Two rows: each person's sum of clipped squares, and number of values."""
    sums = np.zeros((2, z.shape[1]))
    for gene in range(z.shape[0]):
        for person in range(z.shape[1]):
            square = z[gene, person] ** 2
            sums[0, person] += min(square, CLIP**2) if square == square else 0
            sums[1, person] += square == square
    return sums
