"""Sample sheets: who is a case, who is a control, and what else is known of them."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...runtime.errors import InputError
from ...runtime.limits import check_size
from ..ids import Roster
from ..reconciliation import Account, Reconciliation, counted, some
from ..sources import Sources
from ..spellings import patient
from ..tables.columns import Table
from .covariate_files import read_covariate_file
from .covariates import describe_people
from .pedigree import FAMILY_COLUMNS, PARENT_COLUMNS
from .sheet import ID_COLUMNS, STATUS_COLUMNS, Sheet, other_ids, own_ids, read_sheet
from .status import read_status


@dataclass(frozen=True, eq=False)
class People:
    """The cases and controls.

    Attributes:
        samples: `sample`, `status`, then the other columns of the sheet and the covariate files.
        roster: the sheet's IDs.
        covariates: the columns to adjust for.
    """

    samples: pd.DataFrame
    roster: Roster
    covariates: tuple[str, ...]


def read_samples(sources: Sources, record: Reconciliation) -> People:
    """Read the sample sheet, and join the covariate files to it."""
    assert sources.samples is not None
    account = record.open("samples", sources.samples)
    sheet = read_sheet(sources.samples, account, sources.id_column, sources.status_column)
    table = sheet.table
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows")
    check_size(table.name, len(table), "people")
    identifier = _id_column(sheet, sources)
    outcome = _status_column(sheet, sources.status_column, identifier)
    ids = _read_ids(table, identifier, account)
    status = read_status(sheet, outcome, case=sources.case, control=sources.control)
    for reason, rows in status.left_out.items():
        account.drop("people", reason, ids[rows], expected=reason != "no status")
    account.warnings += status.warnings
    kept = status.codes >= 0
    account.found["people"], account.used["people"] = len(table), int(kept.sum())
    account.notes.append(f"IDs from {table.names[identifier]!r}; {status.summary}")

    others = other_ids(table, identifier, outcome)
    chosen = {}
    for assay, name in ("dna", sources.dna_id_column), ("rna", sources.rna_id_column):
        if name is not None:
            column = table.require(name)
            chosen[assay] = table.names[column]
            if column != identifier:
                others[chosen[assay]] = table.text(column).mask(table.missing(column), "")
    others.pop(table.names[identifier], None)
    roster = Roster(
        ids[kept].tolist(),
        ids[~kept].tolist(),
        name=table.name,
        column=table.names[identifier],
        others={name: [*own[kept], *own[~kept]] for name, own in others.items()},
        chosen=chosen,
    )
    files = [
        read_covariate_file(source, roster, table.names[outcome], record.open("covariates", source))
        for source in sources.covariate_files
    ]
    sheet = replace(sheet, table=table.select(kept))
    columns, covariates = describe_people(sheet, {identifier, outcome}, files, sources, account)
    own = {"sample": ids[kept].reset_index(drop=True), "status": status.codes[kept]}
    return People(pd.DataFrame(own | columns), roster, covariates)


def _id_column(sheet: Sheet, sources: Sources) -> int:
    """The column asked for, or else the first usual one that tells people apart."""
    table = sheet.table
    if sources.id_column:
        return table.require(sources.id_column)
    if sheet.pedigree:
        return 1
    if (usual := table.find(*ID_COLUMNS)) is not None:
        return usual
    named = sources.dna_id_column or sources.rna_id_column
    return table.require(named) if named else 0


def _status_column(sheet: Sheet, name: str | None, identifier: int) -> int:
    table = sheet.table
    column = table.require(name) if name else 5 if sheet.pedigree else table.find(*STATUS_COLUMNS)
    structural = (*FAMILY_COLUMNS, *PARENT_COLUMNS, "missing", "sex") if sheet.plink else ("FID",)
    others = set(range(len(table.names))) - {identifier, *map(table.find, structural)}
    if column is None and len(others) == 1:
        return others.pop()
    if column is None or column == identifier:
        raise InputError(
            f"{table.name}: cannot tell which column is the status; name one of "
            f"{some(table.names, 30)} (--status-column)"
        )
    return column


def _read_ids(table: Table, column: int, account: Account) -> pd.Series:
    ids = own_ids(table, column)
    table.refuse(ids == "", column, "is not a sample ID")
    for row in np.flatnonzero(ids.duplicated())[:1]:
        first = table.lines[np.argmax(ids == ids.iloc[row])]
        table.refuse(ids.duplicated(), column, f"is listed twice, first on {table.unit} {first}")
    if table.text(column).duplicated().any() and not table.missing(column).any():
        account.notes.append("IDs recur between families, so people are named FID_IID")
    patients = Counter(filter(None, map(patient, ids)))
    if repeats := [name for name, count in patients.items() if count > 1]:
        account.warnings.append(
            f"several samples come from each of {counted(len(repeats), 'patients')} "
            f"({some(repeats)}), and are treated as independent people"
        )
    return ids
