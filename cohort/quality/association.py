"""Whether something measured in people goes with their status."""

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr

from ...runtime.arrays import Bools, Floats, Ints


def residuals(values: Floats, covariates: Floats) -> Floats:
    """What an intercept and the covariates leave unexplained."""
    centred = np.asarray(values - values.mean(axis=0))
    if not covariates.shape[1]:
        return centred
    design = covariates - covariates.mean(axis=0)
    return np.asarray(centred - design @ np.linalg.lstsq(design, centred, rcond=1e-8)[0])


def status_z(values: Floats, is_case: Bools, covariates: Floats) -> Floats:
    """A score test of each column of `values`, given the covariates. Positive: higher in cases."""
    both = np.column_stack([is_case, values]).astype(float)
    left = residuals(both, covariates)
    spread = np.linalg.norm(left, axis=0)
    # A column that the covariates explain leaves only rounding errors, which mean nothing.
    varies = spread > 1e-8 * np.linalg.norm(both, axis=0)
    unit = left * varies / np.where(varies, spread, 1)
    freedom = max(len(is_case) - 1 - covariates.shape[1], 0)
    return np.asarray(np.sqrt(freedom) * unit[:, 0] @ unit[:, 1:])


def two_sided(z: Floats) -> Floats:
    """The p-value of a normal deviate."""
    return np.asarray(2 * ndtr(-np.abs(z)))


def binomial_tails(cases: Ints, people: Ints, chance: Floats | float) -> tuple[Floats, Floats]:
    """The chances of at most, and of at least, this many cases among these people."""
    cases, people = cases.astype(np.int64), people.astype(np.int64)
    return bdtr(cases, people, chance), bdtrc(cases - 1, people, chance)
