"""Harmfulness in [0, 1], from PolyPhen-2, REVEL, AlphaMissense, CADD or any field of scores."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..reconciliation import Account, some
from ..tables.columns import Table
from ..tables.layout import column_key
from ..tables.numerals import MISSING_WORDS

LOSS_OF_FUNCTION = 0.99
NO_SCORES = "none"

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LABELLED = re.compile(r"[A-Za-z_ ]*\(([^()]*)\)")


@dataclass(frozen=True)
class Predictor:
    """A program that scores variants.

    Attributes:
        fields: what annotators call its output, best first.
        labels: the score that stands for each of its classes: about the middle of the class.
        full: the score that becomes harmfulness 1.
        highest: no valid score is above this.
    """

    fields: tuple[str, ...]
    labels: Mapping[str, float] = field(default_factory=dict)
    full: float = 1
    highest: float = 1


_POLYPHEN_CLASSES = {"probablydamaging": 0.95, "possiblydamaging": 0.68, "benign": 0.22}
_ALPHAMISSENSE_CLASSES = {"likelypathogenic": 0.78, "ambiguous": 0.45, "likelybenign": 0.17}
PREDICTORS = {
    "polyphen": Predictor(
        (
            *("PolyPhen_score", "PolyPhen", "PolyPhen2", "PolyPhen2_score"),
            *("Polyphen2_HVAR_score", "Polyphen2_HDIV_score"),
            *("Polyphen2_HVAR_pred", "Polyphen2_HDIV_pred"),
        ),
        _POLYPHEN_CLASSES | dict(zip("dpb", _POLYPHEN_CLASSES.values(), strict=True)),
    ),
    "revel": Predictor(("REVEL", "REVEL_score")),
    "alphamissense": Predictor(
        ("am_pathogenicity", "AlphaMissense_score", "AlphaMissense", "am_class"),
        _ALPHAMISSENSE_CLASSES | {"pathogenic": 0.78, "benign": 0.17},
    ),
    "cadd": Predictor(("CADD_PHRED", "CADD13_PHRED", "CADD", "PHRED"), full=40, highest=100),
}
_PLAIN = Predictor(("harmfulness",))


@dataclass(frozen=True)
class ScoreField:
    """The field of an input that harmfulness is read from."""

    name: str
    predictor: Predictor

    def read(self, value: object) -> float:
        """The highest of the scores in a value, or NaN. Raises ValueError with the cause."""
        if isinstance(value, float | int):
            return self._scaled(value)
        if isinstance(value, tuple):
            return _highest([self.read(part) for part in value])
        text = "" if value is None else str(value)
        if text.startswith("unknown("):  # VEP writes a 0 there, which is no score
            return math.nan
        if labelled := _LABELLED.fullmatch(text):
            return self._part(labelled[1].replace(",", "."))
        return _highest([self._part(part) for part in re.split(r"[&,;|]|\\x3b", text)])

    def read_column(self, table: Table) -> Floats:
        """This field of every row."""
        column = table.require(self.name)
        # Read as numbers where it can be, or a decimal comma would part two scores.
        cells = table.numbers(column) if table.number_share(column) == 1 else table.text(column)
        distinct, which = np.unique(np.asarray(cells), return_inverse=True)
        scores = np.empty(len(distinct))
        for index, value in enumerate(distinct.tolist()):
            try:
                scores[index] = self.read(value)
            except ValueError as error:
                table.refuse(which == index, column, str(error))
        return scores[which]

    def _part(self, text: str) -> float:
        text = found[1] if (found := _LABELLED.fullmatch(text.strip())) else text.strip()
        if _NUMBER.fullmatch(text):
            return self._scaled(float(text))
        if text.casefold() in MISSING_WORDS or text.casefold() in ("unknown", "u"):
            return math.nan
        if column_key(text) not in self.predictor.labels:
            raise ValueError("is not a score")
        return self.predictor.labels[column_key(text)]

    def _scaled(self, score: float) -> float:
        if score < 0 or score > self.predictor.highest:
            raise ValueError(f"is not between 0 and {self.predictor.highest:g}")
        return min(score / self.predictor.full, 1.0)


def read_scores(table: Table, asked: str | None, account: Account) -> Floats:
    """The harmfulness of each row of a table."""
    chosen = choose_field(asked, table.names, account)
    return np.full(len(table), np.nan) if chosen is None else chosen.read_column(table)


def choose_field(
    asked: str | None, available: Sequence[str], account: Account
) -> ScoreField | None:
    """The field that was asked for, by predictor or by name; by default the first known one."""
    if asked is not None and asked.casefold() == NO_SCORES:
        return None
    chosen = _find_field(asked, available)
    if chosen is None and asked is not None:
        raise InputError(
            f"{account.name}: has no field of {asked!r} scores (--harmfulness); "
            f"its fields are {some(available, 40)}"
        )
    account.notes.append(f"harmfulness from {chosen.name!r}" if chosen else "no harmfulness scores")
    return chosen


def _find_field(asked: str | None, available: Sequence[str]) -> ScoreField | None:
    offered = {_key(own): own for own in reversed(available)}
    predictors = [_PLAIN, *PREDICTORS.values()]
    if asked is not None:
        if (named := PREDICTORS.get(_key(asked).removesuffix("2"))) is None:
            owners = (p for p in predictors if _key(asked) in map(_key, p.fields))
            if _key(asked) in offered:
                own = asked if asked in available else offered[_key(asked)]
                return ScoreField(own, next(owners, _PLAIN))
        predictors = [named] if named else []
    for predictor in predictors:
        for key in map(_key, predictor.fields):
            if key in offered:
                return ScoreField(offered[key], predictor)
    return None


def _key(name: str) -> str:
    return column_key(name).removeprefix("dbnsfp")


def _highest(scores: list[float]) -> float:
    return max((score for score in scores if not math.isnan(score)), default=math.nan)
