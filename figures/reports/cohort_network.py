"""The layout of the called genes' subnetwork."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...cohort.cohort import Cohort
from ...runtime.arrays import Floats

WIDTH = 960
_MARGIN = np.array([70.0, 42.0])
_ROOM = np.array([WIDTH, 640]) - 2 * _MARGIN
_CELL = np.array([88.0, 60.0])
_EDGE_LENGTH = 120
_ITERATIONS = 200


@dataclass(frozen=True)
class Subnetwork:
    """Called genes that touch another are placed; the rest are `alone`."""

    places: dict[str, tuple[float, float]]
    edges: list[tuple[str, str]]
    alone: list[str]
    height: float
    bend: float = 0
    width: float = WIDTH

    def path(self, a: str, b: str) -> str:
        """An edge in SVG. On a grid it bends, lest it seem to touch the genes in between."""
        (x1, y1), (x2, y2) = sorted([self.places[a], self.places[b]])
        x, y = (x1 + x2) / 2 + self.bend * (y2 - y1), (y1 + y2) / 2 - self.bend * (x2 - x1)
        return f"M{x1:.1f} {y1:.1f}Q{x:.1f} {y:.1f} {x2:.1f} {y2:.1f}"


def subnetwork(cohort: Cohort, genes: list[str]) -> Subnetwork:
    """Lay out the cohort's network among these genes, of which there is room for 100."""
    positions = cohort.gene_positions(genes)
    adjacency = cohort.adjacency[positions][:, positions]
    linked = np.diff(adjacency.indptr) > 0
    names = np.array(genes, dtype=object)
    if not linked.any():
        return Subnetwork({}, [], genes, 0)
    points = _in_pixels(_layout(adjacency[linked][:, linked]))
    gaps = np.abs((points[:, None] - points) / _CELL).max(axis=2)
    crowded = gaps[np.triu_indices(len(points), 1)].min() < 0.8
    if crowded:
        points = _on_grid(points)
    size = np.ptp(points, axis=0)
    points += [(WIDTH - size[0]) / 2, _MARGIN[1]] - points.min(axis=0)
    return Subnetwork(
        places=dict(zip(names[linked], map(tuple, points), strict=True)),
        edges=[
            (names[a], names[b]) for a, b in zip(*sparse.triu(adjacency).nonzero(), strict=True)
        ],
        alone=list(names[~linked]),
        height=float(size[1] + 2 * _MARGIN[1]),
        bend=0.22 if crowded else 0,
    )


def _in_pixels(points: Floats) -> Floats:
    """Centred on zero. Names run sideways, so the picture is stretched that way."""
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    size = np.minimum(extent * _EDGE_LENGTH * np.array([1.4, 0.9]), _ROOM)
    return np.asarray(((points - points.min(axis=0)) / extent - 0.5) * size)


def _on_grid(points: Floats) -> Floats:
    """Each gene moves to a place of its own on a staggered grid, where no names overlap."""
    columns, rows = np.indices(tuple((_ROOM // _CELL).astype(int) + 1)).reshape(2, -1)
    places = np.column_stack([columns + rows % 2 / 2, rows]) * _CELL
    places -= places.mean(axis=0)
    costs = np.zeros((len(places), len(places)))
    costs[: len(points)] = ((points[:, None] - places) ** 2).sum(axis=2)
    # The best swap is made until none helps. SciPy's matching takes as long to import as a fit.
    taken = np.arange(len(places))
    while True:
        gains = costs[:, taken].diagonal()[:, None] - costs[:, taken]
        a, b = np.unravel_index(np.argmax(gains + gains.T), gains.shape)
        if not gains[a, b] + gains[b, a] > 1:
            return np.asarray(places[taken[: len(points)]])
        taken[[a, b]] = taken[[b, a]]


def _layout(adjacency: sparse.csr_array) -> Floats:
    """Points whose distances follow the network's, by stress majorisation, longest axis first."""
    distances = np.where(adjacency.toarray() > 0, 1, np.inf)
    np.fill_diagonal(distances, 0)
    for via in range(len(distances)):
        distances = np.minimum(distances, distances[:, [via]] + distances[via])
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
