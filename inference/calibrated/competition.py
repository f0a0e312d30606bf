"""Genes compete to explain the same people.

The expected effect of the likely genes enters every null model as an offset, and each gene is
weighed given the others. Genes whose carriers are mostly the same people form one signal, as in
SuSiE, of which at most one gene is causal.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from .. import constants
from .effect import Effect, Removed
from .independence import log_gains, overlaps
from .layer import Layer
from .odds import GeneOdds, GenePrior

TOLERANCE = 0.02
"""The fit has converged when a sweep moves no posterior by more than this."""

STEP, LEAST_STEP = 0.7, 0.1
"""The share of a signal's change that is taken in a sweep. The tolerance shrinks with it."""

GROWTH = 4
"""The strongest signal enters first, and each sweep admits so many times more."""

NEGLIGIBLE = 0.01
"""A hit that is less likely than this to be functional adds nothing to the offset."""


class Responses(NamedTuple):
    """An entry for each carrier of each likely hit.

    Attributes:
        genes: the hit's.
        people: the carrier.
        means: the carrier's expected trait without the gene.
        chances: that the hit is functional, if the gene is causal.
        cavities: the same, with each effect's posterior divided by the carrier's likelihood ratio.
        changes: what the hit adds to the mean, summed over effects with those weights.
        variance_ratios: the hit's.
    """

    genes: Ints
    people: Ints
    means: Floats
    chances: Floats
    cavities: Floats
    changes: Floats
    variance_ratios: Floats


class Competition:
    """The signals, and their effects on each person.

    Attributes:
        signals: by gene, the gene that leads its signal, or -1 if it has not been a candidate.
        shifts: genes by people: the effect of the signal that a gene leads.
        trace: the largest change of a posterior in each sweep.
        converged: whether the last call of `settle` did.
    """

    def __init__(self, layers: list[Layer], genes: int) -> None:
        self._layers = layers
        self._nulls = [null for layer in layers for null in layer.nulls]
        self._people = len(self._nulls[0].trait.values) if self._nulls else 0
        self.signals: Ints = np.full(genes, -1)
        self.shifts = sparse.csr_array((genes, self._people))
        self.trace: list[float] = []
        self.converged = True

    @property
    def candidates(self) -> Ints:
        """The genes that compete."""
        return np.flatnonzero(self.signals >= 0)

    @property
    def offset(self) -> Floats:
        """By person, the effect of all signals."""
        return np.asarray(self.shifts.sum(axis=0))

    def removed(self, genes: Ints) -> Removed:
        """What each of these genes' signal adds to each null model, as it is fitted now."""
        shifts, rows = self._own_shifts(genes)
        return Removed({null: null.net_effects(shifts) for null in self._nulls}, rows)

    def all_removed(self, genes: Ints) -> Removed:
        """The same for all signals together, whatever the gene."""
        shifts = {null: null.net_effects(self.offset[None]) for null in self._nulls}
        return Removed(shifts, np.zeros(len(genes), int))

    def _own_shifts(self, genes: Ints) -> tuple[Floats, Ints]:
        """Signals by people, and each of these genes' row. The last row is for no signal."""
        leads = np.flatnonzero(np.diff(self.shifts.indptr))
        rows = np.full(len(self.signals) + 1, len(leads))
        rows[leads] = np.arange(len(leads))
        shifts = np.zeros((len(leads) + 1, self._people), np.float32)
        shifts[:-1] = self.shifts[leads].astype(np.float32).toarray()
        return shifts, rows[self.signals[genes]]

    def log_rivals(self, genes: Ints, log_odds: Floats) -> Floats:
        """For each of these candidates, log(1 + the odds of the other genes of its signal)."""
        rivals = self.signals[genes, None] == self.signals[genes]
        np.fill_diagonal(rivals, False)
        rows, columns = np.nonzero(rivals)
        total = np.zeros(len(genes))
        np.logaddexp.at(total, rows, log_odds[columns])
        return total

    def settle(self, genes: Ints, prior: GenePrior, max_sweeps: int) -> GeneOdds:
        """Let these genes compete, the earlier candidates among them."""
        layers = [layer.take(genes) for layer in self._layers]
        prior = prior.take(genes, layers)
        posterior, admitted = np.zeros(len(genes)), np.diff(self.shifts.indptr) > 0
        room = max(1, GROWTH * int(admitted.sum()))
        step, last_change = STEP, np.zeros(len(genes))
        while True:
            removed = self.removed(genes)
            odds = GeneOdds(prior, [layer.weigh(removed) for layer in layers])
            self._assign_signals(genes, odds)
            log_odds = odds.log_odds - self.log_rivals(genes, odds.log_odds)
            earlier, posterior = posterior, np.exp(-np.logaddexp(0, -log_odds))
            change = posterior - earlier
            self.trace.append(float(np.abs(change).max(initial=0)))
            strength = np.full(len(admitted), -np.inf)
            np.logaddexp.at(strength, self.signals[genes], odds.log_odds)
            waiting = np.flatnonzero(~admitted & (strength > np.log(constants.EXPLAINS_FROM)))
            settled = self.trace[-1] < TOLERANCE * step / STEP or not admitted.any()
            self.converged = not self._nulls or (settled and not len(waiting))
            if self.converged or len(self.trace) >= max_sweeps:
                return odds
            # A sweep that turns back most of the last one has overshot.
            if change @ last_change < -0.5 * last_change @ last_change and not len(waiting):
                step = max(step / 2, LEAST_STEP)
            steps, last_change = np.where(admitted, step, 0.0), change
            entering = waiting[np.argsort(-strength[waiting], kind="stable")[:room]]
            admitted[entering], steps[entering], room = True, 1.0, room * GROWTH
            explaining = posterior * admitted[self.signals[genes]]
            target = self._shifts(_responses(odds, explaining > NEGLIGIBLE), genes, explaining)
            self.shifts = self.shifts + sparse.diags_array(steps) @ (target - self.shifts)
            for null in self._nulls:
                null.refit(self.offset)

    def log_gains(self, genes: Ints, odds: GeneOdds, log_marginal: Floats) -> Floats:
        """What these candidates get back of their marginal evidence, if genes are independent."""
        profiles = self._profiles(odds, np.ones(len(genes), dtype=bool))
        shifts, rows = self._own_shifts(genes)
        overlap = overlaps(profiles, self.offset - shifts, rows, self._nulls[0].trait)
        log_odds = odds.log_odds - self.log_rivals(genes, odds.log_odds)
        return log_gains(log_odds, log_odds + log_marginal - odds.log_bayes_factor, overlap)

    def _profiles(self, odds: GeneOdds, chosen: Bools) -> sparse.csr_array:
        """Genes by people: what each chosen gene adds to the trait, if it is causal."""
        responses = _responses(odds, chosen)
        changes = responses.changes / (np.maximum(1 - responses.chances, 0) + responses.cavities)
        return sparse.csr_array(
            (changes, (responses.genes, responses.people)), shape=(len(chosen), self._people)
        )

    def _assign_signals(self, genes: Ints, odds: GeneOdds) -> None:
        """Clump the new candidates: the strongest leads those whose effects correlate with its."""
        new = np.flatnonzero(self.signals[genes] < 0)
        if not self._nulls or not len(new):
            self.signals[genes] = np.where(self.signals[genes] < 0, genes, self.signals[genes])
            return
        new = new[np.argsort(-odds.log_odds[new], kind="stable")]
        profiles = self._profiles(odds, self.signals[genes] < 0)[new]
        totals, people = profiles.sum(axis=1), self._nulls[0].trait.known.sum()
        covariance = (profiles @ profiles.T).toarray() - np.outer(totals, totals) / people
        spread = np.sqrt(np.diag(covariance).clip(1e-12))
        alike = covariance > constants.SIGNAL_CORRELATION * np.outer(spread, spread)
        np.fill_diagonal(alike, True)
        for gene, row in zip(genes[new], alike, strict=True):
            if self.signals[gene] < 0:
                members = genes[new[row]]
                self.signals[members[self.signals[members] < 0]] = gene

    def _shifts(self, responses: Responses, genes: Ints, posterior: Floats) -> sparse.csr_array:
        """Each signal's shift, which gives a carrier the mean that the other people predict."""
        changes = posterior[responses.genes] * responses.changes
        rows = np.flatnonzero(changes)
        changes, weights = changes[rows], np.abs(changes[rows])
        keys = self.signals[genes[responses.genes[rows]]] * self._people + responses.people[rows]
        keys, cells = np.unique(keys, return_inverse=True)
        change, total = (np.bincount(cells, values).astype(float) for values in (changes, weights))
        chance, cavity = (
            np.bincount(cells, posterior[responses.genes[rows]] * values[rows])
            for values in (responses.chances, responses.cavities)
        )
        change /= np.maximum(1 - chance, 0) + cavity
        mean, ratio = (
            np.bincount(cells, weights * values[rows]) / total
            for values in (responses.means, responses.variance_ratios)
        )
        link = self._nulls[0].baseline.link
        shifts = (link(mean + change) - link(mean)) / ratio
        return sparse.csr_array((shifts, np.divmod(keys, self._people)), shape=self.shifts.shape)


def _responses(odds: GeneOdds, chosen: Bools) -> Responses:
    """Of the `chosen` genes."""
    parts = []
    for fit, (_, states) in zip(odds.fits, odds.posteriors, strict=True):
        for key, effect in fit.layer.effects.items():
            if not isinstance(effect, Effect):
                continue
            likelihood = fit.likelihoods[key]
            functional = effect.functional(likelihood, states[key])
            acts = states[key].sum(axis=(1, 2))[effect.hits.genes]
            likely = functional.sum(axis=1) if effect.exclusive else acts
            rows = np.flatnonzero(chosen[effect.hits.genes] & (likely > NEGLIGIBLE))
            entries = likelihood.hits.take(rows)
            of_entry, baseline = (
                np.repeat(rows, entries.sizes),
                likelihood.baseline.take(entries.people),
            )
            scales, posterior = effect.hit_variance_ratios[of_entry], functional[of_entry]
            changes, ratios = baseline.responses(np.outer(scales, effect.effects))
            cavities = posterior / ratios
            sums = posterior.sum(axis=1), cavities.sum(axis=1), np.vecdot(cavities, changes)
            people, genes = effect.hits.people[entries.people], effect.hits.genes[of_entry]
            parts.append((genes, people, baseline.mean, *sums, scales))
    return Responses(*map(np.concatenate, zip(*parts, strict=True)))
