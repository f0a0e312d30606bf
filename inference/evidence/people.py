"""What the models know of each person, apart from genes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cohort.cohort import Cohort
from ...cohort.regression import case_probability
from ...runtime.arrays import Bools, Floats

# No covariate makes a status so unlikely that one person would decide the result.
SMALLEST_RELATIVE_CHANCE = 0.1

HYPERMUTATED_FROM = 2.0
"""Beyond this multiple of the median count, a tumour's further mutations are passengers."""


@dataclass(frozen=True, eq=False)
class People:
    """By person.

    Attributes:
        is_case: the status.
        sequenced: whether there are genotypes.
        profiled: whether there is expression.
        case_chance: π, the probability of being a case given the covariates alone.
        variant_weight: the chance that a variant here is more than a passenger, relative to a
            typical person's.
        tumours: whether the variants are somatic.
    """

    is_case: Bools
    sequenced: Bools
    profiled: Bools
    case_chance: Floats
    variant_weight: Floats
    tumours: bool


def describe_people(cohort: Cohort) -> People:
    """A tumour's mutation count is always among the covariates."""
    covariates, weight = cohort.covariate_matrix(), np.ones(len(cohort.samples))
    tumours = "mutation_count" in cohort.samples and cohort.variants is not None
    if tumours:
        counts = 1 + cohort.samples["mutation_count"].astype(float).where(cohort.sequenced)
        weight = np.fmin(1, HYPERMUTATED_FROM * counts.median() / counts.to_numpy())
        # The second column lets the slope change where tumours become hypermutated.
        burden = np.log(pd.DataFrame({"all": counts, "capped": counts * weight}))
        burden = ((burden - burden.mean()) / burden.std()).fillna(0.0)
        covariates = np.column_stack([covariates, burden])
    profiled = np.zeros(len(cohort.samples), dtype=bool)
    profiled[cohort.expression_samples] = True
    chance = _case_chance(cohort.is_case, covariates)
    return People(cohort.is_case, cohort.sequenced, profiled, chance, weight, tumours)


def _case_chance(is_case: Bools, covariates: Floats) -> Floats:
    chance = case_probability(is_case, covariates, ridge=0.1)
    return np.asarray(np.maximum(chance, SMALLEST_RELATIVE_CHANCE * is_case.mean()))
