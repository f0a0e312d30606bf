"""One job of the workflow."""

import pandas as pd
import pytest

from genemech.cli import job
from genemech.runtime.errors import InputError


def test_a_job_records_its_time_and_memory_beside_its_log(tmp_path, monkeypatch):
    given = {}
    monkeypatch.setattr(job, "resolve_name", lambda name: given.update)
    assert job.main("any:thing", "a=1", f"log={tmp_path / 'P10_L0.5.log'}") == 0
    assert given == {"a": "1"}
    usage = pd.read_table(tmp_path / "P10_L0.5.tsv")
    assert usage.columns.tolist() == ["s", "max_rss"]
    assert 20 < usage["max_rss"].item() < 100_000


@pytest.mark.parametrize("error", [InputError("no good"), ValueError("no good")])
def test_a_failed_job_ends_on_its_cause_and_records_nothing(error, tmp_path, monkeypatch, capsys):
    def fail():
        raise error

    monkeypatch.setattr(job, "resolve_name", lambda name: fail)
    assert job.main("any:thing", f"log={tmp_path / 'job.log'}") == 1
    assert capsys.readouterr().err.endswith("no good\n")
    assert not list(tmp_path.iterdir())
