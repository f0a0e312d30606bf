"""The numbers in an annotation: harmfulness in [0, 1], and a population's allele frequency."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..reconciliation import Account, some
from ..sources import Sources
from ..tables.columns import Table
from ..tables.layout import column_key
from ..tables.numerals import MISSING_WORDS
from .columns import Texts, distinct, flags, texts

LOSS_OF_FUNCTION = 0.99
NO_SCORES = "none"

_SCORES_REMEMBERED = 1 << 16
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
_ALPHAMISSENSE_CLASSES = {
    **dict.fromkeys(("likelypathogenic", "pathogenic", "lp", "p"), 0.78),
    **dict.fromkeys(("ambiguous", "a"), 0.45),
    **dict.fromkeys(("likelybenign", "benign", "lb", "b"), 0.17),
}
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
        (
            *("am_pathogenicity", "AlphaMissense_score", "AlphaMissense"),
            *("am_class", "AlphaMissense_class", "AlphaMissense_pred"),
        ),
        _ALPHAMISSENSE_CLASSES,
    ),
    "cadd": Predictor(("CADD_PHRED", "CADD13_PHRED", "CADD", "PHRED"), full=40, highest=100),
}
_PLAIN = Predictor(("harmfulness",))
_POPULATIONS = Predictor(
    (
        "population_frequency",
        *("gnomADe_AF", "gnomAD_AF", "gnomAD_exomes_AF", "gnomAD_exome_AF", "gnomAD_exome_ALL"),
        *("gnomADg_AF", "gnomAD_genomes_AF", "MAX_AF", "ExAC_AF", "ExAC_ALL"),
    )
)


@dataclass(frozen=True)
class Asked:
    """The fields that the user wants. An empty `frequency` stands for any usual one."""

    harmfulness: str | None = None
    frequency: str | None = None

    @classmethod
    def of(cls, sources: Sources) -> Self:
        """What these options ask for."""
        wanted = sources.max_population_frequency is not None
        return cls(sources.harmfulness, (sources.frequency_field or "") if wanted else None)


class BadScore(ValueError):
    """A cell that holds no valid score: its row, and the cause."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


@dataclass(frozen=True)
class ScoreField:
    """The field of an input that harmfulness, or a frequency, is read from."""

    name: str
    predictor: Predictor
    _known: dict[str, float] = field(default_factory=dict, repr=False, compare=False)

    def read(self, text: str) -> float:
        """The highest of the scores in a value, or NaN. Raises ValueError with the cause."""
        if text.startswith("unknown("):  # VEP writes a 0 there, which is no score
            return math.nan
        if labelled := _LABELLED.fullmatch(text):
            return self._part(labelled[1].replace(",", "."))
        return _highest([self._part(part) for part in re.split(r"[&,;|]|\\x3b", text)])

    def read_cells(self, cells: Texts) -> Floats:
        """`read` of each cell. Raises BadScore."""
        codes, values = distinct(cells)
        plain = flags(pc.match_substring_regex(values, r"^[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?$"))
        scores = np.full(len(values), np.nan)
        scores[plain] = values.filter(plain).cast(pa.float64())
        plain &= scores <= self.predictor.highest
        scores = np.minimum(scores / self.predictor.full, 1)
        others = np.flatnonzero(~plain)
        for code, text in zip(others.tolist(), values.take(others).to_pylist(), strict=True):
            try:
                if (score := self._known.get(text)) is None:
                    score = self.read(text)
            except ValueError as error:
                raise BadScore(int(np.argmax(codes == code)), str(error)) from None
            if len(self._known) < _SCORES_REMEMBERED:
                self._known[text] = score
            scores[code] = score
        return scores[codes]

    def read_column(self, table: Table) -> Floats:
        """This field of every row."""
        column = table.require(self.name)
        try:
            # Read as numbers where it can be, or a decimal comma would part two scores.
            if table.number_share(column) < 1:
                return self.read_cells(texts(table.text(column)))
            numbers = table.numbers(column)
            for row in np.flatnonzero((numbers < 0) | (numbers > self.predictor.highest))[:1]:
                raise BadScore(int(row), f"is not between 0 and {self.predictor.highest:g}")
        except BadScore as error:
            table.refuse(np.arange(len(table)) == error.row, column, str(error))
        return np.asarray(np.minimum(numbers / self.predictor.full, 1))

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


def read_frequencies(table: Table, asked: str | None, account: Account) -> Floats:
    """The population's allele frequency in each row of a table; all NaN if none is asked for."""
    chosen = choose_frequency(asked, table.names, account)
    return np.full(len(table), np.nan) if chosen is None else chosen.read_column(table)


def choose_frequency(
    asked: str | None, available: Sequence[str], account: Account
) -> ScoreField | None:
    """The field of a population's frequencies that was named, or else the first usual one."""
    if asked is None:
        return None
    offered = {_key(own): own for own in reversed(available)} | {own: own for own in available}
    keys = (asked, _key(asked)) if asked else map(_key, _POPULATIONS.fields)
    for key in keys:
        if key in offered:
            account.notes.append(f"population frequencies from {offered[key]!r}")
            return ScoreField(offered[key], _POPULATIONS)
    raise InputError(
        f"{account.name}: has no field {asked or 'of gnomAD frequencies'!r}; name one with "
        f"--frequency-field. Its fields are {some(available, 40)}"
    )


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
