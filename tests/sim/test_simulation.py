import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.stats import kstest

from genemech import InputError, fit
from genemech.sim.alleles import scatter
from genemech.sim.design import Design
from genemech.sim.disease import recruit
from genemech.sim.expression import simulate_expression
from genemech.sim.simulation import simulate_cohort
from support.cohorts import simulated, small_world


def causal_components(simulation):
    inside = simulation.cohort.genes.isin(simulation.truth)
    return connected_components(simulation.cohort.adjacency[inside][:, inside])[0]


def excess_of_causal_alleles(simulation):
    cohort = simulation.cohort
    load = cohort.genotypes[cohort.variants["gene"].isin(simulation.truth).to_numpy()].sum(axis=0)
    return load[cohort.is_case].mean() - load[~cohort.is_case].mean()


def test_a_seed_decides_everything():
    first, again, other = (
        simulate_cohort(*small_world(), Design(cases=20), seed=seed) for seed in (1, 1, 2)
    )
    assert first.truth == again.truth != other.truth
    pd.testing.assert_frame_equal(first.cohort.expression, again.cohort.expression)
    assert (first.cohort.genotypes != again.cohort.genotypes).nnz == 0


def test_causal_genes_are_one_module_unless_scattered():
    assert causal_components(simulated(0, cases=20, causal_genes=12)) == 1
    assert causal_components(simulated(0, cases=20, causal_genes=12, scattered=True)) > 5


def test_neither_order_nor_columns_give_the_truth_away():
    cohort = simulated(0, cases=300).cohort
    assert list(cohort.samples) == ["sample", "status"]
    assert list(cohort.variants) == ["variant", "gene", "harmfulness"]
    assert cohort.variants["gene"].is_monotonic_increasing
    assert 0.4 < cohort.is_case[:300].mean() < 0.6


def test_causal_genes_that_explain_no_case_look_like_any_other():
    ranks = []
    for seed in range(4):
        simulation = simulated(
            seed, cases=200, causal_genes=50, unexplained_share=1, scattered=True
        )
        genes = fit(simulation.cohort).genes
        ranks += list(np.flatnonzero(genes["gene"].isin(simulation.truth)) / len(genes))
    assert kstest(ranks, "uniform").pvalue > 0.01


def test_cases_are_the_most_loaded_and_ties_are_broken_at_random():
    load = np.zeros(30_000)
    load[:40], load[40:1000] = 2, 1
    chosen = recruit(load, Design(cases=100, controls=5000), np.random.default_rng(0))
    assert sorted(load[chosen[:100]]) == [1] * 60 + [2] * 40
    assert chosen[:100].max() > 900
    assert len(set(chosen)) == 5100


def test_expression_share_and_unexplained_cases_thin_the_alleles():
    whole, shared, unexplained = (
        excess_of_causal_alleles(simulated(0, cases=1000, causal_genes=10, **design))
        for design in (
            {"expression_share": 0},
            {"expression_share": 0.8},
            {"expression_share": 0, "unexplained_share": 0.5},
        )
    )
    assert whole > 0.9
    assert shared < 0.6 * whole
    assert unexplained == pytest.approx(whole / 2, abs=0.2)


def test_copies_fall_on_distinct_chromosomes():
    dosages = scatter(np.array([0, 1, 7, 10]), 5, np.random.default_rng(0)).toarray()
    assert dosages.sum(axis=1).tolist() == [0, 1, 7, 10]
    assert dosages.max() == 2


def test_expression_keeps_each_genes_moments_and_perturbs_by_two_to_four_sigma():
    rng = np.random.default_rng(0)
    healthy, marked = rng.normal(7, 0.3, (40, 24)), np.tile(np.arange(8000) < 2000, (40, 1))
    levels = simulate_expression(healthy, sparse.csr_array(marked), [], rng)
    z = (levels - healthy.mean(axis=1, keepdims=True)) / healthy.std(axis=1, ddof=1, keepdims=True)
    assert z[:, 2000:].mean(axis=1) == pytest.approx(0, abs=0.06)
    assert z[:, 2000:].std(axis=1) == pytest.approx(1, abs=0.04)
    shifts = z[:, :2000].mean(axis=1)
    assert np.abs(shifts) == pytest.approx(3, abs=0.12)
    assert 10 < (shifts > 0).sum() < 30


def test_a_fifth_of_genes_shift_in_cases():
    cohort = simulated(0, cases=300, causal_genes=0, shifted_share=0.2).cohort
    cases, controls = (cohort.expression.loc[:, cohort.is_case == flag] for flag in (True, False))
    shifts = ((cases.mean(axis=1) - controls.mean(axis=1)) / controls.std(axis=1)).abs()
    assert (shifts > 0.5).mean() == 0.2
    assert shifts[shifts > 0.5].mean() == pytest.approx(1, abs=0.05)


def test_ancestry_is_confounded_with_status_and_given():
    cohort = simulated(0, cases=300, ancestry=True).cohort
    assert cohort.covariates == ("ancestry",)
    shares = cohort.samples.groupby("status")["ancestry"].mean()
    assert shares.tolist() == pytest.approx([0.3, 0.7], abs=0.08)


def test_density_and_lengths_decide_where_variants_fall():
    usual, dense, real = (
        simulated(0, cases=300, **design).cohort
        for design in ({}, {"variant_density": 3.5}, {"lengths": "real"})
    )
    assert len(dense.variants) / len(usual.variants) == pytest.approx(3.5, rel=0.1)
    counts = np.bincount(real.variant_genes, minlength=len(real.genes))
    assert np.corrcoef(counts, small_world()[0].lengths)[0, 1] > 0.5


def test_linkage_correlates_common_variants_within_a_gene():
    def correlation(cohort):
        common = np.flatnonzero(cohort.genotypes.sum(axis=1) > 20)
        squares = np.corrcoef(cohort.genotypes[common].toarray()).diagonal(1) ** 2
        return squares[np.diff(cohort.variant_genes[common]) == 0].mean()

    linked, free = (
        simulated(0, cases=100, variant_density=10, linkage=flag).cohort for flag in (True, False)
    )
    assert correlation(linked) > 0.1 > 0.02 > correlation(free)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"cases": 1}, "cases must be at least 2"),
        ({"cases": 3001}, "3000 affected"),
        ({"causal_genes": 601}, "has 600 genes"),
        ({"expression_share": 1}, "expression_share must be"),
        ({"expression_share": 0.9999}, "would perturb most"),
    ],
)
def test_an_impossible_design_is_named(design, words):
    with pytest.raises(InputError, match=words):
        simulated(0, **design)
