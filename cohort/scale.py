"""The scale of a table of expression."""

import numpy as np

from ..runtime.arrays import Floats

LARGEST_LOG_VALUE = 50.0
"""No log2 level comes near this, and any table of counts or intensities passes it."""


def is_linear(values: Floats) -> bool:
    """Whether these are counts or intensities, as opposed to logarithms."""
    return bool(values.size and np.fmax.reduce(values, axis=None) > LARGEST_LOG_VALUE)


def log_scale(values: Floats) -> tuple[Floats, bool]:
    """Values on a log2 scale, and whether they were linear.

    Linear values become log2(1 + x): the paper's constant a is 1. Negative intensities, which
    background subtraction leaves, count as 0.
    """
    if not is_linear(values):
        return values, False
    return np.log2(1 + np.maximum(values, 0)), True
