"""A table of variants' genes and consequences: VEP's, ANNOVAR's, regenie's or the user's own."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...runtime.errors import InputError
from ...runtime.limits import check_size
from ..genes import SYMBOL_COLUMNS
from ..reconciliation import Account, counted, some
from ..tables.columns import Table
from ..tables.table import Source, read_table
from .consequences import annovar_consequences
from .effects import Effect, share_out
from .harmfulness import read_scores
from .sites import Place, alleles_named, place, place_in_name

_NAME = ("variant", "variant_id", "Uploaded_variation", "id", "snp", "rsid", "marker")
_PLACE = (
    ("chrom", "chr", "chromosome"),
    ("pos", "position", "start", "bp", "start_position"),
    ("ref", "reference", "ref_allele", "reference_allele"),
    ("alt", "alternate", "alt_allele", "alternate_allele"),
)
_CONSEQUENCE = (
    *("consequence", "most_severe_consequence", "annotation", "effect"),
    *("variant_classification", "category", "function"),
)
_GENE = (*SYMBOL_COLUMNS, "gene_id", "set")
_VEP_NAME = re.compile(r"(\w+)_(\d+)_([ACGTN]+|-)/[-ACGTN*/]+")
_ASSUMED = "protein_altering_variant"

Key = Place | str


class Annotations:
    """Effects by variant, found by place and alleles or else by ID."""

    def __init__(self, source: Source, harmfulness: str | None, account: Account) -> None:
        self.account = account
        self.ambiguous = 0
        self._effects: dict[Key, list[tuple[str, Effect]]] = defaultdict(list)
        self._found: set[Key] = set()
        self._lacking: list[str] = []
        table = _read(source, account)
        identifiers, symbols = table.text(table.find("gene_id", "gene")), _symbols(table)
        self.symbols = set(zip(identifiers.tolist(), symbols.tolist(), strict=True))
        scores = read_scores(table, harmfulness, account)
        alleles = table.text(table.find("Allele")).tolist()
        rows = _keys(table, alleles), alleles, _consequences(table, account), scores.tolist()
        for key, allele, pairs, score in zip(*rows, strict=True):
            self._effects[key] += [(allele, (gene, term, score)) for gene, term in pairs]
        self._effects = dict(self._effects)

    def effects(self, record: Any, alts: list[str]) -> Sequence[Sequence[Effect]]:
        """The effects of each ALT of a VCF's record."""
        found = [self.at(place(record.CHROM, record.POS, record.REF, alt)) for alt in alts]
        if any(found):
            return found
        names = [name for name in (record.ID or "").split(";") if name in self._effects]
        if not names:
            self.lacks(f"{record.CHROM}:{record.POS}:{record.REF}:{alts[0]}")
            return found
        self._found.update(names)
        alleles, effects = zip(*(row for name in names for row in self._effects[name]), strict=True)
        owners = alleles_named(list(alleles), record.REF, alts, trimmed=True)
        shared, guessed = share_out(effects, owners, len(alts))
        self.ambiguous += guessed and len(alts) > 1
        return shared

    def at(self, key: Key | None) -> list[Effect]:
        """The effects listed for a place or an ID."""
        if key is None or key not in self._effects:
            return []
        self._found.add(key)
        return [effect for _, effect in self._effects[key]]

    def lacks(self, name: str) -> None:
        """Note a variant that is not listed, as an example for `reconcile`."""
        if len(self._lacking) < 3:
            self._lacking.append(name)

    def reconcile(self, genotypes: Account) -> None:
        """Record how many of the listed variants had genotypes, and refuse if none had."""
        unused = [_spelled(key) for key in self._effects if key not in self._found]
        self.account.found["variants"] = len(self._effects)
        self.account.used["variants"] = len(self._found)
        self.account.drop("variants", f"not in {genotypes.name}, or filtered there", unused)
        if self._lacking and not self._found:
            raise InputError(
                f"{self.account.name}: none of its {counted(len(unused), 'variants')} "
                f"({some(unused[:3])}) is in {genotypes.name} ({some(self._lacking)}); "
                "do both use the same IDs, or the same genome build?"
            )
        if self._lacking and len(unused) > 4 * len(self._found):
            self.account.warnings.append(
                f"only {len(self._found):,} of its {len(self._effects):,} variants are in "
                f"{genotypes.name}; check that both use the same genome build"
            )


def _read(source: Source, account: Account) -> Table:
    expect = (*_NAME, *_PLACE[0], *SYMBOL_COLUMNS)
    table = read_table(
        source, expect=expect, header_optional=True, short_rows=True, account=account
    )
    check_size(table.name, len(table), "variants")
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows")
    if table.has_header:
        return _with_extra(table)
    if len(table.names) not in (3, 4):
        raise InputError(
            f"{table.name}: needs a header that names its columns (variant, gene, consequence), "
            "or the three or four columns of regenie's annotation file"
        )
    # regenie: variant, gene, category, with a domain before the category or a weight after it.
    category = 3 if len(table.names) == 4 and table.number_share(3) < 1 else 2
    cells = [table.cells[column] for column in (0, 1, category)]
    return replace(table, names=["variant", "gene", "category"], cells=cells)


def _with_extra(table: Table) -> Table:
    """VEP's default output packs most fields into one column, as `SYMBOL=A;PolyPhen=B`."""
    if (column := table.find("Extra")) is None:
        return table
    fields = [dict(re.findall(r"([^;=]+)=([^;]*)", cell)) for cell in table.text(column)]
    if not any(fields):
        return table
    extra = read_table(pd.DataFrame(fields, dtype=str))
    return replace(table, names=table.names + extra.names, cells=table.cells + extra.cells)


def _keys(table: Table, alleles: list[str]) -> list[Key]:
    columns = [column for names in _PLACE if (column := table.find(*names)) is not None]
    if len(columns) < len(_PLACE):
        column = table.find(*_NAME)
        if column is None:
            raise InputError(
                f"{table.name}: needs a column 'variant', or 'chrom', 'pos', 'ref' and 'alt'; "
                f"its columns are {some(table.names, 30)}"
            )
        return list(map(_key_of_name, table.text(column).tolist(), alleles))
    positions = table.numbers(columns[1])
    whole = np.isfinite(positions) & (positions == np.round(positions))
    table.refuse(~whole, columns[1], "is not a position")
    chrom, _, ref, alt = (table.text(column).tolist() for column in columns)
    return list(map(place, chrom, map(int, positions), ref, alt))


def _key_of_name(name: str, allele: str) -> Key:
    """VEP names a variant that had no ID by its place, an insertion's being the base after it."""
    if allele and (found := _VEP_NAME.fullmatch(name)):
        return place(found[1], int(found[2]), found[3].strip("-"), allele)
    return place_in_name(name) or name


def _symbols(table: Table) -> pd.Series:
    """Each row's symbol, or its gene ID where it has none."""
    if (column := table.find(*_GENE)) is None:
        return table.text(None)
    return table.text(column).mask(table.missing(column), table.text(table.find("gene_id", "gene")))


def _consequences(table: Table, account: Account) -> Iterator[list[tuple[str, str]]]:
    """Each row's genes, each with its consequence."""
    models = [name[4:] for name in table.names if re.match(r"Func[._]", name)]
    if models:
        model = max(models, key=lambda name: "refGene" in name)
        columns = (table.require(f"{stem}{model}") for stem in ("Gene", "Func", "ExonicFunc"))
        return map(annovar_consequences, *(table.text(column).tolist() for column in columns))
    table.require("gene", *_GENE)
    if (column := table.find(*_CONSEQUENCE)) is None:
        account.notes.append("it has no column of consequences, so every variant in it is used")
    terms = [_ASSUMED] * len(table) if column is None else table.text(column).tolist()
    return (
        [(gene.strip(), term) for gene in re.split("[;,]", genes)]
        for genes, term in zip(_symbols(table).tolist(), terms, strict=True)
    )


def _spelled(key: Key) -> str:
    return key if isinstance(key, str) else ":".join(str(part or "-") for part in key)
