"""The layout of the called genes' subnetwork."""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads the slow scipy.optimize only if there is a network to draw
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ...cohort.cohort import Cohort
from ...cohort.reconciliation import some
from ...runtime.arrays import Floats
from . import colours
from .chart import Axis, Chart, Line, Names, Points, shortened

GENES_DRAWN = 60
WIDTH = 960
_MARGIN = np.array([70.0, 42.0])
_ROOM = np.array([WIDTH, 640]) - 2 * _MARGIN
_CELL = np.array([88.0, 60.0])
_EDGE_LENGTH = 120
_ITERATIONS = 200


@dataclass(frozen=True)
class Subnetwork:
    """Genes with a neighbour among the others have `places`, in pixels; the rest are `alone`."""

    places: dict[str, tuple[float, float]]
    edges: list[tuple[str, str]]
    alone: list[str]
    height: float
    bend: float = 0
    width: float = WIDTH

    def curve(self, a: str, b: str) -> Floats:
        """An edge as a quadratic Bézier curve: its start, control point and end.

        On a grid it bends, or it would seem to touch the genes in between.
        """
        (x1, y1), (x2, y2) = sorted([self.places[a], self.places[b]])
        x, y = (x1 + x2) / 2 + self.bend * (y2 - y1), (y1 + y2) / 2 - self.bend * (x2 - x1)
        return np.array([(x1, y1), (x, y), (x2, y2)])


def network_chart(network: Subnetwork) -> Chart:
    """The genes that interact. The axis's label names the others."""
    t = np.append(np.linspace(0, 1, 12), np.nan)
    weights = np.column_stack([(1 - t) ** 2, 2 * t * (1 - t), t**2])
    curves = np.reshape([weights @ network.curve(*edge) for edge in network.edges], (-1, 2))
    x, y = np.reshape(list(network.places.values()), (-1, 2)).T
    marks = [
        Line(curves[:, 0], curves[:, 1], colours.PALE),
        Points(x, y, colours.CALLED, size=9),
        Names(x, y, texts=[*map(shortened, network.places)]),
    ]
    alone = f"With no called neighbour: {some(network.alone)}" if network.alone else ""
    height = max(network.height, 1)
    axes = Axis(alone, (0, network.width), {}, grid=False), Axis("", (height, 0), {}, grid=False)
    return Chart("The called genes in the network", *axes, marks, height=int(height), wide=True)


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
    """The layout in pixels, centred on zero, and stretched sideways to make room for names."""
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    size = np.minimum(extent * _EDGE_LENGTH * np.array([1.4, 0.9]), _ROOM)
    return np.asarray(((points - points.min(axis=0)) / extent - 0.5) * size)


def _on_grid(points: Floats) -> Floats:
    """The nearest distinct places on a staggered grid, where no names overlap."""
    columns, rows = np.indices(tuple((_ROOM // _CELL).astype(int) + 1)).reshape(2, -1)
    places = np.column_stack([columns + rows % 2 / 2, rows]) * _CELL
    places -= places.mean(axis=0)
    _, taken = scipy.optimize.linear_sum_assignment(((points[:, None] - places) ** 2).sum(axis=2))
    return np.asarray(places[taken])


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
    """Classical multidimensional scaling, with jitter to separate genes of equal neighbours."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    jitter = np.random.default_rng(0).normal(scale=0.05, size=(len(distances), 2))
    return np.asarray(vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + jitter)
