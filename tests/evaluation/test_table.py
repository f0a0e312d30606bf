"""Metrics tables of every version open whole, and a damaged one is refused by name."""

import pandas as pd
import pytest

from genemech import InputError
from genemech.evaluation.estimates import level
from genemech.evaluation.summaries import usual
from genemech.evaluation.table import read_metrics, write_metrics
from support.metrics import FROZEN, FROZEN_2


def test_a_table_of_format_version_1_opens():
    metrics = read_metrics(FROZEN)
    assert len(metrics) == 156
    found = level(usual(metrics, study="main", method="calibrated"), "sensitivity")
    assert found.value == pytest.approx(0.708333, abs=1e-6)


def test_a_table_is_written_as_it_was_read(tmp_path):
    write_metrics(read_metrics(FROZEN_2), tmp_path / "metrics.tsv")
    assert (tmp_path / "metrics.tsv").read_text() == FROZEN_2.read_text()


def test_no_cell_of_version_1_is_lost_on_the_way_to_the_present(tmp_path):
    write_metrics(read_metrics(FROZEN), tmp_path / "metrics.tsv")
    old, new = (pd.read_csv(p, sep="\t", dtype=str) for p in (FROZEN, tmp_path / "metrics.tsv"))
    pd.testing.assert_frame_equal(new[old.columns[:-1]], old.iloc[:, :-1])


def test_a_table_of_format_version_2_opens():
    metrics = read_metrics(FROZEN_2)
    assert set(metrics["scenario"]) == {"paper", "founder", "listed"}
    assert metrics.loc[metrics["lacks"] == "expression", "calls"].isna().all()
    assert metrics.loc[~metrics["complete"], "false_calls"].isna().all()
    assert usual(metrics, title="Strong", method="cast")["true_calls"].tolist() == [3, 3]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: text.partition("\n")[0], "is empty"),
        (lambda text: text.replace("\t1\n", "\t3\n"), "not of format version 1 or 2"),
        (lambda text: text.replace("n_precision", "recall"), "no column 'n_precision'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, damage, message):
    (tmp_path / "metrics.tsv").write_text(damage(FROZEN.read_text()))
    with pytest.raises(InputError, match=message):
        read_metrics(tmp_path / "metrics.tsv")
