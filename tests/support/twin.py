"""A slow, plain twin of the engine, and exact enumeration, for either model's factors.

Each gene becomes one full table over its G. The twin passes messages between those tables and
the people, so it meets the engine's fixed point whenever no gene has a loop inside it.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import expit


class FixedPrior:
    """Independent genes."""

    def __init__(self, log_odds):
        self.log_odds = np.asarray(log_odds, float)

    def update(self, evidence, step):
        return self.log_odds

    def learn(self, step):
        pass

    def loop_correction(self):
        return 1.0


class FixedLink:
    """A link that has stopped learning, as it stands after seeing these moments."""

    def __init__(self, link, moments):
        self.head, self.ratio, self.gain = link.head, link.ratio, link.gain
        self.table = link.terms(moments)

    def terms(self, moments):
        return self.table


def frozen(model, log_odds=-1.0):
    """The model with a fixed prior and link, and no downstream genes."""
    link, counts = model.link, np.arange(model.link.head)
    one_active = np.concatenate([counts == 1, [link.ratio, 1]])
    fixed = FixedLink(link, np.tile(one_active, (model.graph.people, 1)))
    prior = FixedPrior(np.full(model.graph.genes, log_odds))
    return replace(model, link=fixed, prior=prior, downstream=None)


def phi4(link, terms, person, active):
    """The full table of one person's factor."""
    if link.gain[person] == 0:
        return float(active == 0)
    own = terms[person]
    head = own[active] if active < link.head else 0
    return link.gain[person] ** active * (head + own[-2] * link.ratio**active + own[-1])


def cells_of(graph, gene):
    return range(graph.cell_start[gene], graph.cell_start[gene + 1])


def gene_table(model, gene):
    """The weight of H = 1, by variant regime, outlier regime and every state of the gene's G."""
    graph, activation = model.graph, model.activation
    cells = cells_of(graph, gene)
    variants = range(graph.variant_start[gene], graph.variant_start[gene + 1])
    outliers = cells[: graph.outlier_count[gene]]
    strengths = np.append(0, activation.strengths)
    variant_weights = [[1, *np.exp(activation.strength_log_weights[v])] for v in variants]
    outlier_weights = [[1, activation.outlier_weights[gene]]] * len(outliers)
    states = np.array(list(product([0, 1], repeat=len(cells))))
    table = 0
    for kinds, by_variants in _sources(model.variants, gene, variants, variant_weights):
        for flags, by_outliers in _sources(model.outliers, gene, outliers, outlier_weights):
            functional = np.append(flags, np.zeros(len(cells) - len(flags))).astype(bool)
            off = 1 - functional * activation.outlier[model.outliers.classes[cells]]
            for variant, kind in zip(variants, kinds, strict=True):
                for carrier in range(*graph.carrier_start[variant : variant + 2]):
                    cell = graph.carrier_cell[carrier] - cells.start
                    acts = (
                        activation.variant_with_outlier if functional[cell] else activation.variant
                    )
                    off[cell] *= 1 - strengths[kind] * acts[carrier]
            chance = np.where(states, 1 - off, off).prod(axis=1)
            table = table + np.einsum("v,o,s->vos", by_variants, by_outliers, chance)
    return table, states


def _sources(channel, gene, sources, weights):
    """Each joint choice for a channel's sources (0 is not functional), and its weight by regime."""
    run = channel.weights.shape[1] // len(channel.regimes)
    for choice in product(*(range(len(options)) for options in weights)):
        weight = channel.weights[gene] * np.exp(channel.log_scale[gene])
        for source, options, chosen in zip(sources, weights, choice, strict=True):
            functional = channel.functional[channel.classes[source]]
            weight = weight * options[chosen] * (functional if chosen else 1 - functional)
        yield choice, weight @ np.repeat(channel.regimes, run, axis=0)


def exact_posteriors(model):
    """P(H = 1) of a frozen model, by summing over everything."""
    graph, odds = model.graph, np.exp(model.prior.log_odds)
    tables = [gene_table(model, gene) for gene in range(graph.genes)]
    total, with_gene = 0, np.zeros(graph.genes)
    for chosen in product(*([None, *range(len(states))] for _, states in tables)):
        weight, active = np.ones(tables[0][0].shape[:2]), np.zeros(graph.people, int)
        for gene, state in enumerate(chosen):
            if state is not None:
                weight = weight * odds[gene] * tables[gene][0][:, :, state]
                active[graph.cell_person[cells_of(graph, gene)]] += tables[gene][1][state]
        fits = [phi4(model.link, model.link.table, *pair) for pair in enumerate(active)]
        joint = weight.sum() * np.prod(fits)
        total, with_gene = total + joint, with_gene + joint * np.not_equal(chosen, None)
    return with_gene / total


def twin_posteriors(model, sweeps=150):
    """P(H = 1) of a frozen model, by belief propagation on full tables."""
    graph, prior = model.graph, model.prior.log_odds
    tables = [gene_table(model, gene) for gene in range(graph.genes)]
    to_person, to_gene = np.zeros(len(graph.cell_person)), np.ones(len(graph.cell_person))
    to_regimes = [np.ones((graph.genes, size)) for size in tables[0][0].shape[:2]]
    posterior = np.zeros(graph.genes)
    for _, gene in product(range(sweeps), range(graph.genes)):
        (table, states), cells = tables[gene], cells_of(graph, gene)
        for cell in cells:
            to_gene[cell] = _person_message(model, cell, to_person)
        first, second = (np.delete(sent, gene, axis=0).prod(axis=0) for sent in to_regimes)
        first, second = first / first.sum(), second / second.sum()
        factors = np.where(states, to_gene[cells], 1)
        by_regimes = np.exp(prior[gene]) * table @ factors.prod(axis=1)
        to_regimes[0][gene], to_regimes[1][gene] = 1 + by_regimes @ second, 1 + first @ by_regimes
        posterior[gene] = expit(np.log(first @ by_regimes @ second))
        by_state = np.exp(prior[gene]) * np.einsum("v,o,vos->s", first, second, table)
        for column, cell in enumerate(cells):
            weight = by_state * np.delete(factors, column, axis=1).prod(axis=1)
            to_person[cell] = weight @ states[:, column] / (1 + weight.sum())
    return posterior


def _person_message(model, cell, to_person):
    person, counts = model.graph.cell_person[cell], np.ones(1)
    for other in np.flatnonzero(model.graph.cell_person == person):
        if other != cell:
            counts = np.convolve(counts, [1 - to_person[other], to_person[other]])
    values = [phi4(model.link, model.link.table, person, k) for k in range(len(counts) + 1)]
    return counts @ values[1:] / (counts @ values[:-1])
