"""The cohort folder: a cohort as a few tab-separated tables."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..runtime.atomic import atomic_files
from .cohort import Cohort
from .formats.calls import call_table
from .manifest import read_manifest, write_manifest
from .sources import FOLDER_TABLES
from .tables.table import FilePath, write_table


def write_cohort(
    cohort: Cohort,
    folder: FilePath,
    *,
    truth: Sequence[str] | None = None,
    provenance: Mapping[str, Any] | None = None,
) -> None:
    """Write a cohort folder, replacing all of an earlier cohort there and nothing else.

    `truth` are a simulation's causal genes. `provenance` is stored in `cohort.json`, and comes
    back as `cohort.reconciliation.provenance`.
    """
    folder = Path(folder)
    earlier = read_manifest(folder)["files"]
    stale = [f"{name}.tsv" for name in (*FOLDER_TABLES, "truth") if f"{name}.tsv" in earlier]
    with atomic_files(folder, stale=stale) as scratch:
        for name, table in cohort_tables(cohort):
            write_table(table, scratch / f"{name}.tsv")
        if truth is not None:
            write_table(pd.DataFrame({"gene": list(truth)}, dtype=str), scratch / "truth.tsv")
        write_manifest(scratch, provenance or {})


def cohort_tables(cohort: Cohort) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table of a cohort's folder, by name."""
    yield "samples", cohort.samples
    if cohort.variants is not None:
        yield "variants", cohort.variants
        yield "genotypes", call_table(cohort.variants, cohort.genotypes, cohort.samples["sample"])
    if cohort.expression is not None:
        yield "expression", cohort.expression.reset_index(names="gene", allow_duplicates=True)
    if cohort.network is not None:
        yield "network", cohort.network
    if cohort.gene_priors is not None:
        yield "gene_priors", cohort.gene_priors.rename_axis("gene").reset_index(name="weight")
    if cohort.gene_features is not None:
        yield "gene_features", cohort.gene_features.reset_index(names="gene")
