"""Networks: BioGRID TAB2 and TAB3, STRING, or any list of edges."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...runtime.arrays import Bools
from ...runtime.errors import InputError
from ..genes import GeneNames
from ..reconciliation import Account
from ..tables.columns import Table
from ..tables.table import Source, read_table

HUMAN = "9606"
STRING_CONFIDENCE = 0.7
"""The combined score that STRING calls high confidence."""

_ENDS = (
    ("Official Symbol Interactor A", "Official Symbol Interactor B"),
    *((f"{stem}_a", f"{stem}_b") for stem in ("gene", "symbol", "protein", "node", "interactor")),
    *((f"{stem}1", f"{stem}2") for stem in ("gene", "symbol", "protein", "node", "interactor")),
    ("source_genesymbol", "target_genesymbol"),
    ("source", "target"),
    ("from", "to"),
)


def read_network(
    source: Source,
    *,
    string_names: Source | None = None,
    genes: GeneNames | None = None,
    account: Account | None = None,
) -> pd.DataFrame:
    """`gene_a` and `gene_b`: each human physical edge once, with no self-loops.

    `string_names` is STRING's `protein.info` table, which names the proteins of its links.
    """
    account = account or Account("network", None if hasattr(source, "columns") else str(source))
    expect = [name for pair in _ENDS for name in pair]
    table = read_table(source, expect=expect, header_optional=True, account=account)
    account.found["edges"] = len(table)
    ends = pd.concat([table.text(column) for column in _end_columns(table)], ignore_index=True)
    ends = (genes or GeneNames()).standardise(_name_proteins(ends, string_names, table), account)
    codes, names = pd.factorize(ends)
    a, b = codes.reshape(2, -1)

    wanted = np.ones(len(table), dtype=bool)
    faults = _unwanted(table)
    faults["an end has no gene name"] = np.asarray((names == "")[a] | (names == "")[b])
    faults["self-loop"] = a == b
    for reason, fault in faults.items():
        account.drop("edges", reason, int(np.sum(wanted & fault)))
        wanted &= ~fault
    a, b = a[wanted], b[wanted]
    first = ~pd.Index(np.minimum(a, b) * len(names) + np.maximum(a, b)).duplicated()
    account.drop("edges", "repeat", int(np.sum(~first)))
    if len(table) and not len(a):
        reasons = "; ".join(map(str, account.dropped))
        raise InputError(f"{table.name}: no edge is left after dropping {reasons}")
    account.used["edges"] = int(first.sum())
    return pd.DataFrame({"gene_a": names.take(a[first]), "gene_b": names.take(b[first])})


def _end_columns(table: Table) -> tuple[int, int]:
    for pair in _ENDS:
        a, b = (table.find(name) for name in pair)
        if a is not None and b is not None:
            return a, b
    if len(table.names) < 2:
        raise InputError(f"{table.name}: a network needs two columns of genes, and this has one")
    # Cytoscape's SIF puts the kind of interaction between the two ends.
    return (0, 2) if ".sif" in Path(table.name).suffixes and len(table.names) == 3 else (0, 1)


def _unwanted(table: Table) -> dict[str, Bools]:
    """Rows that BioGRID's or STRING's own columns rule out, by reason."""
    faults = {}
    species = [table.find(f"Organism ID Interactor {e}", f"Organism Interactor {e}") for e in "AB"]
    if None not in species:
        other = [table.text(column) != HUMAN for column in species]
        faults["not human"] = np.asarray(other[0] | other[1])
    if (kind := table.find("Experimental System Type")) is not None:
        faults["not physical"] = np.asarray(table.text(kind).str.lower() != "physical")
    if (column := table.find("combined_score")) is not None:
        scores = table.numbers(column)
        scale = 1000 if np.any(scores > 1) else 1
        faults[f"combined score below {STRING_CONFIDENCE}"] = scores / scale < STRING_CONFIDENCE
    return faults


def _name_proteins(ends: pd.Series, names: Source | None, links: Table) -> pd.Series:
    if names is None:
        if len(ends) and ends.str.match(r"\d+\.ENSP\d").all():
            raise InputError(
                f"{links.name}: names proteins by STRING ID, such as {ends.iloc[0]}; "
                "give STRING's protein.info file too (--string-names)"
            )
        return ends
    table = read_table(names, expect=["preferred_name"], header_optional=True, short_rows=True)
    if len(table.names) < 2:
        raise InputError(f"{table.name}: needs two columns, STRING's protein ID and its name")
    symbols = table.text(table.find("preferred_name") or 1)
    return ends.map(dict(zip(table.text(0), symbols, strict=True))).fillna("").astype(str)
