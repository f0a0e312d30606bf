"""The front door: from a user's files or DataFrames to a cohort and its reconciliation."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..runtime.progress import step
from .annotation.harmfulness import NO_SCORES
from .annotation.table import Annotations
from .cohort import Cohort
from .formats.calls import Calls, read_call_tables, without_unsequenced
from .formats.expression import read_expression
from .formats.frequency import below_ceiling, note_major_alleles
from .formats.maf import read_maf
from .formats.network import read_network
from .formats.plink import read_plink
from .formats.priors import read_gene_priors
from .formats.samples import read_samples
from .formats.vcf import read_vcf
from .genes import GeneNames, read_aliases
from .ids import Roster
from .joining import Parts, join
from .manifest import read_manifest
from .reconciliation import Account, Reconciliation, counted
from .sources import Sources, plink_file
from .tables.table import FilePath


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
    if sources.folder is not None and parts.calls is None:
        _warn_of_unread_genotypes(Path(sources.folder), record.inputs[0])
    cohort = join(samples, parts, tuple(sources.covariates), record)
    return replace(cohort, reconciliation=record), record


def _warn_of_unread_genotypes(folder: Path, account: Account) -> None:
    kinds = {".vcf": "--vcf", ".bcf": "--vcf", ".maf": "--maf", ".bed": "--plink"}
    for path in sorted(folder.iterdir()):
        if flag := kinds.get(Path(path.name.removesuffix(".gz")).suffix):
            account.warnings.append(f"{path.name} is beside it, but is read only with {flag}")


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
        tables = sources.variants, sources.genotypes
        with step("Reading variants"):
            calls = read_call_tables(tables, sources.harmfulness, roster, genes, accounts)
        if "sequenced" in samples:
            calls = without_unsequenced(calls, samples["sequenced"].to_numpy() != 0, accounts[1])
        note_major_alleles(calls, account)
    elif sources.maf is not None:
        account = record.open("maf", sources.maf)
        with step("Reading mutations"):
            calls = read_maf(
                sources.maf,
                harmfulness=sources.harmfulness,
                absent=sources.maf_absent,
                roster=roster,
                genes=genes,
                account=account,
            )
    elif sources.vcf is not None or sources.plink is not None:
        calls, account = _germline_calls(sources, roster, genes, record)
    else:
        return None
    calls = below_ceiling(calls, sources.max_frequency, account)
    return _with_scores_settled(calls, sources.harmfulness, account)


def _germline_calls(
    sources: Sources, roster: Roster, genes: GeneNames, record: Reconciliation
) -> tuple[Calls, Account]:
    annotation = None
    if sources.annotation is not None:
        listed = record.open("annotation", sources.annotation)
        with step("Reading annotations"):
            annotation = Annotations(sources.annotation, sources.harmfulness, listed)
    if sources.vcf is not None:
        account = record.open("vcf", sources.vcf)
        return read_vcf(
            Path(sources.vcf),
            annotation=annotation,
            harmfulness=sources.harmfulness,
            roster=roster,
            genes=genes,
            account=account,
        ), account
    assert sources.plink is not None
    assert annotation is not None
    bed, bim, fam = (plink_file(sources.plink, suffix) for suffix in ("bed", "bim", "fam"))
    account = record.open("plink", bed, bim=bim, fam=fam)
    return read_plink(
        sources.plink, annotation=annotation, roster=roster, genes=genes, account=account
    ), account


def _with_scores_settled(calls: Calls, harmfulness: str | None, account: Account) -> Calls:
    """Withhold every score if none is wanted, and otherwise count the unknown ones."""
    if (harmfulness or "").casefold() == NO_SCORES:
        account.notes.append("harmfulness is withheld, as asked")
        return replace(calls, variants=calls.variants.assign(harmfulness=float("nan")))
    if unknown := calls.variants["variant"][calls.variants["harmfulness"].isna()].nunique():
        account.notes.append(f"harmfulness is unknown for {counted(unknown, 'variants')}")
    return calls


def _expression(
    sources: Sources, roster: Roster, genes: GeneNames, record: Reconciliation
) -> pd.DataFrame | None:
    if sources.expression is None:
        return None
    account = record.open("expression", sources.expression, platform=sources.platform)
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
    account = record.open("network", sources.network, string_names=sources.string_names)
    with step("Reading the network"):
        return read_network(
            sources.network, string_names=sources.string_names, genes=genes, account=account
        )


def _gene_priors(sources: Sources, genes: GeneNames, record: Reconciliation) -> pd.Series | None:
    if sources.gene_priors is None:
        return None
    account = record.open("gene_priors", sources.gene_priors)
    return read_gene_priors(sources.gene_priors, genes, account)
