"""PLINK's list of people: a `.fam` file, which has no header."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...runtime.errors import InputError
from ..reconciliation import Account
from ..tables.columns import Table
from ..tables.rows import WHITESPACE
from ..tables.table import Source, read_table

_COLUMNS = ["FID", "IID", "father", "mother", "sex", "phenotype"]


def is_pedigree(source: Source) -> bool:
    """Whether the source is named as a `.fam` file, or a `.ped` file of the same six columns."""
    return not isinstance(source, pd.DataFrame) and Path(source).suffix in (".fam", ".ped")


def read_pedigree(source: Source, account: Account) -> Table:
    """The file's columns, under PLINK's names."""
    table = read_table(source, header_optional=True, delimiter=WHITESPACE, account=account)
    if len(table.names) < len(_COLUMNS):
        raise InputError(f"{table.name}: has {len(table.names)} columns; a .fam file has 6")
    return replace(table, names=_COLUMNS, cells=table.cells[: len(_COLUMNS)], has_header=True)
