"""The fast messages: those among H, G and the phenotype.

Every loop goes through the cells in their own order, gene by gene. What it needs of a person is
one row of a small table, so nothing is ever sorted by person.
"""

from typing import NamedTuple

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel, kernel
from ...runtime.lanes import LANES, Lanes
from .factors import Cells, Link
from .graph import Graph

# φ4 is this small only with hundreds of active genes, where one more multiplies it by the ratio.
VANISHED = 1e-280
ALMOST_ONE = 1 - 1e-12


class Counts(NamedTuple):
    """Each person's k, the number of active genes, tilted by gain^k.

    A row of moments is P(k = 0), ..., P(k = head - 1), E[ratio^k] and 1, padded to `LANES`.
    Dividing a cell out of them is stable only while its probability is at most a half.

    Attributes:
        whole: the moments.
        unlikely: the same without the few cells above a half.
        likely: those cells.
    """

    whole: Floats
    unlikely: Floats
    likely: Ints


def no_genes(people: int, link: Link) -> Floats:
    """The moments of k = 0."""
    moments = np.zeros((people, link.head + 2))
    moments[:, [0, -2, -1]] = 1
    return lanes.padded(moments)


def count_active_genes(
    genes: Ints, graph: Graph, cells: Cells, link: Link, background: Floats
) -> Counts:
    """Add these genes' cells to the moments in `background`."""
    whole, unlikely = np.empty_like(background), lanes.padded(background)
    sent = cells.to_person, link.gain, _growth(link)
    return Counts(whole, unlikely, _count(genes, graph, *sent, whole, unlikely))


def send_to_likely_cells(
    graph: Graph, cells: Cells, link: Link, counts: Counts, terms: Floats
) -> None:
    """What `send_to_cells` leaves out: here the count is built again without the cell."""
    likely = counts.likely[np.argsort(graph.cell_person[counts.likely], kind="stable")]
    factor = link.gain, link.ratio, _growth(link), terms
    _send_to_likely(likely, graph, cells, *factor, counts.unlikely, np.empty(LANES))


@bare_kernel
def cell_evidence(genes: Ints, graph: Graph, cells: Cells, out: Floats) -> None:
    """For each of `genes`, Σ log E[message from φ4 to G] over its cells, given H = 1."""
    for gene in genes:
        logs, stop = lanes.full(0), graph.cell_start[gene + 1]
        for cell in range(graph.cell_start[gene], stop, LANES):
            on = lanes.load_before(cells.on, cell, stop)
            if lanes.any_less(0, on):
                logs += lanes.log(1 + on * (lanes.load_before(cells.from_person, cell, stop) - 1))
        out[gene] = lanes.total(logs)


@bare_kernel
def send_to_people(genes: Ints, graph: Graph, cells: Cells, log_odds: Floats, step: float) -> None:
    """P(G = 1) without the person's own status, from the genes' posterior `log_odds`."""
    for gene in genes:
        against, stop = np.exp(min(-log_odds[gene], 600.0)), graph.cell_start[gene + 1]
        for cell in range(graph.cell_start[gene], stop, LANES):
            on = lanes.load_before(cells.on, cell, stop)
            own = 1 + on * (lanes.load_before(cells.from_person, cell, stop) - 1)
            new = lanes.minimum(on / (1 + against * own), ALMOST_ONE)
            old = lanes.load_before(cells.to_person, cell, stop)
            lanes.store_before(cells.to_person, cell, stop, old + step * (new - old))


@kernel
def replies(moments: Floats, terms: Floats, ratio: float) -> Floats:
    """The coefficients that `send_to_cells` takes, by person.

    With a cell of odds q divided out, P(k) is (1 + q) Σ (-q)^j P(k - j), and E[ratio^k] grows by
    (1 + q) / (1 + ratio q). The rows are the geometric and the constant term, then for each
    power of -q its coefficients in E[φ4(k)] and in E[φ4(k + 1)], and last the message at q = 0.
    """
    head = terms.shape[1] - 2
    rows = np.empty((2 * head + 3, len(terms)))
    for person in range(len(terms)):
        rows[0, person] = geometric = terms[person, head] * moments[person, head]
        rows[1, person] = constant = terms[person, head + 1]
        for power in range(head):
            now, then = terms[person, power] * moments[person, 0], 0.0
            for count in range(power + 1, head):
                now += terms[person, count] * moments[person, count - power]
                then += terms[person, count] * moments[person, count - power - 1]
            rows[2 + 2 * power, person], rows[3 + 2 * power, person] = now, then
        now = geometric + constant + rows[2, person]
        then = geometric * ratio + constant + rows[3, person]
        rows[2 * head + 2, person] = then / now if now > VANISHED else ratio
    return rows


@bare_kernel
def send_to_cells(
    genes: Ints, graph: Graph, cells: Cells, gain: Floats, ratio: float, rows: Floats
) -> None:
    """The message from φ4 to each G: E[φ4(k + 1)] / E[φ4(k)], with k the other genes' count."""
    people = graph.cell_person
    for gene in genes:
        stop = graph.cell_start[gene + 1]
        for cell in range(graph.cell_start[gene], stop, LANES):
            on = lanes.load_before(cells.to_person, cell, stop)
            own = lanes.gather_before(gain, people, cell, stop)
            if lanes.any_less(0, on):
                odds, now, then = own * on / (1 - on), lanes.full(0), lanes.full(0)
                for row in range(len(rows) - 3, 0, -2):
                    now = lanes.gather_before(rows[row], people, cell, stop) - odds * now
                    then = lanes.gather_before(rows[row + 1], people, cell, stop) - odds * then
                geometric, growth = (
                    lanes.gather_before(rows[0], people, cell, stop),
                    1 + ratio * odds,
                )
                constant = lanes.gather_before(rows[1], people, cell, stop) * growth
                now = (1 + odds) * (geometric + growth * now) + constant
                then = (1 + odds) * (geometric * ratio + growth * then) + constant
                message = lanes.if_less(VANISHED, now, then / now, ratio)
            else:
                message = lanes.gather_before(rows[-1], people, cell, stop)
            lanes.store_before(cells.from_person, cell, stop, own * message)


@bare_kernel
def one_more(moments: Floats, terms: Floats, ratio: float) -> float:
    """E[f(k + 1)] / E[f(k)], for the function f that has these terms."""
    head = len(terms) - 2
    geometric, constant = terms[head] * moments[head], terms[head + 1]
    now, then = geometric + constant + terms[0] * moments[0], geometric * ratio + constant
    for count in range(1, head):
        now += terms[count] * moments[count]
        then += terms[count] * moments[count - 1]
    return float(then / now) if now > VANISHED else ratio


def _growth(link: Link) -> Floats:
    """What one more active gene adds to each moment: of the moment before, and of itself."""
    growth = np.zeros((2, LANES))
    growth[0, : link.head], growth[1, : link.head], growth[1, link.head] = 1, -1, link.ratio - 1
    return growth


@bare_kernel
def _tilted(on: float, gain: float) -> float:
    return on * gain / (1 + on * (gain - 1))


@bare_kernel
def _with_cell(moments: Lanes, on: float, growth: tuple[Lanes, Lanes]) -> Lanes:
    return moments + on * (lanes.shifted(moments) * growth[0] + moments * growth[1])


@kernel
def _count(
    genes: Ints,
    graph: Graph,
    to_person: Floats,
    gain: Floats,
    rates: Floats,
    whole: Floats,
    unlikely: Floats,
) -> Ints:
    growth = lanes.load(rates, 0), lanes.load(rates, LANES)
    likely, found = np.empty(len(to_person), np.int32), 0
    for gene in genes:
        for cell in range(np.uint64(graph.cell_start[gene]), np.uint64(graph.cell_start[gene + 1])):
            if to_person[cell] > 0:
                person = np.uint32(graph.cell_person[cell])
                on, row = _tilted(to_person[cell], gain[person]), int(person) * LANES
                if on > 0.5:
                    likely[found] = cell
                    found += 1
                else:
                    lanes.store(unlikely, row, _with_cell(lanes.load(unlikely, row), on, growth))
    for row in range(0, whole.size, LANES):
        lanes.store(whole, row, lanes.load(unlikely, row))
    for index in range(found):
        person = graph.cell_person[likely[index]]
        on, row = _tilted(to_person[likely[index]], gain[person]), person * LANES
        lanes.store(whole, row, _with_cell(lanes.load(whole, row), on, growth))
    return likely[:found]


@bare_kernel
def _send_to_likely(
    likely: Ints,
    graph: Graph,
    cells: Cells,
    gain: Floats,
    ratio: float,
    rates: Floats,
    terms: Floats,
    unlikely: Floats,
    others: Floats,
) -> None:
    """`likely` are in order of person."""
    growth = lanes.load(rates, 0), lanes.load(rates, LANES)
    latest, before = -1, lanes.full(0)
    for index in range(len(likely)):
        person = graph.cell_person[likely[index]]
        if person != latest:
            latest, before = person, lanes.load(unlikely, person * LANES)
        moments, later = before, index + 1
        while later < len(likely) and graph.cell_person[likely[later]] == person:
            on = _tilted(cells.to_person[likely[later]], gain[person])
            moments, later = _with_cell(moments, on, growth), later + 1
        lanes.store(others, 0, moments)
        cells.from_person[likely[index]] = gain[person] * one_more(others, terms[person], ratio)
        before = _with_cell(before, _tilted(cells.to_person[likely[index]], gain[person]), growth)
