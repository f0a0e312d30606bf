"""Each fast factor against the same factor as a full table."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.special import expit, logit

from genemech.inference.calibrated import link as links
from genemech.inference.calibrated import module_prior
from genemech.inference.engine.beliefs import Beliefs
from genemech.inference.engine.graph import reverse_edges
from genemech.inference.engine.person_messages import count_active_genes, send_to_cells
from genemech.inference.paper.link import PaperLink
from genemech.inference.paper.poisson_binomial import messages_to_leaves, sum_tree
from genemech.inference.paper.prior import PaperPrior, sparsity_messages
from genemech.runtime.threads import SERIAL
from support import published, twin
from support.cohorts import make_cohort, model_of, tree_cohort


def all_states(count):
    return np.array(list(product([0, 1], repeat=count)))


def messages_from_table(values, on):
    """For each binary variable, the table's mean with it at 1 over its mean with it at 0."""
    states = all_states(len(on))
    chances = np.where(states, on, 1 - np.asarray(on))
    others = [values * np.delete(chances, column, 1).prod(1) for column in range(len(on))]
    return [w @ state / (w @ (1 - state)) for w, state in zip(others, states.T, strict=True)]


def network(edges, genes):
    one_way = sparse.csr_array((np.ones(len(edges)), np.transpose(edges)), shape=(genes, genes))
    return (one_way + one_way.T).sorted_indices()


@pytest.mark.parametrize("e", [0, -3.5, -3, -2.5, 2, 2.99, 3, 6])
@pytest.mark.parametrize("dosages", [(1,), (2,), (1, 1), (1, 2), (1, 1, 1)])
def test_phi1_to_phi3_give_the_papers_chance_of_activation(dosages, e):
    harmfulness = [0.3, 0.6, 0.8][: len(dosages)]
    genotypes = np.outer(dosages, [1, 0, 0])
    cohort = make_cohort([1, 0, 0], genotypes, [0] * len(dosages), harmfulness, [[e, 0, 0]])
    beliefs = Beliefs(model_of(cohort, "paper"), SERIAL)
    beliefs.start()
    prior, h, on = published.gene_states(cohort, 0)
    assert beliefs.messages.cell_on == pytest.approx([(prior * h) @ on[:, 0]], abs=1e-10)


@pytest.mark.parametrize("model", ["paper", "calibrated"])
@pytest.mark.parametrize("gene", range(3))
def test_a_genes_messages_match_its_full_table(model, gene):
    factors = model_of(tree_cohort(gene, model), model)
    beliefs = Beliefs(factors, SERIAL)
    incoming = beliefs.messages.person_to_cell
    incoming[:] = np.random.default_rng(gene).lognormal(size=len(incoming))
    for _ in range(6):
        beliefs.update_inside_genes(beliefs.everything, 1.0)
    beliefs.update_evidence(beliefs.everything)

    (table, states), cells = twin.gene_table(factors, gene), twin.cells_of(factors.graph, gene)
    weights = table.mean(axis=(0, 1)) * np.where(states, incoming[cells], 1).prod(axis=1)
    assert beliefs.evidence[gene] == pytest.approx(np.log(weights.sum()), abs=1e-9)
    odds = weights @ states / (weights @ (1 - states)) / incoming[cells]
    assert beliefs.messages.cell_on[cells] == pytest.approx(odds / (1 + odds), abs=1e-9)


def person_messages(link, on):
    """What φ4 sends to one person's cells, with that person's terms."""
    people, start, cells = np.arange(1), np.array([0, len(on)]), np.arange(len(on), dtype=np.int32)
    nobody = np.zeros((len(link.gain), link.head + 2))
    nobody[:, [0, -2, -1]] = 1
    moments, messages = nobody.copy(), np.empty(len(on))
    count_active_genes(people, start, cells, on, link.gain, link.ratio, moments)
    terms = link.terms(moments)
    send_to_cells(people, start, cells, on, link.gain, link.ratio, nobody, terms, messages)
    return messages, terms


CHANCES = np.array([1e-9, 0.02, 0.3, 0.5, 0.51, 0.9, 0.999, 1 - 1e-9])


@pytest.mark.parametrize("is_case", [True, False])
@pytest.mark.parametrize("complexities", [(1,), (2,), (3,), (4,), (1, 2, 3, 4)])
@pytest.mark.parametrize("p_fc", [0.95, 0.8])
def test_published_phi4_matches_its_full_table(is_case, complexities, p_fc):
    messages, _ = person_messages(PaperLink(np.array([is_case]), complexities, p_fc), CHANCES)
    active = all_states(len(CHANCES)).sum(axis=1)
    table = sum(published.phi4(is_case, active, complexity, p_fc) for complexity in complexities)
    assert messages == pytest.approx(messages_from_table(table, CHANCES), rel=1e-6)


@pytest.mark.parametrize("case_chance", [0.1, 0.5, 0.9])
def test_graded_phi4_matches_its_full_table(case_chance):
    link = links.GradedLink(np.array([True, False]), np.full(2, case_chance))
    messages, terms = person_messages(link, CHANCES)
    table = [twin.phi4(link, terms, 0, k) for k in all_states(len(CHANCES)).sum(axis=1)]
    assert messages == pytest.approx(messages_from_table(np.array(table), CHANCES), rel=1e-6)


def test_graded_phi4_rises_then_levels_off_and_favours_no_random_gene():
    rng = np.random.default_rng(0)
    link = links.GradedLink(np.arange(400) < 200, np.full(400, 0.5))
    active = rng.choice(3, 400, p=[0.2, 0.6, 0.2])
    moments = np.column_stack([np.eye(link.head)[active], link.ratio**active, np.ones(400)])
    terms = link.terms(moments)
    table = np.array([twin.phi4(link, terms, 0, k) for k in range(10)])
    assert (np.diff(table) > -1e-12).all()
    assert table[link.head :] == pytest.approx(table[-1])
    cases = active[:200]
    assert np.mean(table[cases + 1] / table[cases]) / 2 == pytest.approx(1, abs=0.01)
    assert link.summary()["genes_per_case"] == pytest.approx(cases.mean())


@pytest.mark.parametrize("count", [1, 2, 3, 17, 700])
def test_poisson_binomial_matches_scipy(count):
    on = np.random.default_rng(count).random(count)
    levels = sum_tree(on)
    total = levels[-1][0]
    assert total == pytest.approx(stats.poisson_binom.pmf(np.arange(len(total)), on), abs=1e-12)
    weights = np.cos(np.arange(len(total)) / 5) + 1
    rest = np.ones(1)
    for chance in on[1:]:
        rest = np.convolve(rest, [1 - chance, chance])
    expected = [np.pad(rest, (value, count))[: len(weights)] @ weights for value in (0, 1)]
    assert messages_to_leaves(levels, weights)[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("expected_genes", [0.5, 2, 50])
@pytest.mark.parametrize("mean_log_odds", [-8, 0, 8])
def test_rho_matches_its_full_table(expected_genes, mean_log_odds):
    log_odds = np.random.default_rng(0).normal(mean_log_odds, 2, 9)
    table = stats.norm.pdf(all_states(9).sum(axis=1), expected_genes, expected_genes / 2)
    expected = np.log(messages_from_table(table, expit(log_odds)))
    assert sparsity_messages(log_odds, expected_genes) == pytest.approx(expected, abs=1e-6)


def test_theta_is_scaled_by_the_targets_degree_and_capped():
    edges = [(0, 1), (0, 2), *((2, leaf) for leaf in range(3, 22))]
    prior, evidence = PaperPrior(network(edges, 1000), 1, np.ones(1000)), np.full(1000, -40.0)
    evidence[0] = 40
    for _ in range(5):
        prior.update(evidence, 1.0)
    found = expit(prior.network_share() + logit(0.001))
    assert found[[0, 1, 2, 3, 999]] == pytest.approx([0.001, 0.2, 0.001 + 1 / 20, 0.001, 0.001])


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
    layout = adjacency.indptr.astype(np.int64), reverse_edges(adjacency)
    edges = np.zeros((adjacency.nnz, 2))
    for _ in range(6):
        as_parent, as_child, _ = module_prior.pass_messages(
            *layout, odds, odds[adjacency.indices], roots, evidence, edges, 1.0
        )
    found = expit(evidence + as_parent + np.log(roots + as_child))
    assert found == pytest.approx(enumerate_modules(adjacency, odds, 0.05, evidence), abs=1e-12)


def settled_prior(edges, evidence):
    prior = module_prior.ModulePrior(network(edges, len(evidence)), 5, np.ones(len(evidence)))
    for _ in range(200):
        log_odds = prior.update(evidence, 0.5)
        prior.learn(0.5)
    return prior, expit(log_odds + evidence)


def test_a_ring_of_weak_genes_cannot_hold_itself_up_without_a_root():
    evidence, chain = np.full(5000, -2.0), [(0, 1), (1, 2)]
    evidence[:3] = 1.5
    ring, believed = settled_prior([*chain, (2, 0)], evidence)
    assert believed[0] > 0.5
    assert ring.loop_correction() < 0.25
    assert settled_prior(chain, evidence)[0].loop_correction() == pytest.approx(1, abs=1e-3)
