"""A fitted model as a method's table."""

import pandas as pd

from ...inference.result import Fit


def scores(result: Fit) -> pd.DataFrame:
    """The genes, scored by log odds, which still rank them where posteriors round to 1."""
    table = result.genes.rename(columns={"log_odds": "score"})
    table.attrs.update(converged=result.converged, sweeps=result.sweeps)
    return table
