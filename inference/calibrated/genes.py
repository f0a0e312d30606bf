"""The inside of a gene: its effects, joined into two channels and sent to its cells.

In each channel, variants and expression, a gene has one mode. A mode is a product of effects.
Expression is weighed after variants, so a case with both a variant and an outlier counts once.
"""

from collections.abc import Callable

import numpy as np

from ...runtime.arrays import Floats, Ints, expit, logit
from ...runtime.compiled import bare_kernel
from ..engine.factors import Cells
from ..engine.graph import Graph, build_graph
from ..engine.person_messages import cell_evidence
from .effect import Effect
from .regimes import Regimes, with_atypical

ACTIVE_ABOVE = 0.001
"""A gene whose posterior has never been above this explains nobody, and sends no messages."""

Table = tuple[tuple[float, tuple[float, ...]], ...]


class Channel:
    """The modes in which a gene can act through one kind of data. The last is none at all.

    Attributes:
        modes: each one's effects. Where the cohort has no source of a mode, it has none.
        regimes: which modes the disease's genes have.
        weight: by person, the share of R - 1 that applies.
    """

    def __init__(self, modes: list[list[Effect]], table: Table, weight: Floats, genes: int) -> None:
        self.modes, self.weight = [*modes, []], weight
        self.effects = [effect for mode in modes for effect in mode]
        prior, weights = (np.array(part) for part in zip(*table, strict=True))
        self.regimes = Regimes(with_atypical(weights.T), prior, genes)
        self._genes = np.arange(genes)
        self._join(self._genes)

    def observe(self, genes: Ints, u: Floats) -> None:
        """Weigh these genes' sources again."""
        for effect in self.effects:
            effect.observe(genes, u)
        self._join(genes)

    def shares(self, genes: Ints | None = None) -> Floats:
        """Genes by modes: the posterior if the gene is causal."""
        genes = self._genes if genes is None else genes
        return self.regimes.posterior(genes)

    def learn(self, posterior: Floats, step: float) -> None:
        """Let each gene speak to the regimes as far as it is causal in each mode."""
        shares = self.shares()
        self.regimes.learn(posterior, step)
        for column, mode in enumerate(self.modes):
            for effect in mode:
                effect.regimes.learn(posterior * shares[:, column], step)
        self._join(self._genes)

    def blind_evidence(self, genes: Ints) -> Floats:
        """These genes' evidence, had nobody's status been seen."""
        log_table = self._by_mode(genes, lambda one: one.regimes.judge(genes, one.log_blind[genes]))
        return self.regimes.judge(genes, log_table)

    def activate(self, genes: Ints, u: Floats, posterior: Floats) -> None:
        """Add to these genes' cells the posterior that this channel made the person a case."""
        for mode, shares in zip(self.modes, self.shares(genes).T.copy(), strict=True):
            for effect in mode:
                effect.activate(genes, u)
                entries = effect.entries[0], effect.likelihood.layout.entry_place, effect.active
                _add_entries(genes, shares, *entries, posterior)

    def _join(self, genes: Ints) -> None:
        own = slice(None) if genes is self._genes else genes
        self.regimes.observe(genes, self._by_mode(genes, lambda one: one.regimes.log_evidence[own]))

    def _by_mode(self, genes: Ints, log_evidence: Callable[[Effect], Floats]) -> Floats:
        log_table = np.zeros((len(genes), len(self.modes)), dtype=np.float32)
        for column, mode in enumerate(self.modes):
            if mode:
                log_table[:, column] = sum(map(log_evidence, mode))
        return log_table


class CalibratedGenes:
    """All genes' channels, on one graph of the cases' cells."""

    def __init__(self, channels: list[Channel], gain: Floats, genes: int) -> None:
        self.channels = channels
        effects = [effect for channel in channels for effect in channel.effects]
        nothing = np.zeros(genes + 1, np.int64), np.zeros(0, np.int32)
        self.graph, cells = build_graph([*(one.entries for one in effects), nothing], len(gain))
        for effect, own in zip(effects, cells, strict=False):
            effect.likelihood.place(own)
        self._weights = [one.weight / np.maximum(gain, 1) for one in channels]
        # By cell, within an update: the chance that no channel so far has made it active.
        self._off = np.ones(len(self.graph.cell_person))
        self._u, self._posterior = np.zeros((2, len(self._off)))
        self._active, self._visited = np.zeros((2, genes), dtype=bool)
        self._from_cells = np.zeros(genes)

    def update(self, genes: Ints, steps: Floats, log_odds: Floats, cells: Cells) -> None:
        """Weigh `genes` under the latest messages from φ4."""
        if not self._visited[genes].any():
            # The effects were made under the very messages that the engine starts with.
            self._visited[genes] = True
            return
        active = genes[self._active[genes] | (log_odds[genes] > logit(np.array(ACTIVE_ABOVE)))]
        own_steps = np.where(self._active[active], steps[active], 1.0)
        self._active[active] = True
        for channel, weight in zip(self.channels, self._weights, strict=True):
            _offer(genes, self.graph, cells, self._off, weight, self._u)
            channel.observe(genes, self._u)
            channel.activate(active, self._u, self._posterior)
            _explain(active, self.graph, cells, self._posterior, self._off)
        _send(active, own_steps, self.graph, cells, self._off)
        cell_evidence(active, self.graph, cells, self._from_cells)

    def learn(self, log_odds: Floats, step: float) -> None:
        """Move the regimes."""
        for channel in self.channels:
            channel.learn(expit(log_odds), step)

    def inner_evidence(self) -> Floats:
        """Each gene's evidence less its cells' own terms."""
        return sum((one.regimes.log_evidence for one in self.channels), -self._from_cells)


@bare_kernel
def _message(from_person: float, off: float) -> float:
    """From φ4 to a channel, through those before it."""
    return from_person / (off + (1 - off) * from_person)


@bare_kernel
def _offer(genes: Ints, graph: Graph, cells: Cells, off: Floats, weight: Floats, u: Floats) -> None:
    for gene in genes:
        for cell in range(np.uint64(graph.cell_start[gene]), np.uint64(graph.cell_start[gene + 1])):
            message = cells.from_person[cell]
            if off[cell] != 1:
                message = _message(message, off[cell])
            u[cell] = message * weight[np.uint32(graph.cell_person[cell])]


@bare_kernel
def _add_entries(
    genes: Ints, shares: Floats, start: Ints, places: Ints, active: Floats, posterior: Floats
) -> None:
    for row in range(len(genes)):
        for entry in range(start[genes[row]], start[genes[row] + 1]):
            posterior[places[entry]] += shares[row] * active[entry]


@bare_kernel
def _explain(genes: Ints, graph: Graph, cells: Cells, posterior: Floats, off: Floats) -> None:
    """Take a channel's `posterior`, less the person's own status, into `off`, and clear it."""
    for gene in genes:
        for cell in range(np.uint64(graph.cell_start[gene]), np.uint64(graph.cell_start[gene + 1])):
            chance = min(posterior[cell], 1 - 1e-9)
            against = (1 - chance) * _message(cells.from_person[cell], off[cell])
            off[cell], posterior[cell] = off[cell] * against / (against + chance), 0.0


@bare_kernel
def _send(genes: Ints, steps: Floats, graph: Graph, cells: Cells, off: Floats) -> None:
    """Move `cells.on` towards 1 - `off`, and clear that."""
    for row in range(len(genes)):
        first, stop = graph.cell_start[genes[row]], graph.cell_start[genes[row] + 1]
        for cell in range(np.uint64(first), np.uint64(stop)):
            cells.on[cell] += steps[row] * (1 - off[cell] - cells.on[cell])
            off[cell] = 1.0
