"""A cohort with some data withheld."""

from dataclasses import replace

import numpy as np
import pytest

import genemech
from genemech.cohort.cohort import INDEXES


@pytest.mark.parametrize("less", ["variants", "harmfulness", "expression", "network"])
def test_indexes_handed_on_to_a_cohort_with_less_are_its_own(less):
    whole = genemech.simulate(cases=20, genes=300, seed=0).cohort
    whole = replace(whole, expression=whole.expression.iloc[40:])
    afresh = whole.without(less)
    for name in INDEXES:
        getattr(whole, name)
    handed = whole.without(less)
    for name in INDEXES[:-1]:
        assert np.array_equal(getattr(handed, name), getattr(afresh, name))
    assert np.array_equal(handed.adjacency.indices, afresh.adjacency.indices)
    assert np.array_equal(handed.adjacency.indptr, afresh.adjacency.indptr)
