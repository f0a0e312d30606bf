"""The check of batches: columns of the sheet that say where people or samples are from."""

import re

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...runtime.arrays import Bools
from ..cohort import Cohort
from ..reconciliation import some
from .record import Check

DIFFERS_BELOW = 0.001
_WORDS = {
    *("batch", "centre", "center", "site", "lab", "laboratory", "plate", "flowcell", "run"),
    *("platform", "instrument", "sequencer", "kit", "capture", "cohort", "study"),
}
_ANCESTRY_WORDS = {
    *("ancestry", "population", "pop", "superpop", "superpopulation", "ethnicity", "ethnic", "race")
}
_COMPONENT = re.compile(r"(.*[\W_])?(pc|ev)_?\d+", re.IGNORECASE)


def check_batches(cohort: Cohort, analysed: Bools) -> Check:
    """Name those that go with status and are not covariates.

    They are not added, since a column's name is a guess at its meaning. A column of ancestry counts
    too, unless principal components are covariates.
    """
    samples, is_case = cohort.samples[analysed], cohort.is_case[analysed]
    has_components = any(map(_COMPONENT.fullmatch, cohort.covariates))
    wanted = _WORDS if has_components else _WORDS | _ANCESTRY_WORDS
    columns = [
        name
        for name in samples
        if wanted & _words(str(name)) and 1 < samples[name].nunique() <= len(samples) / 4
    ]
    if not columns:
        return Check("batches", "not checked", "the sheet names no centre, kit or batch")
    p_values = {str(name): _independence(samples[name], is_case) for name in columns}
    uneven = [name for name, p in p_values.items() if p < DIFFERS_BELOW]
    if ignored := [name for name in uneven if name not in cohort.covariates]:
        finding = (
            f"status goes with {some(map(repr, ignored))} in the sheet; unless --covariates or "
            "--batch adjusts for that, whatever sets one batch or population apart can look like "
            "association"
        )
        return Check("batches", "warning", finding, measures={"p_values": p_values})
    finding = f"each of {some(map(repr, columns))} is a covariate or does not go with status"
    return Check("batches", "passed", finding, measures={"p_values": p_values})


def _words(heading: str) -> set[str]:
    """The words of `seq_centre`, and of `seqCentre`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return {*re.findall(r"[a-z]+", spaced.casefold()), *re.findall(r"[a-z]+", heading.casefold())}


def _independence(labels: pd.Series, is_case: Bools) -> float:
    """Pearson's test, with the levels that are too small for it pooled."""
    codes, share = pd.factorize(labels, use_na_sentinel=False)[0], is_case.mean()
    small = np.bincount(codes) * min(share, 1 - share) < 2
    codes = pd.factorize(np.where(small[codes], -1, codes))[0]
    people, cases = np.bincount(codes), np.bincount(codes, is_case)
    statistic = np.sum((cases - share * people) ** 2 / (people * share * (1 - share)))
    return float(chdtrc(max(len(people) - 1, 1), statistic))
