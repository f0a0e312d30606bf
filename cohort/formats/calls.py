"""Genotype calls in sparse form, and the cohort folder's two tables of them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.errors import InputError
from ...runtime.limits import check_size
from ..annotation.consequences import sequence_ontology
from ..annotation.harmfulness import Asked, read_frequencies, read_scores
from ..cohort import MISSING, Synonymous
from ..genes import GeneNames
from ..ids import Roster
from ..reconciliation import Account
from ..tables.columns import Table
from ..tables.table import Source, read_table

POPULATION_FREQUENCY = "population_frequency"


@dataclass(frozen=True, eq=False)
class Calls:
    """What every reader of genotypes returns.

    Attributes:
        variants: `variant`, `gene`, `harmfulness` and, where the file gives it, `consequence`.
            With read depths, `depth_cases` and `depth_controls` are each group's mean at the site.
            `chromosome` is there if the names do not start with it, and `POPULATION_FREQUENCY` if
            it was asked for.
        genotypes: int8 dosages, rows of `variants` by the roster's analysed people.
        sequenced: which of those people the file covers.
        mutation_count: each person's somatic mutations, for a MAF.
        phase: as `Cohort.phase`.
        synonymous: as `Cohort.synonymous`.
        above_ceiling: the variants that a ceiling on frequency left out, for quality control.
        depth: each person's mean read depth, NaN where unknown.
    """

    variants: pd.DataFrame
    genotypes: sparse.csr_array
    sequenced: Bools
    mutation_count: Floats | None = None
    phase: sparse.csr_array | None = None
    synonymous: Synonymous | None = None
    above_ceiling: Synonymous | None = None
    depth: Floats | None = None


def read_call_tables(
    sources: tuple[Source, Source],
    asked: Asked,
    roster: Roster,
    genes: GeneNames,
    accounts: tuple[Account, Account],
) -> Calls:
    """Read `variants.tsv` and `genotypes.tsv`. A pair that is not listed has dosage 0."""
    variants, names = _read_variants(sources[0], asked, genes, accounts[0])
    genotypes = _read_genotypes(sources[1], names, roster, accounts)
    rows = names.get_indexer(variants["variant"])
    return Calls(variants, genotypes[rows], np.ones(len(roster), dtype=bool))


def without_unsequenced(calls: Calls, sequenced: Bools, account: Account) -> Calls:
    """Mark the people whom the sample sheet gives no exome, and who must then have no calls."""
    if not sequenced[calls.genotypes.indices].all():
        raise InputError(f"{account.name}: has calls for a person whose 'sequenced' is 0")
    return replace(calls, sequenced=sequenced)


def call_table(variants: pd.DataFrame, genotypes: sparse.csr_array, ids: pd.Series) -> pd.DataFrame:
    """The rows of `genotypes.tsv`. A variant in two genes is listed once."""
    first = np.flatnonzero(~variants["variant"].duplicated())
    calls = genotypes[first].tocoo()
    calls.eliminate_zeros()
    return pd.DataFrame(
        {
            "variant": variants["variant"].array.take(first[calls.row]),
            "sample": ids.array.take(calls.col),
            "dosage": pd.arrays.IntegerArray(calls.data, calls.data == MISSING),
        }
    )


def _read_variants(
    source: Source, asked: Asked, genes: GeneNames, account: Account
) -> tuple[pd.DataFrame, pd.Index]:
    table = read_table(source, expect=["variant", "gene"], short_rows=True, account=account)
    check_size(table.name, len(table), "variants")
    identifier = table.require("variant")
    names, typed = table.text(identifier), table.text(table.require("gene"))
    table.refuse(names == "", identifier, "is not a variant's name")
    repeated = pd.DataFrame({"variant": names, "gene": typed}).duplicated()
    table.refuse(repeated, identifier, "is listed twice for one gene")
    scores = read_scores(table, asked.harmfulness, account)
    variants = pd.DataFrame(
        {"variant": names, "gene": genes.standardise(typed, account), "harmfulness": scores}
    )
    if (column := table.find("consequence")) is not None:
        words = table.text(column)
        variants["consequence"] = words.map({w: sequence_ontology(w) for w in words.unique()})
    if asked.frequency is not None:
        variants[POPULATION_FREQUENCY] = read_frequencies(table, asked.frequency, account)
    if (column := table.find("chromosome")) is not None:
        variants["chromosome"] = table.text(column)
    account.found["variants"] = names.nunique()
    account.drop("variants", "no gene name", names[variants["gene"] == ""])
    variants = variants[variants["gene"] != ""].drop_duplicates(["variant", "gene"])
    return variants.reset_index(drop=True), pd.Index(names.unique())


def _read_genotypes(
    source: Source, names: pd.Index, roster: Roster, accounts: tuple[Account, Account]
) -> sparse.csr_array:
    table = read_table(source, expect=["variant", "dosage"], account=accounts[1])
    variant, sample, dosage = map(table.require, ("variant", "sample", "dosage"))
    rows = names.get_indexer(table.text(variant))
    table.refuse(rows < 0, variant, f"is not in {accounts[0].name}")
    table.refuse(table.text(sample) == "", sample, "is not a sample ID")
    people, ids = pd.factorize(table.text(sample))
    repeated = pd.Index(rows * len(ids) + people).duplicated()
    table.refuse(repeated, sample, "is listed twice for one variant")
    columns = roster.match(ids.tolist(), accounts[1])[people] if len(table) else people
    dosages = _dosages(table, dosage)
    kept = (columns >= 0) & (dosages != 0)
    shape = len(names), len(roster)
    places = rows[kept].astype(np.int32), columns[kept].astype(np.int32)
    return sparse.csr_array((dosages[kept], places), shape=shape)


def _dosages(table: Table, column: int) -> Ints:
    values = table.numbers(column)
    missing = np.isnan(values)
    table.refuse(~missing & ~np.isin(values, (0, 1, 2)), column, "is not 0, 1, 2 or NA")
    return np.where(missing, MISSING, values).astype(np.int8)
