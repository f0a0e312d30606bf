"""The geometry of the report's pictures. The templates turn it into SVG."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...inference.result import CALL_ABOVE

EVIDENCE = ("variant", "expression", "network")
TRACE_WIDTH, TRACE_HEIGHT = 400, 120
_SMALLEST_CHANGE = 1e-5
# In log odds, about what a call takes: weak evidence must not fill the bar.
_SHORTEST_AXIS = 8.0


@dataclass(frozen=True)
class Bar:
    """A stretch of an evidence bar, in percent of its width."""

    kind: str
    start: float
    width: float


def evidence_bars(genes: pd.DataFrame) -> tuple[list[list[Bar]], float]:
    """Each gene's bars on one scale, and the place of zero. Evidence against runs leftwards."""
    values = np.nan_to_num(genes[[f"{kind}_evidence" for kind in EVIDENCE]].to_numpy(float))
    right, left = np.maximum(values, 0).cumsum(axis=1), np.minimum(values, 0).cumsum(axis=1)
    lowest = left.min(initial=0)
    scale = 100 / max(right.max(initial=0) - lowest, _SHORTEST_AXIS)
    starts = (np.where(values >= 0, right - values, left) - lowest) * scale
    bars = [
        [Bar(*bar) for bar in zip(EVIDENCE, start, width, strict=True) if bar[2] > 0]
        for start, width in zip(starts, np.abs(values) * scale, strict=True)
    ]
    return bars, float(-lowest * scale)


def mark_kinds(patients: pd.DataFrame) -> pd.Series:
    """`variant`, `up` or `down` for each row of the table of patients."""
    side = np.where(patients["detail"].str.contains("= -", regex=False), "down", "up")
    return pd.Series(np.where(patients["cause"] == "variant", "variant", side), patients.index)


def patient_grid(patients: pd.DataFrame, genes: list[str], cases: pd.Index) -> list[dict[str, Any]]:
    """A row of marks for each gene. Cases are ordered so that the first genes form steps."""
    marks = patients[patients["gene"].isin(genes)]
    marks = marks.assign(kind=mark_kinds(marks), sure=marks["posterior"] > CALL_ABOVE)
    rows, people = pd.Index(genes).get_indexer(marks["gene"]), cases.get_indexer(marks["sample"])
    rank = np.zeros((2, len(genes), len(cases)), dtype=np.int8)
    rank[np.where(marks["sure"], 0, 1), rows, people] = np.where(marks["kind"] == "variant", 2, 1)
    order = np.lexsort(-rank.reshape(-1, len(cases))[::-1])
    marks = marks.assign(column=np.argsort(order)[people])
    by_gene = [marks[rows == row] for row in range(len(genes))]
    return [
        {"gene": gene, "marks": own.to_dict("records"), "cases": int(own["sure"].sum())}
        for gene, own in zip(genes, by_gene, strict=True)
    ]


def trace_line(trace: tuple[float, ...], tolerance: float) -> dict[str, Any]:
    """Each sweep's largest change on a logarithmic axis."""
    top, bottom = np.log10(max(1.0, *trace)), np.log10(_SMALLEST_CHANGE)

    def height(change: float) -> float:
        return float(
            TRACE_HEIGHT * (top - np.log10(max(change, _SMALLEST_CHANGE))) / (top - bottom)
        )

    across = np.linspace(0, TRACE_WIDTH, len(trace))
    return {
        "points": [(x, height(change)) for x, change in zip(across, trace, strict=True)],
        "ticks": [(f"{change:g}", height(change)) for change in (1, 0.01, 0.0001)],
        "tolerance": height(tolerance),
        "width": TRACE_WIDTH,
        "height": TRACE_HEIGHT,
    }
