"""The twin's effects: the nuisance terms, and a gene's likelihood ratio in each state."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.stats import chi2

from genemech.inference import constants as c
from support.twin_null import Null

POWERS = np.arange(1, 4)
"""A weight w scales the score by w, its variance by w² and its third cumulant by w³."""


@dataclass
class Effect:
    """Hits with their model. A state is R by the rest, and a setting is a prior on states.

    Attributes:
        genes: by hit.
        carriers: hits by people.
        chances: hits by R by the rest: a.
        counts: genes by R by the rest: B.
        normalised: by the rest, whether B is divided by N.
        prior: genes by states by settings. What a column lacks of 1 is no effect.
        bands: by hit, the class that shares an exome-wide bias.
    """

    null: Null
    genes: np.ndarray
    carriers: np.ndarray
    ratios: np.ndarray
    chances: np.ndarray
    counts: np.ndarray
    normalised: np.ndarray
    prior: np.ndarray
    bands: np.ndarray
    exclusive: bool = False
    bias_sd: float = c.BIAS_SD

    def __post_init__(self):
        self.betas = self.null.baseline.betas(self.ratios)
        self.signs = len(self.betas) // len(self.ratios)
        self.members = self.genes == np.arange(len(self.counts))[:, None]
        self.prior = np.dstack([self.prior, self.prior.mean(axis=2)])
        self.calibrate(np.ones(len(self.counts)))

    def calibrate(self, spared):
        """Estimate N and the nuisance terms, from each gene's chance of not being causal."""
        self.blind = self.counts / np.where(self.normalised, self._natural(spared), 1)
        scores = self.carriers @ self.null.baseline.cumulants()
        self.bias, weights = self._bias(scores, spared)
        scores = shifted(scores, self.bias)
        self.tilts = np.unique(np.outer([0, 0.25, 0.5, 1], self.betas))
        self.surplus = 0 * self.tilts if self.exclusive else self._surplus(weights)

        # A unit is a hit if just one acts, and otherwise a gene's hits weighted by their chances.
        typical = self.chances.mean(axis=(1, 2))
        units = np.eye(len(typical)) if self.exclusive else self.members * typical
        weakest = units if self.exclusive else self.members * self.chances[:, 0].mean(axis=1)
        exact = np.array([self.null.variance_ratio(x) for x in weakest @ self.carriers])
        rho = self._sampled(exact, units @ scores[:, 0], units**2 @ scores[:, 1])
        of_hit = slice(None) if self.exclusive else self.genes
        self.rho = {True: exact[of_hit], False: rho[of_hit]}

        if self.exclusive:
            scores[:, 1:] *= rho[:, None]
        self.hit_dispersion = dispersion(scores, self.null.binary)
        if not self.exclusive:
            scores /= self.hit_dispersion[:, None]
            totals = np.column_stack([units**k @ scores[:, k - 1] for k in POWERS])
            totals *= (units @ scores[:, 1] / (totals[:, 1] + 1e-12))[:, None] ** POWERS
            totals[:, 1:] *= rho[:, None]
            self.gene_dispersion = dispersion(totals, self.null.binary)

    def weigh(self, gene, removed, *, candidate):
        """Signs by states: Λ B / N. And for each hit: its carriers, their baseline, its ρ, and
        β by the rest: the chance that it is functional in that state."""
        table = np.full((len(self.betas), self.chances.shape[2]), float(not self.exclusive))
        hits, power = [], 1
        baseline = self.null.baseline if removed is None else self.null.without(removed)
        for hit in np.flatnonzero(self.members[gene]):
            rho, people = self.rho[candidate][hit], np.flatnonzero(self.carriers[hit])
            log_ratio = baseline.log_ratio(people, rho * self.betas, self.bias[hit])
            log_ratio -= np.interp(rho * self.betas, self.tilts, self.surplus)
            log_ratio = log_ratio.sum(axis=0) / self.hit_dispersion[hit]
            chance = np.concatenate([self.chances[hit]] * self.signs)
            if self.exclusive:
                acting = chance * np.exp(log_ratio / rho)[:, None]
                table += acting
            else:
                acting = chance * np.exp(log_ratio)[:, None]
                table *= 1 - chance + acting
                acting, power = acting / (1 - chance + acting), 1 / self.gene_dispersion[gene] / rho
            hits.append((people, baseline, rho, acting))
        if self.exclusive:
            hits = [(*hit, acting / (table + 1e-300)) for *hit, acting in hits]
        return (table**power).reshape(self.signs, -1) * self.blind[gene].ravel(), hits

    def weigh_blind(self, gene):
        """The same table with every L_j at 1."""
        total = self.chances[self.members[gene]].sum(axis=0) if self.exclusive else 1
        return (total * self.blind[gene]).reshape(1, -1)

    def _natural(self, spared):
        """N, after 25 steps of EM, with each gene's part in the last step taken out."""
        if not self.normalised.any():
            return 1
        ratios = self.counts[:, :, self.normalised].reshape(len(spared), -1)
        genes, states = ratios.shape
        ratios = np.column_stack([np.ones(genes), ratios])
        prior = np.array([1] + [(c.BURDENED_GENES + genes * c.BURDENED_SHARE) / states] * states)
        weights = prior + genes * np.array([1] + [0.05 / states] * states)
        for _ in range(25):
            parts = spared[:, None] * ratios * weights / (ratios @ weights)[:, None]
            weights = prior + parts.sum(axis=0)
        return np.average(ratios, axis=1, weights=weights - parts)[:, None, None]

    def _bias(self, scores, spared):
        """By hit, its band's δ and its gene's weight in that estimate."""
        bias, weights, precision = np.zeros(len(scores)), np.zeros(len(scores)), self.bias_sd**-2
        for band in np.unique(self.bands):
            hits, delta = self.bands == band, 0.0
            totals = self.members[:, hits] @ scores[hits]
            if not (present := totals[:, 1] > 0).any():
                continue
            typical = max(np.quantile(totals[:, 1], 0.75), 0.5)
            weight = spared * present * (typical / np.maximum(totals[:, 1], typical)) ** 2
            weight /= 1 + totals[:, 1] * c.RISK_SPREAD**2
            for _ in range(3):
                score, variance, _ = shifted(totals, delta).T
                z = score / np.sqrt((variance + 1) * (1 + variance / precision))
                kept = weight * (np.abs(z) < c.BIAS_OUTLIER_Z)
                delta += (kept @ score - delta * precision) / (kept @ variance + precision)
            bias[hits], weights[hits] = delta, kept[self.genes[hits]]
        return bias, weights

    def _surplus(self, weights):
        """log m at `tilts`."""
        people = np.flatnonzero(weights @ self.carriers)
        counts = weights @ self.carriers[:, people]
        bias = (weights * self.bias) @ self.carriers[:, people] / counts
        baseline = self.null.baseline
        if not self.null.binary:
            bias = bias / baseline.scale[people]
        excess = counts @ np.expm1(baseline.log_ratio(people, self.tilts, bias))
        return np.log1p(np.maximum(excess, 0) / (counts.sum() + 4 / self.bias_sd**2))

    def _sampled(self, exact, score, variance):
        """ρ is exact in the genes of the 60 strongest units and of a sample of 30."""
        present = np.flatnonzero(variance > 0)
        if not len(present):
            return exact
        z = np.round(score[present] / np.sqrt(variance[present]), 4)
        order = present[np.argsort(-z if self.null.binary else -np.abs(z), kind="stable")]
        sample = order[np.linspace(0, len(order) - 1, 30).astype(int)]
        genes = self.genes if self.exclusive else np.arange(len(exact))
        chosen = np.isin(genes, genes[[*order[:60], *sample]])
        return np.where(chosen, exact, np.median(exact[sample]))


def shifted(scores, bias):
    """The cumulants after a shift in the null mean, to the second order."""
    score, variance, skew = scores.T
    growth = 1 + np.clip(bias * skew / (variance + 1e-12), -0.6, 1.5)
    score = score - bias * variance * (1 + growth) / 2
    return np.column_stack([score, variance * growth, skew * growth])


def dispersion(scores, one_sided):
    """By unit, 1 + σ² I, at the least σ² with which z², winsorised at 4, fits."""
    score, variance, skew = scores[scores[:, 1] >= c.LEAST_INFORMATION].T
    z = np.clip(score / np.sqrt(variance), -3, 3)
    z -= skew / variance**1.5 * (z**2 - 1) / 6
    z, share = (np.minimum(z, 0), 0.5) if one_sided else (z, 1)
    mean = share * (chi2.cdf(4, 3) + 4 * chi2.sf(4, 1))
    square = share * (3 * chi2.cdf(4, 5) + 16 * chi2.sf(4, 1))
    weights = variance / (variance + 4)
    error = np.sqrt((square - mean**2) * weights @ weights)

    def misfit(sigma_squared):
        winsorised = np.minimum(z**2 / (1 + sigma_squared * variance), 4)
        return weights @ (winsorised - mean) - c.OVERDISPERSION_Z * error

    return 1 + (brentq(misfit, 0, 100) if misfit(0) > 0 else 0) * scores[:, 1]
