"""The factor-graph model as published."""

import pandas as pd

from ..cohort.cohort import Cohort
from ..inference.fit import fit
from ..inference.settings import Settings
from ._fits import scores
from .interface import method


@method(
    label="Model as published",
    inputs=(),
    optional=("variants", "harmfulness", "expression", "network"),
    citation="Mezlini, Fuligni, Shlien and Goldenberg (2015), arXiv:1508.07527",
)
def paper(cohort: Cohort, *, expected_genes: float = Settings.expected_genes) -> pd.DataFrame:
    """The posterior log odds that a gene is causal, with C = 1."""
    return scores(fit(cohort, model="paper", expected_genes=expected_genes))
