"""The calibrated prior on H: causal genes arise alone, or next to another causal gene.

Every causal gene is a root, or the child of one causal neighbour. A gene of degree n has odds
cohesion / n of making each neighbour its child, so it has about `cohesion` children whatever
its degree. At a cohesion of 0 the network plays no part. The cohesion is learned, and the
expected number of roots is a variable of the graph with a wide prior, which includes zero.
"""

import numpy as np
from scipy import sparse
from scipy.special import logit

from ...runtime.arrays import Floats, Ints, log_sum
from ...runtime.compiled import kernel
from .. import constants
from ..engine.graph import reverse_edges
from ..engine.pooling import pool
from .features import GeneWeights

ROOT_COUNTS = np.concatenate([[0], np.geomspace(0.25, 512, 12)])

MAX_STEP_FACTOR = 2.0
"""The expected number of roots changes by at most this factor in a sweep, lest it overshoot."""

LARGEST_COHESION = 1.0


class ModulePrior:
    """Messages on the network's edges, and the quantities that are learned."""

    def __init__(
        self, adjacency: sparse.csr_array, expected_genes: float, weights: GeneWeights
    ) -> None:
        genes = adjacency.shape[0]
        self._start = adjacency.indptr.astype(np.int64)
        self._reverse = reverse_edges(adjacency)
        self._reach = 1 / np.maximum(np.diff(self._start), 1)
        self._edges = np.zeros((2, adjacency.nnz), dtype=np.float32)
        self.weights, self.expected_genes = weights, expected_genes
        self.has_edges = adjacency.nnz > 0
        self.cohesion = constants.PRIOR_COHESION if adjacency.nnz else 0.0
        self._root_choices = ROOT_COUNTS[max(genes / 4, 1) > ROOT_COUNTS] / genes
        self._root_log_prior = _root_log_prior(
            self._root_choices * genes, expected_genes * (1 - self.cohesion)
        )
        self._root_odds = np.full(genes, np.exp(self._root_log_prior) @ self._root_choices)
        self._as_child: Floats = np.zeros(genes)
        self._log_ratio: Floats = np.zeros(genes)
        self._surplus = 0.0
        self._order: Ints | None = None

    def update(self, evidence: Floats, step: float) -> Floats:
        """Each gene's prior log odds, given the other genes' log evidence."""
        if self._order is None:
            # The strongest genes speak first, so that their names decide nothing.
            self._order = np.argsort(-evidence, kind="stable")
        as_parent, self._as_child, self._surplus = pass_messages(
            self._order,
            self._start,
            self._reverse,
            self.cohesion * self._reach,
            self._root_odds,
            evidence + self.weights.logs,
            self._edges,
            step,
        )
        self._log_ratio = evidence + self.weights.logs + as_parent
        log_odds = self.weights.logs + as_parent + np.log(self._root_odds + self._as_child)
        return np.asarray(np.minimum(log_odds, logit(constants.LARGEST_PRIOR)))

    def learn(self, step: float) -> None:
        """Move the expected number of roots, the cohesion and the features' weights."""
        self.learn_roots(step)
        posterior = 1 / (1 + self._against() / (self._root_odds + self._as_child))
        self.weights.learn(posterior, step)
        if self.has_edges:
            self._learn_cohesion(posterior, step)

    def learn_roots(self, step: float) -> None:
        """Move the expected number of roots alone."""
        _, cavities = pool(*self._root_messages())
        fresh = np.maximum(cavities @ self._root_choices, 1e-12)
        self._root_odds *= np.clip(
            (fresh / self._root_odds) ** step, 1 / MAX_STEP_FACTOR, MAX_STEP_FACTOR
        )

    def marginal(self) -> tuple[float, float]:
        """The log likelihood ratio of all genes' evidence, and a factor on every posterior.

        Both undo what loops in the network have added. Around a loop, genes can be each other's
        parents, and so hold up a module that never paid for a root. Its Bethe weight is then too
        large by the inverse of its expected number of roots. On a forest the factor is 1.
        """
        messages, log_prior = self._root_messages()
        log_total = log_sum(np.log(messages).sum(axis=0) + log_prior)
        log_any = log_total - log_sum(log_prior)
        rest = np.log1p(self._as_child / self._against()).sum()
        adopted = self._edges[0] * self._edges[1, self._reverse].astype(float)
        rest -= np.log1p(adopted + adopted[self._reverse]).sum() / 2
        none = float(np.exp(-np.clip(log_any + rest, 1e-9, 600)))
        roots = (self._root_odds / (self._against() + self._root_odds + self._as_child)).sum()
        rooted = min(1.0, float(roots) / (1 - none))
        kept = rooted * (1 - none) + none
        return float(log_total + rest + np.log(kept)), rooted / kept

    def _against(self) -> Floats:
        return np.asarray(np.exp(-np.clip(self._log_ratio, -300, 300)))

    def _root_messages(self) -> tuple[Floats, Floats]:
        """Genes by choices of the root odds, and the choices' log prior."""
        per_root = 1 / (self._against() + self._as_child)
        log_prior = self._root_log_prior - len(per_root) * np.log1p(self._root_choices)
        return 1 + np.outer(per_root, self._root_choices), log_prior

    def _learn_cohesion(self, posterior: Floats, step: float) -> None:
        """A Newton step. Only genes that are fairly sure to be causal carry information."""
        slope = self._surplus + constants.PRIOR_COHESION_GENES * (
            constants.PRIOR_COHESION - self.cohesion
        )
        curvature = 2 * posterior @ posterior + constants.PRIOR_COHESION_GENES
        change = np.clip(step * slope / curvature, -0.2, 0.2)
        self.cohesion = float(np.clip(self.cohesion + change, 0.01, LARGEST_COHESION))


def _root_log_prior(counts: Floats, expected: float) -> Floats:
    guessed = np.exp(-(np.log(counts[1:] / expected) ** 2) / (2 * constants.LOG_ROOTS_SD**2))
    few, chance = np.exp(-(np.log(counts[1:]) ** 2) / 2), constants.CHANCE_OF_FEW_GENES
    density = (1 - chance) * guessed / guessed.sum() + chance * few / few.sum()
    density *= 1 - constants.CHANCE_OF_NO_GENES
    return np.asarray(np.log(np.append(constants.CHANCE_OF_NO_GENES, density)))


@kernel
def pass_messages(
    order: Ints,
    start: Ints,
    reverse: Ints,
    child_odds: Floats,
    root_odds: Floats,
    evidence: Floats,
    edges: Floats,
    step: float,
) -> tuple[Floats, Floats, float]:
    """One pass of belief propagation, which is exact when the network is a forest.

    Args:
        order: of the genes' updates.
        start: offsets of each gene's edges.
        reverse: by edge, its reverse.
        child_odds: by gene, its odds of making a given neighbour its child.
        root_odds: by gene.
        evidence: by gene, the log likelihood ratio.
        edges: two rows by edge. This gene's odds of being the neighbour's child, per unit of the
            neighbour's `child_odds`; and its weight as the neighbour's parent. Changed in place.
        step: the share of each message's change that is taken.

    Returns:
        By gene, its log weight as a parent and its odds as a child; and the expected number of
        children less the number that `child_odds` predicts, which is zero at the best cohesion.
    """
    as_parent, as_child, surplus = np.empty(len(evidence)), np.empty(len(evidence)), 0.0
    children, adoptions = np.empty(len(evidence)), np.empty(len(evidence))
    upward, downward = edges[0], edges[1]
    for gene in order:
        first, stop = start[gene], start[gene + 1]
        back, to_parent, to_child = reverse[first:stop], upward[first:stop], downward[first:stop]
        degree, odds, root = len(back), child_odds[gene], root_odds[gene]
        product, parents = 1.0, 0.0
        for edge in range(degree):
            children[edge] = 1 + odds * upward[back[edge]]
            # A gene's own parent is not among the neighbours that it failed to make its child.
            adoptions[edge] = downward[back[edge]] * (1 + odds) / children[edge]
            product *= children[edge]
            parents += adoptions[edge]
        log_weight = np.log(product)
        if product > 1e300:
            log_weight = 0.0
            for edge in range(degree):
                log_weight += np.log(children[edge])
        as_parent[gene], as_child[gene] = log_weight - degree * np.log1p(odds), parents
        against = np.exp(-min(max(evidence[gene] + as_parent[gene], -35.0), 300.0))
        tries = degree * (root + parents) - parents
        surplus += (parents - tries * odds / (1 + odds)) / (against + root + parents)
        for edge in range(degree):
            causal = root + max(parents - adoptions[edge], 0.0)
            scale = 1 / (against * children[edge] + causal)
            to_parent[edge] += step * ((1 + odds) * scale - to_parent[edge])
            to_child[edge] += step * (odds * causal * scale - to_child[edge])
    return as_parent, as_child, surplus
