"""SKAT, the sequence kernel association test."""

import numpy as np
import pandas as pd

from ..cohort.cohort import Cohort
from ._mixture import mixture_tail
from ._score_tests import NO_VARIATION, batches, beta_weights, eigenvalues, prepare
from .interface import method


@method(
    label="SKAT",
    inputs=("variants",),
    adjusts=True,
    citation="Wu et al. (2011), American Journal of Human Genetics 89:82",
)
def skat(cohort: Cohort) -> pd.DataFrame:
    """Half the sum of the variants' squared scores, with Beta(1, 25) weights."""
    alleles, null = prepare(cohort)
    rows = alleles.weighted(beta_weights(alleles.frequency))
    statistic, p_value = np.full((2, len(cohort.genes)), np.nan)
    for batch in batches(rows, alleles.starts, null):
        squares = (batch.scores**2).sum(axis=1)
        statistic[batch.genes] = squares / 2
        p_value[batch.genes] = mixture_tail(squares, eigenvalues(batch.covariance))
    return alleles.table(NO_VARIATION, statistic=statistic, p_value=p_value)
