"""The fast messages: those among H, G and the phenotype."""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from .factors import Cells
from .graph import Graph

# φ4 is this small only with hundreds of active genes, where one more multiplies it by the ratio.
VANISHED = 1e-280
ALMOST_ONE = 1 - 1e-12


@kernel
def cell_evidence(genes: Ints, graph: Graph, cells: Cells, out: Floats) -> None:
    """For each of `genes`, Σ log E[message from φ4 to G] over its cells, given H = 1."""
    for gene in genes:
        total, product = 0.0, 1.0
        for cell in range(graph.cell_start[gene], graph.cell_start[gene + 1]):
            product *= 1 + cells.on[cell] * (cells.from_person[cell] - 1)
            if not 1e-100 < product < 1e100:
                total, product = total + np.log(product), 1.0
        out[gene] = total + np.log(product)


@kernel
def send_to_people(
    genes: Ints,
    graph: Graph,
    cells: Cells,
    log_odds: Floats,
    step: float,
) -> None:
    """P(G = 1) without the person's own status, from the genes' posterior `log_odds`."""
    for gene in genes:
        against = np.exp(min(-log_odds[gene], 600.0))
        for cell in range(graph.cell_start[gene], graph.cell_start[gene + 1]):
            on = cells.on[cell]
            own = 1 + on * (cells.from_person[cell] - 1)
            new = min(on / (1 + against * own), ALMOST_ONE)
            cells.to_person[cell] += step * (new - cells.to_person[cell])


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
        cells = person_cells[person_start[person] : person_start[person + 1]]
        _include(moments[person], _tilted(cell_to_person, cells, gain[person]), ratio)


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
    for person in people:
        cells = person_cells[person_start[person] : person_start[person + 1]]
        on = _tilted(cell_to_person, cells, gain[person])
        likely, count = np.empty(len(cells), dtype=np.int64), 0
        likely_on = np.empty(len(cells))
        for index in range(len(cells)):
            if on[index] > 0.5:
                likely[count], likely_on[count], on[index] = index, on[index], 0.0
                count += 1
        unlikely = background[person].copy()
        _include(unlikely, on, ratio)
        whole = unlikely.copy()
        _include(whole, likely_on[:count], ratio)
        messages = _one_more_without_each(whole, on, terms[person], ratio)
        for index in range(count):
            others = unlikely.copy()
            _include(others, likely_on[:index], ratio)
            _include(others, likely_on[index + 1 : count], ratio)
            messages[likely[index]] = one_more(others, terms[person], ratio)
        for index in range(len(cells)):
            person_to_cell[cells[index]] = gain[person] * messages[index]


@kernel
def _tilted(cell_to_person: Floats, cells: Ints, gain: float) -> Floats:
    on = np.empty(len(cells))
    for index in range(len(cells)):
        on[index] = cell_to_person[cells[index]]
    for index in range(len(cells)):
        on[index] *= gain / (1 + on[index] * (gain - 1))
    return on


@kernel
def _include(moments: Floats, on: Floats, ratio: float) -> None:
    head = len(moments) - 2
    none, geometric = moments[0], moments[head]
    if head > 1:
        for index in range(len(on)):
            for count in range(head - 1, 0, -1):
                moments[count] += on[index] * (moments[count - 1] - moments[count])
            moments[0] *= 1 - on[index]
    for index in range(len(on)):
        none *= 1 - on[index]
        geometric *= 1 + on[index] * (ratio - 1)
    moments[0], moments[head] = none, geometric


@kernel
def _one_more_without_each(moments: Floats, on: Floats, terms: Floats, ratio: float) -> Floats:
    """`one_more` with each cell in turn divided out. The loops over cells vectorise."""
    head = len(moments) - 2
    whole, constant = terms[head] * moments[head], terms[head + 1]
    now, then, below = np.empty(len(on)), np.empty(len(on)), np.zeros(len(on))
    for index in range(len(on)):
        geometric = whole / (1 + on[index] * (ratio - 1))
        now[index], then[index] = geometric + constant, geometric * ratio + constant
    for count in range(head):
        moment, term, next_term = (
            moments[count],
            terms[count],
            terms[count + 1] * (count + 1 < head),
        )
        for index in range(len(on)):
            below[index] = (moment - on[index] * below[index]) / (1 - on[index])
            now[index] += term * below[index]
            then[index] += next_term * below[index]
    for index in range(len(on)):
        then[index] = then[index] / now[index] if now[index] > VANISHED else ratio
    return then


@kernel
def one_more(moments: Floats, terms: Floats, ratio: float) -> float:
    """E[f(k + 1)] / E[f(k)], for the function f that has these terms."""
    head = len(moments) - 2
    geometric, constant = terms[head] * moments[head], terms[head + 1]
    now, then = geometric + constant + terms[0] * moments[0], geometric * ratio + constant
    for count in range(1, head):
        now += terms[count] * moments[count]
        then += terms[count] * moments[count - 1]
    return float(then / now) if now > VANISHED else ratio
