"""RWAS, the rare variant weighted aggregate statistic."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..cohort.cohort import Cohort
from .framework.interface import method
from .statistics.alleles import minor_alleles, summed_rows
from .statistics.permutations import in_name_order, permutation_p_values


@method(label="RWAS", inputs=("variants",), citation="Sul et al. (2011), Genetics 188:181")
def rwas(
    cohort: Cohort, *, seed: int, max_frequency: float = 0.05, permutations: int = 0
) -> pd.DataFrame:
    """A one-sided sum of the rare variants' z-scores, each weighted by √((1 - f) / f)."""
    rare = minor_alleles(in_name_order(cohort) if permutations else cohort)
    rare = rare.rarer_than(max_frequency)
    rare = rare.where((rare.called[:, 0] > 0) & (rare.called[:, 1] > 0))
    frequency = rare.frequency
    controls, cases = 2 * rare.called.T
    difference = rare.copies[:, 1] / cases - rare.copies[:, 0] / controls
    weighted_z = difference / (frequency * np.sqrt(1 / cases + 1 / controls))
    variance = rare.by_gene((1 - frequency) / frequency)
    z = rare.by_gene(weighted_z) / np.sqrt(np.where(variance > 0, variance, np.nan))
    columns = {"statistic": z, "p_value": ndtr(-z)}
    if permutations:
        # With every genotype called, z is proportional to the score of these rows.
        rows = summed_rows(rare.weighted(1 / frequency), rare.genes, len(z))
        p_value, drawn = permutation_p_values(
            rows, np.arange(len(z) + 1), rare.is_case, squared=False, limit=permutations, seed=seed
        )
        columns |= {"p_value": np.where(variance > 0, p_value, np.nan), "permutations": drawn}
    return rare.table("no carrier", **columns)
