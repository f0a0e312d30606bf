"""The published factors inside a gene: X, S, φ1, φ2 and φ3, with Y, Q and A summed out.

A gene's evidence is the Bethe estimate where it has loops. Without an aberrant level,
P(G = 0) = Π(1 - dosage / 2) over the functional variants. With one, P(G = 0) is 1 - E[A] if no
variant is functional, and otherwise 0.
"""

from typing import NamedTuple

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel
from ...runtime.lanes import LANES, Lanes
from ..engine.factors import Cells
from ..engine.graph import Graph
from ..engine.person_messages import ALMOST_ONE

VERY_LOW, LOW, HIGH, VERY_HIGH = range(4)
MEAN_A = (0.75, 0.5, 0.5, 0.75)
"""E[A] for an aberrant level of each of those classes."""

# One variant's likelihood ratio is held within exp(±230), far beyond any doubt.
LARGEST_LOG_RATIO = 230.0

Pair = tuple[Floats, Floats]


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

    def update(self, genes: Ints, steps: Floats, log_odds: Floats, cells: Cells) -> None:
        """One pass over the messages inside each of `genes`."""
        scratch = np.empty((3, self._graph.people + LANES))
        _update_genes(genes, steps, self._graph, self.data, self.messages, cells, scratch)

    def learn(self, log_odds: Floats, step: float) -> None:
        """These genes share nothing."""

    def inner_evidence(self) -> Floats:
        """Each gene's evidence less its cells' own terms."""
        return self.messages.log_inner


@bare_kernel
def _update_genes(
    genes: Ints,
    steps: Floats,
    graph: Graph,
    data: Aberrations,
    messages: Messages,
    cells: Cells,
    scratch: Floats,
) -> None:
    """The first two rows of `scratch` are by cell of the gene in hand: see `_spare`."""
    off, ratios = (scratch[0], scratch[1]), scratch[2]
    for gene in genes:
        first, stop = graph.cell_start[gene], graph.cell_start[gene + 1]
        _spare(gene, first, stop, data, messages, off)
        inner = _update_outliers(gene, first, data, messages, cells, off, ratios, steps[gene])
        _weigh_by_level(first, stop, data, messages, off)
        if data.variant_start[gene] < data.variant_start[gene + 1]:
            inner += _update_variants(gene, first, data, messages, cells, off, ratios, steps[gene])
            _spare(gene, first, stop, data, messages, off)
            _weigh_by_level(first, stop, data, messages, off)
        messages.log_inner[gene] = inner
        for cell in range(first, stop, LANES):
            on = 1 - lanes.load(off[0], cell - first) - lanes.load(off[1], cell - first)
            lanes.store_before(cells.on, cell, stop, on)


@bare_kernel
def _spare(
    gene: int, first: int, stop: int, data: Aberrations, messages: Messages, off: Pair
) -> None:
    """By cell, the chance that no variant activates it: without, and with, an aberrant level."""
    for cell in range(0, stop - first, LANES):
        lanes.store(off[0], cell, 1)
        lanes.store(off[1], cell, 1)
    start = np.uint64(data.carrier_start[data.variant_start[gene]])
    for carrier in range(start, np.uint64(data.carrier_start[data.variant_start[gene + 1]])):
        at = np.uint64(data.carrier_cell[carrier] - first)
        off[0][at] *= 1 - messages.from_variant[carrier] * data.damage[carrier]
        off[1][at] *= 1 - messages.from_variant[carrier]


@bare_kernel
def _weigh_by_level(
    first: int, stop: int, data: Aberrations, messages: Messages, off: Pair
) -> None:
    """Turn `_spare`'s two chances into the two parts of P(G = 0)."""
    for cell in range(first, stop, LANES):
        aberrant, at = lanes.load_before(messages.from_outlier, cell, stop), cell - first
        escapes = _escape(lanes.load_before(data.outlier_class, cell, stop))
        lanes.store(off[0], at, lanes.load(off[0], at) * (1 - aberrant))
        lanes.store(off[1], at, lanes.load(off[1], at) * aberrant * escapes)


@bare_kernel
def _by_class(kinds: Lanes, values: tuple[float, float, float, float]) -> Lanes:
    below = lanes.if_less(kinds, LOW, values[VERY_LOW], values[LOW])
    above = lanes.if_less(kinds, VERY_HIGH, values[HIGH], values[VERY_HIGH])
    return lanes.if_less(kinds, HIGH, below, above)


@bare_kernel
def _escape(kinds: Lanes) -> Lanes:
    return 1 - _by_class(kinds, MEAN_A)


@bare_kernel
def _update_outliers(
    gene: int,
    first: int,
    data: Aberrations,
    messages: Messages,
    cells: Cells,
    spared: Pair,
    ratios: Floats,
    step: float,
) -> float:
    """S has five equally likely states: none, very low, low, high and very high.

    Low includes very low, and high includes very high.
    """
    stop = first + data.outlier_count[gene]
    of_very_low = of_low = of_high = of_very_high = lanes.full(0)
    for cell in range(first, stop, LANES):
        kinds = lanes.load_before(data.outlier_class, cell, stop)
        status = lanes.load_before(cells.from_person, cell, stop)
        off = lanes.load(spared[1], cell - first) * _escape(kinds)
        without = lanes.load(spared[0], cell - first)
        ratio: Lanes = (off + (1 - off) * status) / (without + (1 - without) * status)
        lanes.store(ratios, cell - first, ratio)
        logs = lanes.before(cell, stop, lanes.log(ratio), 0)
        of_very_low = of_very_low + lanes.if_less(kinds, LOW, logs, 0)
        of_low = of_low + lanes.if_less(kinds, HIGH, logs, 0)
        of_high = of_high + lanes.if_less(kinds, HIGH, 0, logs)
        of_very_high = of_very_high + lanes.if_less(kinds, VERY_HIGH, 0, logs)
    a, b = lanes.total(of_very_low), lanes.total(of_low)
    c, d = lanes.total(of_high), lanes.total(of_very_high)
    scale = max(0.0, a, b, c, d)
    very_low, low = np.exp(a - scale), np.exp(b - scale)
    high, very_high, none = np.exp(c - scale), np.exp(d - scale), np.exp(-scale)
    upper, lower = none + high + very_high, none + low + very_low
    edges = lanes.full(0)
    for cell in range(first, stop, LANES):
        kinds = lanes.load_before(data.outlier_class, cell, stop)
        inside = _by_class(kinds, (very_low + low, low, high, high + very_high))
        outside = _by_class(kinds, (upper, upper + very_low, lower + very_high, lower))
        old = lanes.load_before(messages.from_outlier, cell, stop)
        ratio = lanes.load(ratios, cell - first)
        new = old + step * (inside / (inside + outside * ratio) - old)
        lanes.store_before(messages.from_outlier, cell, stop, new)
        edges += lanes.before(cell, stop, lanes.log(1 + new * (ratio - 1)), 0)
    return float(scale + np.log((upper + low + very_low) / 5) - lanes.total(edges))


@bare_kernel
def _update_variants(
    gene: int,
    first: int,
    data: Aberrations,
    messages: Messages,
    cells: Cells,
    off: Pair,
    gains: Floats,
    step: float,
) -> float:
    total, edges = 0.0, lanes.full(0)
    for variant in range(data.variant_start[gene], data.variant_start[gene + 1]):
        start, stop = data.carrier_start[variant], data.carrier_start[variant + 1]
        log_ratio, ratio = 0.0, 1.0
        for carrier in range(np.uint64(start), np.uint64(stop)):
            gain = _gain(carrier, first, data, messages, cells, off)
            gains[carrier - np.uint64(start)], ratio = gain, ratio * (1 + gain)
            if not 1e-100 < ratio < 1e100:
                log_ratio, ratio = log_ratio + np.log(ratio), 1.0
        if log_ratio != 0:
            log_ratio += np.log(ratio)
            ratio = np.exp(min(max(log_ratio, -LARGEST_LOG_RATIO), LARGEST_LOG_RATIO))
        neutral, functional = 1 - data.harmfulness[variant], data.harmfulness[variant] * ratio
        messages.functional[variant] = functional / (functional + neutral)
        total += np.log(functional + neutral)
        for at in range(start, stop, LANES):
            own = lanes.load_before(gains, at - start, stop - start)
            old = lanes.load_before(messages.from_variant, at, stop)
            fresh = functional / (functional + neutral * (1 + own))
            new = lanes.minimum(old + step * (fresh - old), ALMOST_ONE)
            lanes.store_before(messages.from_variant, at, stop, new)
            edges += lanes.log(1 + own * new)
    messages.variant_evidence[gene] = total
    return float(total - lanes.total(edges))


@bare_kernel
def _gain(
    carrier: int, first: int, data: Aberrations, messages: Messages, cells: Cells, off: Pair
) -> float:
    """The message from a carrier's cell to "this variant is functional", less 1.

    The variant is divided out of each part of `off`, over a common denominator.
    """
    cell, functional = data.carrier_cell[carrier], messages.from_variant[carrier]
    status, at = cells.from_person[np.uint64(cell)], np.uint64(cell - first)
    spares_alone, spares_joint = 1 - functional * data.damage[carrier], 1 - functional
    alone, joint = off[0][at] * spares_joint, off[1][at] * spares_alone
    whole = (alone + joint) * (1 - status) + spares_alone * spares_joint * status
    return float((alone * data.damage[carrier] + joint) * (status - 1) / whole)
