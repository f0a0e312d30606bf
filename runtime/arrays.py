"""Array types for annotations, and a few operations that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def expit(log_odds: Floats) -> Floats:
    """SciPy's, several times as quick on long arrays. It is never quite 0."""
    chances = np.minimum(-log_odds, 700.0)
    np.exp(chances, out=chances)
    chances += 1
    return np.asarray(np.reciprocal(chances, out=chances))


def logit(chance: Floats) -> Floats:
    """SciPy's likewise, for chances strictly between 0 and 1."""
    return np.asarray(np.log(chance / (1 - chance)))


def log_sum(log_values: Floats) -> Floats:
    """log Σ exp over the last axis."""
    largest = log_values.max(axis=-1)
    scaled = np.exp(log_values - largest[..., None])
    return np.asarray(largest + np.log(scaled @ np.ones(scaled.shape[-1])))


def owners(start: Ints) -> Ints:
    """The row that each element belongs to, from the offsets of a compressed sparse matrix."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges of these starts and lengths, end to end."""
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
