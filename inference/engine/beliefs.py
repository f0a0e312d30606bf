"""All of a model's messages, and the updates that a schedule puts in order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.threads import Workers
from .factors import Cells, Model
from .person_messages import cell_evidence, count_active_genes, send_to_cells, send_to_people

# Work on fewer cells than this is not worth handing to another thread.
CELLS_PER_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Focus:
    """Genes to update, their cells by person, and the fixed moments of the other genes' cells."""

    genes: Ints
    person_start: Ints
    person_cells: Ints
    background: Floats


class Beliefs:
    """The state of belief propagation on one model.

    `evidence` is each gene's log likelihood ratio of H = 1 to H = 0.
    """

    def __init__(self, model: Model, workers: Workers) -> None:
        graph, link = model.graph, model.link
        self.model, self._workers = model, workers
        self.cells = Cells(link.gain[graph.cell_person], *np.zeros((2, len(graph.cell_person))))
        self.evidence: Floats = np.zeros(graph.genes)
        self.prior_log_odds: Floats = np.full(graph.genes, -np.inf)
        self._from_cells = np.zeros(graph.genes)
        # With a gain of 0 the message from φ4 is 0, whatever the other genes do.
        self._people = np.flatnonzero(link.gain)
        nobody = np.zeros((graph.people, link.head + 2))
        nobody[:, [0, -2, -1]] = 1
        self.everything = Focus(
            np.arange(graph.genes), graph.person_start, graph.person_cells, nobody
        )

    @property
    def log_odds(self) -> Floats:
        """The posterior log odds of H."""
        return self.prior_log_odds + self.evidence

    def focus_on(self, chosen: Bools) -> Focus:
        """Hold the messages from all other genes to the phenotype as they are now."""
        graph = self.model.graph
        inside = np.repeat(chosen, np.diff(graph.cell_start))[graph.person_cells]
        start = np.searchsorted(np.flatnonzero(inside), graph.person_start)
        others = Focus(
            np.flatnonzero(~chosen),
            graph.person_start - start,
            graph.person_cells[~inside],
            self.everything.background,
        )
        return Focus(np.flatnonzero(chosen), start, graph.person_cells[inside], self._count(others))

    def update_inside_genes(self, focus: Focus, steps: Floats) -> None:
        """The slow messages, among X, S and G. `steps` has a share of the change for each gene."""
        share = partial(self._share, focus)
        self.model.genes.update(focus.genes, steps, self.log_odds, self.cells, share)

    def update_evidence(self, focus: Focus) -> None:
        """The messages from each gene's data up to H."""
        graph, out = self.model.graph, self._from_cells
        self._share(focus, focus.genes, lambda genes: cell_evidence(genes, graph, self.cells, out))
        self.evidence = self.model.genes.inner_evidence() + out

    def update_prior(self, step: float) -> None:
        """The messages between H and its prior."""
        self.prior_log_odds = self.model.prior.update(self.evidence, step)

    def update_shared(self, step: float) -> None:
        """The messages of the variables that all genes share."""
        self.model.prior.learn(step)
        self.model.genes.learn(self.log_odds, step)
        self.evidence = self.model.genes.inner_evidence() + self._from_cells

    def update_people(self, focus: Focus, step: float) -> None:
        """The messages from H through G to the phenotype, and back to G."""
        graph, link, log_odds = self.model.graph, self.model.link, self.log_odds
        sent, received = self.cells.to_person, self.cells.from_person
        self._share(
            focus,
            focus.genes,
            lambda genes: send_to_people(genes, graph, self.cells, log_odds, step),
        )
        terms = link.terms(self._count(focus))
        cells = focus.person_start, focus.person_cells, sent, link.gain, link.ratio
        self._share(
            focus,
            self._people,
            lambda people: send_to_cells(people, *cells, focus.background, terms, received),
        )

    def _count(self, focus: Focus) -> Floats:
        link, moments = self.model.link, focus.background.copy()
        cells = focus.person_start, focus.person_cells, self.cells.to_person, link.gain, link.ratio
        self._share(focus, self._people, lambda people: count_active_genes(people, *cells, moments))
        return moments

    def _share(self, focus: Focus, items: Ints, work: Callable[[Ints], None]) -> None:
        size = len(items) // (1 + len(focus.person_cells) // CELLS_PER_BLOCK) + 1
        self._workers.map(lambda block: work(items[block]), len(items), size)
