"""What the models know of each person, apart from genes."""

from dataclasses import dataclass

import numpy as np

from ..cohort.arrays import Bools, Floats
from ..cohort.cohort import Cohort

# No covariate makes a status so unlikely that one person would decide the result.
SMALLEST_RELATIVE_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class People:
    """By person.

    Attributes:
        is_case: the status.
        sequenced: whether there are genotypes.
        profiled: whether there is expression.
        case_chance: π, the probability of being a case given the covariates alone.
    """

    is_case: Bools
    sequenced: Bools
    profiled: Bools
    case_chance: Floats


def describe_people(cohort: Cohort) -> People:
    """A tumour's mutation count is always among the covariates."""
    covariates = cohort.covariate_matrix()
    if "mutation_count" in cohort.samples and cohort.variants is not None:
        burden = np.log1p(cohort.samples["mutation_count"].astype(float).where(cohort.sequenced))
        burden = ((burden - burden.mean()) / burden.std()).fillna(0.0)
        covariates = np.column_stack([covariates, burden])
    profiled = np.zeros(len(cohort.samples), dtype=bool)
    profiled[cohort.expression_samples] = True
    chance = _case_chance(cohort.is_case, covariates)
    return People(cohort.is_case, cohort.sequenced, profiled, chance)


def _case_chance(is_case: Bools, covariates: Floats) -> Floats:
    if covariates.shape[1] == 0:
        return np.full(len(is_case), is_case.mean())
    from sklearn.linear_model import LogisticRegression

    # The light ridge keeps the fit finite when a covariate separates cases from controls.
    regression = LogisticRegression(C=10, solver="newton-cholesky", tol=1e-8)
    chance = regression.fit(covariates, is_case).predict_proba(covariates)[:, 1]
    return np.asarray(np.maximum(chance, SMALLEST_RELATIVE_CHANCE * is_case.mean()))
