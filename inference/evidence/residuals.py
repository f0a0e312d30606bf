"""The calibrated model's standardisation: one scale for all, with broad variation removed."""

import numpy as np

from ...cohort.cohort import Cohort
from ...runtime.arrays import Bools, Floats, Ints, log_sum
from ...runtime.compiled import kernel
from ...runtime.threads import Workers, rows_per_block
from .. import constants
from .latent_factors import latent_factors, new_directions, remove_basis, rescale_noisy_samples
from .mixtures import mixture_weights
from .normalisation import median_and_spread

TRIM = 2.5
TRIMMED_SD = 0.9546
"""The standard deviation of a standard normal cut at ±`TRIM`."""

TRIMMED_MEAN_VARIANCE = 1.12
"""The variance of the trimmed mean of normal values, relative to that of their mean."""

ROUNDS = 3
SHIFT_SPREADS = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4])


def standardise_together(levels: Floats, cohort: Cohort, workers: Workers) -> Floats:
    """Standardise in place, less covariates, latent factors and any shift that all cases share.

    Returns each gene's spread.
    """
    assert cohort.expression is not None
    spread, leverage = residuals(levels, cohort, cohort.expression.index.argsort(), workers)
    if (leverage != 1).any():
        levels /= leverage
    rescale_noisy_samples(levels, workers)
    return spread


def residuals(
    levels: Floats, cohort: Cohort, gene_order: Ints, workers: Workers
) -> tuple[Floats, Floats]:
    """Replace levels by their standardised residuals.

    Returns:
        By gene, the residuals' spread; and by person, their own relative to the others'. It is
        less for someone whom the factors fit closely.
    """
    is_case = cohort.is_case[cohort.expression_samples]
    spread = standardise(levels, cohort, workers)
    covariates = cohort.covariate_matrix()[cohort.expression_samples]
    basis = new_directions(covariates, covariates[:, :0], is_case)
    if basis.shape[1]:
        remove_basis(levels, basis, workers)
        spread = spread * standardise(levels, cohort, workers)
    # Weak factors stand out only once strong ones are gone, and the genes are scaled again.
    for _ in range(ROUNDS):
        factors = latent_factors(levels, basis.shape[1], is_case, gene_order, workers)
        fresh = new_directions(factors, basis, is_case)
        if not fresh.shape[1]:
            break
        basis = np.column_stack([basis, fresh])
        remove_basis(levels, basis, workers)
        spread = spread * standardise(levels, cohort, workers)
    free = np.maximum(1 - (basis**2).sum(axis=1), 0.25)
    return spread, np.sqrt(free / free.mean(), dtype=np.float32)


def standardise(levels: Floats, cohort: Cohort, workers: Workers) -> Floats:
    """Centre and scale each gene in place, less any shift of all cases, and return its spread."""
    is_case = cohort.is_case[cohort.expression_samples]
    rows = rows_per_block(levels.shape[1])
    blocks = workers.map(lambda block: _locate(levels[block], is_case), len(levels), rows)
    control_mean, case_mean, spread, controls, cases = np.concatenate(blocks, axis=1)
    noise = TRIMMED_MEAN_VARIANCE * (1 / np.maximum(cases, 1) + 1 / np.maximum(controls, 1))
    shift = case_mean - control_mean
    kept = shift * _shrinkage(shift / spread, noise)
    centre = control_mean + (shift - kept) * cases / np.maximum(cases + controls, 1)
    lone = _lone_shifts(np.abs(shift) / spread, noise, cohort)
    kept[lone], centre[lone] = 0, control_mean[lone]

    def scale(block: slice) -> None:
        levels[block] -= centre[block, None].astype(np.float32)
        levels[block] -= np.outer(kept[block].astype(np.float32), is_case)
        levels[block] /= spread[block, None].astype(np.float32)

    workers.map(scale, len(levels), rows)
    return np.asarray(spread)


def _lone_shifts(shifts: Floats, noise: Floats, cohort: Cohort) -> Bools:
    """Genes in which most cases are outliers, while hardly any other gene shifts half as far.

    Consequences of disease come in numbers, so these may be causes; unless a covariate that goes
    with status, such as sex, could have moved them.
    """
    status = (cohort.is_case - cohort.is_case.mean()) / cohort.is_case.std()
    confounded = np.abs(status @ cohort.covariate_matrix() / len(status)).max(initial=0) > 0.2
    lone = max(1, int(constants.LONE_SHARE * len(shifts)))
    others = np.sort(shifts)[:-lone].max(initial=0)
    far = shifts - 3 * np.sqrt(noise) > max(constants.LONE_SHIFT, 2 * others)
    return np.asarray(far & (not confounded))


def _locate(levels: Floats, is_case: Bools) -> Floats:
    controls, cases = (levels.take(np.flatnonzero(group), axis=1) for group in (~is_case, is_case))
    return _trimmed_moments(controls, cases, median_and_spread(controls), median_and_spread(cases))


def _shrinkage(shifts: Floats, noise: Floats) -> Floats:
    """The share of each shift that is real, under a learned mixture of centred normals."""
    variances = noise[:, None] + SHIFT_SPREADS**2
    log_joint = -(shifts[:, None] ** 2 / variances + np.log(variances)) / 2
    log_joint += np.log(mixture_weights(log_joint))
    posterior = np.exp(log_joint - log_sum(log_joint)[:, None])
    return np.asarray((posterior * SHIFT_SPREADS**2 / variances).sum(axis=1))


@kernel
def _trimmed_moments(
    controls: Floats, cases: Floats, control_start: Floats, case_start: Floats
) -> Floats:
    """Rows: the two groups' trimmed means, their pooled spread, and their sizes after trimming."""
    result = np.empty((5, len(cases)))
    share = cases.shape[1] / (cases.shape[1] + controls.shape[1])
    for gene in range(len(cases)):
        control_mean, case_mean = control_start[0, gene], case_start[0, gene]
        a, b = control_start[1, gene], case_start[1, gene]
        first = min(a, b) if np.isinf(a + b) else (1 - share) * a + share * b
        # A gene that is aberrant in half the cases must not take its scale from them.
        first = min(first, 2 * a) if controls.shape[1] >= 20 else first
        spread, n_control, n_case = first, 0.0, 0.0
        for _ in range(2):
            control_mean, squares, n_control = _trim(controls[gene], control_mean, TRIM * spread)
            case_mean, more, n_case = _trim(cases[gene], case_mean, TRIM * spread)
            spread = np.sqrt((squares + more) / max(n_control + n_case - 2, 1)) / TRIMMED_SD
            spread = max(spread, first / 2)
        result[0, gene] = control_mean if n_control else case_mean
        result[1, gene] = case_mean if n_case else control_mean
        result[2, gene], result[3, gene], result[4, gene] = spread, n_control, n_case
    return result


@kernel
def _trim(values: Floats, centre: float, reach: float) -> tuple[float, float, float]:
    """The mean, the sum of squares about it, and the number, of the values within reach."""
    count, total, squares = 0.0, 0.0, 0.0
    for index in range(len(values)):
        deviation = values[index] - centre
        inside = abs(deviation) < reach
        deviation = deviation if inside else 0.0
        count, total, squares = count + inside, total + deviation, squares + deviation**2
    mean = total / max(count, 1)
    return centre + mean, max(squares - total * mean, 0.0), count
