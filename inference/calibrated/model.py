"""The factors of the calibrated model. docs/model.md gives the reason for each."""

from functools import partial

import numpy as np
from scipy import sparse

from ...runtime.arrays import Floats
from ..engine.factors import Activation, Model
from ..engine.graph import build_graph
from ..evidence.carriers import Carriers
from ..evidence.outliers import Outliers
from ..evidence.people import People
from .downstream import log_downstream
from .excess import BURDENED_SHARE, BURDENED_SHARE_IN_TUMOURS
from .link import GradedLink
from .module_prior import ModulePrior
from .outlier_excess import BINS, outlier_channel
from .variant_excess import variant_channel

RISK_RATIOS = np.array([25.0, 3.0])
"""A functional variant is strong or weak: it multiplies a carrier's risk by one of these."""

RISK_RATIO_PRIOR = np.array([0.9, 0.1])
OUTLIER_RISK_RATIO = 40.0

RARE_CARRIERS = 0.01
"""Variants up to this share of carriers show how far cases have more variants everywhere."""


def calibrated_model(
    carriers: Carriers,
    outliers: Outliers,
    people: People,
    adjacency: sparse.csr_array,
    *,
    expected_genes: float,
    gene_weights: Floats,
) -> Model:
    """The calibrated factor graph for one cohort."""
    graph = build_graph(carriers.genes, carriers.dosages, outliers.z)
    link = GradedLink(people.is_case, people.case_chance)
    burdened = BURDENED_SHARE_IN_TUMOURS if people.tumours else BURDENED_SHARE
    return Model(
        graph,
        variant_channel(
            carriers, graph.genes, int(people.is_case[people.sequenced].sum()), burdened
        ),
        outlier_channel(graph, outliers, burdened),
        _activation(carriers, outliers, people, link.gain),
        link,
        ModulePrior(adjacency, expected_genes, gene_weights),
        partial(log_downstream, outliers, people),
    )


def attributable_share(risk_ratio: Floats | float, case_share: float) -> Floats:
    """The share of a study's carriers who are cases because they are carriers."""
    excess = (np.asarray(risk_ratio) - 1) * case_share
    return np.asarray(excess / (excess + 1))


def _activation(carriers: Carriers, outliers: Outliers, people: People, gain: Floats) -> Activation:
    """Each carrier's factor is divided by what it would average if the gene were not causal."""
    case_share = float(people.is_case.mean())
    variant = attributable_share(RISK_RATIOS, case_share)
    outlier = attributable_share(OUTLIER_RISK_RATIO, case_share)
    by_chance = _log_chance_factors(carriers, people, gain, variant)
    acts = people.variant_weight[carriers.dosages.indices]
    acts *= (1 - (1 - variant[0]) ** np.arange(3))[carriers.dosages.data]
    return Activation(
        variant=acts,
        variant_with_outlier=acts,
        outlier=np.full(2 * BINS, outlier),
        strengths=variant / variant[0],
        strength_log_weights=np.log(RISK_RATIO_PRIOR) - by_chance,
        outlier_weights=1 / (1 + outlier * (_outlier_gain(outliers, people, gain) - 1)),
    )


def _log_chance_factors(carriers: Carriers, people: People, gain: Floats, shares: Floats) -> Floats:
    """Variants by strengths: 0, unless calls, or rare variants everywhere, favour the cases."""
    if len(carriers.genes) == 0:
        return np.zeros((0, len(shares)))
    sequenced, counts = gain[people.sequenced], np.diff(carriers.dosages.indptr)
    uncalled = np.diff(carriers.missing.indptr)
    called = (sequenced.sum() - carriers.missing @ gain) / (len(sequenced) - uncalled)
    most = max(RARE_CARRIERS * len(sequenced), 1)
    rare = carriers.dosages.indices[np.repeat(counts <= most, counts)]
    inflation = _inflation(gain[rare], sequenced, people.variant_weight[rare])
    weights = np.add.reduceat(
        people.variant_weight[carriers.dosages.indices], carriers.dosages.indptr[:-1]
    )
    # What rare variants show says nothing of a common one's further carriers.
    excess = called * inflation ** np.minimum(1, most / counts) - 1
    return np.asarray(counts[:, None] * np.log1p(np.outer(excess * weights / counts, shares)))


def _outlier_gain(outliers: Outliers, people: People, gain: Floats) -> Floats:
    """By gene, the same for a chance outlier."""
    if outliers.z.nnz == 0 or not people.is_case[people.profiled].any():
        return np.ones(len(outliers.measured))
    profiled = gain[people.profiled]
    case_share = outliers.measured_cases / np.maximum(outliers.measured, 1)
    measured = profiled.mean() * case_share / people.is_case[people.profiled].mean()
    extreme = outliers.z.indices[np.abs(outliers.z.data) >= 3]
    return np.asarray(measured * _inflation(gain[extreme], profiled, np.ones(len(extreme))))


def _inflation(of_aberrations: Floats, of_people: Floats, weights: Floats) -> float:
    """Genomic control: how far aberrations of all genes lean to the cases, and never below 1.

    A thousand imaginary even-handed aberrations keep a small panel from cancelling its own signal.
    """
    fair = max(float(of_people.mean()), 1e-12)
    return max(1.0, float((of_aberrations @ weights / fair + 1000) / (weights.sum() + 1000)))
