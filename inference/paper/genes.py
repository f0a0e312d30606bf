"""The published factors inside a gene: X, S, φ1, φ2 and φ3, with Y, Q and A summed out.

A gene's evidence is the Bethe estimate where it has loops. Without an aberrant level,
P(G = 0) = Π(1 - dosage / 2) over the functional variants. With one, P(G = 0) is 1 - E[A] if no
variant is functional, and otherwise 0.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from ..engine.factors import Cells, Share
from ..engine.graph import Graph
from ..engine.person_messages import ALMOST_ONE

VERY_LOW, LOW, HIGH, VERY_HIGH = range(4)
MEAN_A = np.array([0.75, 0.5, 0.5, 0.75])
"""E[A] for an aberrant level of each of those classes."""

# One variant's likelihood ratio is held within exp(±230), far beyond any doubt.
LARGEST_LOG_RATIO = 230.0


class Aberrations(NamedTuple):
    """A cohort's variants and outliers on the graph. A gene's outlier cells come first.

    Attributes:
        outlier_count: by gene.
        outlier_class: by cell.
        variant_start: by gene, into variants.
        harmfulness: by variant, the prior of X.
        carrier_start: by variant, into carriers: one for each person who has the variant.
        carrier_cell: by carrier.
        damage: by carrier, half the dosage.
    """

    outlier_count: Ints
    outlier_class: Ints
    variant_start: Ints
    harmfulness: Floats
    carrier_start: Ints
    carrier_cell: Ints
    damage: Floats


class Messages(NamedTuple):
    """The state of the messages inside genes.

    Attributes:
        from_variant: by carrier, the probability that the variant is functional, without this cell.
        from_outlier: by cell, the probability that its level is aberrant, likewise.
        functional: by variant, P(X = 1 | H = 1).
        variant_evidence: by gene, the part of its evidence that is due to variants.
        log_inner: by gene, its evidence less the cells' own terms.
    """

    from_variant: Floats
    from_outlier: Floats
    functional: Floats
    variant_evidence: Floats
    log_inner: Floats


class PaperGenes:
    """The inside of every gene."""

    def __init__(self, graph: Graph, data: Aberrations) -> None:
        self._graph, self.data = graph, data
        sizes = len(data.damage), len(graph.cell_person), len(data.harmfulness)
        self.messages = Messages(*map(np.zeros, (*sizes, graph.genes, graph.genes)))

    def update(
        self, genes: Ints, steps: Floats, log_odds: Floats, cells: Cells, share: Share
    ) -> None:
        """One pass over the messages inside each of `genes`."""
        state = self._graph, self.data, self.messages, cells
        share(genes, lambda block: _update_genes(block, steps, *state))

    def learn(self, log_odds: Floats, step: float) -> None:
        """These genes share nothing."""

    def inner_evidence(self) -> Floats:
        """Each gene's evidence less its cells' own terms."""
        return self.messages.log_inner


@kernel
def _update_genes(
    genes: Ints, steps: Floats, graph: Graph, data: Aberrations, messages: Messages, cells: Cells
) -> None:
    spared = np.empty((2, len(graph.person_start)))
    scratch = np.empty(len(graph.person_start))
    for gene in genes:
        first, stop = graph.cell_start[gene], graph.cell_start[gene + 1]
        _spare(gene, first, stop, data, messages, spared)
        inner = _update_outliers(gene, first, data, messages, cells, spared, scratch, steps[gene])
        if data.variant_start[gene] < data.variant_start[gene + 1]:
            inner += _update_variants(gene, first, data, messages, cells, spared, steps[gene])
            _spare(gene, first, stop, data, messages, spared)
        messages.log_inner[gene] = inner
        for cell in range(first, stop):
            aberrant = messages.from_outlier[cell]
            escapes = aberrant * (1 - MEAN_A[data.outlier_class[cell]]) * spared[1, cell - first]
            cells.on[cell] = 1 - (1 - aberrant) * spared[0, cell - first] - escapes


@kernel
def _spare(
    gene: int, first: int, stop: int, data: Aberrations, messages: Messages, spared: Floats
) -> None:
    """By cell, the chance that no variant activates it: without, and with, an aberrant level."""
    for cell in range(stop - first):
        spared[0, cell] = spared[1, cell] = 1.0
    start = data.carrier_start[data.variant_start[gene]]
    for carrier in range(start, data.carrier_start[data.variant_start[gene + 1]]):
        cell, functional = data.carrier_cell[carrier] - first, messages.from_variant[carrier]
        spared[0, cell] *= 1 - functional * data.damage[carrier]
        spared[1, cell] *= 1 - functional


@kernel
def _update_outliers(
    gene: int,
    first: int,
    data: Aberrations,
    messages: Messages,
    cells: Cells,
    spared: Floats,
    ratios: Floats,
    step: float,
) -> float:
    """S has five equally likely states: none, very low, low, high and very high.

    Low includes very low, and high includes very high.
    """
    count = data.outlier_count[gene]
    products, logs = np.ones(4), np.zeros(4)
    for index in range(count):
        kind, status = data.outlier_class[first + index], cells.from_person[first + index]
        off, off_without = spared[1, index] * (1 - MEAN_A[kind]), spared[0, index]
        ratios[index] = (off + (1 - off) * status) / (off_without + (1 - off_without) * status)
        products[kind] *= ratios[index]
        if not 1e-100 < products[kind] < 1e100:
            logs[kind], products[kind] = logs[kind] + np.log(products[kind]), 1.0
    for kind in range(4):
        logs[kind] += np.log(products[kind])
    logs[LOW] += logs[VERY_LOW]
    logs[HIGH] += logs[VERY_HIGH]
    scale = max(0.0, logs[0], logs[1], logs[2], logs[3])
    very_low, low = np.exp(logs[VERY_LOW] - scale), np.exp(logs[LOW] - scale)
    high, very_high = np.exp(logs[HIGH] - scale), np.exp(logs[VERY_HIGH] - scale)
    none = np.exp(-scale)
    inside = very_low + low, low, high, high + very_high
    upper, lower = none + high + very_high, none + low + very_low
    outside = upper, upper + very_low, lower + very_high, lower
    total, edges = scale + np.log((upper + low + very_low) / 5), 1.0
    for index in range(count):
        kind, old = data.outlier_class[first + index], messages.from_outlier[first + index]
        new = old + step * (inside[kind] / (inside[kind] + outside[kind] * ratios[index]) - old)
        messages.from_outlier[first + index] = new
        edges *= 1 + new * (ratios[index] - 1)
        if not 1e-100 < edges < 1e100:
            total, edges = total - np.log(edges), 1.0
    return float(total - np.log(edges))


@kernel
def _update_variants(
    gene: int,
    first: int,
    data: Aberrations,
    messages: Messages,
    cells: Cells,
    spared: Floats,
    step: float,
) -> float:
    total, log_edges, edges = 0.0, 0.0, 1.0
    gains = np.empty(spared.shape[1])
    for variant in range(data.variant_start[gene], data.variant_start[gene + 1]):
        start, stop = data.carrier_start[variant], data.carrier_start[variant + 1]
        log_ratio, ratio = 0.0, 1.0
        for carrier in range(start, stop):
            gains[carrier - start] = _gain(carrier, first, data, messages, cells, spared)
            ratio *= 1 + gains[carrier - start]
            if not 1e-100 < ratio < 1e100:
                log_ratio, ratio = log_ratio + np.log(ratio), 1.0
        if log_ratio != 0:
            log_ratio += np.log(ratio)
            ratio = np.exp(min(max(log_ratio, -LARGEST_LOG_RATIO), LARGEST_LOG_RATIO))
        neutral, functional = 1 - data.harmfulness[variant], data.harmfulness[variant] * ratio
        messages.functional[variant] = functional / (functional + neutral)
        total += np.log(functional + neutral)
        for carrier in range(start, stop):
            gain, old = gains[carrier - start], messages.from_variant[carrier]
            fresh = functional / (functional + neutral * (1 + gain))
            messages.from_variant[carrier] = min(old + step * (fresh - old), ALMOST_ONE)
            edges *= 1 + gain * messages.from_variant[carrier]
            if not 1e-100 < edges < 1e100:
                log_edges, edges = log_edges + np.log(edges), 1.0
    messages.variant_evidence[gene] = total
    return float(total - log_edges - np.log(edges))


@kernel
def _gain(
    carrier: int, first: int, data: Aberrations, messages: Messages, cells: Cells, spared: Floats
) -> float:
    """The message from a carrier's cell to "this variant is functional", less 1."""
    cell, functional = data.carrier_cell[carrier], messages.from_variant[carrier]
    aberrant, status = messages.from_outlier[cell], cells.from_person[cell]
    off_alone = (1 - aberrant) * spared[0, cell - first] / (1 - functional * data.damage[carrier])
    off_joint = aberrant * (1 - MEAN_A[data.outlier_class[cell]])
    off_joint *= spared[1, cell - first] / (1 - functional)
    off, turned_on = off_alone + off_joint, off_alone * data.damage[carrier] + off_joint
    return float(turned_on * (status - 1) / (off + (1 - off) * status))
