"""What either model reads from its final messages, in the form that the tables take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from ..runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Causes:
    """For each of some cells, the likeliest reason that it is active.

    Attributes:
        chance: of that reason.
        z: the cell's outlier, if it has one.
        variants: two positions among the carried variants, which are equal for a single hit, and
            -1 where the reason is the outlier.
    """

    chance: Floats
    z: Floats
    variants: Ints

    @classmethod
    def of_outliers(cls, chance: Floats, z: Floats) -> Self:
        """Before any variant is considered."""
        return cls(chance, z, np.full((len(z), 2), -1))

    def offer(self, rows: Ints, chance: Floats, variants: Ints) -> None:
        """Put these variants in place of any less likely reason. A row may come several times."""
        order = np.argsort(-chance, kind="stable")
        best = order[np.unique(rows[order], return_index=True)[1]]
        best = best[chance[best] > self.chance[rows[best]]]
        self.chance[rows[best]], self.variants[rows[best]] = chance[best], variants[best]


@dataclass(frozen=True, eq=False)
class Reading:
    """A solved model.

    Attributes:
        log_odds: by gene, the posterior log odds of H.
        variant_evidence: by gene, the part of its evidence that is due to variants.
        network_evidence: by gene, the part of its prior log odds that is due to the network.
        functional: by carried variant, the probability that it is functional if its gene is causal.
        causes: the reasons why some cells, given in ascending order, would be active.
        learned: what the model learned from the cohort.
        columns: its own further columns for the table of genes.
        warnings: its own warnings.
    """

    log_odds: Floats
    variant_evidence: Floats
    network_evidence: Floats
    functional: Floats
    causes: Callable[[Ints], Causes]
    learned: dict[str, float]
    columns: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def labels(names: Sequence[str], codes: Ints) -> Any:
    """A column of text, without a Python string for each row."""
    return pd.Index(names).array.take(codes)
