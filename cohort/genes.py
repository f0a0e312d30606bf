"""Gene names: one spelling across all inputs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..runtime.errors import InputError
from ..runtime.limits import check_size
from .reconciliation import Account, counted, some
from .tables.numerals import MISSING_WORDS
from .tables.table import Source, read_table

SYMBOL_COLUMNS = (
    *("symbol", "gene_symbol", "hugo_symbol", "hgnc_symbol", "approved_symbol"),
    *("gene_name", "external_gene_name", "gene"),
)
_OLD_COLUMNS = (
    *("alias", "old", "old_symbol", "from", "previous", "synonym", "synonyms", "alias_symbol"),
    *("alias_symbols", "prev_symbol", "previous_symbol", "previous_symbols"),
    *("ensembl_gene_id", "gene_stable_id", "gene_id", "entrez_id", "ncbi_gene_id"),
)
_NEW_COLUMNS = ("new", "new_symbol", "to", "current", *SYMBOL_COLUMNS)

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-/. ]+{_MONTH}\.?([-/ ]\d+)?|{_MONTH}[-/ ]\d\d?"
    r"|\d{4}-\d\d-\d\d([ T][\d:]+)?|\d\d?[/.]\d\d?[/.]\d\d(\d\d)?",
    re.IGNORECASE,
)
_ENSEMBL = re.compile(r"(ENS[A-Z]*G\d+)(\.\d+(_\d+)?)?(_PAR_Y)?")
_WITH_ENTREZ = re.compile(r"([^|]+)\|\d+")


@dataclass
class GeneNames:
    """Turns each input's names for genes into the cohort's. `aliases` maps old names to new."""

    aliases: dict[str, str] = field(default_factory=dict)

    def learn(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Note the symbols that an annotation gives for Ensembl IDs, for other inputs to use."""
        for identifier, symbol in pairs:
            if symbol and (found := _ENSEMBL.fullmatch(identifier)):
                self.aliases.setdefault(found[1], self.aliases.get(symbol, symbol))

    def standardise(self, names: pd.Series, account: Account) -> pd.Series:
        """Each name without version and under its alias; empty if it is missing or a date."""
        codes, distinct = pd.factorize(names)
        check_size(account.name, len(distinct), "genes")
        typed = distinct.tolist()
        bare = [_bare(name) for name in typed]
        renamed = {old: self.aliases[old] for old in bare if self.aliases.get(old, old) != old}
        dates = [name for name in bare if _DATE.fullmatch(name) and name not in renamed]
        if dates:
            account.warnings.append(
                f"left out {counted(len(dates), 'gene names')} that a spreadsheet has turned into "
                f"dates ({some(dates, 30)}); restore the symbols, or list them as aliases"
            )
        if stripped := sum(name.startswith("ENS") and _bare(name) != name for name in typed):
            account.notes.append(f"versions were stripped from {counted(stripped, 'Ensembl IDs')}")
        if renamed:
            pairs = some(f"{old} to {new}" for old, new in renamed.items())
            account.notes.append(f"renamed {counted(len(renamed), 'genes')} ({pairs})")
        changes = renamed | dict.fromkeys(dates, "")
        final = [changes.get(name, name) for name in bare]
        return pd.Series(pd.array(final, dtype=str).take(codes), index=names.index)


def read_aliases(source: Source, account: Account) -> GeneNames:
    """Read two columns, old name then new, or a table with named columns such as HGNC's.

    A name that is itself a current symbol, or that stands for two genes, is left alone.
    """
    expect = _OLD_COLUMNS + _NEW_COLUMNS
    table = read_table(
        source, expect=expect, header_optional=True, short_rows=True, account=account
    )
    if len(table.names) < 2:
        raise InputError(f"{table.name}: needs two columns, the old name and the new")
    new = table.find(*_NEW_COLUMNS)
    olds = [column for column in map(table.find, _OLD_COLUMNS) if column is not None]
    if new is None:
        new = 0 if olds == [1] else 1
    olds = olds or [int(new == 0)]
    symbols = table.text(new).map(_bare)
    pairs = pd.concat(
        pd.DataFrame({"old": table.text(old).str.split(r"\s*[|,]\s*"), "new": symbols})
        for old in olds
    ).explode("old")
    pairs = pairs.assign(old=pairs["old"].map(_bare)).drop_duplicates()
    pairs = pairs[(pairs["old"] != "") & (pairs["new"] != "") & (pairs["old"] != pairs["new"])]
    current = np.asarray(pairs["old"].isin(symbols))
    ambiguous = np.asarray(pairs["old"].duplicated(keep=False)) & ~current
    account.drop("names", "also a current symbol", pairs["old"][current].unique())
    account.drop("names", "an alias of several genes", pairs["old"][ambiguous].unique())
    kept = pairs[~current & ~ambiguous]
    account.found["names"], account.used["names"] = pairs["old"].nunique(), len(kept)
    return GeneNames(dict(zip(kept["old"], kept["new"], strict=True)))


def _bare(name: str) -> str:
    found = _ENSEMBL.fullmatch(name) or _WITH_ENTREZ.fullmatch(name)
    name = found[1] if found else name
    return "" if name.casefold() in MISSING_WORDS else name
