"""The core of the evidence: given who has a gene's sources, how far they lean to the cases.

A source (a variant, a pair of variants or an outlier) is functional with a chance that depends on
its class and on the gene's state. A functional source multiplies the odds of disease by the
state's R, which gives each of its people the factor

    (1 + (R - 1) u) / (1 + (R - 1) π).

π is the person's chance of being a case if the gene causes nothing. u is 0 for a control. For a
case it is 1, more if no other gene explains the case, and less if others do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel

SETTLED_BELOW = 1e-4
"""A source whose likelihood ratio is below this at every R keeps it, and holds no messages."""

GENES_PER_BLOCK = 512


@dataclass(frozen=True, eq=False)
class Sources:
    """Things that may be functional, in order of gene.

    Attributes:
        genes: each one's gene.
        classes: each one's row in the table of chances of being functional.
        people: sources by people, with an entry for each person who has it.
        lean: by source, the factor on the odds that its people are cases without any disease.
        log_drift: by source, its log likelihood ratio without any disease.
        variants: sources by 2: its variants, which are the same unless it is a pair.
    """

    genes: Ints
    classes: Ints
    people: sparse.csr_array
    lean: Floats
    log_drift: Floats
    variants: Ints

    def by_class(self, genes: int, classes: int) -> sparse.csr_array:
        """Genes by classes: how many sources there are."""
        layout = np.ones(len(self.genes)), (self.genes, self.classes)
        return sparse.csr_array(layout, shape=(genes, classes))


class Exposure(NamedTuple):
    """By person: status, π before any lean, and the share of R - 1 that applies."""

    is_case: Bools
    chance: Floats
    weight: Floats


class Layout(NamedTuple):
    """Sources with their cases, as the kernels take them.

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


class Likelihood:
    """The likelihood ratio of status given who has the sources, by gene and state.

    States are R by anything else. With `exclusive`, just one source is functional, and
    `functional` holds each one's weight.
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
        self.ratios, self.exclusive, self.sources = ratios, exclusive, sources
        self._functional = np.ascontiguousarray(functional)
        start, people = (
            sources.people.indptr.astype(np.int64),
            sources.people.indices.astype(np.int32, copy=False),
        )
        described = sources.lean, sources.log_drift
        scale, cases, live = _scales(start, people, *described, exposure, ratios, exclusive)
        self.live, rest = np.flatnonzero(live), np.flatnonzero(~(live | exclusive))
        people = sources.people[self.live].indices
        self.cases = people[exposure.is_case[people]].astype(np.int32)

        def layout(rows: Ints, entries: Ints) -> Layout:
            by_gene = np.searchsorted(sources.genes[rows], np.arange(genes + 1))
            classes = sources.classes[rows].astype(np.int32)
            return Layout(
                by_gene, classes, np.append(0, np.cumsum(entries)), self.cases, scale[rows]
            )

        self.layout, settled = layout(self.live, cases[self.live]), layout(rest, 0 * rest)
        every = np.arange(genes)
        self.log_settled = self._log_table(every, settled, exposure.weight, False)
        self.log_plain = self.log_settled + self.log_live(every, exposure.weight)

    def place(self, cells: Ints) -> None:
        """From now on u is given by cell, and not by person."""
        self.layout = self.layout._replace(entry_place=cells)

    def log_live(self, genes: Ints, u: Floats) -> Floats:
        """Genes by states: the part that depends on u."""
        return self._log_table(genes, self.layout, u, self.exclusive)

    def activate(self, genes: Ints, states: Floats, u: Floats, out: tuple[Floats, Floats]) -> None:
        """From the genes' posterior states, write each live source's chance of being functional,
        and each entry's chance of being a case because of it."""
        factors = self.layout, u, self.ratios, self._functional, self.exclusive
        sums = _combine(genes if self.exclusive else genes[:0], *factors)[0]
        _activate(genes, states, sums, *factors, *out)

    def _log_table(self, genes: Ints, layout: Layout, u: Floats, exclusive: bool) -> Floats:
        table = np.empty((len(genes), self._functional[0].size), dtype=np.float32)
        for start in range(0, len(genes), GENES_PER_BLOCK):
            block = slice(start, start + GENES_PER_BLOCK)
            product, logs = _combine(
                genes[block], layout, u, self.ratios, self._functional, exclusive
            )
            np.add(np.log(product, out=product), logs, out=table[block], casting="same_kind")
        return table


@kernel
def _scales(
    start: Ints,
    people: Ints,
    lean: Floats,
    log_drift: Floats,
    exposure: Exposure,
    ratios: Floats,
    exclusive: bool,
) -> tuple[Floats, Ints, Bools]:
    """Each source's `Layout.scale`, its number of cases, and whether it is live.

    One that is not has its likelihood ratio at u = 1 for a scale.
    """
    sources, levels = len(start) - 1, len(ratios)
    scale = np.empty((sources, levels), np.float32)
    cases, live = np.zeros(sources, np.int64), np.zeros(sources, np.bool_)
    # Two rows: the denominators, and the likelihood ratio.
    products, logs = np.empty((2, levels)), np.empty((2, levels))
    for source in range(sources):
        count, in_logs = 0, log_drift[source] != 0
        for level in range(levels):
            products[0, level] = products[1, level] = 1.0
            logs[0, level], logs[1, level] = log_drift[source], -log_drift[source]
        for entry in range(start[source], start[source + 1]):
            person = people[entry]
            odds = exposure.chance[person] * lean[source]
            chance = exposure.weight[person] * odds / (odds + 1 - exposure.chance[person])
            u = exposure.weight[person] * exposure.is_case[person]
            count += exposure.is_case[person]
            for level in range(levels):
                products[0, level] *= 1 + (ratios[level] - 1) * chance
                products[1, level] *= 1 + (ratios[level] - 1) * u
            if (entry - start[source]) % 100 == 99:
                in_logs = True
                for level in range(levels):
                    logs[0, level] += np.log(products[0, level])
                    logs[1, level] += np.log(products[1, level] / products[0, level])
                    products[0, level] = products[1, level] = 1.0
        best = 0.0
        for level in range(levels):
            products[1, level] /= products[0, level]
            if in_logs:
                products[1, level] = np.exp(min(logs[1, level] + np.log(products[1, level]), 1.0))
            best = max(best, products[1, level])
        cases[source], live[source] = count, best > SETTLED_BELOW and (count > 0 or exclusive)
        for level in range(levels):
            if count == 0 or not live[source]:
                scale[source, level] = max(products[1, level], 1e-30)
            elif count == 1 and not in_logs:
                scale[source, level] = max(1 / products[0, level], 1e-30)
            else:
                scale[source, level] = np.exp(
                    max(-(logs[0, level] + np.log(products[0, level])) / count, -69.0)
                )
    return scale, cases, live


@kernel
def _source_ratios(source: int, layout: Layout, u: Floats, ratios: Floats, out: Floats) -> None:
    first, stop = layout.entry_start[source], layout.entry_start[source + 1]
    for level in range(len(ratios)):
        out[level] = layout.scale[source, level] if first == stop else 1.0
    for entry in range(first, stop):
        own = u[layout.entry_place[entry]]
        for level in range(len(ratios)):
            factor = layout.scale[source, level] * (1 + (ratios[level] - 1) * own)
            out[level] = min(out[level] * factor, 1e100)


@kernel
def _combine(
    genes: Ints, layout: Layout, u: Floats, ratios: Floats, functional: Floats, exclusive: bool
) -> tuple[Floats, Floats]:
    """Genes by states: a product, and the logarithm of what was taken out to keep it in range."""
    levels, run = functional.shape[1], functional.shape[2]
    product, logs = np.empty((len(genes), levels, run)), np.zeros((len(genes), levels, run))
    own = np.empty(levels)
    for row in range(len(genes)):
        for level in range(levels):
            for state in range(run):
                product[row, level, state] = 1e-30 if exclusive else 1.0
        bound = 1.0
        for source in range(layout.source_start[genes[row]], layout.source_start[genes[row] + 1]):
            _source_ratios(source, layout, u, ratios, own)
            kind, reach = layout.classes[source], 1.0
            for level in range(levels):
                ratio = own[level]
                if exclusive:
                    for state in range(run):
                        product[row, level, state] += functional[kind, level, state] * ratio
                else:
                    reach = max(reach, ratio, 1 / max(ratio, 1e-9))
                    for state in range(run):
                        product[row, level, state] *= 1 + functional[kind, level, state] * (
                            ratio - 1
                        )
            bound *= reach
            if bound > 1e190:
                for level in range(levels):
                    for state in range(run):
                        logs[row, level, state] += np.log(product[row, level, state])
                        product[row, level, state] = 1.0
                bound = 1.0
    return product.reshape(len(genes), levels * run), logs.reshape(len(genes), levels * run)


@kernel
def _activate(
    genes: Ints,
    states: Floats,
    sums: Floats,
    layout: Layout,
    u: Floats,
    ratios: Floats,
    functional: Floats,
    exclusive: bool,
    source_posterior: Floats,
    entry_posterior: Floats,
) -> None:
    levels, run = functional.shape[1], functional.shape[2]
    own, by_level = np.empty(levels), np.empty(levels)
    for row in range(len(genes)):
        first, stop = layout.source_start[genes[row]], layout.source_start[genes[row] + 1]
        for source in range(first, stop):
            _source_ratios(source, layout, u, ratios, own)
            kind, total = layout.classes[source], 0.0
            for level in range(levels):
                ratio, share = own[level], 0.0
                for state in range(run):
                    chance = functional[kind, level, state]
                    whole = (
                        sums[row, level * run + state] if exclusive else 1 + chance * (ratio - 1)
                    )
                    share += states[row, level * run + state] * chance / whole
                by_level[level] = share * ratio
                total += share * ratio
            source_posterior[source] = min(total, 1.0)
            for entry in range(layout.entry_start[source], layout.entry_start[source + 1]):
                active = 0.0
                for level in range(levels):
                    excess = (ratios[level] - 1) * u[layout.entry_place[entry]]
                    active += by_level[level] * excess / (1 + excess)
                entry_posterior[entry] = active
