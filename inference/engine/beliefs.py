"""All of a model's messages, and the updates that a schedule puts in order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.threads import Workers
from .factors import Channel, Model
from .gene_messages import GeneMessages, Levels, update_genes
from .person_messages import cell_evidence, count_active_genes, send_to_cells, send_to_people
from .pooling import pool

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

    `evidence` is each gene's log likelihood ratio of H = 1 to H = 0. `log_null` is the part of
    H = 0, which is 0 unless the model has downstream genes.
    """

    def __init__(self, model: Model, workers: Workers) -> None:
        graph, link = model.graph, model.link
        cells = len(graph.cell_person)
        self.model, self._workers = model, workers
        self.messages = GeneMessages(
            person_to_cell=link.gain[graph.cell_person],
            variant_to_cell=np.zeros(len(graph.carrier_cell)),
            outlier_to_cell=np.zeros(cells),
            cell_on=np.zeros(cells),
            variant_belief=np.zeros(len(graph.carrier_start) - 1),
            log_inner=np.zeros(graph.genes),
            variant_levels=_fresh_levels(model.variants),
            outlier_levels=_fresh_levels(model.outliers),
        )
        self.cell_to_person = np.zeros(cells)
        self.evidence = np.zeros(graph.genes)
        self.prior_log_odds: Floats = np.zeros(graph.genes)
        self._from_cells = np.zeros(graph.genes)
        self.log_null: Floats = np.zeros(graph.genes)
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

    def start(self) -> None:
        """The first pass inside genes. It meets outliers first, so it weighs them alone."""
        self.update_inside_genes(self.everything, 1.0)
        if self.model.downstream is not None:
            levels = self.messages.outlier_levels
            alone = levels.log_total[:, None] + np.log(np.maximum(levels.evidence, 1e-300))
            self.log_null = self.model.downstream(alone)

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

    def update_inside_genes(self, focus: Focus, step: float) -> None:
        """The slow messages, among X, S and G."""
        model = self.model
        factors = model.graph, model.variants, model.outliers, model.activation
        self._share(
            focus, focus.genes, lambda genes: update_genes(genes, *factors, self.messages, step)
        )

    def update_evidence(self, focus: Focus) -> None:
        """The messages from each gene's data up to H."""
        graph, messages = self.model.graph, self.messages
        self._share(
            focus,
            focus.genes,
            lambda genes: cell_evidence(genes, graph, messages, self._from_cells),
        )
        self.evidence = messages.log_inner + self._from_cells - self.log_null
        for levels in (messages.variant_levels, messages.outlier_levels):
            self.evidence += np.log(np.einsum("gl,gl->g", levels.prior, levels.evidence))

    def update_prior(self, step: float) -> None:
        """The messages between H and its prior."""
        self.prior_log_odds = self.model.prior.update(self.evidence, step)

    def update_shared(self, step: float) -> None:
        """The messages of the variables that all genes share."""
        self.model.prior.learn(step)
        for channel, levels in (
            (self.model.variants, self.messages.variant_levels),
            (self.model.outliers, self.messages.outlier_levels),
        ):
            if channel.regimes.shape[1] > 1:
                self._update_regime(channel.regimes, levels, step)

    def update_people(self, focus: Focus, step: float) -> None:
        """The messages from H through G to the phenotype, and back to G."""
        graph, link, log_odds = self.model.graph, self.model.link, self.log_odds
        sent, received = self.cell_to_person, self.messages.person_to_cell
        self._share(
            focus,
            focus.genes,
            lambda genes: send_to_people(genes, graph, self.messages, log_odds, sent, step),
        )
        terms = link.terms(self._count(focus))
        cells = focus.person_start, focus.person_cells, sent, link.gain, link.ratio
        self._share(
            focus,
            self._people,
            lambda people: send_to_cells(people, *cells, focus.background, terms, received),
        )

    def finish(self) -> None:
        """Apply the prior's last correction. No update may follow."""
        loop_correction = self.model.prior.loop_correction()
        if loop_correction < 1:
            rest = np.logaddexp(0, self.log_odds + np.log1p(-loop_correction))
            self.prior_log_odds = self.prior_log_odds + np.log(loop_correction) - rest

    def _update_regime(self, regimes: Floats, levels: Levels, step: float) -> None:
        before = np.einsum("gl,gl->g", levels.prior, levels.evidence)
        log_odds = self.log_odds
        messages = levels.evidence @ regimes
        messages *= (expit(log_odds) / before)[:, None]
        messages += expit(-log_odds)[:, None]
        _, cavities = pool(messages, np.zeros(regimes.shape[1]))
        levels.prior[:] += step * (cavities @ regimes.T - levels.prior)
        self.evidence += np.log(np.einsum("gl,gl->g", levels.prior, levels.evidence) / before)

    def _count(self, focus: Focus) -> Floats:
        link, moments = self.model.link, focus.background.copy()
        cells = focus.person_start, focus.person_cells, self.cell_to_person, link.gain, link.ratio
        self._share(focus, self._people, lambda people: count_active_genes(people, *cells, moments))
        return moments

    def _share(self, focus: Focus, items: Ints, work: Callable[[Ints], None]) -> None:
        size = len(items) // (1 + len(focus.person_cells) // CELLS_PER_BLOCK) + 1
        self._workers.map(lambda block: work(items[block]), len(items), size)


def _fresh_levels(channel: Channel) -> Levels:
    prior = np.tile(channel.regimes.mean(axis=1), (len(channel.weights), 1))
    return Levels(prior, np.ones_like(prior), np.zeros(len(prior)))
