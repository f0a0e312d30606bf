"""What the workflow writes, it reads back unchanged or refuses by name."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays

from genemech import InputError
from genemech.datasets.stand_in import stand_in
from genemech.evaluation.estimates import level
from genemech.evaluation.summaries import usual
from genemech.evaluation.table import read_metrics, write_metrics
from genemech.evaluation.workflow.archive import reading, writing
from genemech.evaluation.workflow.cohort_store import load_cohorts, save_cohorts
from genemech.sim.design import Design
from genemech.sim.population import simulate_population
from genemech.sim.simulation import simulate_cohort
from support.metrics import FROZEN

KINDS = arrays.integer_dtypes() | arrays.floating_dtypes() | arrays.boolean_dtypes()


@given(arrays.arrays(KINDS, arrays.array_shapes(min_side=0)))
def test_an_array_survives_the_archive(tmp_path_factory, array):
    path = tmp_path_factory.getbasetemp() / "array.zip"
    with writing(path) as archive:
        archive.put_array("it", array)
    with reading(path) as archive:
        np.testing.assert_array_equal(archive.get_array("it"), array, strict=True)


def test_a_damaged_archive_says_what_to_do(tmp_path):
    path = tmp_path / "scores.zip"
    with writing(path) as archive:
        archive.put("it", 1)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"scores\.zip: damaged.*delete it"), reading(path):
        pass


def test_methods_get_the_cohorts_that_were_simulated(tmp_path):
    reference, population = stand_in(genes=60), simulate_population(seed=1, genes_fraction=0.01)
    designs = {"plain": Design(cases=10), "mixed": Design(cases=15, controls=30, ancestry=True)}
    cohorts = {
        name: simulate_cohort(reference, population, design, seed=2).cohort
        for name, design in designs.items()
    }
    save_cohorts(cohorts.items(), reference, tmp_path / "batch.zip")
    loaded = dict(load_cohorts(tmp_path / "batch.zip"))
    for name, cohort in cohorts.items():
        for part in ("samples", "variants", "expression", "network"):
            expected = getattr(cohort, part)
            pd.testing.assert_frame_equal(getattr(loaded[name], part), expected, check_exact=True)
        np.testing.assert_array_equal(loaded[name].genotypes.toarray(), cohort.genotypes.toarray())
        assert loaded[name].covariates == cohort.covariates


def test_a_table_of_format_version_1_opens():
    metrics = read_metrics(FROZEN)
    assert len(metrics) == 156
    found = level(usual(metrics, study="main", method="calibrated"), "sensitivity")
    assert found.value == pytest.approx(0.708333, abs=1e-6)


def test_a_table_is_written_as_it_was_read(tmp_path):
    write_metrics(read_metrics(FROZEN), tmp_path / "metrics.tsv")
    assert (tmp_path / "metrics.tsv").read_text() == FROZEN.read_text()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: text.partition("\n")[0], "is empty"),
        (lambda text: text.replace("\t1\n", "\t2\n"), "not of format version 1"),
        (lambda text: text.replace("n_precision", "recall"), "no column 'n_precision'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, damage, message):
    (tmp_path / "metrics.tsv").write_text(damage(FROZEN.read_text()))
    with pytest.raises(InputError, match=message):
        read_metrics(tmp_path / "metrics.tsv")
