"""The factors of the calibrated model. docs/model.md gives the reason for each."""

import numpy as np
from scipy import sparse

from ..cohort.arrays import Floats
from .carriers import Carriers
from .factors import Activation, Model
from .graph import build_graph
from .links import GradedLink
from .module_prior import ModulePrior
from .outlier_excess import BINS, outlier_channel
from .outliers import Outliers
from .people import People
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
    return Model(
        graph,
        variant_channel(carriers, graph.genes, int(people.is_case[people.sequenced].sum())),
        outlier_channel(graph, outliers),
        _activation(carriers, outliers, people, link.gain),
        link,
        ModulePrior(adjacency, expected_genes, gene_weights),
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
    by_chance = np.log1p(np.outer(_variant_gain(carriers, people, gain) - 1, variant))
    by_dosage = 1 - (1 - variant[0]) ** np.arange(3)
    return Activation(
        variant=by_dosage,
        variant_with_outlier=by_dosage,
        outlier=np.full(2 * BINS, outlier),
        strengths=variant / variant[0],
        strength_log_weights=np.log(RISK_RATIO_PRIOR)
        - np.diff(carriers.dosages.indptr)[:, None] * by_chance,
        outlier_weights=1 / (1 + outlier * (_outlier_gain(outliers, people, gain) - 1)),
    )


def _variant_gain(carriers: Carriers, people: People, gain: Floats) -> Floats:
    """By variant, a chance carrier's mean gain: 1, unless calls or variants favour the cases."""
    if len(carriers.genes) == 0:
        return np.ones(0)
    sequenced = gain[people.sequenced]
    called = (sequenced.sum() - carriers.missing @ gain) / (
        len(sequenced) - carriers.missing.sum(axis=1)
    )
    rare = np.diff(carriers.dosages.indptr) <= max(RARE_CARRIERS * len(sequenced), 1)
    return np.asarray(called * _inflation(gain[carriers.dosages[rare].indices], sequenced))


def _outlier_gain(outliers: Outliers, people: People, gain: Floats) -> Floats:
    """By gene, the same for a chance outlier."""
    if outliers.z.nnz == 0 or not people.is_case[people.profiled].any():
        return np.ones(len(outliers.measured))
    profiled = gain[people.profiled]
    case_share = outliers.measured_cases / np.maximum(outliers.measured, 1)
    measured = profiled.mean() * case_share / people.is_case[people.profiled].mean()
    extreme = outliers.z.indices[np.abs(outliers.z.data) >= 3]
    return np.asarray(measured * _inflation(gain[extreme], profiled))


def _inflation(of_aberrations: Floats, of_people: Floats) -> float:
    """Genomic control: how far aberrations of all genes lean to the cases, and never below 1.

    A thousand imaginary even-handed aberrations keep a small panel from cancelling its own signal.
    """
    fair = max(float(of_people.mean()), 1e-12)
    return max(1.0, float((of_aberrations.sum() / fair + 1000) / (len(of_aberrations) + 1000)))
