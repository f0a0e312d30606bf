"""A slow twin of the calibrated model: docs/model.md in dense arrays, loops and double precision.

It shares the prepared evidence and the constants with the model, and nothing else. It sums over
the hyperparameters by enumeration, where the model propagates beliefs between layers.

It leaves out counts by gene, tumours, relatives, phase, the X chromosome, missing calls and
levels, people who lack a layer, tables other than expression, the strata that begin at 1,000
genes, the limits on candidates and sweeps, and every result but the posterior.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm, rankdata, zscore

from genemech.inference import constants as c
from genemech.inference.evidence.prepared import prepare_evidence
from support.twin_competition import Competition
from support.twin_null import Null
from support.twin_omics import omics_layer
from support.twin_prior import enumerate_hyperparameters, learn_weights, network_factors
from support.twin_variants import variant_layer


class TwinFit(NamedTuple):
    log_odds: pd.Series
    competition: Competition


def twin_layers(cohort):
    evidence, y, binary = prepare_evidence(cohort), cohort.phenotype, cohort.trait is None
    if not binary:
        y = zscore(norm.ppf((rankdata(y) - 0.5) / len(y)))
    patients, layers = y.sum() if binary else c.EXTREME_SHARE * len(y), []
    if evidence.variants:
        null = Null(y, binary, cohort.covariate_matrix(), np.empty((len(y), 0)))
        layers.append(variant_layer(evidence.variants, null, patients))
    if omics := evidence.omics.get("expression"):
        null = Null(y, binary, cohort.covariate_matrix(), omics.components)
        layers.append(omics_layer(omics, null, patients))
    return layers


def twin_fit(cohort, expected_genes):
    layers, adjacency, genes = twin_layers(cohort), cohort.adjacency.toarray(), len(cohort.genes)
    features = [] if cohort.gene_features is None else [*cohort.gene_features.to_numpy().T]
    features += [adjacency.sum(axis=1)] * bool(adjacency.any())
    features = np.transpose([zscore(rankdata(values), ddof=1) for values in features])
    weights = given = cohort.gene_weights() / cohort.gene_weights().mean()
    slopes, discounts = np.zeros(len(features.T)), np.ones(genes)
    competition, priors = Competition(layers, genes), [layer.prior for layer in layers]
    odds, factors = np.zeros(genes), 1
    fits = [competition.weigh(gene) for gene in range(genes)]

    for _ in range(2):
        if competition.shifts.any():
            for layer in layers:
                layer.null.learn(competition.shifts.sum(axis=0))
                for effect in layer.effects.values():
                    effect.calibrate(1 / (1 + odds))
            fits = [competition.weigh(gene) for gene in range(genes)]
        tables = [list(map(np.add, fit.acting, fit.idle)) for fit in fits]
        linked = weights * factors / np.mean(weights * factors)
        hyper = enumerate_hyperparameters(tables, priors, linked, discounts, expected_genes)

        def odds_at(rates, fits=fits, cavities=hyper.cavities):
            return np.array(
                [fit.odds(*rest) for fit, *rest in zip(fits, rates, cavities, strict=True)]
            )

        rates = hyper.mean_rates * weights
        evidence = odds_at(rates) / rates * discounts
        if len(slopes):
            slopes, weights = learn_weights(given, features, slopes, evidence, hyper)
        if adjacency.any():
            idle = np.array([fit.means(hyper.cavities[fit.gene])[1].prod() for fit in fits])
            acting = (1 - idle) / (1 + rates * idle)
            factors = network_factors(
                adjacency, hyper.mean_rates * weights * acting, evidence / acting
            )
        rates = hyper.mean_rates * weights * factors
        odds = odds_at(rates)
        candidates = np.array(sorted({*competition.signals, *np.where(odds > c.COMPETES_FROM)[0]}))
        if len(candidates):
            settled = competition.settle(candidates, rates, hyper.cavities)
            odds[candidates], discounts[candidates] = settled
    if layers[0].null.binary and competition.shifts.any():
        odds[candidates] = competition.regain(candidates, odds[candidates], rates, hyper.cavities)
    return TwinFit(pd.Series(np.log(odds), cohort.genes), competition)
