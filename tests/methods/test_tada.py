"""`tada` against numerical integration of its model, and plain enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

from genemech.methods import tada
from support.exomes import small_exomes
from support.methods import run


@pytest.mark.parametrize(("cases", "controls", "mean"), [(6, 1, 16), (0, 9, 4), (12, 20, 2)])
def test_the_bayes_factor_is_a_ratio_of_poisson_integrals(cases, controls, mean):
    rates = np.geomspace(1e-9, 1, 4_000)

    def marginal(risk):
        counts = stats.poisson.pmf([[cases], [controls]], np.outer([1_000 * risk, 3_000], rates))
        return np.trapezoid(counts.prod(axis=0), np.log(rates))

    prior = stats.gamma(tada.RISK_SHAPE, scale=mean / tada.RISK_SHAPE)
    expected = integrate.fixed_quad(
        lambda risks: prior.pdf(risks) * [marginal(risk) for risk in risks], 0, 4 * mean, n=60
    )[0] / marginal(1)
    arrays = np.array([[cases], [cases + controls], [0.25]])
    assert tada.log_bayes_factor(*arrays, mean) == pytest.approx([np.log(expected)], abs=0.25)


def test_posteriors_agree_with_enumerating_the_risk_genes():
    factors = np.array([[40, 3, 0.5, 0.1, 1, 900], [7, 9, 0.2, 0.6, 1, 50]])
    states = np.array(list(product([0, 1], repeat=6)))
    mass = (states.sum(axis=1) == 0) / 2
    for share, row in product((1 / 6, 1 / 2), factors):
        mass = mass + np.where(states, share * row, 1 - share).prod(axis=1) / 8
    posterior = mass @ states / mass.sum()
    np.testing.assert_allclose(tada._log_odds(np.log(factors)), np.log(posterior / (1 - posterior)))


@pytest.mark.parametrize("excess", [1, 2])
def test_no_disease_gives_no_call_even_with_an_exome_wide_excess(excess):
    cohort, _ = small_exomes(genes=4_000, causal_genes=0, excess=excess)
    assert run("tada", cohort)["posterior"].max() < 0.5


@pytest.mark.parametrize("panel", [None, 40])
def test_calls_are_mostly_true(panel):
    cohort, causal = small_exomes(truncating_risk=60, missense_risk=15, panel=panel)
    called = run("tada", cohort).query("called").index
    assert len(called) >= 8
    assert called.isin(causal).mean() >= 0.85
