"""The slow messages: those inside a gene, among X, S and G, given H = 1.

H is a gate. A gene is solved as if it were causal, and sends up its evidence: the likelihood
ratio of H = 1 to H = 0, which is the Bethe estimate where the gene has loops. A message to a
binary variable is its ratio for 1 against 0, and a message from one is its probability of 1.
Long products go into logarithms.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from .factors import Activation, Channel
from .graph import Graph

ALMOST_ONE = 1 - 1e-12
# One variant's likelihood ratio is held within exp(±230), far beyond any doubt.
LARGEST_LOG_RATIO = 230.0


class Levels(NamedTuple):
    """Genes by levels: messages to and from the regime that genes share, and their overlap.

    `evidence` is scaled so that its mean under `prior` was 1 when it was computed, and
    `log_total` is the logarithm of the scale.
    """

    prior: Floats
    evidence: Floats
    log_total: Floats


class GeneMessages(NamedTuple):
    """The state of the messages inside genes.

    Attributes:
        person_to_cell: by cell, from φ4 to G.
        variant_to_cell: by carrier, the probability that the variant acts, without this cell.
        outlier_to_cell: by cell, the probability that its outlier is functional, likewise.
        cell_on: by cell, P(G = 1 | H = 1) without this person's status.
        variant_belief: by variant, P(functional | H = 1).
        log_inner: by gene, its log evidence less the cells' own terms, which change quickly.
    """

    person_to_cell: Floats
    variant_to_cell: Floats
    outlier_to_cell: Floats
    cell_on: Floats
    variant_belief: Floats
    log_inner: Floats
    variant_levels: Levels
    outlier_levels: Levels


@kernel
def update_genes(
    genes: Ints,
    graph: Graph,
    variants: Channel,
    outliers: Channel,
    activation: Activation,
    messages: GeneMessages,
    step: float,
) -> None:
    """One pass over the messages inside each of `genes`, each moved by `step` of its change."""
    spared = np.empty((2, len(graph.person_start)))
    for gene in genes:
        first = graph.cell_start[gene]
        _spare(gene, graph, activation, messages, spared)
        inner = _update_outliers(gene, graph, outliers, activation, messages, spared, step)
        inner += _update_variants(
            gene, graph, variants, outliers.classes, activation, messages, spared, step
        )
        messages.log_inner[gene] = inner
        _spare(gene, graph, activation, messages, spared)
        for cell in range(first, graph.cell_start[gene + 1]):
            outlier = messages.outlier_to_cell[cell]
            with_outlier = outlier * (1 - activation.outlier[outliers.classes[cell]])
            off = (1 - outlier) * spared[0, cell - first] + with_outlier * spared[1, cell - first]
            messages.cell_on[cell] = 1 - off


@kernel
def _spare(
    gene: int, graph: Graph, activation: Activation, messages: GeneMessages, spared: Floats
) -> None:
    """By cell, the chance that no variant activates it: without, and with, an outlier."""
    first = graph.cell_start[gene]
    for cell in range(graph.cell_start[gene + 1] - first):
        spared[0, cell] = spared[1, cell] = 1.0
    start = graph.carrier_start[graph.variant_start[gene]]
    for carrier in range(start, graph.carrier_start[graph.variant_start[gene + 1]]):
        cell, acts = graph.carrier_cell[carrier] - first, messages.variant_to_cell[carrier]
        spared[0, cell] *= 1 - acts * activation.variant[carrier]
        spared[1, cell] *= 1 - acts * activation.variant_with_outlier[carrier]


@kernel
def _update_outliers(
    gene: int,
    graph: Graph,
    channel: Channel,
    activation: Activation,
    messages: GeneMessages,
    spared: Floats,
    step: float,
) -> float:
    first, count = graph.cell_start[gene], graph.outlier_count[gene]
    weight = activation.outlier_weights[gene]
    ratios = np.empty(count)
    for index in range(count):
        status = messages.person_to_cell[first + index]
        off = spared[1, index] * (1 - activation.outlier[channel.classes[first + index]])
        off_without = spared[0, index]
        ratios[index] = (
            weight * (off + (1 - off) * status) / (off_without + (1 - off_without) * status)
        )
    total, cavity = _sum_over_states(gene, first, ratios, channel, messages.outlier_levels)
    edges = 1.0
    for index in range(count):
        functional = cavity[index] * weight / (1 + cavity[index] * (weight - 1))
        old = messages.outlier_to_cell[first + index]
        new = old + step * (functional - old)
        messages.outlier_to_cell[first + index] = new
        edges *= 1 + new * (ratios[index] / weight - 1)
        if not 1e-100 < edges < 1e100:
            total, edges = total - np.log(edges), 1.0
    return float(total - np.log(edges))


@kernel
def _update_variants(
    gene: int,
    graph: Graph,
    channel: Channel,
    outlier_classes: Ints,
    activation: Activation,
    messages: GeneMessages,
    spared: Floats,
    step: float,
) -> float:
    first, stop = graph.variant_start[gene], graph.variant_start[gene + 1]
    base, strengths = graph.carrier_start[first], activation.strengths
    gains = _carrier_gains(gene, graph, outlier_classes, activation, messages, spared)
    by_strength = np.empty((stop - first, len(strengths)))
    ratios = np.zeros(stop - first)
    for variant in range(first, stop):
        own = gains[graph.carrier_start[variant] - base : graph.carrier_start[variant + 1] - base]
        for kind in range(len(strengths)):
            log_ratio = activation.strength_log_weights[variant, kind]
            log_ratio += _log_product(own, strengths[kind])
            ratio = np.exp(min(max(log_ratio, -LARGEST_LOG_RATIO), LARGEST_LOG_RATIO))
            by_strength[variant - first, kind] = ratio
            ratios[variant - first] += ratio
    total, cavity = _sum_over_states(gene, first, ratios, channel, messages.variant_levels)
    for variant in range(first, stop):
        prior = cavity[variant - first]
        functional = prior * ratios[variant - first]
        messages.variant_belief[variant] = functional / (functional + 1 - prior)
        for carrier in range(graph.carrier_start[variant], graph.carrier_start[variant + 1]):
            weight, acts = 1 - prior, 0.0
            for kind in range(len(strengths)):
                others = by_strength[variant - first, kind]
                others *= prior / (1 + strengths[kind] * gains[carrier - base])
                weight, acts = weight + others, acts + strengths[kind] * others
            old = messages.variant_to_cell[carrier]
            new = min(old + step * (acts / weight - old), ALMOST_ONE)
            messages.variant_to_cell[carrier] = new
            gains[carrier - base] *= new
    return total - _log_product(gains, 1.0)


@kernel
def _carrier_gains(
    gene: int,
    graph: Graph,
    outlier_classes: Ints,
    activation: Activation,
    messages: GeneMessages,
    spared: Floats,
) -> Floats:
    """For each carrier, the message from the cell to "this variant acts", less 1."""
    start = graph.carrier_start[graph.variant_start[gene]]
    gains = np.empty(graph.carrier_start[graph.variant_start[gene + 1]] - start)
    for index in range(len(gains)):
        carrier = start + index
        cell = graph.carrier_cell[carrier]
        local = cell - graph.cell_start[gene]
        acts, outlier = messages.variant_to_cell[carrier], messages.outlier_to_cell[cell]
        alone, joint = activation.variant[carrier], activation.variant_with_outlier[carrier]
        off_alone = (1 - outlier) * spared[0, local] / (1 - acts * alone)
        off_joint = outlier * (1 - activation.outlier[outlier_classes[cell]])
        off_joint *= spared[1, local] / (1 - acts * joint)
        off, status = off_alone + off_joint, messages.person_to_cell[cell]
        turned_on = off_alone * alone + off_joint * joint
        gains[index] = turned_on * (status - 1) / (off + (1 - off) * status)
    return gains


@kernel
def _log_product(gains: Floats, scale: float) -> float:
    """Σ log(1 + scale × gain), with few logarithms."""
    total, product = 0.0, 1.0
    for gain in gains:
        product *= 1 + scale * gain
        if not 1e-100 < product < 1e100:
            total, product = total + np.log(product), 1.0
    return float(total + np.log(product))


@kernel
def _sum_over_states(
    gene: int, first: int, ratios: Floats, channel: Channel, levels: Levels
) -> tuple[float, Floats]:
    """Sum exactly over the gene's state, given each source's likelihood ratio.

    Returns the log of the sum, and each source's chance of being functional without its ratio.
    """
    states, count = channel.weights.shape[1], levels.prior.shape[1]
    run = states // count
    belief = channel.weights[gene].copy()
    log_total = channel.log_scale[gene]
    for index in range(len(ratios)):
        functional = channel.functional[channel.classes[first + index]]
        for state in range(states):
            belief[state] *= 1 + functional[state] * (ratios[index] - 1)
        if index % 16 == 15 or ratios[index] > 1e9:
            log_total += np.log(_normalise(belief))
    for level in range(count):
        mass = 0.0
        for state in range(level * run, (level + 1) * run):
            mass += belief[state]
            belief[state] *= levels.prior[gene, level]
        levels.evidence[gene, level] = mass
    total = _normalise(belief)
    for level in range(count):
        levels.evidence[gene, level] /= total
    levels.log_total[gene] = log_total + np.log(total)

    cavity = np.empty(len(ratios))
    for index in range(len(ratios)):
        functional = channel.functional[channel.classes[first + index]]
        weight, on = 0.0, 0.0
        for state in range(states):
            others = belief[state] / (1 + functional[state] * (ratios[index] - 1))
            weight, on = weight + others, on + others * functional[state]
        cavity[index] = on / weight
    return levels.log_total[gene], cavity


@kernel
def _normalise(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    for index in range(len(values)):
        values[index] /= total
    return total
