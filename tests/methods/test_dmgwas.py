"""dmGWAS beyond the search, which test_oracle.py checks: normalisation, calls and ties."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from genemech.methods.dmgwas import normalised_scores
from support.methods import NO_VARIANTS, cohort_of, full_cohort, run


def chain(cases_of):
    """Genes in a line, each with one variant in this many cases and in one control."""
    person = np.arange(200)
    genes = {f"G{n:02}": [(person < count) | (person == 199)] for n, count in enumerate(cases_of)}
    network = pd.DataFrame({"gene_a": list(genes)[:-1], "gene_b": list(genes)[1:]})
    return replace(cohort_of(person < 100, **genes), network=network)


def test_normalisation_is_that_of_all_gene_sets():
    z = np.random.default_rng(0).normal(size=9)
    sets = np.array([np.isin(range(9), chosen) for chosen in combinations(range(9), 4)])
    scores = sets @ z / 2
    found = normalised_scores(sparse.csr_array(sets * 1.0), z)
    np.testing.assert_allclose(found, (scores - scores.mean()) / scores.std(), atol=1e-8)


def test_the_top_module_is_called_and_ranked_by_p_value():
    table = run("dmgwas", chain([2] * 10 + [10, 9, 12, 11, 13] + [2] * 10))
    assert table.index[table["called"]].tolist() == ["G10", "G11", "G12", "G13", "G14"]
    assert table["score"].nlargest(5).index.tolist() == ["G14", "G12", "G13", "G10", "G11"]


def test_equal_modules_are_chosen_by_the_seed_and_not_by_name():
    cohort = chain(([2] * 6 + [10] * 5) * 2)
    firsts = {run("dmgwas", cohort, seed=seed)["called"].idxmax() for seed in range(8)}
    assert firsts == {"G06", "G17"}


@pytest.mark.parametrize("edges", [0, 2])
def test_without_a_module_nothing_is_called_and_skat_ranks(edges):
    cohort = replace(full_cohort(), network=full_cohort().network[:edges])
    table = run("dmgwas", cohort)
    assert not table["called"].any()
    assert table["score"].idxmax() == run("skat", cohort)["p_value"].idxmin()
    assert np.isnan(table.loc[NO_VARIANTS, "score"])
