"""Status regressed on covariates."""

import warnings

import numpy as np

from ..runtime.arrays import Bools, Floats


def case_probability(is_case: Bools, covariates: Floats, *, ridge: float = 1e-10) -> Floats:
    """Each person's chance of being a case, by logistic regression with an intercept.

    `ridge` is the precision of a normal prior on each slope. Even the default keeps the fit
    finite where a covariate separates the groups.
    """
    if np.abs((is_case - is_case.mean()) @ covariates).max(initial=0) < 1e-10:
        return np.full(len(is_case), is_case.mean())
    from sklearn.linear_model import LogisticRegression

    regression = LogisticRegression(C=1 / ridge, solver="newton-cholesky", tol=1e-13)
    # Near separation the solver warns that it has reached the limit of precision.
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(regression.fit(covariates, is_case).predict_proba(covariates)[:, 1])
