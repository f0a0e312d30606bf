"""Empirical Bayes: priors learned from all genes at once."""

import numpy as np

from ..cohort.arrays import Floats

ITERATIONS = 40
PSEUDO_GENES = 0.3


def mixture_weights(log_likelihood: Floats, start: Floats | None = None) -> Floats:
    """The weights of the columns that best explain the rows, by EM. None is ever zero.

    Columns that the rows cannot tell apart keep about the proportions they have in `start`.
    """
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    likelihood = np.asfortranarray(likelihood + 1e-30, dtype=np.float32)
    weights = np.full(likelihood.shape[1], 1 / likelihood.shape[1], dtype=np.float32)
    if start is not None:
        weights = start.astype(np.float32)
    pseudo_genes = PSEUDO_GENES * len(weights) * weights
    for _ in range(ITERATIONS):
        weights = weights * (1 / (likelihood @ weights) @ likelihood) + pseudo_genes
        weights /= weights.sum()
    return weights.astype(np.float64)


def log_sum(log_values: Floats) -> Floats:
    """log Σ exp over the last axis."""
    largest = log_values.max(axis=-1)
    scaled = np.exp(log_values - largest[..., None])
    return np.asarray(largest + np.log(scaled @ np.ones(scaled.shape[-1])))
