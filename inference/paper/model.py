"""The factors of the model as published. docs/model.md derives them."""

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats
from ..engine.factors import Activation, Channel, Model
from ..engine.graph import Graph, build_graph
from ..evidence.carriers import Carriers
from ..evidence.outliers import Outliers
from ..settings import Settings
from .link import PaperLink
from .prior import PaperPrior

EXTREME_FROM = 3.0
UNKNOWN_HARMFULNESS = 0.5

# The paper gives loss of function 0.99. A score of 0 or 1 would be a prior that no data can move.
HARMFULNESS_RANGE = (0.01, 0.99)

# Rows: very low, low, high, very high e. Columns: S as none, very low, low, high, very high.
_ABERRANT = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 1, 1]], float)
_MEAN_A = np.array([0.75, 0.5, 0.5, 0.75])


def paper_model(
    carriers: Carriers,
    outliers: Outliers,
    is_case: Bools,
    adjacency: sparse.csr_array,
    *,
    gene_weights: Floats,
    settings: Settings,
) -> Model:
    """The published factor graph for one cohort."""
    graph = build_graph(carriers.genes, carriers.dosages, outliers.z)
    activation = Activation(
        variant=carriers.dosages.data / 2,
        variant_with_outlier=np.ones(carriers.dosages.nnz),
        outlier=_MEAN_A,
        strengths=np.ones(1),
        strength_log_weights=np.zeros((len(carriers.genes), 1)),
        outlier_weights=np.ones(graph.genes),
    )
    return Model(
        graph,
        _variant_channel(graph, carriers.harmfulness),
        _outlier_channel(graph),
        activation,
        PaperLink(is_case, settings.complexities, settings.p_fc),
        PaperPrior(
            adjacency,
            settings.expected_genes,
            gene_weights,
            cap=settings.network_cap,
            width=settings.sparsity_width,
        ),
    )


def _variant_channel(graph: Graph, harmfulness: Floats) -> Channel:
    """X: independent, each with its harmfulness as prior."""
    prior = np.clip(np.nan_to_num(harmfulness, nan=UNKNOWN_HARMFULNESS), *HARMFULNESS_RANGE)
    return Channel(
        classes=np.arange(len(prior), dtype=np.int32),
        functional=prior[:, None].copy(),
        weights=np.ones((graph.genes, 1)),
        log_scale=np.zeros(graph.genes),
        regimes=np.ones((1, 1)),
    )


def _outlier_channel(graph: Graph) -> Channel:
    """S: five equally likely states, each naming the levels that are aberrant."""
    z = graph.cell_z
    classes = (z > -EXTREME_FROM).astype(np.int32) + (z > 0) + (z >= EXTREME_FROM)
    return Channel(
        classes=classes,
        functional=_ABERRANT,
        weights=np.full((graph.genes, 5), 1 / 5),
        log_scale=np.zeros(graph.genes),
        regimes=np.ones((1, 1)),
    )
