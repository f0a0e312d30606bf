"""Belief propagation at a discrete variable that many genes, or many people, share."""

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel, kernel
from ...runtime.lanes import LANES

LARGEST_KAPPA = 1e13
"""The kernels take messages of the form 1 + κ E, and hold κ at this. No E is above 1."""

_ROWS_PER_LOG = 22
_SMALLEST = 1e-150


def pool(messages: Floats) -> tuple[Floats, Floats]:
    """The variable's belief, and for each row of `messages` the belief without that row."""
    messages, states = np.maximum(messages, _SMALLEST), np.ones(messages.shape[1])
    log_belief = np.ones(len(messages)) @ np.log(messages)
    belief = np.exp(log_belief - log_belief.max())
    cavities = belief / messages
    return belief / belief.sum(), cavities / (cavities @ states)[:, None]


@kernel
def log_product(evidence: Floats, kappa: Floats) -> Floats:
    """By state, Σ log(1 + κ E). `evidence` is padded, and has a row for each κ or one for all."""
    width = evidence.shape[1]
    stride = width if len(evidence) > 1 else 0
    logs, product = np.zeros(width), np.ones(width)
    for first in range(0, len(kappa), _ROWS_PER_LOG):
        stop = min(first + _ROWS_PER_LOG, len(kappa))
        # Two rows at a time halve the waiting for the product.
        for row in range(first, stop, 2):
            other = min(row + 1, stop - 1)
            a, b = min(kappa[row], LARGEST_KAPPA), min(kappa[other], LARGEST_KAPPA) * (other - row)
            for state in range(0, width, LANES):
                both = 1 + a * lanes.load(evidence, row * stride + state)
                both *= 1 + b * lanes.load(evidence, other * stride + state)
                lanes.store(product, state, lanes.load(product, state) * both)
        for state in range(0, width, LANES):
            more = lanes.log(lanes.load(product, state))
            lanes.store(logs, state, lanes.load(logs, state) + more)
            lanes.store(product, state, 1)
    return logs


@bare_kernel
def cavity_means(rows: Ints, evidence: Floats, kappa: Floats, belief: Floats, out: Floats) -> None:
    """For each of `rows`, the mean of its E under the belief without its own message."""
    width = evidence.shape[1]
    stride = width if len(evidence) > 1 else 0
    for row in rows:
        own, weight, total = min(kappa[row], LARGEST_KAPPA), lanes.full(0), lanes.full(0)
        for state in range(0, width, LANES):
            values = lanes.load(evidence, row * stride + state)
            cavity = lanes.load(belief, state) / (1 + own * values)
            weight, total = weight + cavity, total + cavity * values
        out[row] = lanes.total(total) / lanes.total(weight) + 1e-30
