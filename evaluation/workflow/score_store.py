"""What one method said about a batch of cohorts, reduced to what evaluation needs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...runtime.arrays import Bools, Floats, Ints
from .archive import reading, writing

PROBABILITIES = ("p_value", "posterior", "fdr")


@dataclass(frozen=True, eq=False)
class Scores:
    """One run of a method, with arrays in the order of the batch's genes.

    Attributes:
        rank: 1 for the most suspect gene. Tied genes share a rank, and unscored ones come last.
        called: whether the method calls each gene.
        probabilities: those of `PROBABILITIES` that the method gives; NaN for an untested gene.
        seconds: the wall time of the run.
        converged: None for a method that does not iterate.
    """

    rank: Ints
    called: Bools
    probabilities: dict[str, Floats]
    seconds: float
    converged: bool | None


def reduce_scores(table: pd.DataFrame, genes: pd.Index, seconds: float) -> Scores:
    """The part of a method's table that metrics depend on."""
    converged = table.attrs.get("converged")
    table = table.set_index("gene").reindex(genes)
    rank = table["score"].rank(method="dense", ascending=False, na_option="bottom")
    return Scores(
        rank.to_numpy(np.int32),
        table["called"].eq(True).to_numpy(bool),
        {name: table[name].to_numpy(np.float32) for name in PROBABILITIES if name in table},
        seconds,
        None if converged is None else bool(converged),
    )


def save_scores(runs: Iterable[tuple[str, str, Scores]], label: str, path: Path) -> None:
    """Write a method's label and its runs, each named by its cohort and its variation."""
    with writing(path) as archive:
        index = []
        for number, (cohort, variation, scores) in enumerate(runs):
            arrays = {"rank": scores.rank, "called": scores.called, **scores.probabilities}
            for name, array in arrays.items():
                archive.put_array(f"{number}/{name}", array)
            names = list(scores.probabilities)
            index.append([cohort, variation, names, scores.seconds, scores.converged])
        archive.put("runs", index)
        archive.put("label", label)


def load_label(path: Path) -> str:
    """The label of the method whose scores these are."""
    with reading(path) as archive:
        return str(archive.get("label"))


def load_scores(path: Path) -> Iterator[tuple[str, str, Scores]]:
    """The runs that `save_scores` was given."""
    with reading(path) as archive:
        for number, (cohort, variation, names, seconds, converged) in enumerate(
            archive.get("runs")
        ):
            rank, called = (archive.get_array(f"{number}/{name}") for name in ("rank", "called"))
            probabilities = {name: archive.get_array(f"{number}/{name}") for name in names}
            yield cohort, variation, Scores(rank, called, probabilities, seconds, converged)
