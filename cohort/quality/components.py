"""Principal components of genotypes, from sparse dosages as they lie in memory."""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel
from ..cohort import MISSING
from .markers import Markers

COMPONENTS = 10
KRYLOV_STEPS = 7
_WIDTH = 16
"""Vectors that are multiplied at once: one line of the processor's cache for each person."""


@dataclass(frozen=True, eq=False)
class Components:
    """`scores` are people by components, with variance 1; `loadings` are markers by components."""

    scores: Floats
    loadings: Floats


class Standardised:
    """The matrix of (dosage - 2p) / √(2p(1 - p)), markers by people, with 0 for a missing call."""

    def __init__(self, markers: Markers) -> None:
        self._means = (2 * markers["frequency"]).astype(np.float32)
        self._precisions = 1 / (self._means * (1 - self._means / 2))
        self._parts = [
            ((matrix.indptr, matrix.indices, matrix.data, rows), own)
            for matrix, rows, own in markers.rows()
        ]
        self._people = len(markers.sequenced)

    def sums(self, vectors: Floats) -> Floats:
        """The matrix times these columns, each of which must sum to 0."""
        sums = np.empty((len(self._means), _WIDTH), dtype=np.float32)
        padded = np.zeros((self._people, _WIDTH), dtype=np.float32)
        padded[:, : vectors.shape[1]] = vectors
        for rows, own in self._parts:
            sums[own] = _sum_over_carriers(*rows, self._means[own], padded)
        return np.asarray(sums[:, : vectors.shape[1]] * np.sqrt(self._precisions)[:, None])

    def scores(self, loadings: Floats) -> Floats:
        """The transpose times these columns, apart from a constant in each."""
        padded = np.zeros((len(self._means), _WIDTH), dtype=np.float32)
        padded[:, : loadings.shape[1]] = loadings * np.sqrt(self._precisions)[:, None]
        scores = np.zeros((self._people, _WIDTH), dtype=np.float32)
        for rows, own in self._parts:
            _add_to_carriers(*rows, self._means[own], padded[own], scores)
        return scores[:, : loadings.shape[1]]

    def squares(self) -> Floats:
        """Each person's sum of squares."""
        squares = np.full(self._people, self._precisions @ self._means**2, dtype=np.float32)
        for rows, own in self._parts:
            _add_squares(*rows, self._means[own], self._precisions[own], squares)
        return squares


def principal_components(markers: Markers, fitted: Bools) -> Components:
    """The leading components among the `fitted` people, onto which the others are projected.

    Each person's covariance with themselves is left out. Otherwise whoever has most rare alleles
    would get a component of their own, and projected people would be drawn towards 0.
    """
    matrix = Standardised(markers)
    own = matrix.squares()[:, None]

    def centred(vectors: Floats) -> Floats:
        return np.asarray(vectors - vectors[fitted].mean(axis=0))

    # A block Krylov space holds the leading vectors after a few passes over the genotypes.
    size = int(fitted.sum()) - 1
    width = min(_WIDTH, size)
    basis = np.zeros((len(fitted), min(KRYLOV_STEPS, size // width) * width), np.float32, order="F")
    images = np.empty_like(basis)
    block = np.random.default_rng(0).standard_normal((len(fitted), width), dtype=np.float32)
    for start in range(0, basis.shape[1], width):
        for _ in range(2):
            block = centred(block) * fitted[:, None]
            block -= basis[:, :start] @ (basis[:, :start].T @ block)
            block[fitted] = np.linalg.qr(block[fitted])[0]
        basis[:, start : start + width] = block
        block = centred(matrix.scores(matrix.sums(block)) - own * block)
        images[:, start : start + width] = block
    leading = np.linalg.eigh(basis.T @ images)[1][:, ::-1][:, :COMPONENTS]
    scores = (images @ leading).astype(float) * markers.sequenced[:, None]
    signs = np.where((scores**3).sum(axis=0) < 0, -1, 1)
    scores *= signs / np.maximum(scores[fitted].std(axis=0), 1e-12)
    return Components(scores, matrix.sums(basis @ leading) * signs)


@kernel
def _sum_over_carriers(
    starts: Ints, people: Ints, dosages: Ints, rows: Ints, means: Floats, vectors: Floats
) -> Floats:
    sums = np.zeros((len(rows), _WIDTH), dtype=np.float32)
    for marker in range(len(rows)):
        for entry in range(starts[rows[marker]], starts[rows[marker] + 1]):
            dosage = means[marker] if dosages[entry] == MISSING else np.float32(dosages[entry])
            person = np.uint32(people[entry])
            for lane in range(vectors.shape[1]):
                sums[marker, lane] += dosage * vectors[person, lane]
    return sums


@kernel
def _add_to_carriers(
    starts: Ints, people: Ints, dosages: Ints, rows: Ints, means: Floats, values: Floats, to: Floats
) -> None:
    for marker in range(len(rows)):
        for entry in range(starts[rows[marker]], starts[rows[marker] + 1]):
            dosage = means[marker] if dosages[entry] == MISSING else np.float32(dosages[entry])
            person = np.uint32(people[entry])
            for lane in range(to.shape[1]):
                to[person, lane] += dosage * values[marker, lane]


@kernel
def _add_squares(
    starts: Ints, people: Ints, dosages: Ints, rows: Ints, means: Floats, scale: Floats, to: Floats
) -> None:
    """How far each entry's square is above that of a dosage of 0."""
    for marker in range(len(rows)):
        for entry in range(starts[rows[marker]], starts[rows[marker] + 1]):
            dosage = means[marker] if dosages[entry] == MISSING else np.float32(dosages[entry])
            to[people[entry]] += scale[marker] * dosage * (dosage - 2 * means[marker])
