"""Agreement with the reference programs. tests/oracle/README.md says how far each is trusted."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from genemech.cohort.cohort import Cohort
from genemech.methods.framework.contract import SMALLEST_P_VALUE
from genemech.methods.statistics.alleles import minor_alleles
from genemech.methods.statistics.module_search import grow_modules
from genemech.methods.statistics.score_tests import beta_weights, prepare
from genemech.methods.statistics.small_sample import exact_moments
from support.methods import people, run
from support.oracle import expression_cohort, reference, table, variant_cohort


@pytest.fixture(params=["", "_cov"])
def suffix(request):
    return request.param


@pytest.fixture
def cohort(suffix):
    return variant_cohort().with_covariates(*(["cov1", "cov2"] if suffix else []))


def agree(ours, theirs, columns=("statistic", "p_value"), rtol=1e-9, atol=0):
    """Missing values must coincide too."""
    assert len(theirs) > 0
    theirs = theirs.assign(p_value=theirs["p_value"].clip(lower=SMALLEST_P_VALUE))
    for name in columns:
        np.testing.assert_allclose(ours.loc[theirs.index, name], theirs[name], rtol, atol)


@pytest.mark.parametrize(
    ("name", "options", "column"),
    [
        ("cast", {}, "cast_maf05"),
        ("cast", {"max_frequency": 0.01}, "cast_maf01"),
        ("calpha", {}, "calpha_alleles_pooled_upper"),
        ("rwas", {}, "rwas"),
    ],
)
def test_counting_tests_match_their_definitions(name, options, column):
    agree(run(name, variant_cohort(), **options), reference("recomputed", column))


def test_cast_and_rwas_match_assotester_wherever_it_runs():
    cast, rwas = (reference("expected", column).dropna() for column in ("cast_maf05", "rwas"))
    agree(run("cast", variant_cohort()), cast, ["p_value"])
    agree(run("cast", variant_cohort()), cast, ["statistic"], rtol=1e-3)
    agree(run("rwas", variant_cohort()), rwas, atol=1e-15)


def test_calpha_matches_assotester_where_their_definitions_meet():
    """AssotesteR is two-sided, counts a homozygote once and does not pool singletons."""
    alleles = minor_alleles(variant_cohort())
    homozygous = alleles.by_gene((alleles.dosages == 2).sum(axis=1)) > 0
    alike = ~homozygous & (alleles.by_gene(alleles.count == 1) < 2) & (np.diff(alleles.starts) > 1)
    ours = run("calpha", variant_cohort())
    two_sided = ours.assign(p_value=stats.chi2.sf(ours["statistic"] ** 2, 1))
    agree(two_sided, reference("expected", "calpha")[alike], ["p_value"], atol=1e-15)


def test_skat_matches_the_exact_tail_at_every_size(cohort, suffix):
    exact = reference("recomputed", f"skat_exact{suffix}")
    assert exact["p_value"].min() < 1e-30
    agree(run("skat", cohort), exact, rtol=2e-6)


def test_skat_matches_the_package_where_davies_converged(cohort, suffix):
    converged = table("skat_details").set_index("gene")[f"skat{suffix}_converged"] == 1
    package = reference("expected", f"skat{suffix}")[converged]
    agree(run("skat", cohort), package, rtol=2e-6, atol=5e-7)


def test_skat_tests_the_same_variants():
    tested = table("skat_details")["n_tested"]
    assert run("skat", variant_cohort())["variants"].tolist() == tested.tolist()


def test_small_sample_skat_is_within_the_bootstrap_noise(cohort, suffix):
    package = reference("expected", f"skat_adj{suffix}")["p_value"]
    ratio = (run("skat", cohort, small_sample=True)["p_value"] / package)[package > 1e-3]
    assert ratio.between(1 / 1.7, 1.7).all()
    assert np.abs(ratio - 1).median() < 0.02


def test_small_sample_variance_matches_the_package(cohort, suffix):
    """For one variant, the package's deterministic p-value follows from the mean and variance."""
    alleles, null = prepare(cohort)
    rows = alleles.weighted(beta_weights(alleles.frequency))
    single = np.diff(alleles.starts) == 1
    mean, variance = (moment[single] for moment in exact_moments(rows, alleles.starts, null))
    package = reference("expected", f"skat_adjvar{suffix}")[single]
    p_value = stats.gamma.sf(2 * package["statistic"], mean**2 / variance, scale=variance / mean)
    np.testing.assert_allclose(p_value, package["p_value"], rtol=1e-6)


def test_burden(cohort, suffix):
    agree(run("burden", cohort), reference("expected", f"burden{suffix}"))


def test_acatv(cohort, suffix):
    ours, package = run("acatv", cohort), reference("expected", f"acatv{suffix}")
    agree(ours, package[package["p_value"] > 1e-8], ["p_value"], rtol=1e-7)
    agree(ours, package, ["p_value"], rtol=1e-3)


def test_skato(cohort, suffix):
    ours, package = run("skato", cohort), reference("expected", f"skato{suffix}")
    trusted = package[(package["p_value"] > 1e-4) & (package["p_value"] < 1)]
    agree(ours, trusted, ["p_value"], rtol=0.015)
    assert np.abs(ours["p_value"] / trusted["p_value"] - 1).median() < 1e-4
    assert (ours["p_value"][package["p_value"] == 1] > 0.9).all()
    assert (ours["p_value"][package["p_value"] <= 1e-4] < 1e-4).all()
    rho = table("skat_details").set_index("gene")[f"skato{suffix}_rho"]
    np.testing.assert_array_equal(ours["rho"][trusted.index], rho[trusted.index])


@pytest.mark.parametrize(
    ("name", "covariates", "column"),
    [("de", [], "welch"), ("limma", [], "limma"), ("limma", ["batch"], "limma_batch")],
)
def test_differential_expression(name, covariates, column):
    ours = run(name, expression_cohort().with_covariates(*covariates))
    agree(ours, reference("expected_de", column), ["estimate", "statistic", "df", "p_value"])
    if name == "limma":
        prior = table("expected_limma_prior").set_index("method").loc[column]
        found = [ours.attrs["prior_df"], ours.attrs["prior_variance"]]
        np.testing.assert_allclose(found, prior, rtol=1e-9)


@pytest.mark.parametrize("distance", [1, 2])
def test_dmgwas_modules_are_identical(distance):
    p_values = table("dmgwas_pvalues").set_index("gene")["p_value"].sort_values()
    levels = pd.DataFrame(index=p_values.index)
    cohort = Cohort(people([]), expression=levels, network=table("dmgwas_network"))
    order, z = cohort.gene_positions(p_values.index), stats.norm.isf(p_values)
    modules = grow_modules(cohort.adjacency[order][:, order], z, distance=distance, gain=0.1)
    members = [",".join(sorted(p_values.index[row > 0])) for row in modules.toarray()]
    package = table("expected_dmgwas").query("d == @distance").set_index("seed").loc[p_values.index]
    assert members == package["members"].tolist()
    np.testing.assert_allclose(modules @ z / np.sqrt(modules.sum(axis=1)), package["zm"], 1e-9)
