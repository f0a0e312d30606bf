"""`genemech simulate`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from ..runtime.errors import InputError
from ..sim.design import Design

_STRESS = "Harder studies"


def _stress(text: str) -> Any:
    return Option(help=text, rich_help_panel=_STRESS)


def simulate(
    out: Annotated[Path, Option(help="The cohort folder to write.")],
    cases: Annotated[int, Option(help="Patients (n).")] = Design.cases,
    controls: Annotated[int | None, Option(help="Controls.", show_default="as cases")] = None,
    causal_genes: Annotated[int, Option(help="P; 0 for no disease.")] = Design.causal_genes,
    expression_share: Annotated[
        float, Option(help="λ, the share of aberrations that are in expression.")
    ] = Design.expression_share,
    seed: Annotated[int, Option(help="Decides the disease and the people.")] = 0,
    reference: Annotated[
        Path | None, Option(help="A folder of real reference data.", show_default="a stand-in")
    ] = None,
    genes: Annotated[
        int | None, Option(help="Genes in the stand-in.", show_default="as in the paper")
    ] = None,
    example_files: Annotated[
        Path | None,
        Option(
            help="Also write the cohort to this folder as a VCF, an expression table, a sample "
            "sheet and a network.",
            metavar="DIR",
        ),
    ] = None,
    lengths: Annotated[
        Literal["equal", "real"], _stress("Variants fall on genes evenly, or by coding length.")
    ] = Design.lengths,
    harmfulness: Annotated[
        Literal["polyphen", "gaussian"], _stress("The kind of harmfulness score.")
    ] = Design.harmfulness,
    linkage: Annotated[bool, _stress("Link neutral variants within genes.")] = Design.linkage,
    variant_density: Annotated[
        float, _stress("Variants per gene, relative to the paper's.")
    ] = Design.variant_density,
    unexplained_share: Annotated[
        float, _stress("The share of cases that the causal genes do not explain.")
    ] = Design.unexplained_share,
    scattered: Annotated[bool, _stress("Ignore the network in choosing genes.")] = Design.scattered,
    shifted_share: Annotated[
        float, _stress("The share of genes shifted by 1σ in every case.")
    ] = Design.shifted_share,
    ancestry: Annotated[bool, _stress("Confound status with two ancestries.")] = Design.ancestry,
) -> None:
    """Simulate a cohort, and write it with its causal genes in truth.tsv."""
    given = locals()
    design = {name: given[name] for name in asdict(Design())}
    _check_folders(out, example_files)

    from ..cohort.folder import write_cohort
    from ..cohort.formats.export import export_cohort
    from ..runtime.progress import step
    from ..sim.simulate import simulate as draw

    with step("Simulating"):
        simulation = draw(seed=seed, reference=reference, genes=genes, **design)
    provenance = {"reference": simulation.reference, "seed": seed}
    cohort = simulation.cohort
    write_cohort(cohort, out, truth=simulation.truth, provenance=provenance)
    print(
        f"{out}: {len(cohort.samples):,} people and {len(cohort.genes):,} genes, "
        f"{len(simulation.truth)} of them causal. Reference data: {simulation.reference}."
    )
    if example_files is not None:
        files = export_cohort(cohort, example_files)
        print(f"{example_files}: {', '.join(path.name for path in files.values())}")


def _check_folders(out: Path, example_files: Path | None) -> None:
    """Cohorts, their example files and results have files of the same names."""
    if (out / "run.json").exists():
        raise InputError(
            f"{out}: holds results, whose variants.tsv the cohort would replace; "
            "choose another folder"
        )
    for folder in filter(None, (out, example_files)):
        if (folder / "__init__.py").exists():
            raise InputError(f"{folder}: is a Python package; choose another folder")
    if example_files is None:
        return
    if example_files.resolve() == out.resolve() or (example_files / "cohort.json").exists():
        raise InputError(f"{example_files}: is a cohort folder; example files need their own")
    earlier = (example_files / "cohort.vcf.gz").exists()
    if (example_files / "samples.tsv").exists() and not earlier:
        raise InputError(f"{example_files}: has a samples.tsv that the example would replace")
