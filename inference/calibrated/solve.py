"""The order of a fit: weigh every gene, sum the hyperparameters, and let the likely genes compete.

A second round does the same, with the signals of the first in the null models.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import expit

from ...runtime.arrays import Floats, Ints
from .. import constants
from .competition import Competition
from .effect import Removed
from .features import GeneWeights
from .hyperparameters import Hyperposterior, sum_hyperparameters
from .layer import Layer, LayerFit
from .network import NetworkTerm, network_term
from .odds import GeneOdds, GenePrior

ROUNDS = 2
MOST_NEW_CANDIDATES = 300


@dataclass(frozen=True, eq=False)
class Solution:
    """A fitted model.

    Attributes:
        log_odds: by gene, the posterior's.
        everyone: all genes, weighed given every signal.
        candidates: the genes that competed.
        rivals: those genes, each weighed given the signals other than its own. It replaces their
            rows of `everyone`.
        hyper: the hyperparameters' posterior.
        network: the network's term.
        competition: the signals, and the record of convergence.
    """

    log_odds: Floats
    everyone: GeneOdds
    candidates: Ints
    rivals: GeneOdds | None
    hyper: Hyperposterior
    network: NetworkTerm
    competition: Competition

    def by_gene(self, read: Callable[[GeneOdds], Floats]) -> Floats:
        """An array with a row for each gene, from `rivals` where they have it."""
        values = np.array(read(self.everyone))
        if self.rivals is not None:
            values[self.candidates] = read(self.rivals)
        return values


def solve(
    layers: list[Layer],
    weights: GeneWeights,
    adjacency: sparse.csr_array,
    *,
    expected_genes: float,
    max_sweeps: int,
) -> Solution:
    """Fit the model. The layers' null models and `weights` are left as the fit has them."""
    genes = adjacency.shape[0]
    competition, log_discounts = Competition(layers, genes), np.zeros(genes)
    network, log_odds = NetworkTerm(np.zeros(genes)), np.full(genes, -np.inf)
    fits = [layer.weigh() for layer in layers]
    for round_number in range(ROUNDS):
        if competition.shifts.nnz:
            fits = _weigh_given_signals(layers, competition, log_odds)
        if not round_number or competition.shifts.nnz or log_discounts.any() or len(weights.slopes):
            # The network says which genes to learn from, and adds nothing to their number.
            log_weights = weights.logs + network.log_factors
            log_weights -= np.log(np.exp(log_weights).mean())
            hyper = sum_hyperparameters(fits, log_weights, log_discounts, expected_genes)
        prior = GenePrior.of(hyper.log_rates + weights.logs, hyper.cavities, layers)
        log_evidence = GeneOdds(prior, fits).log_odds - prior.log_rates + log_discounts
        if len(weights.slopes):
            weights.learn(log_evidence, hyper)
        if adjacency.nnz:
            log_acting = prior.log_odds - prior.log_rates
            log_prior = hyper.log_rates + weights.logs + log_acting
            network = network_term(adjacency, log_prior, log_evidence - log_acting)
        prior = replace(prior, log_rates=hyper.log_rates + weights.logs + network.log_factors)
        odds, rivals = GeneOdds(prior, fits), None

        log_odds = odds.log_odds
        candidates = np.union1d(competition.candidates, _likely(log_odds))
        if len(candidates):
            rivals = competition.settle(candidates, prior, max_sweeps)
            log_rivals = competition.log_rivals(candidates, rivals.log_odds)
            log_odds[candidates] = rivals.log_odds - log_rivals
            log_discounts[candidates] = rivals.prior.log_cap - log_rivals
        if len(competition.trace) >= max_sweeps:
            break
    if rivals is not None and competition.shifts.nnz and any(layer.independent for layer in layers):
        log_marginal = _marginal(rivals, competition.all_removed(candidates))
        gained = rivals.log_odds + competition.log_gains(candidates, rivals, log_marginal)
        log_odds[candidates] = gained - competition.log_rivals(candidates, gained)
    return Solution(log_odds, odds, candidates, rivals, hyper, network, competition)


def _weigh_given_signals(
    layers: list[Layer], competition: Competition, log_odds: Floats
) -> list[LayerFit]:
    """Every gene, given the signals other than its own."""
    for layer in layers:
        layer.condition_on(competition.offset, expit(-log_odds))
    candidates = competition.candidates
    fits, removed = [layer.weigh() for layer in layers], competition.removed(candidates)
    for fit in fits:
        fit.replace_rows(candidates, fit.layer.take(candidates).weigh(removed))
    return fits


def _marginal(rivals: GeneOdds, signals: Removed) -> Floats:
    """The rivals' log Bayes factors, with all `signals` taken out for each independent effect."""
    fits = []
    for fit in rivals.fits:
        tables = {key: likelihood.log_table for key, likelihood in fit.likelihoods.items()}
        for key in fit.layer.independent:
            tables[key] = fit.layer.effects[key].weigh(signals).log_table
        fits.append(LayerFit(fit.layer, tables, {}))
    return GeneOdds(rivals.prior, fits).log_bayes_factor


def _likely(log_odds: Floats) -> Ints:
    """The genes that may compete. Every gene that could be called is among them."""
    best = np.argsort(-log_odds, kind="stable")[: max(MOST_NEW_CANDIDATES, np.sum(log_odds > -1))]
    return np.asarray(best[log_odds[best] > np.log(constants.COMPETES_FROM)])
