"""A study's published counts of rare alleles, by gene and class, in cases and in controls."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..cohort.annotation.harmfulness import LOSS_OF_FUNCTION
from ..cohort.tables.columns import Table
from ..cohort.tables.table import read_table
from ..runtime.arrays import Ints
from ..runtime.errors import InputError

TRUNCATING = "loss_of_function_variant", LOSS_OF_FUNCTION
DAMAGING = "missense_variant", 0.9
LESS_DAMAGING = "missense_variant", 0.7

# The browsers give classes, not scores. The scores above only keep the classes in their order.
LAYOUTS = (
    {
        TRUNCATING: ("Case PTV", "Ctrl PTV"),
        DAMAGING: ("Case mis3", "Ctrl mis3"),
        LESS_DAMAGING: ("Case mis2", "Ctrl mis2"),
    },
    {
        TRUNCATING: ("ptv_case_count", "ptv_control_count"),
        DAMAGING: ("damaging_missense_case_count", "damaging_missense_control_count"),
    },
)
"""The columns of SCHEMA's browser, and those of BipEx's."""


@dataclass(frozen=True, eq=False)
class AlleleCounts:
    """`alleles` has `gene`, `consequence`, `harmfulness`, `in_cases` and `in_controls`."""

    alleles: pd.DataFrame
    cases: int
    controls: int


def read_allele_counts(
    path: Path, *, group: str = "", cases: int | None = None, controls: int | None = None
) -> AlleleCounts:
    """Read a table in one of `LAYOUTS`. An empty pair of counts is 0. A gene's rows are added up.

    Args:
        group: which value of the column `group` to read, if it has several.
        cases: the number of cases, if the table has no column `n_cases`.
        controls: the same for `n_controls`.
    """
    table = _of_group(read_table(path, expect=("gene", "gene_id")), group)
    layout = next((c for c in LAYOUTS if table.find(c[TRUNCATING][0]) is not None), None)
    if layout is None:
        wanted = " or ".join(repr(columns[TRUNCATING][0]) for columns in LAYOUTS)
        raise InputError(f"{path}: has no column {wanted}")
    sizes = _group_size(table, "cases", cases), _group_size(table, "controls", controls)
    for pair in layout.values():
        a, b = map(table.require, pair)
        for own, other in ((a, b), (b, a)):
            lone = np.isnan(table.numbers(own)) & ~np.isnan(table.numbers(other))
            table.refuse(lone, own, f"is missing, though {table.names[other]!r} has a count")
    classes = [
        pd.DataFrame(
            {
                "gene": _gene_names(table),
                "consequence": consequence,
                "harmfulness": harmfulness,
                "in_cases": _counts(table, columns[0], sizes[0]),
                "in_controls": _counts(table, columns[1], sizes[1]),
            }
        )
        for (consequence, harmfulness), columns in layout.items()
    ]
    alleles = pd.concat(classes).groupby(["gene", "consequence", "harmfulness"]).sum()
    if not alleles.to_numpy().any():
        raise InputError(f"{path}: counts no allele")
    return AlleleCounts(alleles.reset_index(), *sizes)


def read_reported_genes(path: Path, *, max_q: float = 0.05) -> list[str]:
    """The table's genes. If it has SCHEMA's column `Q meta`, only those below `max_q`."""
    table = read_table(path, expect=("gene", "gene_id"))
    genes = _gene_names(table)
    if (column := table.find("Q meta")) is not None:
        genes = genes[table.numbers(column) < max_q]
    if genes.empty:
        raise InputError(f"{path}: reports no gene")
    return sorted(set(genes))


def _gene_names(table: Table) -> pd.Series:
    """Symbols, or Ensembl IDs for the genes that have none."""
    column = table.require("gene", "gene_symbol", "gene_id")
    names = table.text(column).mask(table.missing(column), table.text(table.find("gene_id")))
    table.refuse(names.str.lower().isin(["", "total"]), column, "is not a gene's name")
    return names


def _of_group(table: Table, group: str) -> Table:
    groups = table.text(table.find("group"))
    known = groups.unique().tolist()
    if group in known:
        return table.select(np.asarray(groups == group))
    if group or len(known) > 1:
        raise InputError(f"{table.name}: group must be one of {known}, not {group!r}")
    return table


def _group_size(table: Table, group: str, given: int | None) -> int:
    if given is None:
        column = table.find(f"n_{group}")
        if column is None:
            raise InputError(
                f"{table.name}: has no column n_{group}, so give the number of {group}"
            )
        given = int(_counts(table, table.names[column], np.iinfo(np.int32).max).max(initial=0))
    if given < 1:
        raise InputError(f"{table.name}: the number of {group} must be at least 1, not {given}")
    return given


def _counts(table: Table, name: str, most: int) -> Ints:
    values = table.numbers(column := table.require(name))
    values = np.where(np.isnan(values), 0, values)
    table.refuse((values < 0) | (values != np.floor(values)), column, "is not a count")
    table.refuse(values > most, column, f"is more than the {most} people of its group")
    return values.astype(np.int64)
