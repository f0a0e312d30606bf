"""Sums over blocks."""

import tracemalloc

import numpy as np
import pytest

from genemech.runtime.threads import Workers


@pytest.mark.parametrize("threads", [1, 3])
def test_a_total_is_added_in_order_and_holds_few_of_its_terms(threads):
    def term(block):
        return np.full(100_000, 1 / (1 + block.start), np.float32)

    tracemalloc.start()
    try:
        found = Workers(threads).total(term, 400, 2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found[0] == sum(np.float32(1 / (1 + start)) for start in range(0, 400, 2))
    assert peak < 12 * found.nbytes
