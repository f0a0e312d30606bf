"""The reference data behind a simulation: a network, healthy expression, lengths and scores."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ..runtime.arrays import Floats, Ints
from ..runtime.atomic import atomic_file
from ..runtime.errors import InputError


@dataclass(frozen=True, eq=False)
class Reference:
    """Reference data, on the genes that have both expression and a place in the network.

    Attributes:
        name: what outputs call these data.
        genes: sorted names.
        edges: pairs of positions in `genes`, each undirected edge once.
        expression: log2 levels, genes by healthy people.
        lengths: coding lengths.
        deleterious_scores: harmfulness scores to draw from for deleterious variants.
        neutral_scores: the same for neutral variants.
    """

    name: str
    genes: NDArray[np.str_]
    edges: Ints
    expression: Floats
    lengths: Floats
    deleterious_scores: Floats
    neutral_scores: Floats

    @cached_property
    def index(self) -> pd.Index:
        """The genes, as the index of a table."""
        return pd.Index(self.genes.tolist(), name="gene")

    @cached_property
    def network(self) -> pd.DataFrame:
        """The edges by name."""
        a, b = self.edges.T
        return pd.DataFrame({"gene_a": self.index.take(a), "gene_b": self.index.take(b)})

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The edges as a symmetric matrix."""
        shape = (len(self.genes),) * 2
        one_way = sparse.csr_array((np.ones(len(self.edges)), tuple(self.edges.T)), shape)
        return one_way + one_way.T

    def with_network(self, network: pd.DataFrame) -> Self:
        """The same genes, joined by the edges of another network. Some may be left with none."""
        ends = np.column_stack([self.index.get_indexer(network[e]) for e in ("gene_a", "gene_b")])
        ends = ends[(ends >= 0).all(axis=1)]
        if len(ends) == 0:
            raise InputError(f"no edge of the network joins two genes of the {self.name} reference")
        return replace(self, edges=np.unique(np.sort(ends, axis=1), axis=0))


def save_reference(reference: Reference, path: Path) -> None:
    """Write an `.npz` file for `load_reference`."""
    arrays = {field.name: getattr(reference, field.name) for field in fields(reference)}
    with atomic_file(Path(path)) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)


def load_reference(path: Path) -> Reference:
    """Read what `save_reference` wrote."""
    with np.load(path) as stored:
        return Reference(**{**stored, "name": str(stored["name"])})
