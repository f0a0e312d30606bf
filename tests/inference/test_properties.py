"""What must hold on any cohort, checked on seeded random ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from genemech import fit
from genemech.inference.engine import beliefs
from genemech.runtime import threads
from support.cohorts import messy_cohort, simulated

pytestmark = pytest.mark.parametrize("model", ["paper", "calibrated"])


def posteriors(cohort, **settings):
    return fit(cohort, **settings).genes.set_index("gene")["posterior"].sort_index()


@pytest.mark.parametrize("seed", range(40))
def test_results_are_finite_probabilities(model, seed):
    cohort = messy_cohort(seed)
    result = fit(cohort, model=model)
    assert sorted(result.genes["gene"]) == list(cohort.genes)
    assert np.isfinite(result.genes.select_dtypes("number").to_numpy(float)).all()
    assert result.genes["log_odds"].is_monotonic_decreasing
    assert result.genes["fdr"].is_monotonic_increasing
    for table in (result.genes, result.patients, result.variants):
        assert table["posterior"].between(0, 1).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_people_variants_and_edges_does_not_matter(model, seed):
    cohort, rng = simulated(seed, cases=60, causal_genes=8).cohort, np.random.default_rng(seed)
    order = rng.permutation(len(cohort.variants))
    shuffled = replace(
        cohort,
        variants=cohort.variants.iloc[order].reset_index(drop=True),
        genotypes=cohort.genotypes[order],
        expression=cohort.expression.sample(frac=1, random_state=seed),
        network=cohort.network.sample(frac=1, random_state=seed),
    ).take(rng.permutation(len(cohort.samples)))
    expected = posteriors(cohort, model=model)
    pd.testing.assert_series_equal(posteriors(shuffled, model=model), expected, atol=1e-4)


def test_the_names_of_genes_do_not_matter_beyond_the_tolerance(model):
    cohort = simulated(0, cases=60, causal_genes=8).cohort
    names = dict(zip(cohort.genes, np.random.default_rng(0).permutation(cohort.genes), strict=True))
    renamed = replace(
        cohort,
        variants=cohort.variants.assign(gene=cohort.variants["gene"].map(names)),
        expression=cohort.expression.rename(names),
        network=cohort.network.map(names.get),
    )
    expected = posteriors(cohort, model=model).rename(names).sort_index()
    pd.testing.assert_series_equal(posteriors(renamed, model=model), expected, atol=0.02)


def test_threads_do_not_change_a_bit(model, monkeypatch):
    monkeypatch.setattr(beliefs, "CELLS_PER_BLOCK", 500)
    monkeypatch.setattr(threads, "_CELLS_PER_BLOCK", 10_000)
    cohort = simulated(0, cases=60, causal_genes=8, ancestry=True).cohort
    one, three = (fit(cohort, model=model, threads=threads) for threads in (1, 3))
    for table in ("genes", "patients", "variants"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(three, table), check_exact=True)


def test_a_fit_leaves_the_cohort_as_it_was(model):
    cohort = messy_cohort(4)
    expression, genotypes = cohort.expression.copy(), cohort.genotypes.copy()
    fit(cohort, model=model)
    pd.testing.assert_frame_equal(cohort.expression, expression)
    assert (cohort.genotypes != genotypes).nnz == 0
