"""The chi-square mixture, SKAT-O's integral and the exact tests, against plain evaluations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from genemech.inference.evidence.fisher import excess_in_cases, two_sided
from genemech.methods import skato
from genemech.methods.statistics.chi_square_mixture import mixture_tail


def tail(point, weights):
    return mixture_tail(np.atleast_1d(point)[None], np.array([weights]))[0]


@pytest.mark.parametrize("terms", [1, 2, 3, 15, 200, 3000])
@pytest.mark.parametrize("scale", [1e-8, 1.0, 1e8])
def test_equal_weights_give_the_chi_square(terms, scale):
    levels = np.array([1 - 1e-9, 0.999, 0.7, 0.5, 0.4, 0.3, 0.05, 1e-6, 1e-30, 1e-290])
    points = scale * stats.chi2.isf(levels, terms)
    np.testing.assert_allclose(tail(points, [scale] * terms), levels, rtol=1e-5)


@given(small=st.floats(1e-6, 1), many=st.integers(1, 400), height=st.floats(0.05, 8))
def test_one_large_weight_among_many_small(small, many, height):
    point = height * (1 + small * many) ** 0.9 + small * many * (height > 1)

    def given_large(z):
        return 2 * stats.norm.pdf(z) * stats.chi2.sf((point - z * z) / small, many)

    turns = np.sqrt(np.clip(point - small * stats.chi2.isf([1e-12, 0.5], many), 0, None))
    inner = integrate.quad(given_large, 0, np.sqrt(point), points=turns, epsabs=0, epsrel=1e-7)[0]
    expected = inner + stats.chi2.sf(point, 1)
    assert tail(point, [1] + [small] * many)[0] == pytest.approx(expected, rel=1e-4, abs=1e-300)


def test_the_ends_of_the_range():
    assert tail([-1, 0, 1e-40, 1e4, 1e300], [0, 1, 0.5]).tolist() == [1, 1, 1, 0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_skato_integral_matches_adaptive_quadrature(seed):
    rng = np.random.default_rng(seed)
    size, level = [2, 3, 6, 20][seed % 4], [0.3, 1e-3, 1e-12][seed % 3]
    genotypes = rng.normal(size=(30, size)) * rng.lognormal(0, 1.5, size)
    covariance, rho = genotypes.T @ genotypes, skato.RHO
    roots = [np.linalg.cholesky((1 - r) * np.eye(size) + r) for r in rho]
    weights = np.array([[np.linalg.eigvalsh(root.T @ covariance @ root) for root in roots]])
    quantiles = skato._quantiles(np.array([level]), weights)

    mean = genotypes.mean(axis=1)
    slopes = mean @ genotypes / (mean @ mean)
    along = np.outer(mean, slopes)
    rest = (genotypes - along).T @ (genotypes - along)
    values = np.linalg.eigvalsh(rest).clip(0)
    shrink = (1 + 2 * np.sum(along.T @ along * rest) / np.sum(values**2)) ** -0.5
    tau = (size**2 * rho + (1 - rho) * (slopes @ slopes)) * (mean @ mean)

    def given_burden(z):
        bar = np.min((quantiles - tau * z * z) / (1 - rho))
        above = tail((bar - values.sum()) * shrink + values.sum(), values)[0]
        return above * np.exp(-z * z / 2) * np.sqrt(2 / np.pi)

    expected = integrate.quad_vec(given_burden, 0, 10, epsabs=0, epsrel=1e-6, points=range(10))[0]
    found = skato._any_exceeds(quantiles, covariance[None], np.array([level]))
    assert found[0] == pytest.approx(expected, rel=1e-4, abs=0)


@given(st.data(), st.integers(1, 3000), st.integers(1, 300))
def test_fisher_tests_match_scipy(data, controls, cases):
    people = np.array([controls, cases])
    hits = np.array([data.draw(st.integers(0, size)) for size in (controls, cases)])
    table = np.column_stack([hits, people - hits])[::-1]
    odds_ratio, p_value = two_sided(hits[None], people)
    greater = stats.fisher_exact(table, alternative="greater").pvalue
    one_sided = excess_in_cases(hits[None, None], people[None, None])
    np.testing.assert_allclose(p_value, stats.fisher_exact(table).pvalue, 1e-8, 1e-290)
    np.testing.assert_allclose(one_sided, greater, 1e-8, 1e-290)
    np.testing.assert_allclose(odds_ratio, stats.contingency.odds_ratio(table).statistic, 1e-6)


def test_strata_are_convolved():
    hits, people = np.array([[[1, 3], [0, 2]]]), np.array([[[10, 8], [7, 3]]])
    first, second = stats.hypergeom(18, 8, 4), stats.hypergeom(10, 3, 2)
    expected = sum(first.pmf(count) * second.sf(4 - count) for count in range(5))
    assert excess_in_cases(hits, people)[0] == pytest.approx(expected)
