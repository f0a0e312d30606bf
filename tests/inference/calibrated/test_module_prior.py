"""The prior on genes against plain calculations."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.special import expit

from genemech.inference.calibrated import module_prior
from genemech.inference.calibrated.features import GeneWeights
from genemech.inference.engine.graph import edges_in_order
from support.tables import network


def enumerate_modules(adjacency, child_odds, root_odds, evidence):
    """P(H = 1), where each gene is off (None), a root (-1) or the child of a neighbour."""
    neighbours = [list(adjacency[[gene]].indices) for gene in range(len(evidence))]
    total, with_gene = 0, 0
    for parents in product(*([None, -1, *near] for near in neighbours)):
        weight, on = 1.0, np.not_equal(parents, None)
        for gene in np.flatnonzero(on):
            parent = parents[gene]
            tries = len(neighbours[gene]) - (parent >= 0)
            weight *= np.exp(evidence[gene]) / (1 + child_odds[gene]) ** tries
            if parent < 0:
                weight *= root_odds
            else:
                weight *= child_odds[parent] * (parents[parent] not in (None, gene))
        total, with_gene = total + weight, with_gene + weight * on
    return with_gene / total


def test_module_prior_is_exact_on_a_forest():
    adjacency = network([(0, 1), (1, 2), (1, 3), (3, 4)], 6)
    evidence = np.random.default_rng(0).normal(1, 2, 6)
    odds, roots = 0.8 / np.maximum(np.diff(adjacency.indptr), 1), np.full(6, 0.05)
    order = np.argsort(evidence)
    layout = edges_in_order(adjacency, order)
    edges = np.zeros((2, adjacency.nnz))
    for _ in range(6):
        as_parent, as_child, _ = module_prior.pass_messages(
            order, *layout, odds, roots, evidence, edges, 1.0
        )
    found = expit(evidence + as_parent + np.log(roots + as_child))
    assert found == pytest.approx(enumerate_modules(adjacency, odds, 0.05, evidence), abs=1e-12)


def settled_prior(edges, evidence):
    prior = module_prior.ModulePrior(
        network(edges, len(evidence)), 5, GeneWeights(np.ones(len(evidence)), pd.DataFrame())
    )
    for _ in range(200):
        log_odds = prior.update(evidence, 0.5)
        prior.learn(0.5)
    return prior, expit(log_odds + evidence)


def test_a_ring_of_weak_genes_cannot_hold_itself_up_without_a_root():
    evidence, chain = np.full(5000, -2.0), [(0, 1), (1, 2)]
    evidence[:3] = 1.5
    ring, believed = settled_prior([*chain, (2, 0)], evidence)
    assert believed[0] > 0.5
    assert ring.marginal()[1] < 0.25
    assert settled_prior(chain, evidence)[0].marginal()[1] == pytest.approx(1, abs=1e-3)


def test_without_a_network_the_posteriors_are_those_of_a_plain_sum_over_the_number_of_genes():
    evidence = np.random.default_rng(0).normal(-1, 1.5, 2000)
    evidence[:6] = 4, 6, 8, 10, 12, 30
    weights = GeneWeights(np.ones(2000), pd.DataFrame())
    prior = module_prior.ModulePrior(sparse.csr_array((2000, 2000)), 20, weights)
    for _ in range(60):
        log_odds = prior.update(evidence, 0.7)
        prior.learn(0.7)

    counts = 0.25 * 2.0 ** np.arange(11)
    guessed, few = stats.norm.pdf(np.log(counts), np.log(20), 1.5), stats.norm.pdf(np.log(counts))
    odds = np.outer(counts / 2000, np.exp(evidence))
    joint = 0.7 * guessed / guessed.sum() + 0.3 * few / few.sum()
    joint *= ((1 + odds) / (1 + counts[:, None] / 2000)).prod(axis=1)
    expected = joint @ (odds / (1 + odds)) / joint.sum()
    assert expit(log_odds + evidence) == pytest.approx(expected, abs=1e-6)
