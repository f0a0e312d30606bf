"""The factor-graph model as published."""

import pandas as pd

from ..cohort.cohort import Cohort
from ..inference.settings import Settings
from .framework.fits import scores
from .framework.interface import method


@method(
    label="Model as published",
    inputs=(),
    optional=("variants", "harmfulness", "expression", "network"),
    citation="Mezlini, Fuligni, Shlien and Goldenberg (2015), arXiv:1508.07527",
)
def paper(
    cohort: Cohort,
    *,
    expected_genes: float = Settings.expected_genes,
    p_fc: float = Settings.p_fc,
    network_cap: float = Settings.network_cap,
    sparsity_width: float = Settings.sparsity_width,
) -> pd.DataFrame:
    """The posterior log odds that a gene is causal, with C = 1."""
    return scores(
        cohort,
        Settings(
            model="paper",
            expected_genes=expected_genes,
            p_fc=p_fc,
            network_cap=network_cap,
            sparsity_width=sparsity_width,
        ),
    )
