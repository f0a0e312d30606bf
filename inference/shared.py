"""Belief propagation at a discrete variable that many genes, or many people, share."""

import numpy as np

from ..cohort.arrays import Floats

_SMALLEST = 1e-200


def pool(messages: Floats, log_prior: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """The variable's belief, and for each row of `messages` the belief without that row."""
    messages = np.maximum(messages, _SMALLEST)
    log_belief = np.log(messages).sum(axis=0) + log_prior
    belief = np.exp(log_belief - log_belief.max())
    cavities = belief / messages
    cavities /= (cavities @ np.ones(len(belief)))[:, None]
    return belief / belief.sum(), cavities
