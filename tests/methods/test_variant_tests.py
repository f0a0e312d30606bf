"""What the oracle does not reach: unequal groups, awkward genotypes and resampling."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from genemech import InputError
from genemech.methods.calpha import _terms
from genemech.methods.statistics.score_tests import prepare
from genemech.methods.statistics.small_sample import exact_moments
from support.methods import NO_CARRIERS, NO_VARIANTS, cohort_of, full_cohort, run

TESTS = ["cast", "calpha", "rwas", "skat", "burden", "skato", "acatv", "joint_fisher"]
ADJUSTING = ["skat", "burden", "skato", "acatv"]
RESAMPLED = [("calpha", {"permutations": 50}), ("rwas", {"permutations": 50})]
RESAMPLED += [("skat", {"permutations": 50}), ("skat", {"small_sample": True})]
EVERY_WAY = [(name, {}) for name in TESTS] + RESAMPLED


def same_p_values(name, first, second):
    np.testing.assert_allclose(run(name, first)["p_value"], run(name, second)["p_value"], 1e-6)


@given(arrays(np.int8, (3, 24), elements=st.sampled_from([0, 1, 2, -1])), st.integers(1, 23))
def test_any_genotypes_give_a_p_value_or_a_reason(dosages, cases):
    cohort = cohort_of(np.arange(24) < cases, A=dosages[:2], B=dosages[2:], C=dosages)
    for name, options in EVERY_WAY:
        table = run(name, cohort, **options)
        assert (table["p_value"].isna() == table["reason"].notna()).all()
        assert "not tested" not in set(table["reason"])


@pytest.mark.parametrize(("name", "options"), [*EVERY_WAY, ("dmgwas", {})])
def test_an_empty_table_of_variants(name, options):
    cohort = full_cohort()
    cohort = replace(cohort, variants=cohort.variants[:0], genotypes=cohort.genotypes[:0])
    assert run(name, cohort, **options)["score"].isna().all() == (name != "joint_fisher")


@pytest.mark.parametrize("name", TESTS[:-1])
def test_genes_without_carriers_say_so(name):
    table = run(name, full_cohort()).loc[[NO_VARIANTS, NO_CARRIERS]]
    assert table["reason"].tolist() == ["no qualifying variant"] * 2
    assert not table[["variants", "case_carriers", "control_carriers"]].any(axis=None)


def test_carriers_are_people_with_a_called_minor_allele():
    dosages = np.zeros((3, 20), int)
    dosages[0, [0, 1]], dosages[1, [0, 2, 15]], dosages[2] = 1, [2, -1, 1], 2
    dosages[2, 16] = 1
    row = run("skat", cohort_of(np.arange(20) < 10, A=dosages)).loc["A"]
    assert row[["variants", "case_carriers", "control_carriers"]].tolist() == [3, 2, 2]


@pytest.mark.parametrize("name", TESTS)
def test_people_without_an_exome_are_not_taken_for_non_carriers(name):
    cohort = full_cohort().without("expression").with_covariates("age")
    sequenced = np.arange(120) % 4 > 0
    genotypes = cohort.genotypes.multiply(sequenced).tocsr().astype(np.int8)
    genotypes.eliminate_zeros()
    samples = cohort.samples.assign(sequenced=sequenced * 1)
    partly = replace(cohort, samples=samples, genotypes=genotypes)
    same_p_values(name, partly, cohort.take(np.flatnonzero(sequenced)))


@pytest.mark.parametrize("name", TESTS)
def test_the_order_of_variants_does_not_matter(name):
    cohort = full_cohort()
    order = np.random.default_rng(0).permutation(len(cohort.variants))
    variants = cohort.variants.iloc[order].reset_index(drop=True)
    same_p_values(
        name, cohort, replace(cohort, variants=variants, genotypes=cohort.genotypes[order])
    )


@pytest.mark.parametrize("name", TESTS)
def test_one_group_is_refused(name):
    with pytest.raises(InputError, match="both cases and controls"):
        run(name, full_cohort().with_status(np.ones(120, bool)))


def with_columns(**columns):
    cohort = full_cohort()
    return replace(cohort, samples=cohort.samples.assign(**columns)).with_covariates(*columns)


@pytest.mark.parametrize("name", ADJUSTING)
def test_a_repeated_covariate_changes_nothing(name):
    age = full_cohort().samples["age"]
    same_p_values(name, with_columns(age=age), with_columns(age=age, months=12 * age))


def test_a_site_with_only_cases_drops_out():
    site = full_cohort().is_case & (np.arange(120) < 20)
    _, null = prepare(with_columns(site=site))
    np.testing.assert_allclose(null.fitted, np.where(site, 1, (55 - site.sum()) / (~site).sum()))


def test_a_covariate_that_is_the_status_is_refused():
    with pytest.raises(InputError, match="separate cases from controls"):
        run("skat", with_columns(diagnosis=full_cohort().is_case))


@pytest.mark.parametrize("name", ADJUSTING)
def test_a_variant_that_everyone_has_once_is_not_tested(name):
    table = run(name, cohort_of(np.arange(30) < 10, A=np.ones((1, 30))))
    assert table.loc["A", "reason"].startswith("genotypes do not vary")


@pytest.mark.parametrize("copies", [1, 2, 7])
def test_calpha_moments_hold_for_unequal_groups(copies):
    counts = np.arange(copies + 1)
    excess, variance = _terms(np.full(copies + 1, copies), counts, 0.2)
    chances = stats.binom.pmf(counts, copies, 0.2)
    np.testing.assert_allclose(
        [chances @ excess, chances @ excess**2], [0, variance[0]], atol=1e-12
    )


def test_small_sample_moments_match_enumeration():
    dosages = np.random.default_rng(1).binomial(1, 0.3, (3, 10))
    alleles, null = prepare(cohort_of(np.arange(10) < 3, A=dosages))
    rows = alleles.weighted(np.array([1.0, 2, 3]))
    outcomes = np.array(list(product([0, 1], repeat=10)))
    chances = stats.bernoulli.pmf(outcomes, 0.3).prod(axis=1)
    squares = ((rows @ (outcomes.T - outcomes.mean(axis=1))) ** 2).sum(axis=0)
    expected = [[chances @ squares], [chances @ squares**2 - (chances @ squares) ** 2]]
    np.testing.assert_allclose(exact_moments(rows, alleles.starts, null), expected)


@pytest.mark.parametrize(
    ("name", "options"), [("calpha", {}), ("rwas", {"max_frequency": 0.5}), ("skat", {})]
)
def test_permutations_match_enumeration(name, options):
    dosages = np.zeros((4, 9), int)
    dosages[0, [0, 1, 5]], dosages[1, [1, 2]], dosages[2, 0], dosages[3, 7] = 1, [2, 1], 1, 1
    labels = [np.isin(range(9), cases) for cases in combinations(range(9), 3)]
    every = np.array([run(name, cohort_of(y, A=dosages), **options)["statistic"] for y in labels])
    copies = cohort_of(labels[1], **{f"G{number}": dosages for number in range(200)})
    table = run(name, copies, permutations=10**6, **options)
    assert table["p_value"].mean() == pytest.approx(np.mean(every >= every[1] - 1e-9), rel=0.03)


@pytest.mark.parametrize("name", ["calpha", "rwas", "skat"])
def test_permutations_stop_early_and_never_give_zero(name):
    status = np.arange(800) < 400
    cohort = cohort_of(status, hit=[np.arange(800) < 40], null=[np.arange(800) % 20 == 0])
    table = run(name, cohort, permutations=9999)
    assert table.loc["hit", ["p_value", "permutations"]].tolist() == [1e-4, 9999]
    assert table.loc["null", "permutations"] < 300


@pytest.mark.parametrize(("name", "options"), RESAMPLED)
def test_the_seed_decides_the_draws(name, options):
    first, second = (run(name, full_cohort(), seed=seed, **options) for seed in (1, 2))
    assert not first["p_value"].equals(second["p_value"])


def test_permutations_mend_calpha_with_few_carriers():
    rng = np.random.default_rng(0)
    genes = {f"G{number}": rng.binomial(1, 0.01, (3, 300)) for number in range(3000)}
    cohort = cohort_of(np.arange(300) < 50, **genes)
    assert (run("calpha", cohort)["p_value"] <= 0.01).mean() > 0.03
    assert (run("calpha", cohort, permutations=2000)["p_value"] <= 0.01).mean() < 0.013


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("cast", {"max_frequency": 0}, "max_frequency"),
        ("rwas", {"max_frequency": "nan"}, "max_frequency"),
        ("calpha", {"permutations": -1}, "permutations"),
        ("skat", {"permutations": 10}, "covariates"),
        ("dmgwas", {"distance": 3}, "distance"),
        ("joint_fisher", {"outlier_z": -1}, "outlier_z"),
        ("random", {"seed": -1}, "seed"),
    ],
)
def test_impossible_options_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        run(name, full_cohort().with_covariates("age"), **options)
