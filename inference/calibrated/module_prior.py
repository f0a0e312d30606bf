"""The calibrated prior on H: causal genes arise alone, or next to another causal gene.

Every causal gene is a root, or the child of one causal neighbour. A gene of degree n has odds
cohesion / n of making each neighbour its child, so it has about `cohesion` children whatever
its degree. At a cohesion of 0 the network plays no part. The cohesion is learned, and the
expected number of roots is a variable of the graph with a wide prior, which includes zero.
"""

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from ...runtime.arrays import Floats, Ints, log_sum
from ...runtime.compiled import kernel
from ..engine.graph import reverse_edges
from ..engine.pooling import pool

LARGEST_PRIOR = 0.2
"""The network alone never takes a gene's prior above this. The paper gives no number."""

ROOT_COUNTS = np.concatenate([[0], np.geomspace(0.25, 512, 12)])
CHANCE_OF_NO_GENES = 0.5
LOG_ROOTS_SD = 1.5

MAX_STEP_FACTOR = 2.0
"""The expected number of roots changes by at most this factor in a sweep, lest it overshoot."""

# The prior on cohesion weighs as much as this many genes.
PRIOR_COHESION = 0.7
PRIOR_COHESION_GENES = 3.0
LARGEST_COHESION = 1.0


class ModulePrior:
    """Messages on the network's edges, and the two quantities that are learned."""

    def __init__(self, adjacency: sparse.csr_array, expected_genes: float, weights: Floats) -> None:
        genes = len(weights)
        self._start = adjacency.indptr.astype(np.int64)
        self._reverse = reverse_edges(adjacency)
        self._reach = 1 / np.maximum(np.diff(self._start), 1)
        self._neighbour_reach = self._reach[adjacency.indices]
        self._edges = np.zeros((adjacency.nnz, 2))
        self._log_weights = np.log(weights / weights.mean())
        self.cohesion = PRIOR_COHESION if adjacency.nnz else 0.0
        self._root_choices = ROOT_COUNTS[max(genes / 4, 1) > ROOT_COUNTS] / genes
        self._root_log_prior = _root_log_prior(
            self._root_choices * genes, expected_genes * (1 - self.cohesion)
        )
        self._root_odds = np.full(genes, np.exp(self._root_log_prior) @ self._root_choices)
        self._as_child: Floats = np.zeros(genes)
        self._log_ratio: Floats = np.zeros(genes)
        self._log_odds: Floats = np.zeros(genes)
        self._surplus = 0.0

    def update(self, evidence: Floats, step: float) -> Floats:
        """Each gene's prior log odds, given the other genes' log evidence."""
        as_parent, self._as_child, self._surplus = pass_messages(
            self._start,
            self._reverse,
            self.cohesion * self._reach,
            self.cohesion * self._neighbour_reach,
            self._root_odds,
            evidence + self._log_weights,
            self._edges,
            step,
        )
        self._log_ratio = evidence + self._log_weights + as_parent
        log_odds = self._log_weights + as_parent + np.log(self._root_odds + self._as_child)
        self._log_odds = np.minimum(log_odds, logit(LARGEST_PRIOR))
        return self._log_odds

    def learn(self, step: float) -> None:
        """Move the expected number of roots, and the cohesion."""
        _, cavities = pool(*self._root_messages())
        fresh = np.maximum(cavities @ self._root_choices, 1e-12)
        self._root_odds *= np.clip(
            (fresh / self._root_odds) ** step, 1 / MAX_STEP_FACTOR, MAX_STEP_FACTOR
        )
        if len(self._edges):
            self._learn_cohesion(step)

    def loop_correction(self) -> float:
        """The factor that undoes what loops in the network have added to every posterior.

        Around a loop, genes can be each other's parents, and so hold up a module that never paid
        for a root. Its Bethe weight is then too large by the inverse of its expected number of
        roots. Mending that lowers the odds that any gene is causal. On a forest the factor is 1.
        """
        messages, log_prior = self._root_messages()
        log_total = log_sum(np.log(messages).sum(axis=0) + log_prior) - log_sum(log_prior)
        log_total += np.log1p(self._as_child / self._against()).sum()
        adopted = self._edges[:, 0] * self._edges[self._reverse, 1]
        log_total -= np.log1p(adopted + adopted[self._reverse]).sum() / 2
        none = float(np.exp(-np.clip(log_total, 1e-9, 600)))
        roots = (self._root_odds / (self._against() + self._root_odds + self._as_child)).sum()
        rooted = min(1.0, float(roots) / (1 - none))
        return rooted / (rooted * (1 - none) + none)

    def network_share(self) -> Floats:
        """The latest prior log odds, less those of an average gene with the same weight."""
        if not len(self._edges):
            return np.zeros(len(self._log_odds))
        share = self._log_odds - self._log_weights
        return np.asarray(share - logit(expit(share).mean()))

    def summary(self) -> dict[str, float]:
        """The learned cohesion."""
        return {"network_cohesion": self.cohesion}

    def _against(self) -> Floats:
        return np.asarray(np.exp(-np.clip(self._log_ratio, -300, 300)))

    def _root_messages(self) -> tuple[Floats, Floats]:
        """Genes by choices of the root odds, and the choices' log prior."""
        per_root = 1 / (self._against() + self._as_child)
        log_prior = self._root_log_prior - len(per_root) * np.log1p(self._root_choices)
        return 1 + np.outer(per_root, self._root_choices), log_prior

    def _learn_cohesion(self, step: float) -> None:
        """A Newton step. Only genes that are fairly sure to be causal carry information."""
        posterior = 1 / (1 + self._against() / (self._root_odds + self._as_child))
        slope = self._surplus + PRIOR_COHESION_GENES * (PRIOR_COHESION - self.cohesion)
        curvature = 2 * posterior @ posterior + PRIOR_COHESION_GENES
        change = np.clip(step * slope / curvature, -0.2, 0.2)
        self.cohesion = float(np.clip(self.cohesion + change, 0.01, LARGEST_COHESION))


def _root_log_prior(counts: Floats, expected: float) -> Floats:
    density = np.exp(-(np.log(counts[1:] / expected) ** 2) / (2 * LOG_ROOTS_SD**2))
    density *= (1 - CHANCE_OF_NO_GENES) / density.sum()
    return np.asarray(np.log(np.append(CHANCE_OF_NO_GENES, density)))


@kernel
def pass_messages(
    start: Ints,
    reverse: Ints,
    child_odds: Floats,
    parent_odds: Floats,
    root_odds: Floats,
    evidence: Floats,
    edges: Floats,
    step: float,
) -> tuple[Floats, Floats, float]:
    """One pass of belief propagation, which is exact when the network is a forest.

    Args:
        start: offsets of each gene's edges.
        reverse: by edge, its reverse.
        child_odds: by gene, its odds of making a given neighbour its child.
        parent_odds: by edge, the neighbour's `child_odds`.
        root_odds: by gene.
        evidence: by gene, the log likelihood ratio.
        edges: by edge, the neighbour's odds of being this gene's child, and its chance of being
            causal without this gene. Updated in place.
        step: the share of each message's change that is taken.

    Returns:
        By gene, its log weight as a parent and its odds as a child; and the expected number of
        children less the number that `child_odds` predicts, which is zero at the best cohesion.
    """
    as_parent, as_child, surplus = np.empty(len(evidence)), np.empty(len(evidence)), 0.0
    for gene in range(len(evidence)):
        degree, odds = start[gene + 1] - start[gene], child_odds[gene]
        log_weight, product, parents = -degree * np.log1p(odds), 1.0, 0.0
        for edge in range(start[gene], start[gene + 1]):
            product *= 1 + edges[edge, 0]
            if product > 1e100:
                log_weight, product = log_weight + np.log(product), 1.0
            parents += parent_odds[edge] * edges[edge, 1] / (1 + edges[edge, 0])
        # A gene's own parent is not among the neighbours that it failed to make its child.
        parents *= 1 + odds
        as_parent[gene], as_child[gene] = log_weight + np.log(product), parents
        against = np.exp(-min(max(evidence[gene] + as_parent[gene], -300.0), 300.0))
        whole = against + root_odds[gene] + parents
        tries = degree * (root_odds[gene] + parents) - parents
        surplus += (parents - tries * odds / (1 + odds)) / whole
        for edge in range(start[gene], start[gene + 1]):
            adopt, child = parent_odds[edge] * (1 + odds), 1 + edges[edge, 0]
            causal = root_odds[gene] + max(parents - adopt * edges[edge, 1] / child, 0.0)
            scale = 1 / (against * child + causal)
            back = reverse[edge]
            edges[back, 0] += step * (adopt * scale - edges[back, 0])
            edges[back, 1] += step * (causal * scale - edges[back, 1])
    return as_parent, as_child, surplus
