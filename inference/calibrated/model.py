"""The calibrated model, on one cohort. docs/model.md writes it out."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from ...cohort.cohort import Cohort
from ...runtime.arrays import Floats, Ints
from ..counting import groups_of
from ..evidence.prepared import Evidence
from ..posteriors import Posteriors
from .association import Association, test_effect
from .causes import functional_variants, patient_causes
from .columns import count_columns, describe_genes
from .diagnostics import check_fit, check_nulls
from .effect import Effect
from .features import DEGREE, GeneWeights
from .layer import Layer
from .layers.count_effect import CountEffect
from .layers.gene_counts import count_layer, silent_layer
from .layers.omics import omics_layer
from .layers.variants import mutation_burden, variant_layer
from .learned import describe_learning, detectable
from .null import NullModel, Trait
from .odds import GeneOdds
from .solve import solve


def fit_calibrated(
    cohort: Cohort, evidence: Evidence, expected_genes: float, max_sweeps: int
) -> Posteriors:
    """Fit the cohort's trait to the evidence, which may have been prepared from more people."""
    trait, weights = describe_trait(cohort, evidence.samples), gene_weights(cohort)
    layers = build_layers(cohort, evidence, trait, weights)
    # These two look at the null models before any gene has entered them.
    warnings = check_nulls(layers)
    tests = {key: _test(effect) for layer in layers for key, effect in layer.effects.items()}
    solution = solve(
        layers, weights, cohort.adjacency, expected_genes=expected_genes, max_sweeps=max_sweeps
    )

    names, genes = [layer.name for layer in layers], len(cohort.genes)
    by_layer = pd.DataFrame(solution.by_gene(lambda odds: odds.log_layers.T), columns=names)
    by_layer = by_layer.reindex(columns=["variants", "omics", "gene_counts"], fill_value=0.0)
    modes = pd.DataFrame(
        solution.by_gene(_modes), columns=[mode for layer in layers for mode in layer.modes]
    )
    by_degree = weights.terms[DEGREE].to_numpy() if DEGREE in weights.terms else np.zeros(genes)
    columns = {
        "feature_evidence": weights.terms.to_numpy().sum(axis=1) - by_degree,
        "log_bayes_factor": solution.by_gene(
            lambda odds: odds.log_bayes_factor + odds.prior.log_cap
        ),
        **describe_genes(layers, modes, tests, evidence, groups_of(cohort, evidence)),
    }
    if cohort.gene_counts is not None and "gene_counts" in names:
        columns |= {
            "count_evidence": by_layer["gene_counts"].to_numpy(),
            **count_columns(layers[-1]),
        }

    causes, expected = patient_causes(solution), float(expit(solution.log_odds).sum())
    learned = describe_learning(solution, layers, weights, trait) | detectable(
        genes, trait, evidence.variants
    )
    learned["causal_genes"] = expected
    if trait.binary and trait.known.any():
        learned["genes_per_case"] = causes.posterior.sum() / trait.values.sum()
    return Posteriors(
        log_odds=solution.log_odds,
        variant_evidence=by_layer["variants"].to_numpy(),
        expression_evidence=by_layer["omics"].to_numpy(),
        network_evidence=solution.network.log_factors + by_degree,
        functional=functional_variants(solution, evidence.carriers.genes),
        causes=causes,
        learned={
            name: value if value != value else float(value)
            for name, value in sorted(learned.items())
        },
        trace=tuple(solution.competition.trace) or (0.0,),
        converged=solution.competition.converged,
        columns=columns,
        warnings=(*warnings, *check_fit(solution.log_odds, expected_genes)),
    )


def describe_trait(cohort: Cohort, samples: pd.Index) -> Trait:
    """The cohort's trait and covariates, placed among these people, who may be more."""
    values, binary = cohort.phenotype, cohort.trait_kind == "binary"
    if not binary:
        values = ndtri((pd.Series(values).rank().to_numpy() - 0.5) / len(values))
        values = (values - values.mean()) / values.std()
    rows, people = samples.get_indexer(cohort.samples["sample"]), len(samples)
    known = _placed(np.ones(len(rows)), rows, people) > 0
    return Trait(
        _placed(values, rows, people),
        known,
        binary,
        _placed(cohort.covariate_matrix(), rows, people),
    )


def expected_trait(cohort: Cohort) -> Floats:
    """Each person's mean of the trait, given the covariates and a tumour's mutation count."""
    trait, counts = describe_trait(cohort, pd.Index(cohort.samples["sample"])), None
    if "mutation_count" in cohort.samples and cohort.variants is not None:
        counts = mutation_burden(
            cohort.samples["mutation_count"].astype(float).where(cohort.sequenced).to_numpy()
        )[0]
    return NullModel(trait, trait.known, covariates=counts).baseline.mean


def build_layers(
    cohort: Cohort, evidence: Evidence, trait: Trait, weights: GeneWeights
) -> list[Layer]:
    """A layer for each kind of data among whose people the trait varies."""
    layers = []
    if (variants := evidence.variants) and trait.varies_among(variants.sequenced):
        kin = evidence.families, evidence.relationship
        layers.append(variant_layer(variants, trait, *kin, weights))
    tables = {
        name: omics
        for name, omics in evidence.omics.items()
        if trait.varies_among(omics.outliers.profiled)
    }
    if tables:
        layers.append(omics_layer(tables, trait, evidence.families))
    if cohort.gene_counts is not None and (counts := count_layer(cohort.gene_counts, cohort.genes)):
        layers.append(counts)
    return layers or [silent_layer(len(cohort.genes))]


def gene_weights(cohort: Cohort) -> GeneWeights:
    """From the user's weights and features, and each gene's degree in the network."""
    features = pd.DataFrame(index=cohort.genes)
    if cohort.gene_features is not None:
        features = cohort.gene_features.reindex(cohort.genes)
    if cohort.adjacency.nnz:
        features = features.assign(**{DEGREE: np.diff(cohort.adjacency.indptr)})
    return GeneWeights(cohort.gene_weights(), features)


def _test(effect: Effect | CountEffect) -> Association:
    if isinstance(effect, Effect):
        return test_effect(effect)
    estimates, errors = effect.log_ratios
    return Association(effect.p_values, estimates, errors, np.full(len(errors), -1))


def _modes(odds: GeneOdds) -> Floats:
    """Genes by every layer's modes: the posterior if the gene is causal, weighted by the layer's
    Bayes factor up to 1, so that a layer which says nothing of the gene does not lead."""
    shares = [
        np.column_stack([signs.sum(axis=1) for signs in modes.values()]) * expit(log_layer)[:, None]
        for (modes, _), log_layer in zip(odds.posteriors, odds.log_layers, strict=True)
    ]
    return np.hstack(shares)


def _placed(values: Floats, rows: Ints, people: int) -> Floats:
    whole = np.zeros((people, *values.shape[1:]))
    whole[rows] = values
    return whole
