"""The job that runs one method on a batch of cohorts. It is given no path to the truth."""

import json
import time
from collections.abc import Iterator
from pathlib import Path

from ...methods.framework.interface import Method
from ...methods.framework.registry import find_methods
from .cohort_store import load_cohorts
from .score_store import Scores, reduce_scores, save_scores


def score_batch(
    *, method: str, paths: list[str], runs: list[str], seeds: dict[str, int], cohorts: str, out: str
) -> None:
    """Make each of `runs` on each cohort, with that cohort's entry in `seeds`."""
    found = find_methods(paths)[method]
    save_scores(_scored(found, runs, seeds, Path(cohorts)), found.label, Path(out))


def _scored(
    method: Method, runs: list[str], seeds: dict[str, int], cohorts: Path
) -> Iterator[tuple[str, str, Scores]]:
    for name, cohort in load_cohorts(cohorts):
        assert cohort.expression is not None
        for run in runs:
            without, options = json.loads(run)
            print(f"{method.name} on {name}: without {without}, options {options}", flush=True)
            start = time.perf_counter()
            table = method.run(cohort.without(*without), seed=seeds[name], **options)
            seconds = time.perf_counter() - start
            yield name, run, reduce_scores(table, cohort.expression.index, seconds)
