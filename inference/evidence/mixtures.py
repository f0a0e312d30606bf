"""Empirical Bayes: priors learned from all genes at once."""

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel
from ...runtime.lanes import LANES

ITERATIONS = 25
PSEUDO_ROWS = 0.3


def mixture_weights(
    log_likelihood: Floats,
    start: Floats | None = None,
    *,
    repeats: Ints | None = None,
    pseudo_rows: Floats | None = None,
) -> Floats:
    """The weights of the columns that best explain the rows, by EM. None is ever zero.

    Columns that the rows cannot tell apart keep about the proportions they have in `start`. A row
    counts `repeats` times, and each column has `pseudo_rows` more that it alone explains.
    """
    likelihood = np.asfortranarray(relative_to_largest(log_likelihood)[0])
    weights = np.ones(likelihood.shape[1]) if start is None else start
    weights = (weights / weights.sum()).astype(np.float32)
    if pseudo_rows is None:
        pseudo_rows = PSEUDO_ROWS * len(weights) * weights
    counts = np.float32(1) if repeats is None else repeats.astype(np.float32)
    for _ in range(ITERATIONS):
        weights = weights * (counts / (likelihood @ weights) @ likelihood)
        weights = (weights + pseudo_rows).astype(np.float32)
        weights /= weights.sum()
    return np.asarray(weights, dtype=np.float64)


def log_weighted_sum(log_table: Floats, weights: Floats) -> Floats:
    """By row, log Σ weight × exp, in single precision."""
    table, log_scale = relative_to_largest(log_table)
    return np.asarray(log_scale + np.log(table @ weights.astype(np.float32)))


def relative_to_largest(log_table: Floats, least: float = -np.inf) -> tuple[Floats, Floats]:
    """The exponential of each row over its largest value, or `least`; and the log of that value."""
    log_table = np.ascontiguousarray(log_table, dtype=np.float32)
    relative, log_scale = np.empty_like(log_table), np.empty(len(log_table))
    _less_largest(log_table, least, relative, log_scale)
    return np.exp(relative, out=relative), log_scale


@bare_kernel
def _less_largest(log_table: Floats, least: float, relative: Floats, largest: Floats) -> None:
    """Held above -50, because denormal numbers are slow."""
    for row in range(len(log_table)):
        first, stop = row * log_table.shape[1], (row + 1) * log_table.shape[1]
        tops = lanes.full(least)
        for at in range(first, stop, LANES):
            values = lanes.load_before(log_table, at, stop)
            tops = lanes.maximum(tops, lanes.before(at, stop, values, least))
        largest[row] = top = lanes.largest(tops)
        for at in range(first, stop, LANES):
            gap = lanes.maximum(lanes.load_before(log_table, at, stop) - top, -50)
            lanes.store_before(relative, at, stop, gap)
