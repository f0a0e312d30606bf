"""What the models find, and refuse to find, in cohorts built for one purpose each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from genemech import InputError, fit, simulate
from genemech.cohort.cohort import MISSING
from genemech.inference.tables import false_discovery_rates
from support.cohorts import make_cohort, simulated
from support.marks import known_failure

GENES = 400


def cohort_with(status, carriers=(), *, shared=False, z=None, rate=None, seed=0):
    """Background singletons in every gene, and one variant of G000 in each of `carriers`."""
    rng, people = np.random.default_rng(seed), np.eye(len(status), dtype=int)
    own = people[list(carriers)]
    own = own.sum(axis=0, keepdims=True) if shared else own
    background = people[rng.choice(len(status), 3 * GENES, p=rate)]
    genes = [0] * len(own) + list(rng.integers(1, GENES, len(background)))
    return make_cohort(status, np.vstack([own, background]), genes, 0.9, z)


def levels(people, seed=0):
    return np.random.default_rng(seed).normal(
        np.linspace(5, 15, GENES)[:, None], 1, (GENES, people)
    )


def with_columns(cohort, **columns):
    return replace(cohort, samples=cohort.samples.assign(**columns))


def row(result, gene="G000"):
    return result.genes.set_index("gene").loc[gene]


def test_a_simulated_module_is_recovered():
    simulation = simulated(1, cases=300, causal_genes=8)
    result = fit(simulation.cohort, expected_genes=8)
    assert result.converged
    assert len(set(result.called) ^ set(simulation.truth)) <= 2


def test_the_published_model_finds_most_of_a_simulated_module():
    found = called = 0
    for seed in range(3):
        simulation = simulated(seed, cases=300, causal_genes=8)
        result = fit(simulation.cohort, model="paper", expected_genes=8)
        assert result.converged
        found += len(set(result.called) & set(simulation.truth))
        called += len(result.called)
    assert found >= 0.75 * 24
    assert found >= 0.5 * called


def test_only_the_published_model_invents_genes():
    cohorts = [simulated(seed, cases=300, causal_genes=0).cohort for seed in range(10)]
    genes = pd.concat(fit(cohort).genes for cohort in cohorts)
    assert genes["called"].sum() <= 1
    assert genes["fdr"].min() > 0.1
    assert sum(len(fit(cohort, model="paper").called) for cohort in cohorts[:3]) >= 3


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(("cases", "controls"), [(24, 40), (20, 20), (30, 300), (400, 400)])
def test_one_gene_that_explains_every_case_is_called_alone(cases, controls, shared):
    cohort = cohort_with(np.arange(cases + controls) < cases, range(cases), shared=shared)
    result = fit(cohort)
    assert result.called == ["G000"]
    explained = result.patients.query("posterior > 0.5")
    assert len(explained) == cases
    assert set(explained["cause"]) == {"variant"}


@pytest.mark.parametrize("genes", [1, 3, 20])
def test_a_small_panel_is_enough(genes):
    rng, people = np.random.default_rng(0), np.eye(200, dtype=int)
    dosages = people[[*range(30), *rng.choice(200, 4 * genes)]]
    cohort = make_cohort(np.arange(200) < 100, dosages, [0] * 30 + list(range(genes)) * 4, 0.9)
    assert fit(cohort).called == ["G000"]


@pytest.mark.parametrize("carriers", [range(70, 130), range(100, 140)])
def test_a_burden_that_is_not_the_cases_is_no_cause(carriers):
    assert fit(cohort_with(np.arange(200) < 100, carriers)).called == []


def test_a_gene_burdened_in_both_groups_and_more_in_cases_is_called():
    assert fit(cohort_with(np.arange(600) < 300, [*range(120), *range(570, 600)])).called == [
        "G000"
    ]


@pytest.fixture(scope="module")
def fifteen_outliers():
    z = levels(160)
    z[200, :15] -= 5
    z[np.random.default_rng(1).random(z.shape) < 0.05] = np.nan
    cohort = cohort_with(np.arange(160) < 80, z=z)
    return fit(replace(cohort, expression=cohort.expression.iloc[:-20, :-20]))


@pytest.mark.parametrize(
    "chance",
    [0.5, known_failure(0.9, reason="the gene's posterior is 0.91, so its patients' is 0.89")],
)
def test_outliers_explain_their_cases_and_missing_values_do_no_harm(chance, fifteen_outliers):
    result = fifteen_outliers
    assert result.called == ["G200"]
    assert row(result, "G200")["outlier_side"] == "down"
    explained = result.patients[result.patients["posterior"] > chance]
    assert set(explained["cause"]) == {"expression"}
    assert len(explained) >= 12
    assert explained["sample"].max() <= "P014"
    assert (explained["posterior"] > 0.9 * row(result, "G200")["posterior"]).all()


def test_a_covariate_explains_away_a_variant_of_one_ancestry():
    ancestry = np.isin(np.arange(400) // 20, [*range(9), 10])
    carriers = [*range(60), *range(200, 204)]
    cohort = with_columns(cohort_with(np.arange(400) < 200, carriers, shared=True), group=ancestry)
    assert fit(cohort).called == ["G000"]
    assert fit(cohort.with_covariates("group")).called == []


@pytest.mark.parametrize(("at_site", "warned"), [(range(40), True), (range(10, 50), False)])
def test_a_covariate_that_is_the_status_is_warned_of(at_site, warned):
    cohort = with_columns(cohort_with(np.arange(80) < 40), site=np.isin(np.arange(80), at_site))
    assert (
        any("almost determine" in w for w in fit(cohort.with_covariates("site")).warnings) == warned
    )


def test_a_covariate_that_says_nothing_changes_no_call_and_hardly_a_posterior():
    cohort = with_columns(cohort_with(np.arange(80) < 40, range(12)), sex=np.arange(80) % 2)
    adjusted, plain = fit(cohort.with_covariates("sex")), fit(cohort)
    assert adjusted.called == plain.called == ["G000"]
    first, second = (each.genes.set_index("gene")["posterior"] for each in (adjusted, plain))
    assert (first - second).abs().max() < 0.01


def test_a_variant_that_was_not_called_in_controls_is_no_evidence():
    cohort = cohort_with(np.arange(200) < 100, range(25), shared=True)
    dosages = cohort.genotypes.tolil()
    dosages[0, 100:] = MISSING
    assert fit(cohort).called == ["G000"]
    assert fit(replace(cohort, genotypes=dosages.tocsr())).called == []


@pytest.mark.parametrize(
    "error", [0.01, known_failure(1e-6, reason="exome-wide estimates count every copy")]
)
def test_one_haplotype_counts_once(error):
    status, carriers = np.arange(200) < 100, np.arange(200) < 4
    background = cohort_with(status)
    evidence = []
    for copies in (1, 6):
        dosages = np.vstack([[carriers] * copies, background.genotypes.toarray()])
        genes = [0] * copies + [int(gene[1:]) for gene in background.variants["gene"]]
        evidence.append(row(fit(make_cohort(status, dosages, genes, 0.9)))["variant_evidence"])
    assert evidence[1] == pytest.approx(evidence[0], rel=error)


def test_mutation_counts_keep_a_long_gene_from_being_called():
    rng, status = np.random.default_rng(0), np.arange(400) < 200
    counts = rng.lognormal(3 + 2.5 * status, 0.8).round()
    rate = counts / counts.sum()
    cohort = cohort_with(status, rng.choice(400, 60, replace=False, p=rate), rate=rate)
    assert fit(with_columns(cohort, mutation_count=counts)).called == []
    assert (
        row(fit(cohort))["log_odds"]
        > row(fit(with_columns(cohort, mutation_count=counts)))["log_odds"]
    )


def test_a_shift_in_every_case_is_no_cause():
    z = levels(200)
    z[::5, :100] += 1.5
    assert fit(make_cohort(np.arange(200) < 100, z=z)).called == []


def test_genes_that_move_together_in_a_few_cases_are_not_many_causes():
    z = levels(300)
    z[100:300:4, :10] += 4
    assert fit(make_cohort(np.arange(300) < 150, z=z)).called == []


def test_a_latent_factor_does_not_hide_outliers():
    rng, z = np.random.default_rng(2), levels(300)
    loadings = rng.normal(0, 1.5, GENES)
    loadings[200] = 3
    z += np.outer(loadings, rng.normal(size=300))
    z[200, :20] += 5
    assert fit(make_cohort(np.arange(300) < 150, z=z)).called == ["G200"]


def test_outliers_in_too_many_genes_are_consequences_and_variants_still_count():
    rng, z = np.random.default_rng(3), levels(300)
    z[40:360:4, :150] += 6 * (rng.random((80, 150)) < 0.12)
    result = fit(cohort_with(np.arange(300) < 150, range(40), z=z))
    assert result.called == ["G000"]
    assert any("too many genes" in warning for warning in result.warnings)


def test_batch_correction_removes_a_batchs_outliers():
    z, batch = levels(200), np.where(np.isin(np.arange(200), [*range(18), 150, 151]), "b", "a")
    z[150:250:25, batch == "b"] += 5
    cohort = with_columns(make_cohort(np.arange(200) < 100, z=z), batch=batch)
    assert fit(cohort, model="paper", expected_genes=4).genes["case_outliers"].max() >= 15
    for model in ("paper", "calibrated"):
        assert fit(cohort, model=model, batch="batch").genes["case_outliers"].max() < 10


@pytest.mark.parametrize("model", ["paper", "calibrated"])
def test_a_gene_prior_multiplies_the_odds(model):
    cohort = cohort_with(np.arange(100) < 50, [0])
    weighted = replace(cohort, gene_priors=pd.Series({"G000": 5.0}))
    before, after = (row(fit(c, model=model, expected_genes=2)) for c in (cohort, weighted))
    assert after["log_odds"] - before["log_odds"] == pytest.approx(np.log(5), abs=0.1)


def test_cohesion_is_learned():
    module, scattered = (
        fit(simulated(2, cases=400, causal_genes=20, scattered=flag).cohort).learned
        for flag in (False, True)
    )
    assert module["network_cohesion"] > 0.8
    assert scattered["network_cohesion"] < 0.4


def test_a_fit_that_stops_early_says_so(caplog):
    result = fit(simulated(1, cases=60, causal_genes=8).cohort, max_sweeps=1)
    assert (result.converged, result.sweeps) == (False, 1)
    assert "did not converge" in result.warnings[0]
    assert "did not converge" in caplog.text


def test_the_lull_after_an_overshoot_is_not_convergence():
    simulation = simulate(cases=400, causal_genes=10, seed=1)
    result = fit(simulation.cohort.without("expression"), model="paper", expected_genes=10)
    assert result.converged
    assert len(set(result.called) & set(simulation.truth)) >= 5


def test_fdr_is_the_mean_doubt_of_the_genes_at_least_as_likely():
    posterior = np.array([0.5, 0.9, 0.7, 0.7])
    rates = false_discovery_rates(np.log(posterior / (1 - posterior)))
    assert rates == pytest.approx([1.2 / 4, 0.1, 0.7 / 3, 0.7 / 3])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "best"}, "model must be calibrated or paper"),
        ({"expected_genes": 0}, "expected_genes must be"),
        ({"expected_genes": float("nan")}, "expected_genes must be"),
        ({"complexity": 2}, "paper model only"),
        ({"threads": 0}, "threads must be"),
        ({"batch": "plate"}, "no batch column 'plate'"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        fit(cohort_with([1, 0]), **settings)


def test_one_class_is_refused():
    with pytest.raises(InputError, match="3 of 3 people are cases"):
        fit(cohort_with([1, 1, 1]))
