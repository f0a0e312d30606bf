"""The calibrated model's fast parts against plain sums over everything."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse, stats
from scipy.special import expit, logit

from genemech.inference import constants
from genemech.inference.calibrated.background import class_leans, drift
from genemech.inference.calibrated.dominant import _log_burden
from genemech.inference.calibrated.features import GeneWeights
from genemech.inference.calibrated.likelihood import Likelihood
from genemech.inference.calibrated.regimes import Regimes
from genemech.inference.calibrated.sources import Exposure, Sources

RATIOS = np.array([2.0, 9.0])


def small_gene(seed, exclusive):
    rng = np.random.default_rng(seed)
    has = np.zeros((4, 12), bool)
    has[rng.permutation(np.arange(12) % 4), np.arange(12)] = True
    exposure = Exposure(rng.random(12) < 0.7, rng.uniform(0.2, 0.7, 12), rng.uniform(0.5, 1, 12))
    lean, log_drift = rng.uniform(0.8, 1.4, 4), np.array([0, 0, 0.3, -0.2])
    sources = Sources(np.zeros(4, int), np.arange(4), sparse.csr_array(has), lean, log_drift, None)
    chances = rng.uniform(0.1, 0.9, (4, 8, 2))
    return (
        has,
        exposure,
        Likelihood(sources, exposure, RATIOS, chances.reshape(4, -1), 1, exclusive=exclusive),
        chances,
    )


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_genes_likelihood_and_causes_match_a_sum_over_its_functional_sources(seed, exclusive):
    has, exposure, likelihood, chances = small_gene(seed, exclusive)
    u = exposure.is_case * exposure.weight * np.random.default_rng(seed).uniform(0.3, 3, 12)
    sources = likelihood.sources
    pi = expit(logit(exposure.chance) + np.log(sources.lean) @ has)
    table, functional, caused = np.zeros((8, 2)), np.zeros((4, 8, 2)), np.zeros((12, 8, 2))
    for flags in np.eye(4, dtype=bool) if exclusive else product([False, True], repeat=4):
        flags = np.array(flags)
        prior = np.where(flags[:, None, None], chances, 1 if exclusive else 1 - chances).prod(
            axis=0
        )
        hit, excess = has[flags].any(axis=0), RATIOS[:, None] - 1
        factors = (1 + excess * u) / (1 + excess * exposure.weight * pi)
        weight = prior * factors[:, hit].prod(axis=1) / np.exp(sources.log_drift @ flags)
        table += weight
        functional += flags[:, None, None] * weight
        caused += (hit * excess * u / (1 + excess * u)).T[:, None] * weight

    gene = np.arange(1)
    found = likelihood.weigh(gene, u, likelihood.log_settled)
    assert found[0] == pytest.approx(np.log(table).ravel(), abs=1e-5)
    out = np.zeros(len(likelihood.live)), np.zeros(len(likelihood.cases))
    likelihood.activate(gene, (table / table.sum()).reshape(1, -1), u, out)
    assert out[0] == pytest.approx(functional.sum((1, 2))[likelihood.live] / table.sum(), abs=1e-5)
    assert out[1] == pytest.approx(caused.sum((1, 2))[likelihood.cases] / table.sum(), abs=1e-5)


@pytest.mark.parametrize(("cases", "controls"), [(700, 500), (150, 5), (2500, 2500)])
def test_thousands_of_carriers_neither_overflow_nor_vanish(cases, controls):
    people = cases + controls
    exposure = Exposure(np.arange(people) < cases, np.full(people, 0.5), np.ones(people))
    none, one = np.zeros(people, int), np.ones(people)
    sources = Sources(none, none, sparse.eye_array(people, format="csr"), one, 0 * one, None)
    found = Likelihood(sources, exposure, RATIOS, np.full((1, 8), 0.9), 1).log_plain[0, :2]
    in_case, in_control = (np.log(0.1 + 0.9 * own / (1 + RATIOS) * 2) for own in (RATIOS, 1))
    assert found == pytest.approx(cases * in_case + controls * in_control, rel=1e-5)


def test_a_variant_with_no_disease_has_a_likelihood_ratio_of_one_on_average():
    chance, total = np.array([0.1, 0.3, 0.6, 0.8]), 0
    sources = Sources(
        *np.zeros((2, 1), int), sparse.csr_array(np.ones((1, 4))), np.ones(1), np.zeros(1), None
    )
    for status in map(np.array, product([False, True], repeat=4)):
        exposure = Exposure(status, chance, np.array([1, 0.5, 1, 0.2]))
        ratio = np.exp(Likelihood(sources, exposure, RATIOS, np.full((1, 8), 0.7), 1).log_plain)
        total += np.where(status, chance, 1 - chance).prod() * ratio[0, :2]
    assert total == pytest.approx([1, 1], abs=1e-5)


def test_regimes_give_each_gene_the_exact_posterior():
    rng = np.random.default_rng(0)
    weights, prior = rng.dirichlet(np.ones(5), 3).T[:4], np.array([0.5, 0.3, 0.2])
    log_table, odds = rng.normal(0, 3, (6, 4)), 0.2
    regimes = Regimes(weights, prior, 6)
    regimes.observe(np.arange(6), log_table)
    for _ in range(40):
        regimes.learn(expit(np.log(odds) + regimes.log_evidence), 0.7)

    evidence = np.exp(log_table) @ weights + 1 - weights.sum(axis=0)
    causal = np.array(list(product([0, 1], repeat=6)))
    joint = prior * np.where(causal[:, :, None], odds * evidence, 1).prod(axis=1)
    joint /= joint.sum()
    assert expit(np.log(odds) + regimes.log_evidence) == pytest.approx(
        joint.sum(1) @ causal, abs=1e-4
    )
    assert regimes.belief == pytest.approx(joint.sum(axis=0), abs=1e-4)


def test_groups_of_genes_are_judged_as_by_their_own_kronecker_products():
    rng, genes = np.random.default_rng(0), np.arange(6)
    inner, outer = rng.dirichlet(np.ones(16), 8).T, rng.dirichlet(np.ones(4), (2, 5)).mT[:, :3]
    log_table, prior = rng.normal(0, 3, (6, 48)), rng.dirichlet(np.ones(40))
    regimes = Regimes(inner, prior, 6, (genes % 2, outer))
    regimes.observe(genes, log_table)
    regimes.learn(np.full(6, 0.3), 1.0)

    weights = np.array([np.kron(outer[gene % 2], inner) for gene in genes])
    evidence = np.einsum("gs,gsr->gr", np.exp(log_table), weights) + 1 - weights.sum(axis=1)
    messages = 1 + 0.3 / 0.7 * evidence / (evidence @ prior)[:, None]
    cavity = prior * messages.prod(axis=0) / messages
    cavity /= cavity.sum(axis=1, keepdims=True)
    expected = np.vecdot(cavity, evidence)
    assert regimes.log_evidence == pytest.approx(np.log(expected), abs=1e-5)
    assert regimes.judge(genes[3:], log_table[3:]) == pytest.approx(np.log(expected[3:]), abs=1e-5)
    states = np.einsum("gsr,gr->gs", weights, cavity) * np.exp(log_table) / expected[:, None]
    assert regimes.posterior(genes) == pytest.approx(states, rel=1e-4)


def test_blind_burden_is_a_ratio_of_negative_binomials():
    counts = stats.nbinom.rvs(2, 2 / 7, size=20_000, random_state=0)
    seen = sparse.csr_array(counts[:, None].astype(float))
    found = _log_burden(seen, np.array([[0.0, 2.0]]), np.zeros_like(counts))
    before, after = (stats.nbinom.logpmf(counts, 2, 2 / (2 + k * counts.mean())) for k in (1, 3))
    assert found == pytest.approx(np.column_stack([0 * before, after - before]), abs=0.01)


@pytest.mark.parametrize("lean", [0.8, 1.0, 1.4])
def test_a_classs_lean_is_recovered_beside_causal_genes(lean):
    rng, status = np.random.default_rng(0), np.arange(4000) < 1000
    genes = np.repeat(np.arange(5000), 20)
    chance = np.where(status, lean, 1)
    who = rng.choice(4000, len(genes), p=chance / chance.sum())
    who[:2000] = rng.choice(1000, 2000)
    people = sparse.eye_array(4000, format="csr")[who]
    exposure = Exposure(status, np.full(4000, 0.25), np.ones(4000))
    assert class_leans(genes, 0 * genes, people, np.ones(len(genes)), exposure) == pytest.approx(
        [lean], rel=0.025
    )


@pytest.mark.parametrize("sd", [0, 0.3])
def test_drift_is_found_and_causal_genes_are_not_taken_for_it(sd):
    rng, carriers = np.random.default_rng(1), np.full(5000, 40)
    leans = rng.laplace(0, sd / np.sqrt(2), 5000) + 2 * (np.arange(5000) < 30)
    found = drift(rng.binomial(carriers, expit(leans)), carriers, carriers / 2)
    assert found.sd == sd


def test_feature_weights_settle_at_the_mode_of_their_posterior():
    rng = np.random.default_rng(0)
    features = pd.DataFrame(rng.normal(size=(400, 2)), columns=["telling", "idle"])
    causal = (rng.random(400) < expit(-3 + 1.5 * features["telling"])).to_numpy(float)
    weights = GeneWeights(np.ones(400), features)
    for _ in range(60):
        weights.learn(causal, 0.7)

    x = stats.zscore(features.rank(), ddof=1)

    def loss(slopes):
        chances = np.exp(x @ slopes) / np.exp(x @ slopes).sum()
        return -causal @ np.log(chances) + slopes @ slopes / 2 / constants.FEATURE_WEIGHT_SD**2

    expected = optimize.minimize(loss, np.zeros(2)).x
    assert list(weights.summary().values()) == pytest.approx(expected, abs=1e-4)
    assert expected[0] > 0.7 > 0.3 > abs(expected[1])
