"""The calibrated prior on H: causal genes arise alone, or next to another causal gene.

Every causal gene is a root, or the child of one causal neighbour. A gene of degree n has odds
cohesion / n of making each neighbour its child, so it has about `cohesion` children whatever
its degree. At a cohesion of 0 the network plays no part. The cohesion is learned, and the
expected number of roots is a variable of the graph with a wide prior, which includes zero.
"""

import numpy as np
from scipy import sparse

from ...runtime import lanes
from ...runtime.arrays import Floats, Ints, log_sum, logit
from ...runtime.compiled import kernel
from ...runtime.lanes import LANES
from .. import constants
from ..engine.graph import edges_in_order
from ..engine.pooling import cavity_means, log_product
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
        self._adjacency, self._reach = adjacency, 1 / np.maximum(np.diff(adjacency.indptr), 1)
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
            self._start, self._reverse = edges_in_order(self._adjacency, self._order)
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
        return np.asarray(np.minimum(log_odds, logit(np.array(constants.LARGEST_PRIOR))))

    def learn(self, step: float) -> None:
        """Move the expected number of roots, the cohesion and the features' weights."""
        self.learn_roots(step)
        posterior = 1 / (1 + self._against() / (self._root_odds + self._as_child))
        self.weights.learn(posterior, step)
        if self.has_edges:
            self._learn_cohesion(posterior, step)

    def learn_roots(self, step: float) -> None:
        """Move the expected number of roots alone."""
        (per_root, log_prior), fresh = self._root_messages(), np.empty(len(self._root_odds))
        choices = lanes.padded(self._root_choices[None], np.float32)
        log_belief = log_prior + log_product(choices, per_root)[: len(log_prior)]
        belief = lanes.padded(np.exp(np.maximum(log_belief - log_belief.max(), -400)))
        cavity_means(np.arange(len(fresh)), choices, per_root, belief, fresh)
        fresh = np.maximum(fresh, 1e-12)
        self._root_odds *= np.clip(
            (fresh / self._root_odds) ** step, 1 / MAX_STEP_FACTOR, MAX_STEP_FACTOR
        )

    def marginal(self) -> tuple[float, float]:
        """The log likelihood ratio of all genes' evidence, and a factor on every posterior.

        Both undo what loops in the network have added. Around a loop, genes can be each other's
        parents, and so hold up a module that never paid for a root. Its Bethe weight is then too
        large by the inverse of its expected number of roots. On a forest the factor is 1.
        """
        per_root, log_prior = self._root_messages()
        log_total = log_sum(np.log1p(np.outer(self._root_choices, per_root)).sum(1) + log_prior)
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
        """Each gene's κ in its message 1 + κ × root odds, and the log prior of those odds."""
        per_root = 1 / (self._against() + self._as_child)
        log_prior = self._root_log_prior - len(per_root) * np.log1p(self._root_choices)
        return per_root, log_prior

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
        start: offsets of the genes' edges, in that order.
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
    genes, surplus = len(evidence), 0.0
    as_parent, as_child = np.empty(genes), np.empty(genes)
    children, adoptions = np.empty(genes + LANES), np.empty(genes + LANES)
    upward, downward = edges[0], edges[1]
    lanes.prefetch(edges, edges.size)
    for place, gene in enumerate(order):
        first, stop, odds, root = start[place], start[place + 1], child_odds[gene], root_odds[gene]
        weights, adopted, log_weight, spared = lanes.full(1), lanes.full(0), 0.0, 1 / (1 + odds)
        for edge in range(first, stop, LANES):
            child = (1 + odds * lanes.gather_before(upward, reverse, edge, stop)) * spared
            # A gene's own parent is not among the neighbours that it failed to make its child.
            adoption = lanes.gather_before(downward, reverse, edge, stop) / child
            lanes.store(children, edge - first, child)
            lanes.store(adoptions, edge - first, adoption)
            weights, adopted = weights * lanes.before(edge, stop, child, 1), adopted + adoption
            if lanes.any_less(1e30, weights):
                log_weight, weights = log_weight + lanes.total(lanes.log(weights)), lanes.full(1)
        as_parent[gene] = log_weight + np.log(lanes.product(weights))
        as_child[gene] = parents = lanes.total(adopted)
        against = np.exp(-min(max(evidence[gene] + as_parent[gene], -35.0), 300.0))
        tries = (stop - first) * (root + parents) - parents
        surplus += (parents - tries * odds * spared) / (against + root + parents)
        for edge in range(first, stop, LANES):
            causal = root + lanes.maximum(parents - lanes.load(adoptions, edge - first), 0)
            scale = 1 / (against * (1 + odds) * lanes.load(children, edge - first) + causal)
            to_parent = lanes.load_before(upward, edge, stop)
            to_child = lanes.load_before(downward, edge, stop)
            to_parent += step * ((1 + odds) * scale - to_parent)
            to_child += step * (odds * causal * scale - to_child)
            lanes.store_before(upward, edge, stop, to_parent)
            lanes.store_before(downward, edge, stop, to_child)
    return as_parent, as_child, surplus
