"""`propagation` against SciPy and the walk's closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from genemech.methods import propagation
from genemech.sim.planting import Planting, plant
from support.exomes import healthy_people
from support.methods import full_cohort, run

WEAK_MODULE = Planting(causal_genes=25, module=True, knock_down=0.45, knocked_down_cases=4)


def test_the_walk_agrees_with_its_closed_form():
    adjacency = full_cohort().adjacency
    heat, degrees = np.random.default_rng(0).random((40, 2)), adjacency.sum(axis=1)
    step = adjacency.toarray() / np.sqrt(np.outer(degrees, degrees))
    expected = np.linalg.solve(np.eye(40) - 0.5 * step, heat) - heat
    np.testing.assert_allclose(propagation.walk(adjacency, heat, 0.5), expected, rtol=0.01)


def test_own_evidence_is_fishers_combination_and_weights_average_one():
    cohort = full_cohort()
    parts = pd.concat(
        [run(name, cohort)["p_value"] for name in ("masks", "outlier_burden")], axis=1
    )
    expected = [stats.combine_pvalues(row.dropna()).pvalue for _, row in parts.iterrows()]
    table = run("propagation", cohort)
    np.testing.assert_allclose(table["own_p_value"], expected)
    assert table["weight"].mean() == pytest.approx(1)
    assert table["weight"].min() >= 1 / 3


def test_a_genes_own_heat_does_not_raise_its_weight():
    adjacency = healthy_people().adjacency
    heat = np.zeros(adjacency.shape[0])
    heat[source := np.argmax(adjacency.sum(axis=1) == 3)] = 1
    p_values = propagation._network_p_values(adjacency, heat, 0.5, np.random.default_rng(0))
    assert p_values[source] == 1
    assert p_values[adjacency[[source]].indices].max() < 0.1


def test_hubs_get_no_smaller_p_values_than_leaves():
    adjacency, rng = healthy_people().adjacency, np.random.default_rng(0)
    heats = rng.random((10, adjacency.shape[0])) < 0.05
    p_values = np.array(
        [propagation._network_p_values(adjacency, h * 1.0, 0.5, rng) for h in heats]
    )
    degrees = adjacency.sum(axis=1)
    for genes in (degrees >= 50, (degrees > 0) & (degrees <= 3)):
        assert p_values[:, genes].mean() == pytest.approx(0.5, abs=0.08)


def test_a_module_gains_from_its_network_and_not_from_another():
    cohort, causal = plant(healthy_people(), WEAK_MODULE, seed=0)
    names = dict(zip(cohort.genes, np.random.default_rng(0).permutation(cohort.genes), strict=True))
    other = replace(cohort, network=cohort.network.map(names.get))
    own, unrelated = (run("propagation", c).loc[causal, "weight"] for c in (cohort, other))
    assert stats.gmean(own) > 1 > stats.gmean(unrelated)


def test_random_splits_give_few_calls():
    cohorts = [plant(healthy_people(), Planting(), seed=seed)[0] for seed in range(5)]
    assert sum(run("propagation", cohort)["called"].sum() for cohort in cohorts) <= 1
