"""The weighted burden test."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..cohort.cohort import Cohort
from .framework.interface import method
from .statistics.alleles import summed_rows
from .statistics.score_tests import NO_VARIATION, beta_weights, prepare


@method(
    label="Burden",
    inputs=("variants",),
    adjusts=True,
    citation="Lee, Wu and Lin (2012), Biostatistics 13:762, with ρ = 1",
)
def burden(cohort: Cohort) -> pd.DataFrame:
    """A two-sided score test of each person's sum of dosages, with Beta(1, 25) weights."""
    alleles, null = prepare(cohort)
    rows = alleles.weighted(beta_weights(alleles.frequency))
    score, variance = null.score_test(summed_rows(rows, alleles.genes, len(cohort.genes)))
    z = score / np.sqrt(variance)
    statistic = np.where(np.isnan(z), np.nan, score**2 / 2)
    return alleles.table(NO_VARIATION, statistic=statistic, p_value=2 * ndtr(-np.abs(z)), z=z)
