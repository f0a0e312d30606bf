import numpy as np
import pytest
from scipy.stats import median_abs_deviation

from genemech import InputError
from genemech.cohort.scale import log_scale
from genemech.inference.evidence.combat import combat
from genemech.inference.evidence.normalisation import quantile_normalise, robust_z
from support.oracle import table


def matrix(name):
    return table(name).set_index("gene").to_numpy()


def test_quantile_normalisation_matches_preprocesscore_with_ties():
    found = quantile_normalise(matrix("expression"))
    assert found == pytest.approx(matrix("expected_quantile"), abs=1e-10)


def test_single_precision_ranks_negatives_zeros_and_gaps_as_double_does():
    choices = [-300.5, -1, -0.0, 0, 1e-30, 2.25, 7, np.nan, -np.nan]
    values = np.random.default_rng(0).choice(choices, (60, 9))
    single = quantile_normalise(values.astype(np.float32))
    np.testing.assert_allclose(single, quantile_normalise(values), atol=1e-4)


def test_a_sample_with_gaps_is_stretched_over_the_target():
    values = np.array([[1, 1], [2, np.nan], [3, 5], [4, np.nan], [5, 3]])
    np.testing.assert_allclose(quantile_normalise(values), values)


@pytest.mark.parametrize("name", ["expected_combat", "expected_combat_nocov"])
def test_combat_matches_sva(name):
    samples, expected = table("expression_samples"), matrix(name)
    protect = None if name.endswith("nocov") else samples["status"].to_numpy(float)
    found = combat(matrix("expression"), samples["batch"].to_numpy(), protect=protect)
    assert found[: len(expected)] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("batches", "words"), [("aaab", "batch b has one sample"), ("aabb", "no batch holds both")]
)
def test_combat_refuses_what_it_cannot_correct(batches, words):
    with pytest.raises(InputError, match=words):
        combat(np.eye(4), np.array(list(batches)), protect=np.array([1.0, 1, 0, 0]))


@pytest.mark.parametrize("people", [3, 10, 51])
def test_robust_z_is_the_papers_formula(people):
    values = np.random.default_rng(people).standard_t(3, (30, people))
    values[::2, 0] = np.nan
    spread = median_abs_deviation(values, axis=1, scale="normal", nan_policy="omit")
    expected = (values - np.nanmedian(values, axis=1)[:, None]) / spread[:, None]
    np.testing.assert_allclose(robust_z(values), expected, atol=1e-12)


def test_a_zero_mad_gives_no_infinite_z():
    z = robust_z(np.array([[2.0, 2, 2, 2], [0, 0, 0, 8]]))
    assert z == pytest.approx(np.array([[0, 0, 0, 0], [0, 0, 0, 8 / (2 * np.sqrt(np.pi / 2))]]))


def test_counts_are_logged_and_logs_are_left():
    logged, was_linear = log_scale(np.array([[0.0, -2, 1023]]))
    assert (logged.tolist(), was_linear) == ([[0, 0, 10]], True)
    assert log_scale(logged)[1] is False
