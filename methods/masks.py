"""Burden tests of several masks of variants, as in regenie and SAIGE-GENE+."""

import numpy as np
import pandas as pd

from ..cohort.cohort import Cohort
from ..runtime.arrays import Floats
from .framework.contract import SMALLEST_P_VALUE
from .framework.interface import method
from .statistics import carriers as classes
from .statistics.alleles import minor_alleles
from .statistics.carrier_tests import excess_of_carriers
from .statistics.carriers import as_rare_as, carrier_matrix, variant_classes
from .statistics.discoveries import check_rate, q_values
from .statistics.score_tests import NO_VARIATION, fit_null

CLASSES = {
    "truncating": classes.TRUNCATING,
    "probably damaging": classes.PROBABLY_DAMAGING,
    "possibly damaging": classes.POSSIBLY_DAMAGING,
}
"""A mask holds its own class and every worse one."""

FREQUENCIES = {"singleton": 0.0, "0.1%": 0.001, "1%": 0.01}

LARGEST_P_VALUE = 0.9
"""A one-sided p-value near 1 has a huge negative Cauchy value, which would erase other masks'."""


@method(
    label="Masks",
    inputs=("variants",),
    optional=("harmfulness",),
    adjusts=True,
    citation="Mbatchou et al. (2021), Nature Genetics 53:1097; Zhou et al. (2022), 54:1466",
)
def masks(cohort: Cohort, *, fdr: float = 0.05, total_burden: bool = False) -> pd.DataFrame:
    """One-sided tests of carriers in nine masks, joined by Cauchy's rule.

    `total_burden` also adjusts each mask for the number of genes in which a person carries it.
    """
    check_rate(fdr)
    alleles = minor_alleles(cohort)
    kinds, is_case = variant_classes(cohort, alleles), alleles.is_case
    covariates = cohort.covariate_matrix()[cohort.sequenced]
    null = fit_null(is_case, covariates)
    tests = {}
    for class_name, mildest in CLASSES.items():
        if not (kinds == mildest).any():
            continue
        for frequency_name, frequency in FREQUENCIES.items():
            carriers = carrier_matrix(alleles, (kinds <= mildest) & as_rare_as(alleles, frequency))
            if total_burden:
                null = fit_null(is_case, np.column_stack([covariates, carriers.sum(axis=0)]))
            tests[f"{class_name}, {frequency_name}"] = excess_of_carriers(carriers, is_case, null)
    by_mask = np.reshape(list(tests.values()), (len(tests), len(cohort.genes)))
    p_value = _cauchy_combination(by_mask)
    q_value = q_values(p_value)
    widest = (kinds < classes.BENIGN) & as_rare_as(alleles, max(FREQUENCIES.values()))
    table = alleles.where(widest).table(NO_VARIATION, p_value=p_value, fdr=q_value)
    best = np.nan_to_num(by_mask, nan=2).argmin(axis=0) if tests else -1
    best_mask = pd.Categorical.from_codes(np.where(np.isnan(p_value), -1, best), list(tests))
    return table.assign(called=q_value <= fdr, best_mask=best_mask)


def _cauchy_combination(p_values: Floats) -> Floats:
    """Of each column's p-values, leaving out NaN."""
    values = 1 / np.tan(np.pi * np.clip(p_values, 100 * SMALLEST_P_VALUE, LARGEST_P_VALUE))
    tested = (~np.isnan(values)).sum(axis=0)
    return np.where(tested > 0, np.arctan2(tested, np.nansum(values, axis=0)) / np.pi, np.nan)
