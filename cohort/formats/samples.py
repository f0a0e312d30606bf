"""Sample sheets: who is a case, who is a control, and what else is known of them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...runtime.errors import InputError
from ...runtime.limits import check_size
from ..ids import Roster, patient
from ..reconciliation import Account, counted, some
from ..tables.columns import Table
from ..tables.table import Source, read_table
from .pedigree import is_pedigree, read_pedigree
from .status import read_status

ID_COLUMNS = (
    *("sample", "sample_id", "iid", "id", "patient", "patient_id", "subject", "subject_id"),
    *("individual", "individual_id", "participant_id", "sample_name", "geo_accession"),
    *("tumor_sample_barcode", "bcr_patient_barcode", "barcode"),
)
STATUS_COLUMNS = (
    *("status", "phenotype", "pheno", "pheno1", "case_control", "affected", "affection"),
    *("is_case", "case", "disease", "disease_status", "disease_state", "diagnosis"),
    *("condition", "group"),
)
_FIXED_MEANING = ("sequenced", "mutation_count")


def read_sheet(source: Source, account: Account, *named: str | None) -> Table:
    """A sample sheet as a table. `named` are columns that the user says it has."""
    if is_pedigree(source):
        return read_pedigree(source, account)
    expect = [*ID_COLUMNS, *STATUS_COLUMNS, *filter(None, named)]
    table = read_table(source, expect=expect, short_rows=True, account=account)
    return _geo_samples(table) or table


def read_samples(
    source: Source,
    *,
    id_column: str | None = None,
    status_column: str | None = None,
    case: str | None = None,
    control: str | None = None,
    covariates: Sequence[str] = (),
    account: Account,
) -> tuple[pd.DataFrame, Roster]:
    """The cases and controls (`sample`, `status`, then the other columns) and the sheet's IDs."""
    table = read_sheet(source, account, id_column, status_column)
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows")
    check_size(table.name, len(table), "people")
    identifier = table.require(id_column) if id_column else table.find(*ID_COLUMNS) or 0
    outcome = _status_column(table, status_column, identifier)
    ids = _read_ids(table, identifier, account)
    plink = table.find("IID") is not None
    status = read_status(table, outcome, case=case, control=control, plink=plink)
    for reason, rows in status.left_out.items():
        account.drop("people", reason, ids[rows])
    kept = status.codes >= 0
    account.found["people"], account.used["people"] = len(table), int(kept.sum())
    account.notes.append(f"IDs from {table.names[identifier]!r}; {status.summary}")

    columns = {"sample": ids[kept].reset_index(drop=True), "status": status.codes[kept]}
    others = [column for column in range(len(table.names)) if column not in (identifier, outcome)]
    columns |= _other_columns(table.select(np.flatnonzero(kept)), others, covariates, account)
    roster = Roster(ids[kept].tolist(), ids[~kept].tolist(), name=table.name)
    return pd.DataFrame(columns), roster


def _status_column(table: Table, name: str | None, identifier: int) -> int:
    column = table.require(name) if name else table.find(*STATUS_COLUMNS)
    others = set(range(len(table.names))) - {identifier, table.find("FID")}
    if column is None and len(others) == 1:
        return others.pop()
    if column is None or column == identifier:
        raise InputError(
            f"{table.name}: cannot tell which column is the status; name one of "
            f"{some(table.names, 30)} (--status-column)"
        )
    return column


def _read_ids(table: Table, column: int, account: Account) -> pd.Series:
    ids = table.text(column)
    table.refuse(ids == "", column, "is not a sample ID")
    for row in np.flatnonzero(ids.duplicated())[:1]:
        first = table.lines[np.argmax(ids == ids.iloc[row])]
        table.refuse(ids.duplicated(), column, f"is listed twice, first on {table.unit} {first}")
    patients = Counter(filter(None, map(patient, ids)))
    if repeats := [name for name, count in patients.items() if count > 1]:
        account.warnings.append(
            f"several samples come from each of {counted(len(repeats), 'patients')} "
            f"({some(repeats)}), and are treated as independent people"
        )
    return ids


def _other_columns(
    table: Table, columns: list[int], covariates: Sequence[str], account: Account
) -> dict[str, pd.Series]:
    """Columns of numbers as numbers and the rest as text, with covariates spelled as asked."""
    asked = {table.require(name): name for name in covariates}
    if not set(asked) <= set(columns):
        raise InputError(f"{table.name}: the ID or the status cannot be a covariate")
    result: dict[str, pd.Series] = {}
    for column in columns:
        name = asked.get(column, table.names[column])
        while name in ("", "sample", "status", *result):
            name += "_"
        strict = column in asked or name in _FIXED_MEANING
        result[name] = _typed(table, column, strict=strict, numeric=name in _FIXED_MEANING)
        if column in asked:
            _check_covariate(result[name], name, table, account)
    return result


def _typed(table: Table, column: int, *, strict: bool, numeric: bool) -> pd.Series:
    """A stray word among a covariate's numbers is refused: it would make each number a level."""
    text, share = table.text(column), table.number_share(column)
    padded = not strict and text.str.match(r"0\d").any()
    if numeric or (share == 1 and not padded) or (strict and share > 0.5 and text.nunique() > 10):
        try:
            values = table.numbers(column)
        except InputError:
            if strict:
                raise
        else:
            table.refuse(np.isinf(values) & strict, column, "is not a finite number")
            whole = np.all(np.abs(values) < 2**53) and np.all(values == np.round(values))
            return pd.Series(values.astype(np.int64) if whole else values)
    return text.mask(table.missing(column))


def _check_covariate(values: pd.Series, name: str, table: Table, account: Account) -> None:
    levels = values.nunique()
    if not pd.api.types.is_numeric_dtype(values) and levels > max(10, len(values) // 2):
        raise InputError(
            f"{table.name}: the covariate {name!r} is text with {levels} different values "
            f"({some(values.dropna().unique(), 3)}), too many to adjust for"
        )
    if levels < 2:
        account.warnings.append(f"the covariate {name!r} does not vary, so it has no effect")
    elif missing := int(values.isna().sum()):
        instead = "its mean" if pd.api.types.is_numeric_dtype(values) else min(values.dropna())
        account.warnings.append(
            f"the covariate {name!r} is missing for {counted(missing, 'people')}, "
            f"and taken as {instead}"
        )


def _geo_samples(table: Table) -> Table | None:
    """The description of the samples above a GEO series matrix, if this is one."""
    rows = [row for row in table.preamble if row[0].startswith("!Sample_")]
    if not rows:
        return None
    people: list[dict[str, str]] = [{} for _ in rows[0][1:]]
    for label, *cells in rows:
        for person, cell in zip(people, cells, strict=False):
            key, colon, value = cell.partition(":")
            if label.startswith("!Sample_characteristics") and colon:
                person[key.strip()] = value.strip()
            elif label != "!Sample_status":  # GEO's release date, not the person's status
                person.setdefault(label.removeprefix("!Sample_"), cell)
    described = read_table(pd.DataFrame(people))
    return Table(table.name, described.names, described.cells, described.lines, "sample")
