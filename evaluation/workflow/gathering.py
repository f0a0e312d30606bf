"""The job that holds every method's scores against the truth."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...datasets.reference import load_reference
from ..metrics import measure
from ..table import write_metrics
from .plan import Plan, Row
from .score_store import load_label, load_scores
from .settings import read_settings


def gather_metrics(*, config: dict[str, Any], methods: list[str], out: str) -> None:
    """Write the metrics of these methods of the config."""
    plan = Plan(read_settings(config))
    reference = load_reference(plan.layout.reference)
    measured = {
        (method, batch): _measure_batch(plan, method, batch)
        for method in methods
        for batch in plan.batches_for(method)
    }
    labels = {method: _label(plan, method) for method in methods}
    records = [
        record
        for row in plan.rows
        if row.method in methods
        for record in _records(row, measured[row.method, row.batch.name])
    ]
    table = pd.DataFrame(records).assign(reference=reference.name, genes=len(reference.genes))
    write_metrics(table.assign(label=table["method"].map(labels)), Path(out))
    if Path(out) != plan.layout.partial_metrics:
        plan.layout.partial_metrics.unlink(missing_ok=True)


def _measure_batch(plan: Plan, method: str, batch: str) -> dict[tuple[str, str], dict[str, Any]]:
    truth = json.loads(plan.layout.truth(batch).read_text())
    measured = {}
    for cohort, run, scores in load_scores(plan.layout.scores(method, batch)):
        causal = np.zeros(len(scores.rank), dtype=bool)
        causal[truth[cohort]] = True
        measured[cohort, run] = measure(scores, causal)
    return measured


def _label(plan: Plan, method: str) -> str:
    """A method under a name of its own does not borrow the label of the one that it varies."""
    entry = plan.methods[method].entry
    scores = plan.layout.scores(method, plan.batches_for(method)[0])
    return entry.label or (load_label(scores) if method == entry.base else method)


def _records(row: Row, measured: dict[tuple[str, str], dict[str, Any]]) -> Iterator[dict[str, Any]]:
    scenario = row.batch.scenario
    for member in row.batch.members():
        yield {
            "study": row.study,
            "causal_genes": scenario.causal_genes,
            "expression_share": scenario.expression_share,
            "design": scenario.description,
            "cases": member.design.cases,
            "replicate": member.replicate,
            "method": row.method,
            "without": "+".join(row.without),
            "expected_genes": row.expected_genes,
            **measured[member.name, row.run],
        }
