"""A variable that all genes share, such as the size of effect that is typical of the disease.

Each of its values, a regime, is a prior on the states of a gene. A gene is judged by the regimes
that the other genes support, so it cannot vouch for itself.
"""

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import bare_kernel
from ...runtime.lanes import LANES
from .. import constants
from ..engine.pooling import LARGEST_KAPPA, cavity_means, log_product
from ..evidence.mixtures import relative_to_largest


class Regimes:
    """Belief propagation at the shared variable.

    Gene g sends 1 + κ_g E_g(regime), where E_g is its likelihood ratio under that regime, and κ_g
    its odds of being causal in this way, given all else.

    Attributes:
        weights: states by regimes. What a column lacks of 1 is the chance of no effect.
        log_evidence: by gene, its log likelihood ratio under the other genes' belief.
    """

    def __init__(
        self,
        weights: Floats,
        prior: Floats,
        genes: int,
        by_group: tuple[Ints, Floats] | None = None,
    ) -> None:
        """`by_group` is each gene's group, and for each group a matrix.

        A gene's weights are then the Kronecker product of that and `weights`, which must have a
        multiple of `LANES` columns.
        """
        groups, outer = by_group or (np.zeros(genes, dtype=np.int64), np.ones((1, 1, 1)))
        self._groups, self._outer = groups, np.ascontiguousarray(outer)
        self._inner = lanes.padded(weights, np.float32)
        self._idle = lanes.padded((1 - np.kron(outer.sum(1), weights.sum(0))).round(5).clip(0))
        shares = np.bincount(groups, minlength=len(outer)) / genes
        self.weights = np.kron(np.tensordot(shares, outer, 1), weights)
        self._log_prior = np.log(prior / prior.sum())
        self._log_belief = self._log_prior.copy()
        self._belief = lanes.padded(prior / prior.sum())
        self.log_evidence = np.zeros(genes)
        # All of these are relative to a gene's likeliest state, or to no effect if likelier.
        self._states = np.empty((genes, len(self.weights)), np.float32)
        self._evidence = lanes.aligned((genes, len(self._belief)), np.float32)
        self._means, self._kappa, self._log_scale = np.ones(genes), *np.zeros((2, genes))
        self._genes = np.arange(genes)

    @property
    def belief(self) -> Floats:
        """By regime."""
        return self._belief[: len(self._log_prior)]

    def observe(self, genes: Ints, log_table: Floats) -> None:
        """Take these genes' log likelihood ratios, by state."""
        own, (states, log_scale) = self._rows(genes), relative_to_largest(log_table, 0.0)
        self._by_regime(genes, states, log_scale, self._evidence, genes)
        self._kappa[own] *= np.exp(np.minimum(log_scale - self._log_scale[own], 100))
        self._states[own], self._log_scale[own] = states, log_scale
        self._refresh(genes)

    def learn(self, chance: Floats, step: float) -> None:
        """Move the belief, given each gene's posterior chance of being causal in this way."""
        np.divide(chance, np.maximum(1 - chance, 1e-12) * self._means, out=self._kappa)
        fresh = self._log_prior + log_product(self._evidence, self._kappa)[: len(self.belief)]
        self._log_belief += step * (fresh - fresh.max() - self._log_belief)
        belief = np.exp(np.maximum(self._log_belief - self._log_belief.max(), -30))
        self.belief[:] = belief / belief.sum()
        self._refresh(self._genes)

    def posterior(self, genes: Ints) -> Floats:
        """These genes by states, if they are causal in this way."""
        half = np.empty((len(genes) * self._outer.shape[1], self._inner.shape[1]), np.float32)
        sent = self._evidence, self._kappa, self._belief, np.empty(len(self._belief))
        _to_states(genes, *sent, self._groups, self._outer, half)
        states = (half @ self._inner.T).reshape(len(genes), len(self.weights))
        states *= self._states[self._rows(genes)]
        return states

    def judge(self, genes: Ints, log_table: Floats) -> Floats:
        """What `log_evidence` would be with this table."""
        own, (states, log_scale) = self._evidence[genes], relative_to_largest(log_table, 0.0)
        cavity = self._belief / (1 + self._kappa[genes, None].clip(max=LARGEST_KAPPA) * own)
        self._by_regime(genes, states, log_scale, own, np.arange(len(genes)))
        return np.asarray(log_scale + np.log(np.vecdot(cavity, own) / cavity.sum(axis=1)))

    def mean(self, values: Floats) -> float:
        """The posterior mean of a value for each state, among the genes that have an effect."""
        states = self.weights @ self.belief
        return float(states @ values / states.sum())

    def _rows(self, genes: Ints) -> Ints | slice:
        """Genes come in ascending order, and a slice spares a copy."""
        if len(genes) and genes[-1] - genes[0] == len(genes) - 1:
            return slice(genes[0], genes[-1] + 1)
        return genes

    def _refresh(self, genes: Ints) -> None:
        cavity_means(genes, self._evidence, self._kappa, self._belief, self._means)
        own = self._rows(genes)
        self.log_evidence[own] = self._log_scale[own] + np.log(self._means[own])

    def _by_regime(
        self, genes: Ints, states: Floats, log_scale: Floats, out: Floats, rows: Ints
    ) -> None:
        half = states.reshape(-1, len(self._inner)) @ self._inner
        none = np.exp(-np.minimum(log_scale, 60))
        _to_regimes(genes, half, none, self._groups, self._outer, self._idle, out, rows)


def around(values: Floats, typical: Floats, spread: float) -> Floats:
    """Values by typical values: a log-normal prior about each, with room for the atypical gene."""
    density = np.exp(-((np.log(values[:, None] / typical) / spread) ** 2) / 2)
    return with_atypical(density / density.sum(axis=0))


def with_atypical(weights: Floats) -> Floats:
    """States by regimes, in each of which a few genes are in any state."""
    return (1 - constants.ATYPICAL_SHARE) * weights + constants.ATYPICAL_SHARE / len(weights)


@bare_kernel
def _to_regimes(
    genes: Ints,
    half: Floats,
    none: Floats,
    groups: Ints,
    outer: Floats,
    idle: Floats,
    out: Floats,
    rows: Ints,
) -> None:
    """`half` times each gene's own matrix, plus the chance of no effect."""
    (_, blocks, targets), width = outer.shape, half.shape[1]
    for row in range(len(genes)):
        group = np.uint64(groups[genes[row]])
        for column in range(0, width, LANES):
            for target in range(targets):
                regime = target * width + column
                total = none[row] * lanes.load(idle, np.int64(group) * idle.shape[1] + regime)
                for block in range(blocks):
                    own = lanes.load(half, (row * blocks + block) * width + column)
                    total += outer[group, block, target] * own
                lanes.store(out, rows[row] * out.shape[1] + regime, total)


@bare_kernel
def _to_states(
    genes: Ints,
    evidence: Floats,
    kappa: Floats,
    belief: Floats,
    cavity: Floats,
    groups: Ints,
    outer: Floats,
    half: Floats,
) -> None:
    """The other way: each gene's cavity over its evidence, times its group's matrix."""
    (_, blocks, targets), width = outer.shape, half.shape[1]
    for row in range(len(genes)):
        gene, evidences = genes[row], lanes.full(0)
        group, own = np.uint64(groups[gene]), min(kappa[gene], LARGEST_KAPPA)
        for regime in range(0, len(belief), LANES):
            values = lanes.load(evidence, gene * len(belief) + regime)
            weights = lanes.load(belief, regime) / (1 + own * values)
            lanes.store(cavity, regime, weights)
            evidences += weights * values
        share = 1 / lanes.total(evidences)
        for column in range(0, width, LANES):
            for block in range(blocks):
                total = lanes.full(0)
                for target in range(targets):
                    total += outer[group, block, target] * lanes.load(
                        cavity, target * width + column
                    )
                lanes.store(half, (row * blocks + block) * width + column, total * share)
