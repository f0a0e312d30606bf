"""The fast messages: those among H, G and the phenotype."""

import numpy as np

from ..cohort.arrays import Floats, Ints
from ..cohort.compiled import kernel
from .gene_messages import ALMOST_ONE, GeneMessages
from .graph import Graph


@kernel
def cell_evidence(genes: Ints, graph: Graph, messages: GeneMessages, out: Floats) -> None:
    """For each of `genes`, Σ log E[message from φ4 to G] over its cells, given H = 1."""
    for gene in genes:
        total, product = 0.0, 1.0
        for cell in range(graph.cell_start[gene], graph.cell_start[gene + 1]):
            product *= 1 + messages.cell_on[cell] * (messages.person_to_cell[cell] - 1)
            if not 1e-100 < product < 1e100:
                total, product = total + np.log(product), 1.0
        out[gene] = total + np.log(product)


@kernel
def send_to_people(
    genes: Ints,
    graph: Graph,
    messages: GeneMessages,
    log_odds: Floats,
    cell_to_person: Floats,
    step: float,
) -> None:
    """P(G = 1) without the person's own status, from the genes' posterior `log_odds`."""
    for gene in genes:
        against = np.exp(min(-log_odds[gene], 600.0))
        for cell in range(graph.cell_start[gene], graph.cell_start[gene + 1]):
            on = messages.cell_on[cell]
            own = 1 + on * (messages.person_to_cell[cell] - 1)
            new = min(on / (1 + against * own), ALMOST_ONE)
            cell_to_person[cell] += step * (new - cell_to_person[cell])


@kernel
def count_active_genes(
    people: Ints,
    person_start: Ints,
    person_cells: Ints,
    cell_to_person: Floats,
    gain: Floats,
    ratio: float,
    moments: Floats,
) -> None:
    """Add these cells to each person's P(k = 0), ..., P(k = head - 1) and E[ratio^k].

    k is the number of active genes, tilted by gain^k. The last column of `moments` stays 1.
    """
    for person in people:
        for position in range(person_start[person], person_start[person + 1]):
            _include(
                moments[person],
                _tilt(cell_to_person[person_cells[position]], gain[person]),
                ratio,
            )


@kernel
def send_to_cells(
    people: Ints,
    person_start: Ints,
    person_cells: Ints,
    cell_to_person: Floats,
    gain: Floats,
    ratio: float,
    background: Floats,
    terms: Floats,
    person_to_cell: Floats,
) -> None:
    """The message from φ4 to each G: E[φ4(k + 1)] / E[φ4(k)], with k the other genes' count.

    `background` holds the moments of any cells that are not listed. Dividing a cell out of the
    person's count is stable only while its probability is at most a half. For the few other
    cells the count is built again without them.
    """
    width = terms.shape[1]
    unlikely, whole, others = np.empty(width), np.empty(width), np.empty(width)
    for person in people:
        cells = person_cells[person_start[person] : person_start[person + 1]]
        on = np.empty(len(cells))
        likely, count = np.empty(len(cells), dtype=np.int64), 0
        _copy(background[person], unlikely)
        for index in range(len(cells)):
            on[index] = _tilt(cell_to_person[cells[index]], gain[person])
            if on[index] > 0.5:
                likely[count], count = index, count + 1
            else:
                _include(unlikely, on[index], ratio)
        _copy(unlikely, whole)
        for index in likely[:count]:
            _include(whole, on[index], ratio)
        for index in range(len(cells)):
            if on[index] > 0.5:
                _copy(unlikely, others)
                for other in likely[:count]:
                    if other != index:
                        _include(others, on[other], ratio)
            else:
                _exclude(whole, on[index], ratio, others)
            person_to_cell[cells[index]] = gain[person] * _one_more(others, terms[person], ratio)


@kernel
def _tilt(on: float, gain: float) -> float:
    return on * gain / (1 + on * (gain - 1))


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _include(moments: Floats, on: float, ratio: float) -> None:
    head = len(moments) - 2
    for count in range(head - 1, 0, -1):
        moments[count] += on * (moments[count - 1] - moments[count])
    moments[0] *= 1 - on
    moments[head] *= 1 + on * (ratio - 1)


@kernel
def _exclude(moments: Floats, on: float, ratio: float, out: Floats) -> None:
    head, below, scale = len(moments) - 2, 0.0, 1 / (1 - on)
    for count in range(head):
        below = (moments[count] - on * below) * scale
        out[count] = below
    out[head], out[head + 1] = moments[head] / (1 + on * (ratio - 1)), 1.0


@kernel
def _one_more(moments: Floats, terms: Floats, ratio: float) -> float:
    head = len(moments) - 2
    geometric, constant = terms[head] * moments[head], terms[head + 1]
    now, then = geometric + constant + terms[0] * moments[0], geometric * ratio + constant
    for count in range(1, head):
        now += terms[count] * moments[count]
        then += terms[count] * moments[count - 1]
    # Both vanish only for a control with hundreds of active genes, where the limit is the ratio.
    return float(then / now) if now > 1e-280 else ratio
