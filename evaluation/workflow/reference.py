"""The jobs that make what all cohorts share: the reference data and the population."""

from pathlib import Path

from ...datasets.reference import save_reference
from ...datasets.reference_files import read_reference
from ...datasets.stand_in import PAPER_GENES, stand_in
from ...sim.population import save_population, simulate_population


def prepare_reference(*, folder: str | None, stand_in_genes: int | None, out: str) -> None:
    """Read the reference data in `folder`, or generate the stand-in."""
    if folder is None:
        reference = stand_in(genes=stand_in_genes or PAPER_GENES)
    else:
        reference = read_reference(Path(folder))
    print(f"{reference.name}: {len(reference.genes)} genes, {len(reference.edges)} edges")
    save_reference(reference, Path(out))


def prepare_population(*, seed: int, stand_in_genes: int | None, out: str) -> None:
    """The paper's population. A smaller stand-in has as many variants per gene as the paper."""
    fraction = (stand_in_genes or PAPER_GENES) / PAPER_GENES
    population = simulate_population(seed=seed, genes_fraction=fraction)
    print(f"{population.people} people, {len(population.allele_counts)} variants")
    save_population(population, Path(out))
