"""What the workflow stores, it reads back unchanged or refuses by name."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays

from genemech import InputError
from genemech.cohort.cohort import Synonymous
from genemech.evaluation.workflow.store import load, save
from support.methods import full_cohort
from support.scenarios import same

KINDS = arrays.integer_dtypes() | arrays.floating_dtypes() | arrays.boolean_dtypes()


@given(arrays.arrays(KINDS, arrays.array_shapes(min_side=0)))
def test_an_array_survives(tmp_path_factory, array):
    path = tmp_path_factory.getbasetemp() / "array"
    save([array, array.T], path)
    for found, expected in zip(load(path), [array, array.T], strict=True):
        np.testing.assert_array_equal(found, expected)
        assert found.dtype.newbyteorder("=") == expected.dtype.newbyteorder("=")


def test_three_decimals_take_half_the_room_and_lose_nothing(tmp_path):
    levels = np.random.default_rng(0).normal(8, 1, (700, 500)).astype(np.float32).round(3)
    save([levels], tmp_path / "levels")
    assert (tmp_path / "levels").stat().st_size < levels.nbytes / 2 + 1000
    levels[-1, -3:] = np.nan, 40, 1 / 3
    save([levels], tmp_path / "levels")
    np.testing.assert_array_equal(*load(tmp_path / "levels"), levels, strict=True)


def test_any_cohort_is_kept_whole(tmp_path):
    plain = full_cohort()
    whole = replace(
        plain,
        variants=plain.variants.assign(consequence="stop_gained"),
        expression=(plain.expression * 1000).astype(int),
        covariates=("age",),
        gene_priors=pd.Series({"G01": 2.0}),
        gene_features=pd.DataFrame({"loeuf": [0.1, np.nan]}, ["G01", "G02"]),
        phase=-plain.genotypes.astype(np.int32),
        synonymous=Synonymous(plain.variants[["variant", "gene"]][:3], plain.genotypes[:3]),
    )
    cohorts = [whole, whole.without("variants"), whole.without("expression", "network")]
    save(cohorts, tmp_path / "cohorts")
    assert [same(*pair) for pair in zip(cohorts, load(tmp_path / "cohorts"), strict=True)] == [
        True
    ] * 3
    assert not same(whole, replace(whole, phase=-whole.phase))


@pytest.mark.parametrize("kept", [0, 30, -4])
def test_a_file_cut_short_says_what_to_do(tmp_path, kept):
    path = tmp_path / "scores"
    save([np.arange(100), "label"], path)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"scores: damaged.*delete it"):
        list(load(path))
