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
        self.belief = prior / prior.sum()
        self.log_evidence = np.zeros(genes)
        self._evidence = np.ones((genes, len(prior)), dtype=np.float32)
        self._log_scale = np.zeros(genes)
        self._log_kappa = np.full(genes, -np.log(100 * genes))

    def observe(self, genes: Ints, log_table: Floats) -> None:
        """Take these genes' log likelihood ratios, by state."""
        self._evidence[genes], self._log_scale[genes] = self._by_regime(genes, log_table)

    def pool(self) -> None:
        """Bring `belief` and `log_evidence` up to date."""
        self.belief, mean = _pool(self._evidence, self._kappa(), self._log_prior)
        self.log_evidence = self._log_scale + np.log(mean)

    def weigh(self, chance: Floats, step: float) -> None:
        """Move κ, given each gene's posterior chance of being causal in this way."""
        log_odds = np.log(np.maximum(chance, 1e-300) / np.maximum(1 - chance, 1e-12))
        self._log_kappa += step * (log_odds - self.log_evidence - self._log_kappa)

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

    def _kappa(self) -> Floats:
        return np.asarray(np.exp(np.clip(self._log_kappa + self._log_scale, -100, 40)))

    def _cavity(self, genes: Ints) -> Floats:
        return _cavities(genes, self._evidence, self._kappa(), self.belief)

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
def _pool(evidence: Floats, kappa: Floats, log_prior: Floats) -> tuple[Floats, Floats]:
    genes, regimes = evidence.shape
    belief, product, bound = log_prior.copy(), np.ones(regimes), 1.0
    for gene in range(genes):
        for regime in range(regimes):
            product[regime] *= 1 + kappa[gene] * evidence[gene, regime]
        bound *= 1 + kappa[gene]
        if bound > 1e200 or gene == genes - 1:
            for regime in range(regimes):
                belief[regime] += np.log(product[regime])
                product[regime] = 1.0
            bound = 1.0
    top, total = -np.inf, 0.0
    for regime in range(regimes):
        top = max(top, belief[regime])
    for regime in range(regimes):
        belief[regime] = np.exp(belief[regime] - top)
        total += belief[regime]
    for regime in range(regimes):
        belief[regime] /= total
    mean = np.empty(genes)
    for gene in range(genes):
        weight = total = 0.0
        for regime in range(regimes):
            cavity = belief[regime] / (1 + kappa[gene] * evidence[gene, regime])
            weight += cavity
            total += cavity * evidence[gene, regime]
        mean[gene] = total / weight
    return belief, mean


@kernel
def _cavities(genes: Ints, evidence: Floats, kappa: Floats, belief: Floats) -> Floats:
    cavities = np.empty((len(genes), len(belief)))
    for row in range(len(genes)):
        total = 0.0
        for regime in range(len(belief)):
            cavities[row, regime] = belief[regime] / (
                1 + kappa[genes[row]] * evidence[genes[row], regime]
            )
            total += cavities[row, regime]
        for regime in range(len(belief)):
            cavities[row, regime] /= total
    return cavities
