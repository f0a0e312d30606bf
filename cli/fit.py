"""`genemech fit`."""

import logging
import sys
from dataclasses import fields, replace
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from ..inference.settings import ModelName, Settings
from ..runtime.errors import InputError

if TYPE_CHECKING:
    from ..cohort.sources import Sources
    from ..inference.folder import Results

GENES_NAMED = 10


def _in(panel: str, text: str, metavar: str | None = None, **more: Any) -> Any:
    return Option(help=text, rich_help_panel=panel, metavar=metavar, **more)


def _file(text: str) -> Any:
    return _in("Files", text, "FILE")


def _sheet(text: str, metavar: str) -> Any:
    return _in("The sample sheet", text, metavar)


def fit(
    out: Annotated[Path, Option(help="The folder for the results.", metavar="DIR")],
    folder: Annotated[
        Path | None,
        Argument(
            help="A cohort folder. A file given below replaces its own.", metavar="COHORT_DIR"
        ),
    ] = None,
    samples: Annotated[Path | None, _file("The sample sheet: IDs and status.")] = None,
    vcf: Annotated[Path | None, _file("VCF or BCF, annotated by VEP, SnpEff or ANNOVAR.")] = None,
    maf: Annotated[Path | None, _file("Somatic mutations, in place of --vcf.")] = None,
    plink: Annotated[
        Path | None, _in("Files", "bed, bim and fam files, in place of --vcf.", "PREFIX")
    ] = None,
    annotation: Annotated[Path | None, _file("Variants' genes, for --plink or --vcf.")] = None,
    expression: Annotated[Path | None, _file("A table, GCT or GEO series matrix.")] = None,
    platform: Annotated[Path | None, _file("GEO's file that names the probes' genes.")] = None,
    network: Annotated[Path | None, _file("BioGRID, STRING or any edge list.")] = None,
    string_names: Annotated[Path | None, _file("STRING's protein.info table.")] = None,
    aliases: Annotated[Path | None, _file("Old and new gene names.")] = None,
    gene_priors: Annotated[Path | None, _file("Genes and their prior weights.")] = None,
    id_column: Annotated[str | None, _sheet("The column of IDs.", "COLUMN")] = None,
    status_column: Annotated[str | None, _sheet("The column of labels.", "COLUMN")] = None,
    case: Annotated[str | None, _sheet("The label of cases.", "LABEL")] = None,
    control: Annotated[str | None, _sheet("The label of controls.", "LABEL")] = None,
    covariates: Annotated[str, _sheet("Columns to adjust for.", "A,B")] = "",
    batch: Annotated[str | None, _sheet("Expression batches, for ComBat.", "COLUMN")] = None,
    harmfulness: Annotated[
        str | None,
        _in(
            "Variants",
            "polyphen, revel, alphamissense, cadd, none, or a field of scores from 0 to 1.",
            "FIELD",
            show_default="the first that is there",
        ),
    ] = None,
    max_frequency: Annotated[
        float | None, _in("Variants", "A ceiling on the cohort's minor allele frequency.", "F")
    ] = None,
    maf_absent: Annotated[
        Literal["unsequenced", "unmutated"],
        _in("Variants", "A listed patient absent from the MAF: unsequenced or unmutated.", "RULE"),
    ] = "unsequenced",
    model: Annotated[
        ModelName,
        _in("The model", "paper is the model as published, which invents genes."),
    ] = Settings.model,
    expected_genes: Annotated[
        float, _in("The model", "A guess at the number of causal genes.", "D")
    ] = Settings.expected_genes,
    complexity: Annotated[
        Literal["1", "2", "3", "4", "uniform"] | None,
        _in("The model", "For --model paper: the active genes that make a case."),
    ] = None,
    p_fc: Annotated[
        float, _in("The model", "For --model paper: P(control | no active gene).", "P")
    ] = Settings.p_fc,
    network_cap: Annotated[
        float, _in("The model", "For --model paper: the largest prior from the network.", "P")
    ] = Settings.network_cap,
    sparsity_width: Annotated[
        float, _in("The model", "For --model paper: ρ's SD as a multiple of D.", "W")
    ] = Settings.sparsity_width,
    max_sweeps: Annotated[
        int, _in("The model", "When to give up on convergence.", "N")
    ] = Settings.max_sweeps,
    permutations: Annotated[
        int, _in("The model", "Count the calls in this many fits to shuffled labels.", "N")
    ] = 0,
    seed: Annotated[int, _in("The model", "Decides the shuffles.", "S")] = 0,
    threads: Annotated[
        int, Option(help="Results do not depend on it.", metavar="N")
    ] = Settings.threads,
    save_cohort: Annotated[
        Path | None,
        Option(help="Also write the inputs as a new cohort folder, for `score`.", metavar="DIR"),
    ] = None,
    report: Annotated[bool, Option(help="Write report.html.")] = True,
) -> None:
    """Find the genes that explain a cohort's disease, and write tables and a report."""
    given = dict(locals())
    chosen = complexity or str(Settings.complexity)
    given["complexity"] = int(chosen) if chosen.isdigit() else chosen

    from ..cohort.sources import Sources
    from ..inference.permutations import check_permutations

    settings, sources = Settings(**_own(Settings, given)), Sources(**_own(Sources, given))
    if folder is None and not any(isinstance(v, Path) for v in vars(sources).values()):
        raise InputError("give a cohort folder, or --samples with genotypes or --expression")
    check_permutations(permutations, seed, fewest=0)
    if save_cohort is not None and (save_cohort.exists() or save_cohort.resolve() == out.resolve()):
        raise InputError(f"{save_cohort}: --save-cohort needs a new folder of its own")
    results = _run(sources, settings, out, save_cohort, (permutations, seed), report=report)
    _summarise(results, out / "report.html" if report else out)


def _own(kind: type, given: dict[str, Any]) -> dict[str, Any]:
    """The options that are fields of this dataclass."""
    return {field.name: given[field.name] for field in fields(kind) if field.name in given}


def _run(
    sources: "Sources",
    settings: Settings,
    out: Path,
    save_cohort: Path | None,
    shuffles: tuple[int, int],
    *,
    report: bool,
) -> "Results":
    from ..cohort.folder import write_cohort
    from ..cohort.load import load
    from ..figures.reports.cohort_report import render_report
    from ..inference.fit import fit as fit_model
    from ..inference.fit import log
    from ..inference.folder import Results, check_destination, checksums, write_results
    from ..inference.permutations import permute
    from ..runtime.progress import step

    check_destination(out, vars(sources).values())
    started = perf_counter()
    cohort, reconciliation = load(sources)
    inputs = checksums(reconciliation)
    reading = perf_counter() - started
    print(reconciliation, flush=True)
    if save_cohort is not None:
        write_cohort(cohort, save_cohort, provenance=reconciliation.provenance)

    # The summary gives the fit's warnings with the rest, once the progress bar has gone.
    log.addHandler(logging.NullHandler())
    with step("Fitting the model"):
        fitted = fit_model(cohort, **vars(settings))
    fitted = replace(fitted, seconds={"read": reading, **fitted.seconds})
    results = Results(fitted, reconciliation.to_dict(), inputs, sources.settings())
    count, seed = shuffles
    if count:
        with step("Fitting shuffled labels", total=count) as advance:
            shuffled = permute(cohort, fitted, count, seed=seed, advance=advance)
        results = replace(results, permutations=shuffled)
    with step("Writing the results"):
        write_results(results, out, report=render_report(results, cohort) if report else None)
    return results


def _summarise(results: "Results", where: Path) -> None:
    from ..cohort.reconciliation import counted, some

    fitted, shuffled = results.fit, results.permutations
    for warning in results.warnings:
        if warning not in results.reconciliation["warnings"]:
            print(f"warning: {warning}", file=sys.stderr)
    state = "converged in" if fitted.converged else "did not converge in"
    print(f"fit: {state} {counted(fitted.sweeps, 'sweeps')}")
    names = f" ({some(fitted.called, GENES_NAMED)})" if fitted.called else ""
    print(f"called: {counted(len(fitted.called), 'genes')}{names}")
    if shuffled is not None:
        print(
            f"with shuffled labels: {shuffled.mean_calls:.2f} on average and at most "
            f"{max(shuffled.calls)}, in {counted(len(shuffled.calls), 'fits')}"
        )
    print(f"results: {where}")
