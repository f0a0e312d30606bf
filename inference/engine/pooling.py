"""Belief propagation at a discrete variable that many genes, or many people, share."""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.compiled import kernel

_SMALLEST = 1e-150


@kernel
def pool(messages: Floats, log_prior: Floats) -> tuple[Floats, Floats]:
    """The variable's belief, and for each row of `messages` the belief without that row."""
    rows, states = messages.shape
    belief, product = log_prior.copy(), np.ones(states)
    for row in range(rows):
        for state in range(states):
            product[state] *= max(messages[row, state], _SMALLEST)
            if not 1e-100 < product[state] < 1e100:
                belief[state], product[state] = belief[state] + np.log(product[state]), 1.0
    for state in range(states):
        belief[state] += np.log(product[state])
    belief = np.exp(belief - belief.max())
    cavities = np.empty((rows, states))
    for row in range(rows):
        total = 0.0
        for state in range(states):
            cavities[row, state] = belief[state] / max(messages[row, state], _SMALLEST)
            total += cavities[row, state]
        for state in range(states):
            cavities[row, state] /= total
    return belief / belief.sum(), cavities
