"""The layout of the called genes' subnetwork."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ..cohort.arrays import Floats
from ..cohort.cohort import Cohort

WIDTH = 960
_TALLEST = 640
_MARGIN = np.array([70.0, 42.0])
_EDGE_LENGTH = 120
_ITERATIONS = 200


@dataclass(frozen=True)
class Subnetwork:
    """Called genes that touch another are placed; the rest are `alone`."""

    places: dict[str, tuple[float, float]]
    edges: list[tuple[str, str]]
    alone: list[str]
    height: float
    width: float = WIDTH


def subnetwork(cohort: Cohort, genes: list[str]) -> Subnetwork:
    """Lay out the cohort's network among these genes."""
    positions = cohort.gene_positions(genes)
    adjacency = cohort.adjacency[positions][:, positions]
    linked = np.diff(adjacency.indptr) > 0
    names = np.array(genes, dtype=object)
    if not linked.any():
        return Subnetwork({}, [], genes, 0)
    points = _layout(adjacency[linked][:, linked])
    points -= points.min(axis=0)
    extent = np.maximum(points.max(axis=0), 1e-9)
    room = np.array([WIDTH, _TALLEST]) - 2 * _MARGIN
    # Names run sideways, so the picture is stretched that way.
    size = np.minimum(extent * _EDGE_LENGTH * np.array([1.4, 0.9]), room)
    points = points * size / extent + [(WIDTH - size[0]) / 2, _MARGIN[1]]
    return Subnetwork(
        places=dict(zip(names[linked], map(tuple, points), strict=True)),
        edges=[
            (names[a], names[b]) for a, b in zip(*sparse.triu(adjacency).nonzero(), strict=True)
        ],
        alone=list(names[~linked]),
        height=float(size[1] + 2 * _MARGIN[1]),
    )


def _layout(adjacency: sparse.csr_array) -> Floats:
    """Points whose distances follow the network's, by stress majorisation, longest axis first."""
    distances = shortest_path(adjacency.toarray(), unweighted=True)
    apart = np.isinf(distances)
    distances[apart] = 0.6 * distances[~apart].max() + 1
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    points = _classical_scaling(distances)
    for _ in range(_ITERATIONS):
        lengths = np.linalg.norm(points[:, None] - points, axis=2)
        pull = weights * distances / np.maximum(lengths, 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return np.asarray(points @ np.linalg.svd(points, full_matrices=False)[2].T)


def _classical_scaling(distances: Floats) -> Floats:
    """A first guess. The jitter parts genes that have the same neighbours."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    jitter = np.random.default_rng(0).normal(scale=0.05, size=(len(distances), 2))
    return np.asarray(vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + jitter)
