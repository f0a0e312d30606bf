"""Whether the network has anything to do with the disease: both answers, weighed by their evidence.

Where few genes stand out, the data cannot refute any cohesion, and a useless network would lift
their neighbours on its prior alone.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit, log_expit, logit

from ...runtime.arrays import Floats
from .. import constants
from .module_prior import ModulePrior

ITERATIONS = 12


class Weighed(NamedTuple):
    """Each gene's prior log odds, the network's part in them, and the chance that it has one."""

    prior_log_odds: Floats
    from_network: Floats
    trust: float


def weigh_network(prior: ModulePrior, prior_log_odds: Floats, evidence: Floats) -> Weighed:
    """From the prior that messages were passed with, and the genes' final evidence."""
    if not prior.has_edges:
        return Weighed(prior_log_odds, np.zeros(len(evidence)), 0.0)
    log_with, factor = prior.marginal()
    if factor < 1:
        rest = np.logaddexp(0, prior_log_odds + evidence + np.log1p(-factor))
        prior_log_odds = prior_log_odds + np.log(factor) - rest

    plain = ModulePrior(sparse.csr_array((len(evidence),) * 2), prior.expected_genes, prior.weights)
    without = plain.update(evidence, 1.0)
    for _ in range(ITERATIONS):
        plain.learn_roots(1.0)
        before, without = without, plain.update(evidence, 1.0)
        if np.abs(without - before).max() < 1e-6:
            break
    log_odds = logit(constants.CHANCE_OF_NETWORK) + log_with - plain.marginal()[0]

    # A gene is judged by what the other genes say of the network.
    others = log_odds + log_expit(-prior_log_odds - evidence) - log_expit(-without - evidence)
    mixed = np.logaddexp(log_expit(others) + prior_log_odds, log_expit(-others) + without)
    share = mixed - prior.weights.logs
    return Weighed(mixed, share - logit(expit(share).mean()), float(expit(log_odds)))
