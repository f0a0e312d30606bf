"""Expression: any table of genes and samples, GCT, or a GEO series matrix with its platform."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..genes import SYMBOL_COLUMNS, GeneNames
from ..ids import Roster, refuse_repeats
from ..reconciliation import Account, counted
from ..tables.columns import Table
from ..tables.layout import GCT_VERSIONS, column_key
from ..tables.table import Source, read_table

_ID_COLUMNS = ("id", "id_ref", "name", "gene_id", "probe", "probe_id", "ensembl_gene_id")
_SAMPLE_COLUMNS = ("sample", "sample_id", "patient", "patient_id", "iid", "subject", "barcode")
_DESCRIPTIVE = frozenset(
    column_key(name)
    for name in (
        *SYMBOL_COLUMNS,
        *_ID_COLUMNS,
        *("", "description", "entrez", "entrez_id", "entrez_gene_id", "chr", "chrom"),
        *("chromosome", "start", "end", "strand", "length", "gene_length", "width"),
    )
)
_SUMMARY = r"(?i)__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)|totals?|sum|mean|average"
_SYMBOL = re.compile(r"(?!ENS[A-Z]*\d)[A-Z][-A-Za-z0-9.]*")
_ROWS_INSPECTED = 200


@dataclass(frozen=True)
class _Levels:
    """Features (genes or probes) by samples."""

    features: pd.Series
    samples: list[str]
    values: Floats


def read_expression(
    source: Source,
    *,
    platform: Source | None = None,
    roster: Roster | None = None,
    genes: GeneNames | None = None,
    account: Account | None = None,
) -> pd.DataFrame:
    """Genes by samples, as float32 on the scale given, with NaN where a value is missing.

    Of a gene's several rows, the one with the highest mean is kept. A probe of several genes
    is left out. With a `roster`, the columns are its people, under its IDs and in its order.
    """
    account = account or Account("expression", None if hasattr(source, "columns") else str(source))
    table = _without_gct_extras(
        read_table(source, expect=SYMBOL_COLUMNS + _ID_COLUMNS + _SAMPLE_COLUMNS, account=account)
    )
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows")
    if (id_column := _sample_column(table, roster)) is not None:
        account.notes.append("samples are in rows, so the table was transposed")
        levels = _read_transposed(table, id_column, roster, account)
    else:
        levels = _read_upright(table, roster, account, probes=platform is not None)
    names = levels.features
    if platform is not None:
        names = _probe_genes(names, platform, _accessions(table), account)
    elif table.find("ID_REF") == 0 and not names.str.fullmatch(_SYMBOL.pattern).mean() > 0.5:
        raise InputError(f"{table.name}: its rows are probes; give {_platform_of(table)} too")
    return _one_row_per_gene(names, levels, genes or GeneNames(), account)


def _without_gct_extras(table: Table) -> Table:
    """Check a GCT file against its stated size, and drop version 1.3's rows about samples."""
    above = [[cell for cell in row if cell] for row in table.preamble]
    if not above or table.preamble[0][0] not in GCT_VERSIONS:
        return table
    if len(above) < 2 or not all(cell.isdecimal() for cell in above[1]):
        raise InputError(f"{table.name}, line 2: a GCT file states its rows and columns here")
    stated = [int(cell) for cell in above[1]]
    table = table.select(np.arange(stated[3] if len(stated) > 3 else 0, len(table)))
    if len(table) < stated[0]:
        raise InputError(f"{table.name}: is cut short: it has {len(table)} of {stated[0]} rows")
    return table


def _sample_column(table: Table, roster: Roster | None) -> int | None:
    """The column of sample IDs, if samples are in rows."""
    if roster is None:
        return table.find(*_SAMPLE_COLUMNS)
    in_header = roster.overlap(table.names)
    if in_header >= min(len(table), len(roster)) / 2 and in_header > 1:
        return None
    overlaps = [roster.overlap(table.text(c).tolist()) for c in range(min(2, len(table.names)))]
    if max(overlaps) > in_header:
        return len(overlaps) - 1 - int(np.argmax(overlaps[::-1]))
    return None if in_header else table.find(*_SAMPLE_COLUMNS)


def _read_upright(
    table: Table, roster: Roster | None, account: Account, *, probes: bool
) -> _Levels:
    listed = set(roster.everyone if roster else ())
    head = table.select(np.arange(min(len(table), _ROWS_INSPECTED)))
    described = [
        column
        for column, name in enumerate(table.names)
        if name not in listed
        and (column == 0 or column_key(name) in _DESCRIPTIVE or head.number_share(column) < 0.5)
    ]
    columns = sorted(set(range(len(table.names))) - set(described))
    if not described or not columns:
        lacking = "numbers" if described else "gene names"
        raise InputError(f"{table.name}: has no column of {lacking}")
    gene = described[0] if probes else _gene_column(head, described)
    if len(described) > 1:
        ignored = ", ".join(repr(table.names[c]) for c in described[:8] if c != gene)
        account.notes.append(f"genes are named by {table.names[gene]!r}; ignored {ignored}")
    chosen, samples = _choose([table.names[column] for column in columns], roster, account)
    values = table.matrix([columns[index] for index in chosen], np.float32)
    return _Levels(table.text(gene), samples, values)


def _read_transposed(
    table: Table, id_column: int, roster: Roster | None, account: Account
) -> _Levels:
    rows, samples = _choose(table.text(id_column).tolist(), roster, account)
    others = range(id_column + 1, len(table.names))
    columns = [column for column in others if table.number_share(column) >= 0.5]
    account.drop("columns", "not numbers", [table.names[c] for c in set(others) - set(columns)])
    features = pd.Series([table.names[column] for column in columns], dtype=str)
    return _Levels(features, samples, table.matrix(columns, np.float32)[rows].T)


def _choose(ids: list[str], roster: Roster | None, account: Account) -> tuple[list[int], list[str]]:
    """The positions of the samples to read, and their IDs in the cohort."""
    if roster is None:
        refuse_repeats(ids, account.name)
        account.found["people"] = len(ids)
        return list(range(len(ids))), ids
    rows = roster.match(ids, account)
    chosen = [int(index) for index in np.argsort(rows) if rows[index] >= 0]
    return chosen, [roster.analysed[rows[index]] for index in chosen]


def _gene_column(head: Table, described: list[int]) -> int:
    """A column named as symbols are, or else the one that holds the most distinct symbols."""
    named = head.find(*SYMBOL_COLUMNS[:-1])
    if named is not None and not head.missing(named).all():
        return named

    def symbols(column: int) -> int:
        count = sum(bool(_SYMBOL.fullmatch(name)) for name in set(head.text(column)) - {"NA"})
        return count if 2 * count > len(head) else 0

    gene = head.find("gene")
    return max(described, key=lambda column: (bool(symbols(column)), column == gene))


def _accessions(table: Table) -> list[str]:
    """The GEO platforms that a series, or a platform file, says it is of."""
    labels = ("!Series_platform_id", "^PLATFORM", "!Annotation_platform ")
    lines = (" ".join(row) for row in table.preamble)
    return [
        name for line in lines if line.startswith(labels) for name in re.findall(r"GPL\d+", line)
    ]


def _platform_of(table: Table) -> str:
    ids = _accessions(table)
    return f"the platform file{' of ' + ' or '.join(ids) if ids else ''} (--platform)"


def _probe_genes(
    probes: pd.Series, platform: Source, wanted: list[str], account: Account
) -> pd.Series:
    table = read_table(platform, expect=_ID_COLUMNS, short_rows=True, account=account)
    if wanted and (given := _accessions(table)) and given[0] not in wanted:
        account.warnings.append(
            f"is of {' and '.join(wanted)}, but the platform file of {given[0]}"
        )
    if (assigned := table.find("gene_assignment")) is not None:
        # Affymetrix's gene arrays list `accession // symbol // ...` for each transcript.
        found = table.text(assigned).str.findall(r"(?:^|/// )\S+ // (\S+)")
        symbols = found.map(lambda names: " /// ".join(dict.fromkeys(names)))
    else:
        symbols = table.text(table.require("Gene Symbol", "ILMN_Gene", *SYMBOL_COLUMNS))
    names = probes.map(dict(zip(table.text(0), symbols, strict=True)))
    if names.isna().all():
        raise InputError(
            f"{account.name}: none of its {len(probes):,} probes (such as {probes.iloc[0]}) is "
            f"among the {len(table):,} of {table.name} (such as {''.join(table.text(0)[:1])})"
        )
    if names.isna().mean() > 0.1:
        absent = counted(int(names.isna().sum()), "probes")
        account.warnings.append(f"the platform file lacks {absent}; is it the right one?")
    return names.fillna("").astype(str)


def _one_row_per_gene(
    names: pd.Series, levels: _Levels, genes: GeneNames, account: Account
) -> pd.DataFrame:
    values = levels.values
    if infinite := int(np.isinf(values).sum()):
        values[np.isinf(values)] = np.nan
        account.notes.append(f"{counted(infinite, 'infinite values')} taken as missing")
    shared = np.asarray(names.str.contains("///", regex=False))
    names = genes.standardise(names.mask(shared, ""), account)
    seen = np.sum(~np.isnan(values), axis=1)
    wanted = np.ones(len(names), dtype=bool)
    for reason, fault in {
        "a probe of several genes": shared,
        "no gene name": np.asarray(names == ""),
        "a total or a read counter's summary": np.asarray(names.str.fullmatch(_SUMMARY)),
        "no values": seen == 0,
    }.items():
        account.drop("rows", reason, levels.features[wanted & fault].replace("", "(empty)"))
        wanted &= ~fault
    rows = np.flatnonzero(wanted)
    if not len(rows):
        raise InputError(f"{account.name}: no row has both a gene name and values")
    repeated = rows[np.asarray(names.iloc[rows].duplicated(keep=False))]
    means = np.nansum(values[repeated], axis=1, dtype=np.float64) / seen[repeated]
    by_mean = repeated[np.argsort(-means, kind="stable")]
    lower = by_mean[np.asarray(names.iloc[by_mean].duplicated())]
    account.drop(
        "rows", "the gene has a row with a higher mean", names.iloc[np.sort(lower)], expected=True
    )
    rows = np.setdiff1d(rows, lower)
    account.found["rows"], account.used["rows"] = len(names), len(rows)
    account.found["genes"] = account.used["genes"] = len(rows)
    index = pd.Index(names.iloc[rows], name="gene")
    return pd.DataFrame(values[rows], index, pd.Index(levels.samples, dtype=str), copy=False)
