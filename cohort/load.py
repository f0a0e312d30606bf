"""The front door: from a user's files or DataFrames to a cohort and its reconciliation."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .calls import Calls, read_call_tables
from .cohort import Cohort
from .expression import read_expression
from .frequency import below_ceiling
from .genes import GeneNames, read_aliases
from .ids import Roster
from .joining import Parts, join
from .manifest import read_manifest
from .network import read_network
from .priors import read_gene_priors
from .progress import step
from .reconciliation import Reconciliation
from .samples import read_samples
from .sources import Sources
from .table import FilePath


def load_cohort(folder: FilePath | None = None, **sources: Any) -> Cohort:
    """Read a cohort from a cohort folder, from files, from DataFrames, or from a mix of them.

    The keywords are the fields of `Sources`, such as `samples`, `vcf`, `maf`, `expression`,
    `network`, `case`, `control` and `covariates`. Print the result's `reconciliation` to see
    what was matched and what was dropped.

    Raises:
        InputError: with one line that names the file, the place and the cause.
    """
    return load(Sources(folder, **sources))[0]


def load(sources: Sources) -> tuple[Cohort, Reconciliation]:
    """Read and join the sources. The small inputs come first, so that their faults show at once."""
    sources, record = sources.resolved(), Reconciliation()
    if sources.folder is not None:
        record.provenance = read_manifest(Path(sources.folder))["provenance"]
    assert sources.samples is not None
    samples, roster = read_samples(
        sources.samples,
        id_column=sources.id_column,
        status_column=sources.status_column,
        case=sources.case,
        control=sources.control,
        covariates=sources.covariates,
        account=record.open("samples", sources.samples),
    )
    genes = GeneNames()
    if sources.aliases is not None:
        genes = read_aliases(sources.aliases, record.open("aliases", sources.aliases))
    parts = Parts(
        calls=_calls(sources, samples, roster, genes, record),
        expression=_expression(sources, roster, genes, record),
        network=_network(sources, genes, record),
        gene_priors=_gene_priors(sources, genes, record),
    )
    cohort = join(samples, parts, tuple(sources.covariates), record)
    return replace(cohort, reconciliation=record), record


def _calls(
    sources: Sources,
    samples: pd.DataFrame,
    roster: Roster,
    genes: GeneNames,
    record: Reconciliation,
) -> Calls | None:
    if sources.variants is not None and sources.genotypes is not None:
        account = record.open("variants", sources.variants)
        accounts = account, record.open("genotypes", sources.genotypes)
        calls = read_call_tables((sources.variants, sources.genotypes), roster, genes, accounts)
        if "sequenced" in samples:
            calls = replace(calls, sequenced=samples["sequenced"].to_numpy() != 0)
    else:
        return None
    return below_ceiling(calls, sources.max_frequency, account)


def _expression(
    sources: Sources, roster: Roster, genes: GeneNames, record: Reconciliation
) -> pd.DataFrame | None:
    if sources.expression is None:
        return None
    account = record.open("expression", sources.expression)
    if sources.platform is not None:
        record.open("platform", sources.platform)
    with step("Reading expression"):
        return read_expression(
            sources.expression,
            platform=sources.platform,
            roster=roster,
            genes=genes,
            account=account,
        )


def _network(sources: Sources, genes: GeneNames, record: Reconciliation) -> pd.DataFrame | None:
    if sources.network is None:
        return None
    account = record.open("network", sources.network)
    if sources.string_names is not None:
        record.open("string_names", sources.string_names)
    with step("Reading the network"):
        return read_network(
            sources.network, string_names=sources.string_names, genes=genes, account=account
        )


def _gene_priors(sources: Sources, genes: GeneNames, record: Reconciliation) -> pd.Series | None:
    if sources.gene_priors is None:
        return None
    account = record.open("gene_priors", sources.gene_priors)
    return read_gene_priors(sources.gene_priors, genes, account)
