"""Belief propagation at a discrete variable that many genes, or many people, share."""

import numpy as np

from ...runtime.arrays import Floats

_SMALLEST = 1e-150


def pool(messages: Floats, log_prior: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """The variable's belief, and for each row of `messages` the belief without that row."""
    messages, states = np.maximum(messages, _SMALLEST), np.ones(messages.shape[1])
    log_belief = log_prior + np.ones(len(messages)) @ np.log(messages)
    belief = np.exp(log_belief - log_belief.max())
    cavities = belief / messages
    return belief / belief.sum(), cavities / (cavities @ states)[:, None]
