"""How well one run of a method recovered the causal genes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints
from .workflow.score_store import Scores

P_VALUE_LEVELS = (
    1.0,
    *(float(f"{lead}e-{power}") for power in range(1, 11) for lead in (5, 2, 1)),
)
"""1, 0.5, 0.2, 0.1, 0.05, ... 1e-10. Counts at these levels add up over cohorts to a QQ plot."""

POSTERIOR_EDGES = (0.1, 0.3, 0.5, 0.7, 0.9)
"""The inner edges of the calibration bins. A bin includes its upper edge."""

FDR_LEVELS = (0.05, 0.1)


def measure(scores: Scores, causal: Bools) -> dict[str, Any]:
    """The columns of `metrics.tsv` that describe one run. An undefined measure is NaN."""
    calls, found = int(scores.called.sum()), int(scores.called[causal].sum())
    row = {
        "sensitivity": found / causal.sum() if causal.any() else np.nan,
        "precision": found / calls if calls else np.nan,
        "n_precision": n_precision(scores.rank, causal),
        "false_calls": calls - found,
        "calls": calls,
        "seconds": scores.seconds,
        "converged": scores.converged,
    }
    given = scores.probabilities
    if "p_value" in given and not causal.any():
        row["p_value_counts"] = _joined(count_p_values(given["p_value"]))
    if "posterior" in given:
        row |= _calibration(given["posterior"], causal)
    if "fdr" in given:
        listed = [given["fdr"] <= level for level in FDR_LEVELS]
        row["fdr_calls"] = _joined(genes.sum() for genes in listed)
        row["fdr_false_calls"] = _joined(genes[~causal].sum() for genes in listed)
    return row


def n_precision(rank: Ints, causal: Bools) -> float:
    """The share of causal genes among the top P, averaged over all ways to break ties."""
    top = int(causal.sum())
    if top == 0:
        return np.nan
    cut = np.partition(rank, top - 1)[top - 1]
    ahead, tied = rank < cut, rank == cut
    return float((causal[ahead].sum() + (top - ahead.sum()) * causal[tied].mean()) / top)


def count_p_values(p_values: Floats) -> Ints:
    """How many p-values are at or below each of `P_VALUE_LEVELS`, without the trailing zeros."""
    levels = np.array(P_VALUE_LEVELS, dtype=p_values.dtype)
    counts = np.searchsorted(np.sort(p_values), levels, side="right")
    return counts[: max(1, np.count_nonzero(counts))]


def _calibration(posterior: Floats, causal: Bools) -> dict[str, str]:
    scored = ~np.isnan(posterior)
    posterior, causal = posterior[scored], causal[scored]
    bins = np.searchsorted(np.array(POSTERIOR_EDGES, dtype=posterior.dtype), posterior)
    weights = {"bin_genes": None, "bin_causal": causal, "bin_posterior": posterior}
    return {
        name: _joined(np.bincount(bins, weight, len(POSTERIOR_EDGES) + 1))
        for name, weight in weights.items()
    }


def _joined(values: Iterable[Any]) -> str:
    return ";".join(f"{round(float(value), 3):.10g}" for value in values)
