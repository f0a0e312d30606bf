"""The stand-in against the statistics of the real files, and those files themselves."""

import numpy as np
import pytest

from genemech import InputError
from genemech.datasets.reference import load_reference, save_reference
from genemech.datasets.reference_files import read_reference
from genemech.datasets.stand_in import stand_in
from genemech.inference.evidence.normalisation import robust_z


@pytest.fixture(scope="module", params=["stand-in", "real"])
def reference(request):
    if request.param == "stand-in":
        return stand_in(genes=7401)
    return read_reference(request.getfixturevalue("public_data") / "reference")


def test_network(reference):
    adjacency = reference.adjacency
    degrees = adjacency.sum(axis=1)
    assert len(reference.genes) == 7401
    assert len(reference.edges) == pytest.approx(79_792, rel=0.03)
    quantiles = np.quantile(degrees, [0.01, 0.05, 0.25, 0.5, 0.75, 0.9, 0.99])
    assert quantiles == pytest.approx([1, 1, 4, 9, 23, 51, 173], rel=0.05)
    triangles = (adjacency @ adjacency * adjacency).sum(axis=1)
    clustering = triangles / np.maximum(degrees * (degrees - 1), 1)
    assert clustering.mean() == pytest.approx(0.126, abs=0.01)


def test_expression(reference):
    levels, points = reference.expression, [0.05, 0.25, 0.5, 0.75, 0.9]
    means, spreads = levels.mean(axis=1), levels.std(axis=1, ddof=1)
    assert np.quantile(means, points) == pytest.approx([2.9, 4.2, 5.4, 7.1, 8.5], rel=0.08)
    assert np.quantile(spreads, points) == pytest.approx([0.11, 0.15, 0.2, 0.28, 0.4], rel=0.08)
    z = np.abs(robust_z(levels))
    assert [(z > 2).mean(), (z > 3).mean()] == pytest.approx([0.073, 0.018], rel=0.1)


def test_lengths_and_scores(reference):
    logs = np.log(reference.lengths)
    assert [logs.mean(), logs.std()] == pytest.approx([7.123, 0.785], abs=0.2)
    assert (reference.deleterious_scores >= 0.95).mean() == pytest.approx(285 / 416, abs=0.01)
    assert (reference.neutral_scores < 0.05).mean() == pytest.approx(662 / 1494, abs=0.01)


def test_a_stored_reference_comes_back(tmp_path):
    stored = stand_in(genes=50)
    save_reference(stored, tmp_path / "reference.npz")
    np.testing.assert_equal(vars(load_reference(tmp_path / "reference.npz")), vars(stored))


def test_a_folder_that_lacks_a_file_says_which(tmp_path):
    with pytest.raises(InputError, match="needs one network file"):
        read_reference(tmp_path)
