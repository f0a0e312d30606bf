"""Simulation-based calibration: on data drawn from the model, posteriors must come true.

The draws follow docs/model.md for truncating singletons, and share no code with the model.
"""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, logit

from genemech import fit
from genemech.inference import constants as c
from support.carriers import cohort_of

GENES, CASES, COHORTS = 300, 1500, 160
EDGES = [0.03, 0.2, 0.5, 0.8]


def choose(rng, values, weights, size=None):
    return rng.choice(values, size, p=np.divide(weights, np.sum(weights)))


def draw_causal(rng):
    counts = 0.25 * 2.0 ** np.arange(9)
    guessed = stats.norm.pdf(np.log(counts), np.log(20), c.LOG_ROOTS_SD)
    few = stats.norm.pdf(np.log(counts))
    chances = (
        1 - c.CHANCE_OF_FEW_GENES
    ) * guessed / guessed.sum() + c.CHANCE_OF_FEW_GENES * few / few.sum()
    expected = choose(rng, counts, chances) * (rng.random() > c.CHANCE_OF_NO_GENES)
    return rng.random(GENES) < expected / (GENES + expected)


def draw_effects(rng):
    """Each gene's R and γ if it is causal. R is 1 if it does not act through these variants."""
    chances, modes = zip(*c.MODE_REGIMES, strict=True)
    dominant = modes[choose(rng, len(modes), chances)][0]
    acts = rng.random(GENES) < (1 - c.ATYPICAL_SHARE) * dominant + c.ATYPICAL_SHARE / 4
    typical = np.log(rng.choice(c.TYPICAL_RISK_RATIOS))
    near = stats.norm.pdf(np.log(c.RISK_RATIOS), typical, c.RISK_SPREAD)
    near = (1 - c.ATYPICAL_SHARE) * near / near.sum() + c.ATYPICAL_SHARE / len(near)
    trust = [[1, 0, 0], [0.1, 0.8, 0.1], [0.05, 0.1, 0.85]][rng.integers(3)]
    if rng.random() < c.CLASS_IS_IDLE:
        acts &= rng.random(GENES) < c.ATYPICAL_SHARE
    ratios = np.where(acts, choose(rng, c.RISK_RATIOS, near, GENES), 1)
    return ratios, choose(rng, c.BURDEN_EXPONENTS, trust, GENES)


def draw_cohort(rng):
    causal, (ratios, exponents) = draw_causal(rng), draw_effects(rng)
    ratios = np.where(causal, ratios, 1)
    rates, a = rng.gamma(4, 3, GENES), c.TRUNCATING_FUNCTIONAL
    functional = rng.poisson(rates * a * ((1 + ratios) / 2) ** exponents)
    genes = np.repeat(np.tile(np.arange(GENES), 2), [*functional, *rng.poisson(rates * (1 - a))])
    odds = np.where(np.arange(len(genes)) < functional.sum(), ratios[genes], 1)
    in_control = rng.random(len(genes)) < 1 / (1 + odds)
    people = rng.integers(CASES, size=len(genes)) + CASES * in_control
    return cohort_of(CASES, CASES, genes, people), causal


@pytest.fixture(scope="module")
def outcomes():
    """For each cohort, the genes' posteriors and whether they are causal."""
    rng, found = np.random.default_rng(0), []
    for _ in range(COHORTS):
        cohort, causal = draw_cohort(rng)
        genes = fit(cohort).genes
        found.append((genes["posterior"].to_numpy(), causal[genes["gene"].str[1:].astype(int)]))
    return found


def errors(outcomes, distort=lambda posterior: posterior):
    """For each bin, causal less expected genes in standard errors, with cohorts as the units."""
    gaps = []
    for posterior, causal in outcomes:
        posterior = distort(posterior)
        gaps.append(np.bincount(np.searchsorted(EDGES, posterior), causal - posterior, 5))
    return np.sum(gaps, axis=0) / np.sqrt(np.sum(np.square(gaps), axis=0))


def test_posteriors_come_true(outcomes):
    assert sum(causal.sum() for _, causal in outcomes) > 500
    assert np.abs(errors(outcomes)[2:]).max() < 3


def test_low_posteriors_err_on_the_side_of_caution(outcomes):
    """Where most causal genes have no visible effect, the model takes them to be absent."""
    assert errors(outcomes)[:2].min() > 0


def test_odds_five_times_too_high_would_be_noticed(outcomes):
    assert errors(outcomes, lambda p: expit(logit(p) + np.log(5)))[2:].min() < -3
