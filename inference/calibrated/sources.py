"""What may be functional in a gene, and the people whom it may have made cases."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Sources:
    """Things that may be functional, in order of gene.

    Attributes:
        genes: each one's gene.
        classes: each one's row in the table of chances of being functional.
        people: sources by people, with an entry for each person who has it.
        lean: by source, the factor on the odds that its people are cases without any disease.
        log_drift: by source, its log likelihood ratio without any disease.
        variants: sources by 2: its variants, which are the same unless it is a pair.
    """

    genes: Ints
    classes: Ints
    people: sparse.csr_array
    lean: Floats
    log_drift: Floats
    variants: Ints

    def start(self, genes: int) -> Ints:
        """By gene, offsets into the sources."""
        return np.searchsorted(self.genes, np.arange(genes + 1, dtype=self.genes.dtype))

    def by_class(self, genes: int, classes: int) -> sparse.csr_array:
        """Genes by classes, with an entry of 1 for each source."""
        layout = np.ones(len(self.genes), np.float32), self.classes, self.start(genes)
        return sparse.csr_array(layout, shape=(genes, classes))


class Exposure(NamedTuple):
    """By person: status, π before any lean, and the share of R - 1 that applies."""

    is_case: Bools
    chance: Floats
    weight: Floats
