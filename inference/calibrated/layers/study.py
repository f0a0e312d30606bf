"""What the effects of variants share."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....runtime.arrays import Floats, Ints
from ... import constants
from ...evidence.hits import Hits
from ...evidence.variant_classes import SCORE_BINS, Variants
from ..effect import Labels
from ..features import GeneWeights
from ..null import NullModel

BIN_RATIO = 1.4
CLASSES = ("truncating", "benign", "missense")
"""The classes that have an exome-wide bias of their own, in each band of frequency."""

BANDS = len(CLASSES) * (len(constants.RARE_BANDS) + 1)


@dataclass(frozen=True, eq=False)
class Study:
    """A cohort's variants with a trait.

    Attributes:
        variants: described.
        null: the layer's null model.
        patients: the number of sequenced cases, or of people with an extreme value.
        shifts: by variant, the shift in its baseline that is due to missing calls.
        bands: by variant, its band of frequency times 3, plus its place in `CLASSES`.
        families: by person, if relatives were kept.
        weights: the genes' prior.
    """

    variants: Variants
    null: NullModel
    patients: float
    shifts: Floats
    bands: Ints
    families: Ints | None
    weights: GeneWeights

    @classmethod
    def of(
        cls, variants: Variants, null: NullModel, families: Ints | None, weights: GeneWeights
    ) -> Self:
        """Under a null model that has no offset yet."""
        carriers = variants.carriers
        shifts: Floats = np.zeros(len(carriers.genes))
        if carriers.missing.nnz:
            shifts = null.baseline.shifts_without(Hits.of_rows(carriers.genes, carriers.missing))
        limits = np.maximum(np.multiply(constants.RARE_BANDS, variants.people), 2)
        classes = np.where(carriers.truncating, 0, 1 + (variants.kinds >= SCORE_BINS // 2))
        bands = (len(CLASSES) * np.searchsorted(limits, carriers.counts) + classes).astype(np.int8)
        return cls(
            variants,
            null,
            null.trait.patients(variants.sequenced),
            shifts,
            bands,
            families,
            weights,
        )

    @property
    def genes(self) -> int:
        """Their number."""
        return len(self.variants.on_x)

    def labels(self, first: Ints, second: Ints) -> Labels:
        """For hits of these variants, which are the same unless a hit is a pair."""
        names = self.variants.carriers.names

        def details(rows: Ints) -> list[str]:
            pairs = zip(names[first[rows]], names[second[rows]], strict=True)
            return [a if a == b else f"{a} + {b}" for a, b in pairs]

        return Labels("variant", details, np.column_stack([first, second]))


def count_bins(counts: Ints) -> tuple[Ints, Floats]:
    """Each number of carriers as a bin of a geometric scale, and each bin's lower edge."""
    edges = np.unique(np.round(BIN_RATIO ** np.arange(50)))
    bins = np.searchsorted(edges, counts, side="right") - 1
    return bins, edges[: bins.max(initial=0) + 1]
