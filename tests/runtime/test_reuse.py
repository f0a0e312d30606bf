"""What is shared between runs changes no result."""

import pandas as pd

import genemech
from genemech.inference.calibrated import model
from genemech.runtime.reuse import reused, reusing


def test_only_the_very_same_inputs_share_a_result_and_only_for_a_while():
    def make(*inputs):
        return reused(lambda: object(), inputs)

    one, equal = [1], [1]
    with reusing():
        first = make(one)
        assert make(one) is first
        assert make(equal) is not first
        assert reused(lambda: "other code", [one]) == "other code"
    assert make(one) is not first


def test_fits_that_share_their_effects_equal_fits_that_do_not(monkeypatch):
    cohort = genemech.simulate(cases=60, genes=400, seed=3).cohort
    assert cohort.adjacency.nnz
    runs = [((), 20), ((), 5), (("network",), 20), (("harmfulness",), 20), (("expression",), 20)]

    def fits():
        return [genemech.fit(cohort.without(*less), expected_genes=d) for less, d in runs]

    alone, made, make = fits(), [], model.outlier_effect
    monkeypatch.setattr(model, "outlier_effect", lambda *given: made.append(1) or make(*given))
    with reusing():
        shared = fits()
    assert len(made) == 1
    for a, b in zip(alone, shared, strict=True):
        for table in ("genes", "patients", "variants"):
            pd.testing.assert_frame_equal(getattr(a, table), getattr(b, table), check_exact=True)
