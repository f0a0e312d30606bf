"""A variable that all genes share, such as the size of effect that is typical of the disease.

Each of its values, a regime, is a prior on the states of a gene. A gene is judged by the regimes
that the other genes support, so it cannot vouch for itself.
"""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from .. import constants
from ..evidence.mixtures import relative_to_largest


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
        self, weights: Floats, prior: Floats, genes: int, groups: Ints | None = None
    ) -> None:
        """With `groups`, which numbers the genes, `weights` has a first axis of groups."""
        self._groups = np.zeros(genes, dtype=int) if groups is None else groups
        self._weights = weights.reshape(-1, *weights.shape[-2:]).astype(np.float32)
        self._idle = (1 - self._weights.sum(axis=1)).round(5).clip(0)
        shares = np.bincount(self._groups, minlength=len(self._weights)) / genes
        self.weights = np.tensordot(shares, self._weights, 1)
        self._log_prior = np.log(prior / prior.sum())
        self._log_belief = self._log_prior.copy()
        self.belief = prior / prior.sum()
        self.log_evidence = np.zeros(genes)
        self._evidence = np.ones((genes, len(prior)), dtype=np.float32)
        self._log_scale, self._kappa = np.zeros((2, genes))
        self._log_kappa = np.full(genes, -np.inf)

    def observe(self, genes: Ints, log_table: Floats) -> None:
        """Take these genes' log likelihood ratios, by state."""
        self._evidence[genes], self._log_scale[genes] = self._by_regime(genes, log_table)
        self._refresh(genes)

    def learn(self, chance: Floats, step: float) -> None:
        """Move the belief, given each gene's posterior chance of being causal in this way."""
        log_odds = np.log(np.maximum(chance, 1e-300) / np.maximum(1 - chance, 1e-12))
        self._log_kappa = log_odds - self.log_evidence
        every = np.arange(len(chance))
        fresh = self._log_prior + _log_product(self._evidence, self._scaled_kappa(every))
        self._log_belief += step * (fresh - fresh.max() - self._log_belief)
        belief = np.exp(np.maximum(self._log_belief - self._log_belief.max(), -30))
        self.belief = belief / belief.sum()
        self._refresh(every)

    def posterior(self, genes: Ints, log_table: Floats) -> Floats:
        """Genes by states, if they are causal in this way."""
        states = np.exp(np.minimum(log_table - self.log_evidence[genes, None], 700))
        return np.asarray(self._times(genes, self._cavity(genes), self._weights.mT) * states)

    def judge(self, genes: Ints, log_table: Floats) -> Floats:
        """What `log_evidence` would be with this table."""
        evidence, log_scale = self._by_regime(genes, log_table)
        return np.asarray(log_scale + np.log(np.einsum("gr,gr->g", self._cavity(genes), evidence)))

    def mean(self, values: Floats) -> float:
        """The posterior mean of a value for each state, among the genes that have an effect."""
        states = self.weights @ self.belief
        return float(states @ values / states.sum())

    def _scaled_kappa(self, genes: Ints) -> Floats:
        return np.asarray(np.exp(np.clip(self._log_kappa[genes] + self._log_scale[genes], -30, 30)))

    def _refresh(self, genes: Ints) -> None:
        self._kappa[genes] = self._scaled_kappa(genes)
        means = _cavity_means(genes, self._evidence, self._kappa, self.belief.astype(np.float32))
        self.log_evidence[genes] = self._log_scale[genes] + np.log(means)

    def _cavity(self, genes: Ints) -> Floats:
        cavity = self._evidence[genes] * self._kappa[genes, None].astype(np.float32) + 1
        np.divide(self.belief.astype(np.float32), cavity, out=cavity)
        return np.asarray(cavity / (cavity @ np.ones(len(self.belief), np.float32))[:, None])

    def _by_regime(self, genes: Ints, log_table: Floats) -> tuple[Floats, Floats]:
        table, log_scale = relative_to_largest(log_table, 0.0)
        evidence = self._times(genes, table, self._weights)
        if self._idle.any():
            unscaled = np.exp(-np.minimum(log_scale, 60), dtype=np.float32)
            evidence += unscaled[:, None] * self._idle[self._groups[genes]]
        return evidence, log_scale

    def _times(self, genes: Ints, rows: Floats, matrices: Floats) -> Floats:
        """Each gene's row times its group's matrix."""
        if len(matrices) == 1:
            return np.asarray(rows @ matrices[0])
        product, groups = np.empty((len(rows), matrices.shape[2]), rows.dtype), self._groups[genes]
        for group, matrix in enumerate(matrices):
            members = np.flatnonzero(groups == group)
            product[members] = rows[members] @ matrix
        return product


def around(values: Floats, typical: Floats, spread: float) -> Floats:
    """Values by typical values: a log-normal prior about each, with room for the atypical gene."""
    density = np.exp(-((np.log(values[:, None] / typical) / spread) ** 2) / 2)
    return with_atypical(density / density.sum(axis=0))


def with_atypical(weights: Floats) -> Floats:
    """States by regimes, in each of which a few genes are in any state."""
    return (1 - constants.ATYPICAL_SHARE) * weights + constants.ATYPICAL_SHARE / len(weights)


@kernel
def _log_product(evidence: Floats, kappa: Floats) -> Floats:
    """By regime, Σ log(1 + κ E) over genes. No E is above 1."""
    genes, regimes = evidence.shape
    logs, product, bound = np.zeros(regimes), np.ones(regimes), 1.0
    for gene in range(genes):
        odds = kappa[gene]
        for regime in range(regimes):
            product[regime] *= 1 + odds * evidence[gene, regime]
        bound *= 1 + odds
        if bound > 1e200 or gene == genes - 1:
            for regime in range(regimes):
                logs[regime] += np.log(product[regime])
                product[regime] = 1.0
            bound = 1.0
    return logs


@kernel
def _cavity_means(genes: Ints, evidence: Floats, kappa: Floats, belief: Floats) -> Floats:
    means = np.empty(len(genes))
    for row in range(len(genes)):
        own, odds = evidence[genes[row]], np.float32(kappa[genes[row]])
        weight = total = np.float32(0)
        for regime in range(len(belief)):
            cavity = belief[regime] / (np.float32(1) + odds * own[regime])
            weight += cavity
            total += cavity * own[regime]
        means[row] = total / weight + 1e-30
    return means
