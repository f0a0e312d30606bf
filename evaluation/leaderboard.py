"""Which method does best on each kind of study."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import pandas as pd
from scipy.special import pdtrc

from .claims import FEWEST_REPLICATES
from .estimates import Estimate, Verdict, difference, level
from .metrics import MATCHED_FDR
from .scenarios.framework.registry import PAPER
from .summaries import design_title

TOLERATED_FALSE = 0.1
"""The share of a method's calls that may be false, or the number per cohort if that is more."""


class Answer(Enum):
    """What is known of a design's causal genes."""

    KNOWN = "known"
    PARTIAL = "incomplete list"
    NO_DISEASE = "no disease"


MEASURES = {
    Answer.KNOWN: {
        "true_calls": "true calls",
        "false_calls": "false calls",
        "matched_calls": f"true at {MATCHED_FDR:.0%} FDR",
        "n_precision": "N-Precision",
    },
    Answer.PARTIAL: {
        "true_calls": "calls on the list",
        "other_calls": "other calls",
        "top_20": "listed among the top 20",
        "n_precision": "N-Precision",
    },
    Answer.NO_DISEASE: {"false_calls": "false calls"},
}
"""What can be measured under each, and its name."""


@dataclass(frozen=True, eq=False)
class Standing:
    """One method's runs on one design, with every input or under one variation."""

    method: str
    label: str
    runs: pd.DataFrame

    @cached_property
    def lacks(self) -> str:
        """The inputs that it needs and the cohorts lack; empty if it could run."""
        return str(self.runs["lacks"].iloc[0]) if (self.runs["lacks"] != "").all() else ""

    @cached_property
    def trusted(self) -> bool:
        """False if its false calls exceed `TOLERATED_FALSE`, by a one-sided Poisson test at 5%.

        A method that aims at that very rate would otherwise be thrown out half the time.
        """
        calls, false = self.runs["calls"].sum(), self.runs["false_calls"].sum()
        return bool(
            false == 0 or pdtrc(false - 1, TOLERATED_FALSE * max(calls, len(self.runs))) > 0.05
        )

    @cached_property
    def seconds(self) -> float:
        """The median, which ignores a run that had to compile or import."""
        return float(self.runs["seconds"].median())

    def __getitem__(self, metric: str) -> Estimate:
        return level(self.runs, metric)


@dataclass(frozen=True, eq=False)
class Line:
    """A design, and the methods on its cohorts. The paper's designs pool their sizes."""

    study: str
    title: str
    rows: pd.DataFrame

    @cached_property
    def answer(self) -> Answer:
        """How its calls can be judged."""
        if not self.rows["causal_genes"].any():
            return Answer.NO_DISEASE
        return Answer.KNOWN if self.rows["complete"].all() else Answer.PARTIAL

    @property
    def causal_genes(self) -> float:
        """Per cohort."""
        return float(self.rows["causal_genes"].mean())

    @property
    def design(self) -> tuple[object, ...]:
        """What two studies have in common if they run the same design."""
        return tuple(self.rows[["scenario", "design", "causal_genes", "cases"]].iloc[0])

    @property
    def is_contest(self) -> bool:
        """Whether several methods ran on it."""
        return sum(not one.lacks for one in self.standings.values()) > 1

    @property
    def cohorts(self) -> int:
        """How many cohorts each method saw."""
        return max(len(one.runs) for one in self.standings.values())

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """Each method as configured, by name."""
        usual = self.rows[~self._varied].groupby("method", sort=False)
        return {name: Standing(name, runs["label"].iloc[0], runs) for name, runs in usual}

    @property
    def variations(self) -> list[Standing]:
        """The methods with inputs withheld, or with another d."""
        keys = ["method", "label", "without", "expected_genes"]
        groups = self.rows[self._varied].groupby(keys, sort=False, dropna=False)
        return [
            Standing(
                name,
                f"{label}, no {without.replace('+', ' or ')}" if without else f"{label}, d = {d}",
                runs,
            )
            for (name, label, without, d), runs in groups
        ]

    @property
    def criterion(self) -> str:
        """The metric that decides. Calls off an incomplete list cannot be judged, but ranks can."""
        return "n_precision" if self.answer is Answer.PARTIAL else "true_calls"

    @cached_property
    def leaders(self) -> list[Standing]:
        """The trusted method that finds most, then those that are behind it by no more than noise.

        Empty if there is no disease, or if no trusted method makes a true call.
        """
        fit = [one for one in self.standings.values() if not one.lacks and one.trusted]
        finders = (one for one in fit if one.runs["true_calls"].sum() > 0)
        ranked = sorted(finders, key=lambda one: -one.runs[self.criterion].mean())
        return [one for one in ranked if self._level_with(ranked[0], one)]

    def _level_with(self, best: Standing, other: Standing) -> bool:
        lead = difference(best.runs, other.runs, self.criterion)
        enough = best.runs["replicate"].nunique() >= FEWEST_REPLICATES
        return lead.value == 0 or (enough and lead.above(0) is not Verdict.HOLDS)

    @property
    def _varied(self) -> pd.Series:
        return (self.rows["without"] != "") | self.rows["expected_genes"].notna()


def lines_of(metrics: pd.DataFrame) -> list[Line]:
    """Every design of every study, in the order of the config."""
    keyed = metrics.assign(P=metrics["causal_genes"].where(metrics["scenario"] == PAPER, 0))
    keys = ["study", "title", "P", "expression_share", "design"]
    return [
        Line(study, title or design_title(causal, share, design).replace("\n", ", "), rows)
        for (study, title, causal, share, design), rows in keyed.groupby(
            keys, sort=False, dropna=False
        )
    ]


def overview(metrics: pd.DataFrame) -> tuple[list[Line], dict[str, str]]:
    """The leaderboard's lines, and the labels of its methods.

    The paper's scenario comes last, and each of its designs once. A method that takes part in
    only one of several such studies is a side question, and is left to that study's own table.
    So is a lone method's repeat of a design that is already shown.
    """
    paper = metrics["scenario"] == PAPER
    studies = metrics.groupby("method", sort=False)["study"].nunique()
    shown = metrics["method"].isin(
        [*metrics.loc[~paper, "method"].unique(), *studies.index[studies >= min(2, studies.max())]]
    )
    simulated: dict[tuple[str, str], Line] = {}
    for line in lines_of(metrics[paper & shown]):
        simulated.setdefault((line.title, line.rows["design"].iloc[0]), line)
    first = metrics[shown].drop_duplicates("method")
    labels = dict(zip(first["method"], first["label"], strict=True))
    lines = [*lines_of(metrics[~paper]), *simulated.values()]
    contested = {line.design for line in lines if line.is_contest}
    return [line for line in lines if line.is_contest or line.design not in contested], labels
