"""The forward engine against msprime and against theory."""

import msprime
import numpy as np
import pytest

from genemech.sim import population
from genemech.sim.alleles import sample_counts
from genemech.sim.linkage import european_demography


def constant(s):
    return lambda rng, count: np.full(count, s)


def test_neutral_spectrum_after_growth_matches_msprime():
    rng, rate, people = np.random.default_rng(0), 0.05, 100
    forward = population.evolve(population.european_sizes(), rate, constant(0.0), rng)
    counts = sample_counts(forward.allele_counts, forward.people, people, rng)
    trees = msprime.sim_ancestry(
        people, demography=european_demography(), num_replicates=1500, random_seed=1
    )
    spectra = [tree.allele_frequency_spectrum(mode="branch", polarised=True) for tree in trees]
    bins = [1, 2, 3, 6, 20, 2 * people]
    expected = np.add.reduceat(rate * np.mean(spectra, axis=0), bins)[:-1]
    found = np.histogram(counts, np.array(bins) - 0.5)[0]
    assert found == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("s", [0.01, 0.05])
def test_alleles_settle_at_mutation_selection_balance(s):
    rate, people = 4.0, 2000
    result = population.evolve(np.full(500, people), rate, constant(s), np.random.default_rng(0))
    assert result.allele_counts.sum() / (2 * people) == pytest.approx(rate / s, rel=0.08)


def test_the_european_population_has_the_papers_make_up():
    result = population.simulate_population(seed=3, genes_fraction=0.1)
    assert result.people == 900_000
    assert len(result.allele_counts) == pytest.approx(50_000, rel=0.03)
    assert result.deleterious.mean() == pytest.approx(0.68, abs=0.015)
    assert (result.allele_counts == 1).mean() == pytest.approx(0.29, abs=0.015)
    carriers = result.allele_counts[result.deleterious].sum() / (690 * result.people)
    assert carriers == pytest.approx(0.002, rel=0.35)


def test_a_stored_population_comes_back(tmp_path):
    stored = population.Population(10, 0.5, np.array([1, 4]), np.array([0.1, 0.0]))
    population.save_population(stored, tmp_path / "population.npz")
    np.testing.assert_equal(
        vars(population.load_population(tmp_path / "population.npz")), vars(stored)
    )
