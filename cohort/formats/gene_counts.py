"""Counts by gene: variants in cases and controls, or de novo mutations, with studies as strata."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...runtime.errors import InputError
from ..cohort import GENE_COUNT_COLUMNS
from ..matching.genes import ID_COLUMNS, SYMBOL_COLUMNS, GeneNames, check_overlap, named_genes
from ..reconciliation import Account, Reconciliation, counted, some
from ..sources import Sources, by_name, several
from ..tables.columns import Table
from ..tables.table import read_table
from .count_layouts import count_rows, groups_of, labels, read_counts
from .mutation_rates import MutationRates, read_mutation_rates

_SIZE_OF = {"cases": "n_cases", "controls": "n_controls", "de_novo": "n_trios"}
_KEY = ["gene", "study", "class"]
_TOTALS = ("total", "totals", "sum")
_FEWEST_UNMUTATED, _LEAST_UNMUTATED_SHARE = 20, 0.1


@dataclass
class _StudyOption:
    """An option with a value for each study. A value without a name serves one study alone."""

    flag: str
    values: dict[str, Any]
    used_by: dict[str, str] = field(default_factory=dict)

    def of(self, study: str) -> Any:
        name = study if study in self.values else ""
        if name in self.values and self.used_by.setdefault(name, study) != study:
            raise InputError(
                f"{self.flag}: both {self.used_by[name]!r} and {study!r} need it; give it once for "
                f"each, as {self.flag} {study}=…"
            )
        return self.values.get(name)


def read_gene_counts(sources: Sources, genes: GeneNames, record: Reconciliation) -> pd.DataFrame:
    """`Cohort.gene_counts`, in order of gene, study and class."""
    flags = {name: f"--{name.replace('_', '-')}" for name in (*_SIZE_OF.values(), "count_group")}
    options = {
        name: _StudyOption(flag, by_name(getattr(sources, name), name))
        for name, flag in flags.items()
    }
    files, tables = several(sources.gene_counts), []
    for number, source in enumerate(files, 1):
        account = record.open("gene_counts", source)
        study = f"study{number}" if account.path is None else _stem(Path(account.path))
        table = read_table(source, expect=SYMBOL_COLUMNS + ID_COLUMNS, account=account)
        alone = len(files) == 1
        table, group = _of_group(table, study, options["count_group"], account, alone=alone)
        tables.append((table, group, study, account))
    # The counts fix the genes' spelling, so they are named before the rates are read.
    named = [_gene_names(table, genes, account) for table, _, _, account in tables]
    rates = None
    if sources.mutation_rates is not None:
        account = record.open("mutation_rates", sources.mutation_rates)
        rates = read_mutation_rates(sources.mutation_rates, genes, account)

    strata: list[tuple[pd.DataFrame, Account]] = []
    for (table, group, study, account), names in zip(tables, named, strict=True):
        rows = _described_rows(table, group, study, names, account)
        rows = _without_unrated(_with_rates(rows, rates, account), table, account)
        counts = _sum_by_gene(_with_sizes(rows, table, options), table, account)
        _refuse_only_mutated_genes(counts, table)
        _compare_with_earlier(counts, account, strata)
        _describe(counts, account)
        strata.append((counts, account))
    for option in options.values():
        for name in sorted(option.values.keys() - option.used_by.keys()):
            given = f"{option.flag} {name}{'=' * bool(name)}{option.values[name]}"
            strata[0][1].warnings.append(f"{given} was not used: no study of that name lacks it")
    counts = pd.concat([counts for counts, _ in strata])
    return counts.sort_values(_KEY, ignore_index=True)[list(GENE_COUNT_COLUMNS)]


def _stem(path: Path) -> str:
    name = path.name
    for ending in ".gz", ".bgz", ".bz2", ".xz", ".zip":
        name = name.removesuffix(ending)
    return Path(name).stem


def _of_group(
    table: Table, study: str, option: _StudyOption, account: Account, *, alone: bool
) -> tuple[Table, str]:
    """The rows and name of the chosen group. Groups share samples, so cannot be strata."""
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows")
    groups = groups_of(table)
    asked = option.of(study) if alone or len(groups) > 1 or study in option.values else None
    chosen = [name for name in groups if asked is None or name.casefold() == str(asked).casefold()]
    if asked is None and len(groups) < 2:
        return table, "".join(groups)
    if len(chosen) != 1:
        cause = "has several groups" if asked is None else f"has no group {asked!r}"
        choices = f"; name one of {some(map(repr, groups), 20)} (--count-group)" if groups else ""
        raise InputError(f"{table.name}: {cause}{choices}")
    account.notes.append(f"read the group {chosen[0]!r}")
    if (column := table.find("group")) is not None:
        table = table.select(np.asarray(labels(table, column) == chosen[0]))
    return table, chosen[0]


def _gene_names(table: Table, genes: GeneNames, account: Account) -> pd.DataFrame:
    """As `named_genes`, with no name for a row of totals."""
    names = named_genes(table, table.require("gene", *SYMBOL_COLUMNS, *ID_COLUMNS), genes, account)
    total = names["typed"].str.casefold().isin(_TOTALS)
    account.found["rows"] = len(table)
    account.drop("rows", "a total", names["typed"][total], expected=True)
    account.drop("rows", "no gene name", int(np.sum(names["gene"] == "")))
    return names.assign(gene=names["gene"].mask(total, ""))


def _described_rows(
    table: Table, group: str, study: str, names: pd.DataFrame, account: Account
) -> pd.DataFrame:
    """The counts of the named genes, with their study and any sizes that the table gives."""
    about = names.assign(study=study)
    if (column := table.find("study")) is not None:
        table.refuse(table.text(column) == "", column, "is not a study's name")
        about["study"] = labels(table, column)
    rows = count_rows(table, group, account).join(about, on="row")
    rows = rows.reindex(columns=["row", "typed", "id", *GENE_COUNT_COLUMNS])
    for count, size in _SIZE_OF.items():
        sizes = read_counts(table, table.find(size))[rows["row"]]
        rows[size] = np.where(rows[count].isna(), np.nan, sizes)
    return rows[rows["gene"] != ""].reset_index(drop=True)


def _with_rates(rows: pd.DataFrame, rates: MutationRates | None, account: Account) -> pd.DataFrame:
    """Fill in the mutation rates that the counts lack from the table of rates."""
    lacking = rows[rows["de_novo"].notna() & rows["mutation_rate"].isna()]
    if rates is not None and len(lacking):
        if not lacking["id"].isin(rates.by_id.index).any():
            genes = pd.Index(lacking["gene"].unique())
            check_overlap(rates.account, rates.by_name.index, account.name, genes)
        for kind, part in lacking.groupby("class"):
            rows.loc[part.index, "mutation_rate"] = rates.of(part, str(kind))
    return rows


def _without_unrated(rows: pd.DataFrame, table: Table, account: Account) -> pd.DataFrame:
    """Drop de novo counts with no rate above 0, where one mutation is infinite evidence."""
    de_novo = rows["de_novo"].notna()
    unrated = de_novo & ~(rows["mutation_rate"] > 0)
    advice = "give gnomAD's constraint table, or another table of rates, as --mutation-rates"
    if unrated.all():
        cause = f"its de novo counts have no mutation rates; {advice}" if len(rows) else ""
        raise InputError(f"{table.name}: {cause or 'no row has both a gene name and counts'}")
    if de_novo.any() and unrated.equals(de_novo):
        account.warnings.append(
            f"its de novo counts are left out, as they have no mutation rates; {advice}, and the "
            "number of trios as --n-trios"
        )
    elif unrated.any():
        lost = rows[unrated & (rows["de_novo"] > 0)]
        reason = "no mutation rate above 0"
        account.drop("de novo counts", reason, rows["gene"][unrated], expected=True)
        if len(lost):
            account.warnings.append(
                f"left out {counted(int(lost['de_novo'].sum()), 'de novo mutations')} with "
                f"{reason} ({some(lost['gene'] + ' ' + lost['class'])})"
            )
    return rows[~unrated]


def _with_sizes(rows: pd.DataFrame, table: Table, options: dict[str, _StudyOption]) -> pd.DataFrame:
    """Fill in the numbers of cases, controls and trios, and refuse counts that exceed them."""
    rows = rows.copy()
    for count, size in _SIZE_OF.items():
        people = size.removeprefix("n_")
        for study, part in rows[rows[count].notna() & rows[size].isna()].groupby("study"):
            if (given := options[size].of(str(study))) is None:
                absent = table.find(size) is None
                where = table.name if absent else table.place(part["row"].iloc[0])
                raise InputError(
                    f"{where}: has no {size}, so give the number of {people} in the study "
                    f"{study!r} ({options[size].flag})"
                )
            rows.loc[part.index, size] = float(given)
        for _, row in rows[(rows[count] > rows[size]) | (rows[size] == 0)].head(1).iterrows():
            raise InputError(
                f"{table.place(row['row'])}: {row['gene']} cannot have a count of "
                f"{row[count]:,.0f} in the class {row['class']!r} among {row[size]:,.0f} {people}"
            )
    return rows


def _sum_by_gene(rows: pd.DataFrame, table: Table, account: Account) -> pd.DataFrame:
    """Put de novo counts in a separate study, and sum the rows that are of one gene."""
    de_novo = rows["de_novo"].notna()
    both = de_novo & rows["study"].isin(rows["study"][~de_novo].unique())
    rows = rows.assign(study=rows["study"].mask(both, rows["study"] + "_de_novo"))
    for _, row in rows[rows.duplicated(["typed", "id", "study", "class"])].head(1).iterrows():
        raise InputError(
            f"{table.place(row['row'])}: {row['gene']} is listed twice for the study "
            f"{row['study']!r} and the class {row['class']!r}"
        )
    for study in sorted(set(rows["study"][both]) & set(rows["study"][~both]))[:1]:
        raise InputError(f"{table.name}: the study {study!r} would be two studies; rename it")
    if len(merged := rows["gene"][rows.duplicated(_KEY)].unique()):
        account.notes.append(
            f"added up the rows of {counted(len(merged), 'genes')} with several IDs or names "
            f"({some(merged)})"
        )
    account.used["rows"] = rows["row"].nunique()
    grouped = rows.groupby(_KEY, sort=False)
    sums = grouped[[*_SIZE_OF, "mutation_rate"]].sum(min_count=1)
    return sums.join(grouped[list(_SIZE_OF.values())].max()).reset_index()


def _refuse_only_mutated_genes(counts: pd.DataFrame, table: Table) -> None:
    """Without the genes that have no de novo mutation, every listed gene would look enriched."""
    trios = counts[counts["de_novo"].notna()]
    trios = trios.assign(expected=2 * trios["n_trios"] * trios["mutation_rate"])
    for study, rows in trios.groupby("study"):
        genes = rows.groupby("gene")[["de_novo", "expected"]].sum()
        seen, expected = (genes["de_novo"] == 0).sum(), np.exp(-genes["expected"]).sum()
        if expected >= _FEWEST_UNMUTATED and seen < _LEAST_UNMUTATED_SHARE * expected:
            raise InputError(
                f"{table.name}: {seen:,} of the {len(genes):,} genes of the study {study!r} have "
                f"no de novo mutation, where the rates expect {expected:,.0f}; list every gene "
                "that was sequenced, with 0 if it has none"
            )


def _compare_with_earlier(
    counts: pd.DataFrame, account: Account, strata: list[tuple[pd.DataFrame, Account]]
) -> None:
    for earlier, other in strata:
        for study in sorted(set(counts["study"].unique()) & set(earlier["study"].unique()))[:1]:
            raise InputError(
                f"{other.name} and {account.name}: both hold the study {study!r}, which would "
                "count twice; if they are different studies, rename a file or its study"
            )
    if strata:
        genes = pd.Index(pd.concat([earlier["gene"] for earlier, _ in strata]).unique())
        names = " and ".join(other.name for _, other in strata)
        check_overlap(account, pd.Index(counts["gene"].unique()), names, genes)


def _describe(counts: pd.DataFrame, account: Account) -> None:
    """Report each class's totals, which reveal a wrong sample size or unit of rate."""
    if not counts[list(_SIZE_OF)].sum().any():
        raise InputError(f"{account.name}: every count is 0")
    account.found["genes"] = account.used["genes"] = counts["gene"].nunique()
    for (study, kind), rows in counts.groupby(["study", "class"]):
        if rows["de_novo"].notna().any():
            expected = 2 * rows["n_trios"] @ rows["mutation_rate"]
            totals = (
                f"{rows['de_novo'].sum():,.0f} de novo in {rows['n_trios'].max():,.0f} trios, "
                f"where the rates expect {expected:,.1f}"
            )
        else:
            totals = " and ".join(
                f"{rows[group].sum():,.0f} in {rows[f'n_{group}'].max():,.0f} {group}"
                for group in ("cases", "controls")
            )
        account.notes.append(f"{study}, {kind}: {totals}")
