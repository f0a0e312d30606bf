"""Principal components of genotypes, from sparse dosages as they lie in memory."""

from dataclasses import dataclass

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import bare_kernel, kernel
from ...runtime.lanes import LANES
from ..cohort import MISSING
from .markers import Markers

COMPONENTS = 10
KRYLOV_STEPS, REFINING_STEPS = 7, 3
WIDTH = 2 * LANES
"""Vectors that are multiplied at once: one line of the processor's cache for each person."""

LINKED_ABOVE, NEIGHBOURS = 0.5, 24
"""A marker is left out if its r² with one of so many markers before it is above this."""

_SKETCHES = 2
_TILE = 32_768
"""People who are taken at a time, so that their vectors stay in the cache."""


@dataclass(frozen=True, eq=False)
class Components:
    """`scores` are people by components, with variance 1; `loadings` are markers by components."""

    scores: Floats
    loadings: Floats


class Standardised:
    """The matrix of (dosage - 2p) / √(2p(1 - p)), markers by people, with 0 for a missing call.

    Its products take up to 16 columns, each of which must sum to 0: the means then drop out.
    """

    def __init__(self, markers: Markers) -> None:
        means = (2 * markers["frequency"]).astype(np.float32)
        self._scales = 1 / np.sqrt(means * (1 - means / 2))
        self._parts = [
            (matrix.indptr, matrix.indices, matrix.data, rows, means[own], self._scales[own])
            for matrix, rows, own in markers.rows()
        ]
        self.squares = np.full(len(markers.sequenced), np.sum((means * self._scales) ** 2))
        """Each person's sum of squares."""
        for part in self._parts:
            _add_squares(*part, self.squares)

    def sums(self, vectors: Floats) -> Floats:
        """The matrix times these columns."""
        return np.concatenate(self._sums(vectors))[:, : vectors.shape[1]]

    def covariances(self, vectors: Floats) -> Floats:
        """Its transpose times `sums`, apart from a constant in each column."""
        back = lanes.aligned((len(vectors), WIDTH), np.float32)
        for part, sums in zip(self._parts, self._sums(vectors), strict=True):
            _multiply(*part, back, sums, True)
        return back[:, : vectors.shape[1]]

    def _sums(self, vectors: Floats) -> list[Floats]:
        padded = lanes.aligned((len(vectors), WIDTH), np.float32)
        padded[:, : vectors.shape[1]] = vectors
        sums = [lanes.aligned((len(part[-1]), WIDTH), np.float32) for part in self._parts]
        for part, own in zip(self._parts, sums, strict=True):
            _multiply(*part, padded, own, False)
        return sums


def unlinked(markers: Markers) -> Markers:
    """Without the markers that repeat a neighbour, whose haplotypes would take the components.

    Random projections keep correlations, so markers are compared by a few sums, and not by people.
    """
    matrix, rng = Standardised(markers), np.random.default_rng(0)
    sketches = []
    for _ in range(_SKETCHES):
        weights = rng.standard_normal((len(markers.sequenced), WIDTH), dtype=np.float32)
        weights = (weights - weights[markers.sequenced].mean(axis=0)) * markers.sequenced[:, None]
        sketches.append(matrix.sums(weights))
    order = np.argsort(markers["gene"], kind="stable")
    sketch = np.hstack(sketches)[order]
    sketch /= np.maximum(np.linalg.norm(sketch, axis=1, keepdims=True), 1e-12)
    repeats = np.zeros(len(order), dtype=bool)
    for lag in range(1, min(NEIGHBOURS + 1, len(order))):
        repeats[lag:] |= np.vecdot(sketch[lag:], sketch[:-lag]) ** 2 > LINKED_ABOVE
    return markers.where(np.sort(order[~repeats]))


def principal_components(
    markers: Markers, fitted: Bools, near: Components | None = None
) -> Components:
    """The leading components among the `fitted` people, onto which the others are projected.

    Each person's covariance with themselves is left out. Otherwise whoever has most rare alleles
    would get a component of their own, and projected people would be drawn towards 0.
    `near` are the components of nearly the same markers, from which fewer steps are needed.
    """
    matrix = Standardised(markers)
    own = matrix.squares[:, None]

    def centred(vectors: Floats) -> Floats:
        return np.asarray(vectors - vectors[fitted].mean(axis=0))

    # A block Krylov space holds the leading vectors after a few passes over the genotypes.
    size = int(fitted.sum()) - 1
    width = min(WIDTH, size)
    steps = min(KRYLOV_STEPS if near is None else REFINING_STEPS, size // width)
    basis = np.zeros((len(fitted), steps * width), np.float32, order="F")
    images = np.empty_like(basis)
    block = np.random.default_rng(0).standard_normal((len(fitted), width), dtype=np.float32)
    if near is not None:
        block[:, : near.scores.shape[1]] = near.scores
    for start in range(0, basis.shape[1], width):
        for _ in range(2):
            block = centred(block) * fitted[:, None]
            block -= basis[:, :start] @ (basis[:, :start].T @ block)
            block[fitted] = np.linalg.qr(block[fitted])[0]
        basis[:, start : start + width] = block
        block = centred(matrix.covariances(block) - own * block)
        images[:, start : start + width] = block
    leading = np.linalg.eigh(basis.T @ images)[1][:, ::-1][:, :COMPONENTS]
    scores = (images @ leading).astype(float) * markers.sequenced[:, None]
    signs = np.where((scores**3).sum(axis=0) < 0, -1, 1)
    scores *= signs / np.maximum(scores[fitted].std(axis=0), 1e-12)
    return Components(scores, matrix.sums(basis @ leading) * signs)


@kernel
def _multiply(
    starts: Ints,
    people: Ints,
    dosages: Ints,
    rows: Ints,
    means: Floats,
    scales: Floats,
    by_person: Floats,
    by_marker: Floats,
    transposed: bool,
) -> None:
    """Add the matrix times `by_person` to `by_marker`, or its transpose the other way round."""
    reached, ends = np.empty(len(rows), np.uint64), np.empty(len(rows), np.uint64)
    for marker in range(len(rows)):
        reached[marker], ends[marker] = starts[rows[marker]], starts[rows[marker] + 1]
    for limit in range(_TILE, len(by_person) + _TILE, _TILE):
        for marker in range(len(rows)):
            soon = int(reached[min(marker + 4, len(rows) - 1)])
            for ahead in range(0, 64, 16):
                lanes.foresee(people, soon + ahead)
            lanes.foresee(dosages, soon)
            entry, last = reached[marker], ends[marker]
            mean, scale, own = means[marker], scales[marker], marker * WIDTH
            left, right = lanes.load(by_marker, own), lanes.load(by_marker, own + LANES)
            while entry < last and people[entry] < limit:
                value = scale * (mean if dosages[entry] == MISSING else np.float32(dosages[entry]))
                at, entry = people[entry] * WIDTH, entry + np.uint64(1)
                a, b = lanes.load(by_person, at), lanes.load(by_person, at + LANES)
                if transposed:
                    lanes.store(by_person, at, a + value * left)
                    lanes.store(by_person, at + LANES, b + value * right)
                else:
                    left, right = left + value * a, right + value * b
            lanes.store(by_marker, own, left)
            lanes.store(by_marker, own + LANES, right)
            reached[marker] = entry


@bare_kernel
def _add_squares(
    starts: Ints, people: Ints, dosages: Ints, rows: Ints, means: Floats, scales: Floats, to: Floats
) -> None:
    """How far each entry's square is above that of a dosage of 0."""
    for marker in range(len(rows)):
        for entry in range(starts[rows[marker]], starts[rows[marker] + 1]):
            dosage = means[marker] if dosages[entry] == MISSING else np.float32(dosages[entry])
            to[people[entry]] += scales[marker] ** 2 * dosage * (dosage - 2 * means[marker])
