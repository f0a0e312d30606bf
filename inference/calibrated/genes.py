"""The inside of a gene: its effects, joined into two channels and sent to its cells.

In each channel, variants and expression, a gene has one mode. A mode is a product of effects.
Expression is weighed after variants, so a case with both a variant and an outlier counts once.
"""

from functools import partial

import numpy as np
from scipy.special import expit

from ...runtime.arrays import Floats, Ints, owners, spans
from ..engine.factors import Cells, Share
from ..engine.graph import build_graph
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
        self._log_table = np.zeros((genes, len(self.modes)))
        self._join(self._genes)

    def observe(self, genes: Ints, u: Floats) -> None:
        """Weigh these genes' sources again."""
        for effect in self.effects:
            effect.observe(genes, u)
        self._join(genes)

    def shares(self, genes: Ints | None = None) -> Floats:
        """Genes by modes: the posterior if the gene is causal."""
        genes = self._genes if genes is None else genes
        return self.regimes.posterior(genes, self._log_table[genes])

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
        log_table = np.zeros((len(genes), len(self.modes)))
        for column, mode in enumerate(self.modes):
            for effect in mode:
                log_table[:, column] += effect.regimes.judge(genes, effect.log_blind[genes])
        return self.regimes.judge(genes, log_table)

    def activate(self, genes: Ints, u: Floats, cells: Ints) -> Floats:
        """For the cells of these genes, the posterior that this channel made the person a case."""
        active, shares = np.zeros(len(cells)), self.shares(genes)
        for column, mode in enumerate(self.modes):
            for effect in mode:
                effect.activate(genes, u)
                start = effect.entries[0]
                sizes = start[genes + 1] - start[genes]
                entries = spans(start[genes], sizes)
                rows = np.searchsorted(cells, effect.likelihood.layout.entry_place[entries])
                of_mode = shares[:, column].repeat(sizes)
                active += np.bincount(rows, effect.active[entries] * of_mode, len(cells))
        return active

    def _join(self, genes: Ints) -> None:
        for column, mode in enumerate(self.modes):
            self._log_table[genes, column] = sum(one.regimes.log_evidence[genes] for one in mode)
        self.regimes.observe(genes, self._log_table[genes])


class CalibratedGenes:
    """All genes' channels, on one graph of the cases' cells."""

    def __init__(self, channels: list[Channel], gain: Floats, genes: int) -> None:
        self.channels = channels
        effects = [effect for channel in channels for effect in channel.effects]
        nothing = np.zeros(genes + 1, np.int64), np.zeros(0, np.int32)
        self.graph, cells = build_graph([*(one.entries for one in effects), nothing], len(gain))
        for effect, own in zip(effects, cells, strict=False):
            effect.likelihood.place(own)
        self._cell_gene = owners(self.graph.cell_start)
        self._weights = [
            (one.weight / np.maximum(gain, 1))[self.graph.cell_person] for one in channels
        ]
        self._off = np.ones((len(channels), len(self._cell_gene)))
        self._u = np.zeros(len(self._cell_gene))
        self._active = np.zeros(genes, dtype=bool)
        self._from_cells = np.zeros(genes)
        self._fresh = True

    def update(
        self, genes: Ints, steps: Floats, log_odds: Floats, cells: Cells, share: Share
    ) -> None:
        """Weigh `genes` under the latest messages from φ4."""
        if self._fresh:
            # The effects were made under the very messages that the engine starts with.
            self._fresh = False
            return
        steps = np.where(self._active, steps, 1.0)
        self._active[genes] |= expit(log_odds[genes]) > ACTIVE_ABOVE
        active = genes[self._active[genes]]
        own, visited = self.graph.cells_of(active), self.graph.cells_of(genes)
        message = cells.from_person[own]
        for channel, weight, off in zip(self.channels, self._weights, self._off, strict=True):
            self._u[visited] = cells.from_person[visited] * weight[visited]
            self._u[own] = message * weight[own]
            share(genes, partial(channel.observe, u=self._u))
            posterior = np.minimum(channel.activate(active, self._u, own), 1 - 1e-9)
            off[own] = rest = 1 / (1 + posterior / (1 - posterior) / message)
            message = message / (rest + (1 - rest) * message)
        on = 1 - self._off[:, own].prod(axis=0)
        cells.on[own] += steps[self._cell_gene[own]] * (on - cells.on[own])
        cell_evidence(active, self.graph, cells, self._from_cells)

    def learn(self, log_odds: Floats, step: float) -> None:
        """Move the regimes."""
        for channel in self.channels:
            channel.learn(expit(log_odds), step)

    def inner_evidence(self) -> Floats:
        """Each gene's evidence less its cells' own terms."""
        return sum((one.regimes.log_evidence for one in self.channels), -self._from_cells)
