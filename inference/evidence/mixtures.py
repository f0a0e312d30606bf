"""Empirical Bayes: priors learned from all genes at once."""

import numpy as np

from ...runtime.arrays import Floats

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
