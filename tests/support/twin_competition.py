"""The twin's posterior odds of a gene, and the competition between genes."""

import numpy as np
from scipy.special import expit
from scipy.stats import norm

from genemech.inference import constants as c


class Gene:
    """One gene, weighed against the latest null models less the `removed` shifts."""

    def __init__(self, layers, gene, removed=None, *, candidate=False):
        self.layers, self.gene, self.tables, self.hits = layers, gene, {}, {}
        for layer in layers:
            for key, effect in layer.effects.items():
                weighed = effect.weigh(gene, removed, candidate=candidate)
                self.tables[key], self.hits[key] = weighed
        self.acting = [layer.acting(gene, self.tables) for layer in layers]
        self.idle = [layer.idle(gene) for layer in layers]

    def means(self, cavities, acting=None):
        """By layer, L̄ and n̄."""
        idle = [np.dot(*pair) for pair in zip(cavities, self.idle, strict=True)]
        acting = [np.dot(*pair) for pair in zip(cavities, acting or self.acting, strict=True)]
        return np.add(acting, idle), np.array(idle)

    def odds(self, rate, cavities, acting=None):
        whole, idle = self.means(cavities, acting)
        return rate * (whole.prod() - idle.prod()) / (1 + rate * idle.prod())

    def cap(self, rate, cavities):
        """The factor that keeps the odds without the carriers' trait within their limit."""
        acting = [
            layer.acting(self.gene, {k: e.weigh_blind(self.gene) for k, e in layer.effects.items()})
            for layer in self.layers
        ]
        unexplained = min(1, *(layer.null.unexplained for layer in self.layers))
        return min(c.LARGEST_BLIND_ODDS * unexplained / self.odds(rate, cavities, acting), 1)

    def responses(self, cavities):
        """For each likely hit, if the gene is causal: its carriers; their means; ρ; the chance
        that it is functional; and that chance, and the change in the mean, without each carrier."""
        whole, idle = self.means(cavities)
        for layer, cavity, mean in zip(self.layers, cavities, whole, strict=True):
            for key, states in layer.states(self.gene, self.tables, cavity).items():
                effect = layer.effects[key]
                states = states * whole.prod() / mean / (whole.prod() - idle.prod())
                for people, baseline, rho, functional in self.hits[key]:
                    by_beta = (states.reshape(functional.shape) * functional).sum(axis=1)
                    if (by_beta if effect.exclusive else states).sum() > 0.01:
                        others = by_beta / np.exp(baseline.log_ratio(people, rho * effect.betas))
                        change = (others * baseline.change(people, rho * effect.betas)).sum(axis=1)
                        means = baseline.mean[people]
                        yield people, means, rho, by_beta.sum(), others.sum(axis=1), change

    def profile(self, cavities):
        """By person, what the gene is expected to add to the trait if it is causal."""
        profile = np.zeros(len(self.layers[0].null.y))
        for people, _, _, chance, others, change in self.responses(cavities):
            profile[people] += change / (max(1 - chance, 0) + others)
        return profile


class Competition:
    """`signals` maps each candidate to the gene that leads its signal, and `shifts` has each
    leader's part of the offset, by person. `fits` has the candidates of the last sweep."""

    def __init__(self, layers, genes):
        self.layers, self.null, self.signals, self.fits = layers, layers[0].null, {}, {}
        self.shifts, self.sweeps = np.zeros((genes, len(self.null.y))), 0

    def weigh(self, gene):
        """A candidate has its own signal taken out."""
        if gene not in self.signals:
            return Gene(self.layers, gene)
        shift = self.shifts[self.signals[gene]]
        return Gene(self.layers, gene, shift if shift.any() else None, candidate=True)

    def settle(self, genes, rates, cavities):
        """By candidate: the posterior odds, and the factor in them of its cap and its rivals."""
        fits = {gene: Gene(self.layers, gene, candidate=True) for gene in genes}
        caps = np.array([fits[gene].cap(rates[gene], cavities[gene]) for gene in genes])

        def odds_of(fits):
            return caps * [fits[gene].odds(rates[gene], cavities[gene]) for gene in genes]

        self._clump(dict(zip(genes, odds_of(fits), strict=True)), fits, cavities)
        leads = np.array([self.signals[gene] for gene in genes])
        rivals = (leads[:, None] == leads) & ~np.eye(len(genes), dtype=bool)
        admitted, step = self.shifts.any(axis=1), 0.7
        room, posterior, last = max(4 * admitted.sum(), 1), 0, np.zeros(len(genes))
        while True:
            fits = {gene: self.weigh(gene) for gene in genes}
            odds, self.sweeps = odds_of(fits), self.sweeps + 1
            change = odds / (1 + odds + rivals @ odds) - posterior
            posterior += change
            strength = np.bincount(leads, odds, len(admitted))
            waiting = np.flatnonzero(~admitted & (strength > c.EXPLAINS_FROM))
            if not len(waiting):
                if np.abs(change).max() < 0.02 * step / 0.7 or not admitted.any():
                    break
                if change @ last < -0.5 * last @ last:
                    step = max(step / 2, 0.1)
            steps, last = step * admitted, change
            entering = sorted(waiting, key=lambda lead: -strength[lead])[:room]
            admitted[entering], steps[entering], room = True, 1, 4 * room
            for lead in np.flatnonzero(admitted):
                members = zip(genes[leads == lead], posterior[leads == lead], strict=True)
                target = self._shift([(fits[g], cavities[g], p) for g, p in members if p > 0.01])
                self.shifts[lead] += steps[lead] * (target - self.shifts[lead])
            for layer in self.layers:
                layer.null.refit(self.shifts.sum(axis=0))

        self.fits, shares = fits, 1 / (1 + rivals @ odds)
        return odds * shares, caps * shares

    def regain(self, genes, odds, rates, cavities):
        """The candidates' `odds` after the second rule."""
        ratios, overlaps, unshared = [], [], []
        for gene in genes:
            fit, prior = self.fits[gene], (rates[gene], cavities[gene])
            tails = {key: table for key, table in fit.tables.items() if key.startswith("tails")}
            alone = Gene(self.layers, gene, self.shifts.sum(axis=0), candidate=True)
            marginal = [layer.acting(gene, alone.tables | tails) for layer in self.layers]
            ratios.append(fit.odds(*prior, marginal) / fit.odds(*prior))
            overlaps.append(self._overlap(gene, fit.profile(cavities[gene])))
            unshared.append(fit.odds(*prior) * fit.cap(*prior))
        gained = unshared * independence_gains(odds, odds * ratios, overlaps)
        leads = np.array([self.signals[gene] for gene in genes])
        rivals = (leads[:, None] == leads) & ~np.eye(len(genes), dtype=bool)
        return gained / (1 + rivals @ gained)

    def _clump(self, odds, fits, cavities):
        new = sorted(set(odds) - set(self.signals), key=lambda gene: -odds[gene])
        profiles = np.array([fits[gene].profile(cavities[gene]) for gene in new])
        for lead, profile in zip(new, profiles, strict=True):
            if self.signals.setdefault(lead, lead) == lead:
                for gene, other in zip(new, profiles, strict=True):
                    (a, covariance), (_, b) = np.cov(profile, other)
                    if covariance > c.SIGNAL_CORRELATION * np.sqrt(a * b):
                        self.signals.setdefault(gene, lead)

    def _shift(self, members):
        """By person, the shift to the mean that the other people predict, over ρ."""
        sums = np.zeros((6, len(self.null.y)))
        for fit, cavities, posterior in members:
            for people, means, rho, chance, others, change in fit.responses(cavities):
                size = np.abs(change)
                terms = np.broadcast_arrays(change, chance, others, size, size * means, size * rho)
                sums[:, people] += posterior * np.array(terms)
        shift, link, people = np.zeros(sums.shape[1]), self.null.baseline.link, sums[3] > 0
        change, chance, others, size, mean, rho = sums[:, people]
        change, mean = change / (np.maximum(1 - chance, 0) + others), mean / size
        shift[people] = (link(mean + change) - link(mean)) / (rho / size)
        return shift

    def _overlap(self, gene, profile):
        """z for the other signals being stronger in the carriers than their status implies."""
        offset, score, variance = self.shifts.sum(axis=0), 0, 1e-9
        others = offset - self.shifts[self.signals[gene]]
        for group in (self.null.y == 0, self.null.y == 1):
            score += profile[group] @ (others[group] - others[group].mean())
            variance += profile[group] @ profile[group] * others[group].var()
        return score / np.sqrt(variance)


def independence_gains(conditional, marginal, overlaps):
    """The second rule outside the model: by candidate, a factor on its conditional odds."""
    z, chance = np.maximum(overlaps, 0), c.CHANCE_OF_COMPANION
    overlap = np.exp(norm.logpdf(z, scale=np.hypot(1, c.OVERLAP_SD)) - norm.logpdf(z))
    odds = 1 / ((1 - chance) / marginal + chance * overlap / conditional)
    odds = np.maximum(odds, np.minimum(marginal, conditional))
    clearly_causal = expit(np.log(np.minimum(conditional, marginal)) - 3)
    support = clearly_causal * np.log(marginal / conditional)
    independent = expit(support.sum() - support)
    return 1 - independent + independent * odds / conditional
