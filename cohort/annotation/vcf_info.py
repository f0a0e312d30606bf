"""The annotations that VEP, SnpEff and ANNOVAR write into a VCF's INFO column."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Protocol

from ...runtime.errors import InputError
from ..reconciliation import Account
from ..tables.layout import column_key
from .consequences import annovar_consequences
from .effects import Effect, share_out
from .harmfulness import ScoreField, choose_field
from .sites import alleles_named

_HOW_TO_ANNOTATE = (
    "annotate it with VEP (vep --vcf --symbol --polyphen b), SnpEff or ANNOVAR, "
    "or give a table of variants and genes (--annotation)"
)


class Annotator(Protocol):
    """A source of the effects of a VCF's records.

    Attributes:
        symbols: pairs of gene ID and symbol met so far.
        ambiguous: how many records had effects that could not be tied to one ALT.
    """

    symbols: set[tuple[str, str]]
    ambiguous: int

    def effects(self, record: Any, alts: list[str]) -> Sequence[Sequence[Effect]]:
        """The effects of each ALT."""


def find_annotator(reader: Any, harmfulness: str | None, account: Account) -> Annotator:
    """The annotation that the header declares. Of several, the first with the scores wanted."""
    lines = (line.info() for line in reader.header_iter())
    info = {line["ID"]: line for line in lines if line["HeaderType"] == "INFO"}
    layouts = {key: fields for key, line in info.items() if (fields := _subfields(line))}
    models = [key[4:] for key in info if key.startswith("Func") and f"Gene{key[4:]}" in info]
    if not layouts and not models:
        raise InputError(f"{account.name}: has no gene annotation; {_HOW_TO_ANNOTATE}")
    available = [name for fields in layouts.values() for name in fields] + list(info)
    field = choose_field(harmfulness, available, account)
    scores = _Scores(field, info, account.name)
    if layouts:
        key = max(layouts, key=lambda k: (scores.name in layouts[k], k == "CSQ"))
        account.notes.append(f"genes and consequences from INFO/{key}")
        annotator: Annotator = _Transcripts(key, layouts[key], scores)
    else:
        model = max(models, key=lambda name: "refGene" in name)
        account.notes.append(f"genes and consequences from ANNOVAR's INFO/Gene{model}")
        annotator = _Annovar(model, scores)
    return annotator


def _subfields(line: dict[str, str]) -> list[str]:
    """The names in VEP's `Format: a|b` or SnpEff's `'a | b'`, if they are of an annotation."""
    listed = line.get("Description", "").rpartition(":")[2]
    names = [name.strip("\"' ") for name in listed.split("|")]
    keys = set(map(column_key, names))
    complete = keys & {"consequence", "annotation"} and keys & {"symbol", "genename", "gene"}
    return names if complete else []


class _Scores:
    """Reads the chosen field, and names the record where it holds no score."""

    def __init__(self, field: ScoreField | None, info: dict[str, Any], file: str) -> None:
        self.name = field.name if field else None
        self.in_info = self.name in info
        self._per_alt = self.in_info and info[self.name or ""].get("Number") == "A"
        self._read = lru_cache(maxsize=1 << 16)(field.read) if field else lambda _: math.nan
        self._file = file

    def read(self, value: Any, record: Any) -> float:
        try:
            return round(self._read(value), 6)  # htslib holds numbers as float32
        except ValueError as error:
            where = f"{self._file}, at {record.CHROM}:{record.POS}, field {self.name!r}"
            raise InputError(f"{where}: {value!r} {error}") from None

    def of_alts(self, record: Any, count: int) -> list[float]:
        """Each ALT's score, from a key of INFO."""
        value = record.INFO.get(self.name)
        parts = value.split(",") if isinstance(value, str) else value
        if self._per_alt and isinstance(parts, list | tuple) and len(parts) == count:
            return [self.read(part, record) for part in parts]
        return [self.read(value, record)] * count


class _Transcripts:
    """VEP's CSQ and SnpEff's ANN: an entry of `|`-separated fields per allele and transcript."""

    def __init__(self, key: str, fields: list[str], scores: _Scores) -> None:
        self.symbols: set[tuple[str, str]] = set()
        self.ambiguous = 0
        self._key, self._scores, self._width = key, scores, len(fields)
        keys = [column_key(name) for name in fields]

        def position(*names: str) -> int:
            """A field that is absent is the empty one that `effects` adds to each entry."""
            return next((keys.index(name) for name in names if name in keys), -1)

        self._consequence = position("consequence", "annotation")
        self._symbol, self._gene = position("symbol", "genename"), position("gene", "geneid")
        self._allele, self._number = position("allele"), position("allelenum")
        self._score = fields.index(scores.name) if scores.name in fields else -1
        self._trimmed = "annotation" not in keys

    def effects(self, record: Any, alts: list[str]) -> Sequence[Sequence[Effect]]:
        text = record.INFO.get(self._key)
        if not isinstance(text, str) or text == ".":
            return [()] * len(alts)
        entries = [f"{entry}|".split("|") for entry in text.split(",")]
        effects = []
        for entry in entries:
            if len(entry) <= self._width:
                entry += [""] * (self._width + 1 - len(entry))
            symbol, gene, score = entry[self._symbol], entry[self._gene], entry[self._score]
            self.symbols.add((gene, symbol))
            harm = self._scores.read(score, record) if score else math.nan
            effects.append((symbol or gene, entry[self._consequence], harm))
        by_alt = self._by_alt(record.REF, alts, entries, effects)
        if self._score >= 0 or not self._scores.in_info:
            return by_alt
        return [
            [(gene, consequence, score) for gene, consequence, _ in own]
            for own, score in zip(by_alt, self._scores.of_alts(record, len(alts)), strict=True)
        ]

    def _by_alt(
        self, ref: str, alts: list[str], entries: list[list[str]], effects: list[Effect]
    ) -> Sequence[Sequence[Effect]]:
        """A record split after annotation still holds the entries of its former ALTs."""
        named = [entry[self._allele] for entry in entries]
        if len(alts) == 1 and len(set(named)) == 1:
            return [effects]
        if len(alts) > 1 and all(entry[self._number].isdecimal() for entry in entries):
            owners = [int(entry[self._number]) - 1 for entry in entries]
        else:
            owners = alleles_named(named, ref, alts, trimmed=self._trimmed)
        shared, guessed = share_out(effects, owners, len(alts))
        self.ambiguous += guessed
        return shared


class _Annovar:
    """ANNOVAR repeats its keys for each ALT, and closes each set with ALLELE_END."""

    def __init__(self, model: str, scores: _Scores) -> None:
        self.symbols: set[tuple[str, str]] = set()
        self.ambiguous = 0
        self._keys = [f"{stem}{model}" for stem in ("Gene", "Func", "ExonicFunc")]
        self._scores = scores

    def effects(self, record: Any, alts: list[str]) -> Sequence[Sequence[Effect]]:
        sets: list[dict[str, Any]] = [{}]
        for key, value in record.INFO:
            if key == "ALLELE_END":
                sets.append({})
            else:
                sets[-1][key] = value
        found = [self._of_set(own, record) for own in sets if self._keys[0] in own]
        if len(found) == len(alts):
            return found
        shared, guessed = share_out([effect for own in found for effect in own], [], len(alts))
        self.ambiguous += guessed
        return shared

    def _of_set(self, values: dict[str, Any], record: Any) -> list[Effect]:
        score = self._scores.read(values.get(self._scores.name or ""), record)
        texts = (str(values.get(key) or "") for key in self._keys)
        return [(gene, term, score) for gene, term in annovar_consequences(*texts)]
