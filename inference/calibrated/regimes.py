"""A variable that all genes share, such as the size of effect that is typical of the disease.

Each of its values, a regime, is a prior on the states of a gene. A gene is judged by the regimes
that the other genes support, so it cannot vouch for itself.
"""

from typing import NamedTuple

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel
from ...runtime.lanes import LANES
from .. import constants
from ..engine.pooling import LARGEST_KAPPA, cavity_means, log_product


class _Map(NamedTuple):
    """By gene, the Kronecker product of its group's `outer` matrix and the padded `inner` one."""

    groups: Ints
    outer: Floats
    inner: Floats


class _Messages(NamedTuple):
    """By gene: E by regime, over exp(`log_scale`); and κ, times that."""

    evidence: Floats
    log_scale: Floats
    kappa: Floats


class Regimes:
    """Belief propagation at the shared variable.

    Gene g sends 1 + κ_g E_g(regime), where E_g is its likelihood ratio under that regime, and κ_g
    its odds of being causal in this way, given all else.

    Attributes:
        weights: states by regimes. What a column lacks of 1 is the chance of no effect.
        belief: by regime.
        log_evidence: by gene, its log likelihood ratio under the other genes' belief.
    """

    def __init__(
        self,
        weights: Floats,
        prior: Floats,
        genes: int,
        by_group: tuple[Ints, Floats] | None = None,
    ) -> None:
        """`by_group` is each gene's group, and for each group a matrix. A gene's weights are then
        the Kronecker product of that and `weights`, whose sides must be multiples of `LANES`."""
        groups, outer = by_group or (np.zeros(genes, dtype=np.int64), np.ones((1, 1, 1)))
        inner = lanes.padded(lanes.padded(weights.T).T)
        self._forward = _Map(groups, np.ascontiguousarray(outer), inner)
        self._back = _Map(groups, np.ascontiguousarray(outer.mT), lanes.padded(inner.T))
        self._idle = lanes.padded((1 - np.kron(outer.sum(1), weights.sum(0))).round(5).clip(0))
        shares = np.bincount(groups, minlength=len(outer)) / genes
        self.weights = np.kron(np.tensordot(shares, outer, 1), weights)
        self._log_prior = np.log(prior / prior.sum())
        self._log_belief = self._log_prior.copy()
        self._belief = lanes.padded(prior / prior.sum())
        self.belief = self._belief[: len(prior)]
        self.log_evidence, self._means = np.zeros(genes), np.ones(genes)
        evidence = lanes.aligned((genes, len(self._belief)), np.float32)
        self._sent = _Messages(evidence, np.zeros(genes), np.zeros(genes))
        self._genes = np.arange(genes)

    def observe(self, genes: Ints, log_table: Floats) -> None:
        """Take these genes' rows of a table of log likelihood ratios, by state."""
        _by_regime(genes, log_table, self._forward, self._idle, self._sent, self._scratch())
        self._refresh(genes)

    def learn(self, chance: Floats, step: float) -> None:
        """Move the belief, given each gene's posterior chance of being causal in this way."""
        np.divide(chance, np.maximum(1 - chance, 1e-12) * self._means, out=self._sent.kappa)
        heard = log_product(self._sent.evidence, self._sent.kappa)
        fresh = self._log_prior + heard[: len(self.belief)]
        self._log_belief += step * (fresh - fresh.max() - self._log_belief)
        belief = np.exp(np.maximum(self._log_belief - self._log_belief.max(), -30))
        self.belief[:] = belief / belief.sum()
        self._refresh(self._genes)

    def posterior(self, genes: Ints, log_table: Floats) -> Floats:
        """These genes by states, if they are causal in this way."""
        states = np.empty((len(genes), log_table.shape[1]), dtype=np.float32)
        known = self._sent, self._belief, self.log_evidence
        _by_state(genes, log_table, self._back, *known, self._scratch(), states)
        return states

    def judge(self, genes: Ints, log_table: Floats) -> Floats:
        """What these genes' `log_evidence` would be, if these were their rows."""
        own = self._sent.evidence[genes]
        cavity = self._belief / (1 + self._sent.kappa[genes, None].clip(max=LARGEST_KAPPA) * own)
        sent = _Messages(own, np.zeros(len(genes)), np.zeros(len(genes)))
        forward = self._forward._replace(groups=self._forward.groups[genes])
        _by_regime(np.arange(len(genes)), log_table, forward, self._idle, sent, self._scratch())
        return np.asarray(sent.log_scale + np.log(np.vecdot(cavity, own) / cavity.sum(axis=1)))

    def mean(self, values: Floats) -> float:
        """The posterior mean of a value for each state, among the genes that have an effect."""
        states = self.weights @ self.belief
        return float(states @ values / states.sum())

    def _refresh(self, genes: Ints) -> None:
        cavity_means(genes, self._sent.evidence, self._sent.kappa, self._belief, self._means)
        own = slice(None) if len(genes) == len(self._genes) else genes
        self.log_evidence[own] = self._sent.log_scale[own] + np.log(self._means[own])

    def _scratch(self) -> Floats:
        """Room for the three stages of `_apply`."""
        outer, inner = self._forward.outer.shape[1:], self._forward.inner.shape
        return lanes.aligned((3, max(outer) * max(inner)))


def around(values: Floats, typical: Floats, spread: float) -> Floats:
    """Values by typical values: a log-normal prior about each, with room for the atypical gene."""
    density = np.exp(-((np.log(values[:, None] / typical) / spread) ** 2) / 2)
    return with_atypical(density / density.sum(axis=0))


def with_atypical(weights: Floats) -> Floats:
    """States by regimes, in each of which a few genes are in any state."""
    return (1 - constants.ATYPICAL_SHARE) * weights + constants.ATYPICAL_SHARE / len(weights)


@bare_kernel
def _apply(matrix: _Map, gene: int, scratch: Floats) -> None:
    """Put in the last row of `scratch` its first row times the gene's matrix."""
    given, half, result = scratch[0], scratch[1], scratch[2]
    outer, (rows, columns) = matrix.outer[matrix.groups[gene]], matrix.inner.shape
    for column in range(0, columns, LANES):
        for block in range(outer.shape[0]):
            # Two sums, so that neither waits for the other.
            even = odd = lanes.full(0)
            for row in range(0, rows, 2):
                at, place = np.uint64(block * rows + row), row * columns + column
                even = even + given[at] * lanes.load(matrix.inner, place)
                odd = odd + given[at + np.uint64(1)] * lanes.load(matrix.inner, place + columns)
            lanes.store(half, block * columns + column, even + odd)
    for column in range(0, columns, LANES):
        for target in range(outer.shape[1]):
            total = lanes.full(0)
            for block in range(outer.shape[0]):
                total += outer[block, target] * lanes.load(half, block * columns + column)
            lanes.store(result, target * columns + column, total)


@bare_kernel
def _by_regime(
    genes: Ints, log_table: Floats, forward: _Map, idle: Floats, sent: _Messages, scratch: Floats
) -> None:
    """No state is taken to be under exp(-50) of the likeliest, as denormal numbers are slow."""
    states, regimes = log_table.shape[1], sent.evidence.shape[1]
    for gene in genes:
        first, stop, tops = gene * states, (gene + 1) * states, lanes.full(0)
        for at in range(first, stop, LANES):
            tops = lanes.maximum(tops, lanes.load_before(log_table, at, stop))
        top = lanes.largest(tops)
        for at in range(first, stop, LANES):
            gap = lanes.maximum(lanes.load_before(log_table, at, stop) - top, -50)
            lanes.store(scratch, at - first, lanes.exp(gap))
        _apply(forward, gene, scratch)
        unscaled, group = lanes.exp(lanes.full(-min(top, 60.0))), forward.groups[gene]
        for regime in range(0, regimes, LANES):
            none = unscaled * lanes.load(idle, group * regimes + regime)
            lanes.store(
                sent.evidence, gene * regimes + regime, lanes.load(scratch[2], regime) + none
            )
        if top != sent.log_scale[gene]:
            sent.kappa[gene] *= np.exp(min(top - sent.log_scale[gene], 100.0))
            sent.log_scale[gene] = top


@bare_kernel
def _by_state(
    genes: Ints,
    log_table: Floats,
    back: _Map,
    sent: _Messages,
    belief: Floats,
    log_evidence: Floats,
    scratch: Floats,
    out: Floats,
) -> None:
    states, regimes = log_table.shape[1], sent.evidence.shape[1]
    for row in range(len(genes)):
        gene, weight = genes[row], lanes.full(0)
        kappa = min(sent.kappa[gene], LARGEST_KAPPA)
        for regime in range(0, regimes, LANES):
            message = 1 + kappa * lanes.load(sent.evidence, gene * regimes + regime)
            cavity = lanes.load(belief, regime) / message
            lanes.store(scratch, regime, cavity)
            weight += cavity
        _apply(back, gene, scratch)
        share = 1 / lanes.total(weight)
        for state in range(0, states, LANES):
            logs = lanes.load_before(log_table, gene * states + state, (gene + 1) * states)
            found = share * lanes.load(scratch[2], state) * lanes.exp(logs - log_evidence[gene])
            at = row * states + state
            lanes.store_before(out, at, (row + 1) * states, lanes.if_less(found, 1e-30, 0, found))
