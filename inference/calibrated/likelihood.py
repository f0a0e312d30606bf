"""The core of the evidence: given who has a gene's sources, how far they lean to the cases.

A source (a variant, a pair of variants or an outlier) is functional with a chance that depends on
its class and on the gene's state. A functional source multiplies the odds of disease by the
state's R, which gives each of its people the factor

    (1 + (R - 1) u) / (1 + (R - 1) π).

π is the person's chance of being a case if the gene causes nothing. u is 0 for a control. For a
case it is 1, more if no other gene explains the case, and less if others do.
"""

from typing import NamedTuple

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel
from ...runtime.lanes import LANES, Lanes
from .sources import Exposure, Sources

SETTLED_BELOW = 1e-4
"""A source whose likelihood ratio is below this at every R keeps it, and holds no messages."""

_PEOPLE_PER_LOG = 100


class Layout(NamedTuple):
    """The live sources with their cases, as the kernels take them.

    Attributes:
        source_start: by gene, into sources.
        classes: by source.
        entry_start: by source, into entries: one for each of its cases.
        entry_place: by entry, where its u is.
        scale: sources by R: all that is constant in the likelihood ratio, shared among the entries.
    """

    source_start: Ints
    classes: Ints
    entry_start: Ints
    entry_place: Ints
    scale: Floats


class _Grid(NamedTuple):
    """The states. R changes fastest, so every run of `LANES` states has the same values of it.

    Attributes:
        excess: by lane, R - 1.
        functional: classes by states.
        spans: by class, the first state in which it can be functional, and the end of the last.
        exclusive: whether just one source is functional.
    """

    excess: Floats
    functional: Floats
    spans: Ints
    exclusive: bool


class Likelihood:
    """The likelihood ratio of status given who has the sources, by gene and state.

    States are anything else by R, and `LANES` is a multiple of the number of `ratios`, and divides
    that of states. `functional` is classes by states. With `exclusive`, just one source is
    functional, and it holds each one's weight.

    Attributes:
        live: the sources whose likelihood ratio depends on u.
        cases: by entry.
        log_settled: genes by states, the part that is due to the other sources.
        log_plain: the whole, where u is that of independent genes.
    """

    def __init__(
        self,
        sources: Sources,
        exposure: Exposure,
        ratios: Floats,
        functional: Floats,
        genes: int,
        *,
        exclusive: bool = False,
    ) -> None:
        self.ratios, self.sources = ratios, sources
        used = functional.reshape(len(functional), -1, LANES).sum(axis=2) > 0
        spans = LANES * np.column_stack([used.argmax(1), used.shape[1] - used[:, ::-1].argmax(1)])
        excess = np.tile(ratios - 1, LANES // len(ratios))
        self._grid = _Grid(excess, lanes.padded(functional), spans, exclusive)

        count, has = len(sources.genes), sources.people
        room = Layout(
            np.zeros(genes + 1, np.int64),
            np.empty(count, np.int32),
            np.zeros(count + 1, np.int64),
            np.empty(has.nnz, np.int32),
            np.empty((count, LANES), np.float32),
        )
        described = (
            sources.start(genes),
            sources.classes.astype(np.int32, copy=False),
            has.indptr.astype(np.int64, copy=False),
            has.indices.astype(np.int32, copy=False),
            sources.lean,
            sources.log_drift,
        )
        rows = np.empty(count, np.int32)
        self.log_settled = np.empty((genes, functional.shape[1]), np.float32)
        _settle(*described, exposure, self._grid, self._scratch(), room, rows, self.log_settled)
        live = room.source_start[-1]
        self.live, self.cases = rows[:live], room.entry_place[: room.entry_start[live]]
        self.layout = Layout(
            room.source_start,
            room.classes[:live],
            room.entry_start[: live + 1],
            self.cases,
            room.scale[:live],
        )
        self.log_plain = self.weigh(np.arange(genes), exposure.weight, self.log_settled)

    def place(self, cells: Ints) -> None:
        """From now on u is given by cell, and not by person."""
        self.layout = self.layout._replace(entry_place=cells)

    def weigh(self, genes: Ints, u: Floats, log_fixed: Floats) -> Floats:
        """These genes by states: their rows of `log_fixed`, plus the part that depends on u."""
        table = np.empty((len(genes), log_fixed.shape[1]), np.float32)
        _weigh(genes, self.layout, u, self._grid, self._scratch(), log_fixed, table)
        return table

    def activate(self, genes: Ints, states: Floats, u: Floats, out: tuple[Floats, Floats]) -> None:
        """From the genes' posterior states, write each live source's chance of being functional,
        and each entry's chance of being a case because of it."""
        _activate(genes, states, self.layout, u, self._grid, self._scratch(), *out)

    def _scratch(self) -> Floats:
        """Two rows by state: a product, and the log of what was taken out to keep it in range."""
        return lanes.aligned((2, self._grid.functional.shape[1]))


@bare_kernel
def _begin(scratch: Floats, start: float) -> None:
    for state in range(0, scratch.shape[1], LANES):
        lanes.store(scratch[0], state, start)
        lanes.store(scratch[1], state, 0)


@bare_kernel
def _include(scratch: Floats, reach: Lanes, ratio: Lanes, kind: int, grid: _Grid) -> Lanes:
    """Multiply in a source. `reach` bounds how far the product has moved from 1, either way."""
    states, excess = scratch.shape[1], ratio - 1
    for state in range(grid.spans[kind, 0], grid.spans[kind, 1], LANES):
        chance = lanes.load(grid.functional, kind * states + state)
        lanes.store(scratch, state, lanes.load(scratch, state) * (1 + chance * excess))
    reach = reach * lanes.maximum(ratio, 1 / lanes.maximum(ratio, 1e-9))
    if not lanes.any_less(1e190, reach):
        return reach
    for state in range(0, states, LANES):
        lanes.store(scratch[1], state, _logarithm(scratch, state))
        lanes.store(scratch[0], state, 1)
    return lanes.full(1)


@bare_kernel
def _logarithm(scratch: Floats, state: int) -> Lanes:
    return lanes.load(scratch[1], state) + lanes.log(lanes.load(scratch[0], state))


@bare_kernel
def _settle(
    source_start: Ints,
    classes: Ints,
    start: Ints,
    people: Ints,
    lean: Floats,
    log_drift: Floats,
    exposure: Exposure,
    grid: _Grid,
    scratch: Floats,
    layout: Layout,
    rows: Ints,
    log_settled: Floats,
) -> None:
    """Lay out the live sources and list them in `rows`; and multiply the others together."""
    excess, states, live, entries = lanes.load(grid.excess, 0), scratch.shape[1], 0, 0
    for gene in range(len(source_start) - 1):
        _begin(scratch, 1.0)
        reach = lanes.full(1)
        for source in range(source_start[gene], source_start[gene + 1]):
            above, below = lanes.full(1), lanes.full(1)
            log_above, log_below = lanes.full(0), lanes.full(log_drift[source])
            cases, pending, in_logs = 0, 0, log_drift[source] != 0
            for entry in range(np.uint64(start[source]), np.uint64(start[source + 1])):
                person = np.uint32(people[entry])
                weight, chance = exposure.weight[person], exposure.chance[person]
                odds = chance * lean[source]
                below = below * (1 + excess * (weight * odds / (odds + 1 - chance)))
                above = above * (1 + excess * (weight * exposure.is_case[person]))
                layout.entry_place[np.uint64(entries + cases)] = person
                cases, pending = cases + exposure.is_case[person], pending + 1
                if pending == _PEOPLE_PER_LOG:
                    log_above, log_below = (
                        log_above + lanes.log(above),
                        log_below + lanes.log(below),
                    )
                    above, below, pending, in_logs = lanes.full(1), lanes.full(1), 0, True
            scale: Lanes = 1 / below
            ratio: Lanes = above * scale
            if in_logs or cases > 1:
                log_below = log_below + lanes.log(below)
                ratio = lanes.exp(lanes.minimum(log_above + lanes.log(above) - log_below, 1))
                scale = lanes.exp(log_below * (-1 / max(cases, 1)))
            if (cases > 0 or grid.exclusive) and lanes.any_less(SETTLED_BELOW, ratio):
                lanes.store(layout.scale, live * LANES, lanes.maximum(scale, 1e-30))
                rows[live], layout.classes[live] = source, classes[source]
                live, entries = live + 1, entries + cases
                layout.entry_start[live] = entries
            elif not grid.exclusive:
                reach = _include(scratch, reach, ratio, classes[source], grid)
        layout.source_start[gene + 1] = live
        for state in range(0, states, LANES):
            lanes.store(log_settled, gene * states + state, _logarithm(scratch, state))


@bare_kernel
def _ratio(source: int, layout: Layout, u: Floats, excess: Lanes) -> Lanes:
    """A live source's likelihood ratio, if it is functional."""
    first, stop = layout.entry_start[source], layout.entry_start[source + 1]
    scale = lanes.load(layout.scale, source * LANES)
    ratio = scale if first == stop else lanes.full(1)
    for entry in range(np.uint64(first), np.uint64(stop)):
        factor = scale * (1 + excess * u[np.uint32(layout.entry_place[entry])])
        ratio = lanes.minimum(ratio * factor, 1e100)
    return ratio


@bare_kernel
def _combine(gene: int, layout: Layout, u: Floats, grid: _Grid, scratch: Floats) -> None:
    _begin(scratch, 1e-30 if grid.exclusive else 1.0)
    excess, states, reach = lanes.load(grid.excess, 0), scratch.shape[1], lanes.full(1)
    for source in range(layout.source_start[gene], layout.source_start[gene + 1]):
        ratio, kind = _ratio(source, layout, u, excess), layout.classes[source]
        if grid.exclusive:
            for state in range(0, states, LANES):
                weight = lanes.load(grid.functional, kind * states + state)
                lanes.store(scratch, state, lanes.load(scratch, state) + weight * ratio)
        else:
            reach = _include(scratch, reach, ratio, kind, grid)


@bare_kernel
def _weigh(
    genes: Ints,
    layout: Layout,
    u: Floats,
    grid: _Grid,
    scratch: Floats,
    log_fixed: Floats,
    out: Floats,
) -> None:
    states = scratch.shape[1]
    for row in range(len(genes)):
        _combine(genes[row], layout, u, grid, scratch)
        for state in range(0, states, LANES):
            fixed = lanes.load(log_fixed, genes[row] * states + state)
            lanes.store(out, row * states + state, fixed + _logarithm(scratch, state))


@bare_kernel
def _activate(
    genes: Ints,
    posterior: Floats,
    layout: Layout,
    u: Floats,
    grid: _Grid,
    scratch: Floats,
    source_posterior: Floats,
    entry_posterior: Floats,
) -> None:
    excess, states = lanes.load(grid.excess, 0), scratch.shape[1]
    for row in range(len(genes)):
        if grid.exclusive:
            _combine(genes[row], layout, u, grid, scratch)
        for source in range(layout.source_start[genes[row]], layout.source_start[genes[row] + 1]):
            ratio, kind = _ratio(source, layout, u, excess), layout.classes[source]
            share = lanes.full(0)
            for state in range(grid.spans[kind, 0], grid.spans[kind, 1], LANES):
                chance = lanes.load(grid.functional, kind * states + state)
                whole = lanes.load(scratch, state) if grid.exclusive else 1 + chance * (ratio - 1)
                share += lanes.load(posterior, row * states + state) * chance / whole
            share *= ratio
            source_posterior[source] = min(lanes.total(share), 1.0)
            for entry in range(layout.entry_start[source], layout.entry_start[source + 1]):
                gain = excess * u[layout.entry_place[entry]]
                entry_posterior[entry] = lanes.total(share * gain / (1 + gain))
