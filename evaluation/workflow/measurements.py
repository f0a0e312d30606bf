"""The job that holds every method's scores against the truth."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..metrics import measure
from ..table import write_metrics
from .plan import Plan, Row
from .scores import Scores
from .settings import read_settings
from .store import load

Measures = dict[tuple[str, str], dict[str, Any]]
"""By cohort and run."""


def gather_metrics(*, config: dict[str, Any], methods: list[str], out: str) -> None:
    """Write the metrics of these methods of the config."""
    plan = Plan(read_settings(config))
    rows = [row for row in plan.rows if row.method in methods]
    batches = {row.batch.name for row in rows}
    truths = {batch: json.loads(plan.layout.truth(batch).read_text()) for batch in batches}
    about = {method: _label_and_inputs(plan, method) for method in methods}
    measured = {
        (method, batch): _measure_batch(plan.layout.scores(method, batch), truths[batch])
        for method in methods
        for batch in plan.batches_for(method)
    }
    for row in plan.bystanders():
        # A method that a study leaves out is shown as not applicable, if it could not have run.
        if row.method not in methods or row.batch.name not in truths:
            continue
        if outcomes := _not_applicable(row, about[row.method][1], truths[row.batch.name]):
            rows.append(row)
            measured.setdefault((row.method, row.batch.name), {}).update(outcomes)
    records = [
        record | {"label": about[row.method][0]}
        for row in rows
        for record in _records(row, truths[row.batch.name], measured[row.method, row.batch.name])
    ]
    write_metrics(pd.DataFrame(records), Path(out))
    if Path(out) != plan.layout.partial_metrics:
        plan.layout.partial_metrics.unlink(missing_ok=True)


def _label_and_inputs(plan: Plan, method: str) -> tuple[str, list[str]]:
    """A method under a name of its own does not borrow the label of the one that it varies."""
    entry = plan.methods[method].entry
    label, inputs = next(load(plan.layout.scores(method, plan.batches_for(method)[0])))
    return entry.label or (label if method == entry.base else method), inputs


def _measure_batch(scores: Path, truth: dict[str, Any]) -> Measures:
    return {
        (cohort, run): _measure(outcome, truth["cohorts"][cohort], truth["complete"])
        for cohort, run, outcome in islice(load(scores), 1, None)
    }


def _not_applicable(row: Row, inputs: list[str], truth: dict[str, Any]) -> Measures:
    """Empty unless every cohort lacks one of the inputs."""
    outcomes = {}
    for cohort, answer in truth["cohorts"].items():
        if not (lacking := [kind for kind in inputs if kind in answer["lacks"]]):
            return {}
        outcomes[cohort, row.run] = _measure(lacking, answer, truth["complete"])
    return outcomes


def _measure(outcome: Scores | list[str], answer: dict[str, Any], complete: bool) -> dict[str, Any]:
    positions = np.array(answer["causal"], dtype=int)
    # An empty list of causal genes means no disease, in any scenario.
    complete = complete or not len(positions)
    cohort = {
        "causal_genes": len(positions),
        "cases": answer["cases"],
        "genes": answer["genes"],
        "complete": complete,
    }
    if not isinstance(outcome, Scores):
        return cohort | {"lacks": "+".join(outcome)}
    causal = np.zeros(answer["genes"], dtype=bool)
    causal[positions[positions >= 0]] = True
    return cohort | measure(outcome, causal, unseen=int(np.sum(positions < 0)), complete=complete)


def _records(row: Row, truth: dict[str, Any], measured: Measures) -> Iterator[dict[str, Any]]:
    recipe = row.batch.recipe
    for member in row.batch.members():
        yield {
            "study": row.study,
            "scenario": recipe.scenario,
            "title": row.title(truth["label"], member.cases),
            "expression_share": recipe.options.get("expression_share"),
            "design": recipe.description,
            "replicate": member.replicate,
            "method": row.method,
            "without": "+".join(row.without),
            "expected_genes": row.expected_genes,
            "reference": " + ".join(filter(None, [truth["reference"], *recipe.file_names])),
            **measured[member.name, row.run],
        }
