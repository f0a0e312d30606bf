"""A European population with purifying selection, by forward Wright-Fisher simulation.

Sites are independent, so a population is a list of allele counts and selection coefficients.
A heterozygote has fitness 1 - s and a homozygote (1 - s)². Some tools give the heterozygote
1 - s/2, so their s is twice this one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.atomic import atomic_file

# Kryukov et al. (2009), European model, with the values that simuPOP and SEQPower use.
ANCESTRAL_SIZE = 8_100
BOTTLENECK_SIZE = 7_900
BOTTLENECK_GENERATIONS = 10
FINAL_SIZE = 900_000
GROWTH_GENERATIONS = 370
SELECTION_SHAPE = 0.562341
SELECTION_SCALE = 0.01
SELECTION_RANGE = (1e-5, 0.1)

DELETERIOUS_ABOVE = 0.001
"""The paper counts a variant as deleterious above this selection coefficient."""

MUTATION_RATE = 0.038
"""New missense mutations per haploid genome per generation: gives the paper's 500,000 SNVs."""

# The diffusion's equilibrium is inexact for the rarest counts, which settle within this time.
SETTLING_GENERATIONS = 100

SelectionSampler = Callable[[np.random.Generator, int], Floats]


@dataclass(frozen=True, eq=False)
class Population:
    """The segregating sites of `people` diploid people, and the mutation rate behind them."""

    people: int
    mutation_rate: float
    allele_counts: Ints
    selection: Floats

    @property
    def deleterious(self) -> Bools:
        """Whether each site is deleterious."""
        return self.selection > DELETERIOUS_ABOVE


def simulate_population(*, seed: int, genes_fraction: float = 1.0) -> Population:
    """The paper's population, for an exome `genes_fraction` times the size of the paper's."""
    rng = np.random.default_rng(seed)
    return evolve(european_sizes(), MUTATION_RATE * genes_fraction, draw_selection, rng)


def european_sizes() -> Ints:
    """The number of people in each simulated generation, oldest first."""
    growth = np.geomspace(BOTTLENECK_SIZE, FINAL_SIZE, GROWTH_GENERATIONS + 1)[1:]
    before = np.repeat(
        [ANCESTRAL_SIZE, BOTTLENECK_SIZE], [SETTLING_GENERATIONS, BOTTLENECK_GENERATIONS]
    )
    return np.concatenate([before, growth.round()]).astype(np.int64)


def draw_selection(rng: np.random.Generator, count: int) -> Floats:
    """Selection coefficients of new mutations."""
    return np.clip(rng.gamma(SELECTION_SHAPE, SELECTION_SCALE, count), *SELECTION_RANGE)


def evolve(
    sizes: Ints, mutation_rate: float, sampler: SelectionSampler, rng: np.random.Generator
) -> Population:
    """Start at equilibrium for `sizes[0]`, then select, drift and mutate once per later size."""
    chromosomes = 2 * int(sizes[0])
    counts, selection = _equilibrium(chromosomes, mutation_rate, sampler, rng)
    for size in sizes[1:]:
        frequency = counts / chromosomes
        chromosomes = 2 * int(size)
        counts = rng.binomial(
            chromosomes, frequency * (1 - selection) / (1 - frequency * selection)
        )
        segregating = (counts > 0) & (counts < chromosomes)
        new = rng.poisson(chromosomes * mutation_rate)
        counts = np.concatenate([counts[segregating], np.ones(new, dtype=np.int64)])
        selection = np.concatenate([selection[segregating], sampler(rng, new)])
    return Population(chromosomes // 2, mutation_rate, counts, selection)


def _equilibrium(
    chromosomes: int, mutation_rate: float, sampler: SelectionSampler, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Wright's stationary sites: the neutral spectrum θ/i, thinned by selection.

    With S = 4Ns, a site at frequency x is kept with probability
    (exp(S(1 - x)) - 1) / ((exp(S) - 1)(1 - x)).
    """
    classes = np.arange(1, chromosomes)
    counts = np.repeat(classes, rng.poisson(2 * chromosomes * mutation_rate / classes))
    selection = sampler(rng, len(counts))
    x = counts / chromosomes
    scaled = np.maximum(2 * chromosomes * selection, 1e-12)
    survival = np.exp(-scaled * x) * np.expm1(-scaled * (1 - x)) / (np.expm1(-scaled) * (1 - x))
    kept = rng.random(len(counts)) < survival
    return counts[kept], selection[kept]


def save_population(population: Population, path: Path) -> None:
    """Write an `.npz` file for `load_population`."""
    with atomic_file(Path(path)) as scratch, scratch.open("wb") as file:
        np.savez(file, **vars(population))


def load_population(path: Path) -> Population:
    """Read what `save_population` wrote."""
    with np.load(path) as stored:
        return Population(
            int(stored["people"]),
            float(stored["mutation_rate"]),
            stored["allele_counts"],
            stored["selection"],
        )
