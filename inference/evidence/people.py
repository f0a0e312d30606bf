"""What the models know of each person, apart from genes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cohort.cohort import Cohort
from ...cohort.regression import case_probability
from ...runtime.arrays import Bools, Floats
from .. import constants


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
        covariates: people by standardised columns.
    """

    is_case: Bools
    sequenced: Bools
    profiled: Bools
    case_chance: Floats
    variant_weight: Floats
    covariates: Floats

    @property
    def unexplained_share(self) -> float:
        """A case's chance of being a control given the covariates, over that without them."""
        return min(1.0, float(np.mean(1 - self.case_chance[self.is_case]) / np.mean(~self.is_case)))

    def has_both(self, measured: Bools) -> bool:
        """Whether these people include cases and controls."""
        return bool(0 < self.is_case[measured].sum() < measured.sum())

    def chance_among(self, measured: Bools) -> Floats:
        """π, for a person who is known to be one of these."""
        chance = self.case_chance.copy()
        if not measured.all():
            chance[measured] = _case_chance(self.is_case[measured], self.covariates[measured])
        return chance


def describe_people(cohort: Cohort) -> People:
    """A tumour's mutation count is always among the covariates."""
    covariates, weight = cohort.covariate_matrix(), np.ones(len(cohort.samples))
    if "mutation_count" in cohort.samples and cohort.variants is not None:
        counts = 1 + cohort.samples["mutation_count"].astype(float).where(cohort.sequenced)
        weight = np.fmin(1, constants.HYPERMUTATED_FROM * counts.median() / counts.to_numpy())
        # The second column lets the slope change where tumours become hypermutated.
        burden = np.log(pd.DataFrame({"all": counts, "capped": counts * weight}))
        burden = ((burden - burden.mean()) / burden.std()).fillna(0.0)
        covariates = np.column_stack([covariates, burden])
    profiled = np.zeros(len(cohort.samples), dtype=bool)
    profiled[cohort.expression_samples] = True
    chance = _case_chance(cohort.is_case, covariates)
    return People(cohort.is_case, cohort.sequenced, profiled, chance, weight, covariates)


def _case_chance(is_case: Bools, covariates: Floats) -> Floats:
    chance = case_probability(is_case, covariates, ridge=0.1)
    return np.asarray(
        np.clip(chance, constants.SMALLEST_RELATIVE_CHANCE * is_case.mean(), 1 - 1e-6)
    )
