"""`metrics.tsv`: one row for each run, and all that figures and claims are made from."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..runtime.arrays import Floats
from ..runtime.atomic import atomic_file
from ..runtime.errors import InputError

FORMAT_VERSION = 1

COLUMNS = {
    "study": str,
    "causal_genes": int,
    "expression_share": float,
    "cases": int,
    "replicate": int,
    "method": str,
    "sensitivity": float,
    "precision": float,
    "n_precision": float,
    "false_calls": int,
    "seconds": float,
    "calls": int,
    "design": str,
    "without": str,
    "expected_genes": "Int64",
    "converged": "boolean",
    "p_value_counts": str,
    "bin_genes": str,
    "bin_causal": str,
    "bin_posterior": str,
    "fdr_calls": str,
    "fdr_false_calls": str,
    "label": str,
    "reference": str,
    "genes": int,
    "format_version": int,
}

SCENARIO = ["causal_genes", "expression_share", "design"]
CELL = [*SCENARIO, "cases"]
COHORT = [*CELL, "replicate"]


def write_metrics(metrics: pd.DataFrame, path: Path) -> None:
    """Write the table. A measure that is undefined is an empty cell."""
    table = metrics.assign(format_version=FORMAT_VERSION).reindex(columns=list(COLUMNS))
    table = table.astype({name: kind for name, kind in COLUMNS.items() if kind is not str})
    table = table.round({"sensitivity": 6, "precision": 6, "n_precision": 6, "seconds": 4})
    with atomic_file(path) as scratch:
        table.to_csv(scratch, sep="\t", index=False, lineterminator="\n")


def read_metrics(path: Path) -> pd.DataFrame:
    """Read the table. Empty text is the empty string, so that rows can be grouped by it."""
    if not path.is_file():
        raise InputError(f"{path} does not exist: run the workflow, or put a copy of it there")
    missing = {name: [""] for name, kind in COLUMNS.items() if kind is not str}
    try:
        table = pd.read_csv(path, sep="\t", dtype=COLUMNS, keep_default_na=False, na_values=missing)
    except ValueError as error:
        raise InputError(f"{path} is cut short or is not a metrics table: {error}") from None
    if absent := [name for name in COLUMNS if name not in table]:
        raise InputError(f"{path} has no column {absent[0]!r}")
    if table.empty or (table["format_version"] != FORMAT_VERSION).any():
        raise InputError(f"{path} is empty, or not of format version {FORMAT_VERSION}")
    return table


def as_configured(metrics: pd.DataFrame) -> pd.DataFrame:
    """The runs that had every input and the method's usual d."""
    return metrics[(metrics["without"] == "") & metrics["expected_genes"].isna()]


def unpack(column: pd.Series, width: int) -> Floats:
    """Rows by `width` numbers, from a column of lists such as `12;3;1`. Absent ones are 0."""
    numbers = np.zeros((len(column), width))
    for row, text in zip(numbers, column, strict=True):
        values = text.split(";") if text else []
        row[: len(values)] = values
    return numbers


def labels(metrics: pd.DataFrame) -> dict[str, str]:
    """Each method's label, in the order of the table."""
    first = metrics.drop_duplicates("method")
    return dict(zip(first["method"], first["label"], strict=True))


def describe_reference(metrics: pd.DataFrame) -> str:
    """The reference data behind the table, with their number of genes."""
    distinct = metrics[["reference", "genes"]].drop_duplicates().itertuples(index=False)
    return "; ".join(f"{name}, {genes:,} genes" for name, genes in distinct)
