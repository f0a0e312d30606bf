"""An excess of affected people over what a gene has by nature, for outliers and for two hits.

States are the manner of the excess by the expected number of affected people by R.
"""

import numpy as np

from ...runtime.arrays import Floats
from .. import constants
from .likelihood import Likelihood
from .regimes import around
from .sources import Exposure, Sources

LEVELS = 8
RATIOS = len(constants.EXCESS_RISK_RATIOS)


def excess_levels(cases: int) -> Floats:
    """The expected numbers of affected people."""
    fewest, share = constants.EXCESS_RANGE
    return np.geomspace(fewest, max(share * cases, 2 * fewest), LEVELS)


def excess_likelihood(sources: Sources, exposure: Exposure, odds: Floats, genes: int) -> Likelihood:
    """`odds` are classes by states less R: the excess over the background, for such a source."""
    ratios = np.array([ratio for _, ratio in constants.EXCESS_RISK_RATIOS])
    functional = (odds / (1 + odds)).repeat(RATIOS, axis=1)
    return Likelihood(sources, exposure, ratios, functional, genes)


def log_with_status(likelihood: Likelihood, log_blind: Floats) -> Floats:
    """Genes by states less R: the log likelihood ratio of the sources and of their status.

    It is at the first R alone, so that an excess that many controls share is taken to be natural.
    """
    return np.asarray(log_blind + likelihood.log_plain[:, ::RATIOS])


def excess_weights(levels: Floats) -> Floats:
    """Level and R, by the typical level."""
    typical = np.geomspace(levels[0], levels[-1], LEVELS + 2)[1:-1]
    chances = np.array([[chance] for chance, _ in constants.EXCESS_RISK_RATIOS])
    return np.asarray(np.kron(around(levels, typical, constants.EXCESS_SPREAD), chances))


def at_every_ratio(log_blind: Floats) -> Floats:
    """Genes by states, from genes by states less R."""
    return np.stack([log_blind] * RATIOS, axis=2, dtype=np.float32).reshape(len(log_blind), -1)
