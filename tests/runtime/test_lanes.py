"""Each vector operation gives in a kernel what its NumPy body gives outside one."""

import numpy as np
import pytest
from numba.core.errors import TypingError

from genemech.runtime import lanes
from genemech.runtime.compiled import kernel


def everything(a, b, places, out):
    lanes.prefetch(a, len(a))
    lanes.foresee(b, 1 << 40)
    x, y = lanes.load(a, 1), lanes.load(b, 2)
    z = 2 * x - y / 3 + x * y + (1 - x) / (y + 100)
    z += 1
    z *= lanes.full(0.5)
    lanes.store(out, 0, z)
    lanes.store(out, 8, lanes.if_less(x, y, 1, z))
    lanes.store(out, 16, lanes.minimum(x, y) + 10 * lanes.maximum(x, 3))
    lanes.store(out, 24, lanes.load_before(a, 7, 10) + lanes.load_before(b, 0, 99))
    lanes.store_before(out, 32, 35, x)
    out[5, 0], out[5, 1], out[5, 2] = lanes.total(x), lanes.product(x), lanes.largest(z)
    out[5, 3], out[5, 4] = lanes.any_less(x, 5), lanes.any_less(x, -5)
    lanes.store(
        out, 48, lanes.before(3, 8, lanes.shifted(x), 7) + lanes.gather_before(b, places, 1, 4)
    )


@pytest.mark.parametrize("kinds", [("f8", "f4", "f8"), ("f4", "i1", "f4")])
def test_compiled_operations_match_numpy(kinds):
    rng = np.random.default_rng(0)
    a, b = (rng.uniform(-4, 9, 10).astype(kind) for kind in kinds[:2])
    plain, compiled = np.full((2, 7, 8), -1.0, kinds[2])
    places = np.array([5, 9, 0, 9], np.int32)
    everything(a, b, places, plain)
    kernel(everything)(a, b, places, compiled)
    assert compiled == pytest.approx(plain, rel=1e-6)
    assert compiled[4].tolist() == [*a[1:4], -1, -1, -1, -1, -1]


@kernel
def exp_and_log(x, y):
    for index in range(0, len(x), lanes.LANES):
        lanes.store(x, index, lanes.exp(lanes.load(x, index)))
        lanes.store(y, index, lanes.log(lanes.load(y, index)))


def test_exp_and_log_have_thirteen_digits():
    x = np.concatenate([np.linspace(-700, 700, 4000), np.linspace(-1e-3, 1e-3, 4000)])
    found, logs = x.copy(), np.exp(x)
    exp_and_log(found, logs)
    assert found == pytest.approx(np.exp(x), rel=2e-13, abs=0)
    assert logs == pytest.approx(np.log(np.exp(x)), rel=2e-13, abs=0)


def test_exp_and_log_stay_finite_at_the_ends():
    x, y = np.resize([-np.inf, np.inf, -800, 0], 8), np.resize([0, 1, 1e308, 1e-307], 8)
    expected = lanes.exp(x), lanes.log(y)
    exp_and_log(x, y)
    assert x == pytest.approx(expected[0], rel=1e-12, abs=0)
    assert y == pytest.approx(expected[1], rel=1e-12)


def test_a_strided_array_is_refused():
    with pytest.raises(TypingError):
        exp_and_log(np.ones(16)[::2], np.ones(8))


def test_a_padded_copy_is_aligned_and_ends_in_zeros():
    copy = lanes.padded(np.ones((3, 9)), np.float32)
    assert copy.ctypes.data % 64 == 0
    assert copy.tolist() == [[1] * 9 + [0] * 7] * 3
