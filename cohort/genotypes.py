"""From whichever source of genotypes was given to the calls of the sheet's people."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..runtime.progress import step
from .annotation.harmfulness import NO_SCORES
from .annotation.table import Annotations
from .formats.calls import Calls, read_call_tables, without_unsequenced
from .formats.frequency import below_ceiling, note_major_alleles
from .formats.maf import read_maf
from .formats.plink import read_plink
from .formats.vcf import read_vcf
from .genes import GeneNames
from .ids import Roster
from .reconciliation import Account, Reconciliation, counted
from .sources import Sources, plink_file


def read_calls(
    sources: Sources,
    samples: pd.DataFrame,
    roster: Roster,
    genes: GeneNames,
    record: Reconciliation,
) -> Calls | None:
    """The calls that pass every filter, or None if the cohort has no genotypes."""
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
        variants = calls.variants.drop(columns="consequence", errors="ignore")
        return replace(calls, variants=variants.assign(harmfulness=float("nan")))
    if unknown := calls.variants["variant"][calls.variants["harmfulness"].isna()].nunique():
        account.notes.append(f"harmfulness is unknown for {counted(unknown, 'variants')}")
    return calls


def warn_of_unread_genotypes(folder: Path, account: Account) -> None:
    """Point out genotype files that lie in a cohort folder and were not asked for."""
    kinds = {".vcf": "--vcf", ".bcf": "--vcf", ".maf": "--maf", ".bed": "--plink"}
    for path in sorted(folder.iterdir()):
        if flag := kinds.get(Path(path.name.removesuffix(".gz")).suffix):
            account.warnings.append(f"{path.name} is beside it, but is read only with {flag}")
