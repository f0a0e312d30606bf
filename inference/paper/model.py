"""The model as published, on one cohort. docs/model.md derives its factors."""

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from ..engine.beliefs import Beliefs
from ..engine.factors import Model
from ..engine.graph import build_graph
from ..engine.schedule import Schedule
from ..evidence.carriers import Carriers
from ..evidence.outliers import Outliers
from ..reading import Causes, Reading
from ..settings import Settings
from .genes import MEAN_A, Aberrations, PaperGenes
from .link import PaperLink
from .prior import PaperPrior

EXTREME_FROM = 3.0
UNKNOWN_HARMFULNESS = 0.5

# The paper gives loss of function 0.99. A score of 0 or 1 would be a prior that no data can move.
HARMFULNESS_RANGE = (0.01, 0.99)


class PaperModel:
    """The published factor graph, and how to read its messages."""

    schedule = Schedule(damping=0.4, fast_steps=3)

    def __init__(
        self,
        carriers: Carriers,
        outliers: Outliers,
        is_case: Bools,
        adjacency: sparse.csr_array,
        *,
        gene_weights: Floats,
        settings: Settings,
    ) -> None:
        z, dosages = outliers.z, carriers.dosages
        variant_start = np.searchsorted(carriers.genes, np.arange(z.shape[0] + 1))
        lists = (z.indptr, z.indices), (dosages.indptr[variant_start], dosages.indices)
        graph, (outlier_cell, carrier_cell) = build_graph(lists, len(is_case))
        e = np.zeros(len(graph.cell_person), dtype=np.float32)
        e[outlier_cell] = z.data
        harmfulness = np.nan_to_num(carriers.harmfulness, nan=UNKNOWN_HARMFULNESS)
        data = Aberrations(
            outlier_count=np.diff(z.indptr).astype(np.int64),
            outlier_class=(e > -EXTREME_FROM).astype(np.uint8) + (e > 0) + (e >= EXTREME_FROM),
            variant_start=variant_start,
            harmfulness=np.clip(harmfulness, *HARMFULNESS_RANGE),
            carrier_start=dosages.indptr.astype(np.int64),
            carrier_cell=carrier_cell,
            damage=dosages.data / 2,
        )
        self._e, self._genes = e, PaperGenes(graph, data)
        self._prior = PaperPrior(
            adjacency,
            settings.expected_genes,
            gene_weights,
            cap=settings.network_cap,
            width=settings.sparsity_width,
        )
        self.factors = Model(
            graph,
            self._genes,
            PaperLink(is_case, settings.complexities, settings.p_fc),
            self._prior,
        )

    def read(self, beliefs: Beliefs) -> Reading:
        """What the final messages say."""
        messages = self._genes.messages
        return Reading(
            log_odds=beliefs.log_odds,
            variant_evidence=messages.variant_evidence,
            network_evidence=self._prior.network_share(),
            functional=messages.functional,
            causes=self._causes,
            learned=self.factors.link.summary(),
        )

    def _causes(self, cells: Ints) -> Causes:
        data, messages = self._genes.data, self._genes.messages
        carriers = np.flatnonzero(np.isin(data.carrier_cell, cells, kind="table"))
        chance = messages.from_outlier[cells] * np.take(MEAN_A, data.outlier_class[cells])
        causes = Causes.of_outliers(chance, self._e[cells])
        variants = np.searchsorted(data.carrier_start, carriers, side="right") - 1
        causes.offer(
            np.searchsorted(cells, data.carrier_cell[carriers]),
            messages.from_variant[carriers] * data.damage[carriers],
            np.column_stack([variants, variants]),
        )
        return causes
