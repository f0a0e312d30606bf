"""Which (gene, person) cells hold messages, and how variants and people reach them.

A cell exists where a person carries a variant of the gene or has an expression outlier in it.
Everywhere else G is 0 for certain, and no message is needed.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel


class Graph(NamedTuple):
    """Index arrays. Each `x_start` holds offsets, as in a compressed sparse matrix.

    Attributes:
        cell_start: by gene, into cells. A gene's outlier cells come first.
        outlier_count: by gene.
        cell_person: by cell.
        cell_z: by cell, the standardised expression e, or 0 for a cell that is no outlier.
        variant_start: by gene, into variants.
        carrier_start: by variant, into carriers: one for each person who has the variant.
        carrier_cell: by carrier.
        person_start: by person, into `person_cells`.
        person_cells: cells, grouped by person.
    """

    cell_start: Ints
    outlier_count: Ints
    cell_person: Ints
    cell_z: Floats
    variant_start: Ints
    carrier_start: Ints
    carrier_cell: Ints
    person_start: Ints
    person_cells: Ints

    @property
    def genes(self) -> int:
        """The number of genes."""
        return len(self.outlier_count)

    @property
    def people(self) -> int:
        """The number of people."""
        return len(self.person_start) - 1

    def cell_genes(self) -> Ints:
        """Each cell's gene."""
        return owners(self.cell_start)


def owners(start: Ints) -> Ints:
    """The row that each element belongs to, from the rows' offsets."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def reverse_edges(adjacency: sparse.csr_array) -> Ints:
    """For each stored edge of a symmetric matrix with sorted indices, where its reverse is."""
    layout = np.arange(adjacency.nnz), adjacency.indices, adjacency.indptr
    return np.asarray(sparse.csr_array(layout, shape=adjacency.shape).tocsc().data)


def build_graph(variant_genes: Ints, dosages: sparse.csr_array, z: sparse.csr_array) -> Graph:
    """Lay out the cells.

    Args:
        variant_genes: each variant's gene, in ascending order.
        dosages: variants by people, holding 1 or 2.
        z: genes by people, holding the outliers' standardised expression.
    """
    genes, people = z.shape
    variant_start = np.searchsorted(variant_genes, np.arange(genes + 1))
    carrier_start = dosages.indptr.astype(np.int64)
    cell_start, cell_person, cell_z, carrier_cell = _lay_out_cells(
        z.indptr.astype(np.int64),
        z.indices.astype(np.int32),
        z.data.astype(np.float32),
        carrier_start[variant_start],
        dosages.indices.astype(np.int32),
        people,
    )
    cells = np.arange(len(cell_person), dtype=np.int32)
    by_person = sparse.csr_array((cells, cell_person, cell_start), shape=z.shape).tocsc()
    return Graph(
        cell_start=cell_start,
        outlier_count=np.diff(z.indptr).astype(np.int64),
        cell_person=cell_person,
        cell_z=cell_z,
        variant_start=variant_start,
        carrier_start=carrier_start,
        carrier_cell=carrier_cell,
        person_start=by_person.indptr.astype(np.int64),
        person_cells=by_person.data,
    )


@kernel
def _lay_out_cells(
    outlier_start: Ints,
    outlier_person: Ints,
    outlier_z: Floats,
    gene_carrier_start: Ints,
    carrier_person: Ints,
    people: int,
) -> tuple[Ints, Ints, Floats, Ints]:
    most = len(outlier_person) + len(carrier_person)
    cell_start = np.zeros(len(outlier_start), dtype=np.int64)
    cell_person = np.empty(most, dtype=np.int32)
    cell_z = np.zeros(most, dtype=np.float32)
    carrier_cell = np.empty(len(carrier_person), dtype=np.int32)
    latest_cell = np.full(people, -1)
    cells = 0
    for gene in range(len(outlier_start) - 1):
        for outlier in range(outlier_start[gene], outlier_start[gene + 1]):
            cell_person[cells], cell_z[cells] = outlier_person[outlier], outlier_z[outlier]
            latest_cell[outlier_person[outlier]] = cells
            cells += 1
        for carrier in range(gene_carrier_start[gene], gene_carrier_start[gene + 1]):
            person = carrier_person[carrier]
            if latest_cell[person] < cell_start[gene]:
                cell_person[cells], latest_cell[person] = person, cells
                cells += 1
            carrier_cell[carrier] = latest_cell[person]
        cell_start[gene + 1] = cells
    return cell_start, cell_person[:cells], cell_z[:cells], carrier_cell
