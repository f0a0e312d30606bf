"""An excess of affected people over what a gene has by nature, for outliers and for two hits.

States are R by the expected number of affected people by the manner of the excess.
"""

import numpy as np

from ...runtime.arrays import Floats
from .. import constants
from .likelihood import Exposure, Likelihood, Sources
from .regimes import around

LEVELS = 8


def excess_levels(cases: int) -> Floats:
    """The expected numbers of affected people."""
    fewest, share = constants.EXCESS_RANGE
    return np.geomspace(fewest, max(share * cases, 2 * fewest), LEVELS)


def excess_likelihood(sources: Sources, exposure: Exposure, odds: Floats, genes: int) -> Likelihood:
    """`odds` are classes by states less R: the excess over the background, for such a source."""
    ratios = np.array([ratio for _, ratio in constants.EXCESS_RISK_RATIOS])
    functional = (odds / (1 + odds))[:, None, :].repeat(len(ratios), axis=1)
    return Likelihood(sources, exposure, ratios, functional, genes)


def log_with_status(likelihood: Likelihood, log_blind: Floats) -> Floats:
    """Genes by states less R: the log likelihood ratio of the sources and of their status.

    It is at the first R alone, so that an excess that many controls share is taken to be natural.
    """
    return np.asarray(log_blind + likelihood.log_plain[:, : log_blind.shape[1]])


def excess_weights(levels: Floats, manners: Floats) -> Floats:
    """States by regimes, which are the typical level by the regimes of `manners`.

    `manners` may have a first axis of groups of genes.
    """
    typical = np.geomspace(levels[0], levels[-1], LEVELS + 2)[1:-1]
    by_level = np.kron(_ratio_chances()[:, None], around(levels, typical, constants.EXCESS_SPREAD))
    weights = by_level[:, None, :, None].astype(np.float32) * manners[..., None, :, None, :]
    return weights.reshape(*manners.shape[:-2], len(by_level) * manners.shape[-2], -1)


def _ratio_chances() -> Floats:
    return np.array([chance for chance, _ in constants.EXCESS_RISK_RATIOS])
