"""The annotations that VEP, SnpEff, bcftools and ANNOVAR write into a VCF's INFO column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...runtime.arrays import Floats, Ints
from ...runtime.errors import InputError
from ..reconciliation import Account
from ..tables.layout import column_key
from .annovar import annovar_columns, annovar_entries, gene_model
from .columns import Pairs, Texts, among, blank, distinct, same, scattered, split
from .effects import Findings, effect_table, of_alleles, symbol_pairs, with_column
from .harmfulness import Asked, BadScore, ScoreField, choose_field, choose_frequency
from .info_numbers import numbers_by_allele
from .matching import Labels, tie
from .sites import Alleles, Records
from .tally import Tally

_HOW_TO_ANNOTATE = (
    "annotate it with VEP (vep --vcf --symbol --polyphen b), SnpEff or ANNOVAR, "
    "or give a table of variants and genes (--annotation)"
)
_SUBFIELDS = {
    "words": ("consequence", "annotation"),
    "symbol": ("symbol", "genename"),
    "gene": ("gene", "geneid"),
    "allele": ("allele",),
    "number": ("allelenum",),
    "biotype": ("biotype", "transcriptbiotype"),
    "loftee": ("lof",),
    "change": ("dnachange",),
}


@dataclass(frozen=True)
class InfoKey:
    """A key's declaration: its `Number`, and its subfields if it is an annotation."""

    number: str
    subfields: tuple[str, ...]


def info_keys(header: Iterable[str]) -> dict[str, InfoKey]:
    """The keys that the lines of a header declare."""
    keys = {}
    for line in header:
        if line.startswith("##INFO=<"):
            pairs = re.findall(r'(\w+)=("(?:[^"\\]|\\.)*"|[^,>]*)', line[8:])
            values = dict(reversed(pairs))
            listed = values.get("Description", "").rpartition(":")[2]
            names = tuple(name.strip("\"' ") for name in listed.split("|"))
            known = set(map(column_key, names))
            complete = known & {*_SUBFIELDS["words"]} and known & {"symbol", "genename", "gene"}
            keys[values.get("ID", "")] = InfoKey(
                values.get("Number", "."), names if complete else ()
            )
    return keys


class InfoAnnotation:
    """The annotation that a header declares. Of several, the first with the scores wanted."""

    def __init__(self, header: Iterable[str], asked: Asked, account: Account) -> None:
        self._keys, self._file = info_keys(header), account.name
        layouts = {key: own.subfields for key, own in self._keys.items() if own.subfields}
        self._model = gene_model(self._keys)
        if not layouts and self._model is None:
            raise InputError(f"{account.name}: has no gene annotation; {_HOW_TO_ANNOTATE}")
        available = [name for names in layouts.values() for name in names] + list(self._keys)
        score = choose_field(asked.harmfulness, available, account)
        self._numbers = {
            "score": score,
            "frequency": choose_frequency(asked.frequency, available, account),
        }
        wanted = score.name if score else None
        self._key = max(layouts, key=lambda k: (wanted in layouts[k], k == "CSQ"), default=None)
        self._layout = layouts.get(self._key or "", ())
        for field in filter(None, self._numbers.values()):
            if field.name not in (*self._layout, *self._keys):
                raise InputError(f"{self._file}: {field.name!r} is not a field of {self._key}")
        source = f"INFO/{self._key}" if self._key else f"ANNOVAR's INFO/Gene{self._model}"
        account.notes.append(f"genes and consequences from {source}")
        self.covers_all = "allele" in map(column_key, self._layout)

    def describe(self, records: Records, alleles: Alleles, tally: Tally) -> Findings:
        """The effects of the records' alleles. Doubts go to `tally`."""
        assert records.info is not None
        info = Pairs(records.info)
        text = info.values(self._key) if self._key else records.info
        first = _first_of_site(records, text)
        annotated = (first == np.arange(len(records))) & ~among(text, "", ".")
        if self._key:
            entries, record = split(text.filter(annotated), ",")
            record, columns = np.flatnonzero(annotated)[record], self._subfields(entries)
        else:
            record, columns = self._annovar(info)
            columns = {name: own.filter(annotated[record]) for name, own in columns.items()}
            record = record[annotated[record]]
        empty = blank(len(record))
        symbol, gene, biotype, loftee, spelling, number = (
            columns.get(name, empty)
            for name in ("symbol", "gene", "biotype", "loftee", "allele", "number")
        )
        score, frequency = (
            self._read(field, columns.get(name), records, record)
            for name, field in self._numbers.items()
        )
        names = pc.if_else(same(symbol, ""), gene, symbol)
        table = effect_table(names, columns["words"], biotype, loftee, score, frequency)
        if "change" in columns:
            spelling = _changed_to(columns["change"], records.position[record])
        trimmed = "annotation" not in map(column_key, self._layout) and "change" not in columns
        labels = Labels(record, spelling, _whole(number), columns["words"], trimmed)
        effects = of_alleles(table, *tie(labels, alleles, first[alleles.record], tally))
        for name, field in self._numbers.items():
            if field and name not in columns:
                declared = self._keys[field.name].number
                cells = numbers_by_allele(info, field.name, declared, alleles, effects, tally)
                values = self._read(field, cells, records, alleles.record)
                effects = with_column(effects, name, values[effects["allele"]])
        swapped = np.zeros(len(alleles), dtype=bool)
        return Findings(effects, swapped, symbols=symbol_pairs(gene, symbol))

    def _subfields(self, entries: Texts) -> dict[str, Texts]:
        """The `|`-separated fields of each entry that are of use."""
        keys = [column_key(name) for name in self._layout]
        wanted = {
            role: keys.index(name)
            for role, names in _SUBFIELDS.items()
            for name in reversed(names)
            if name in keys
        }
        for role, field in self._numbers.items():
            if field and field.name in self._layout:
                wanted[role] = self._layout.index(field.name)
        parts = pc.split_pattern(entries, "|", max_splits=max(wanted.values()) + 1)
        bounds = parts.offsets.to_numpy()
        places = {role: bounds[:-1] + index for role, index in wanted.items()}
        return {
            role: parts.values.take(pa.array(own, mask=own >= bounds[1:])).fill_null("")
            for role, own in places.items()
        }

    def _annovar(self, info: Pairs) -> tuple[Ints, dict[str, Texts]]:
        """ANNOVAR repeats its keys for each ALT, and closes each set with ALLELE_END."""
        assert self._model is not None
        closed = np.append(False, same(info.items, "ALLELE_END")[:-1])
        opens = closed | (np.diff(info.rows, prepend=-1) > 0)
        sets, record = np.cumsum(opens) - 1, info.rows[opens]

        def of_sets(key: str) -> Texts:
            found, values = info.find(key)
            return scattered(values, sets[found], len(record))

        names, regions, changes = map(of_sets, annovar_columns(self._model))
        rows, symbol, words = annovar_entries(names, regions, changes)
        used = ~same(names, "")[rows]
        rows, symbol, words = rows[used], symbol.filter(used), words.filter(used)
        number = rows - np.searchsorted(record, record[rows]) + 1
        # A lone set that is not closed is not known to be the first ALT's.
        closes = np.bincount(info.rows[same(info.items, "ALLELE_END")], minlength=record[-1] + 1)
        number[closes[record[rows]] == 0] = 0
        columns = {"symbol": symbol, "words": words, "number": pa.array(number).cast(pa.string())}
        for role, field in self._numbers.items():
            if field:
                columns[role] = of_sets(field.name).take(rows)
        return record[rows], columns

    def _read(
        self, field: ScoreField | None, cells: Texts | None, records: Records, record: Ints
    ) -> Floats:
        if field is None or cells is None:
            return np.full(len(record), np.nan)
        try:
            return field.read_cells(cells)
        except BadScore as error:
            line = record[error.row]
            where = f"{self._file}, at {records.chrom[line]}:{records.position[line]}"
            value = cells[error.row].as_py()
            raise InputError(f"{where}, field {field.name!r}: {value!r} {error}") from None


def _first_of_site(records: Records, text: Texts) -> Ints:
    """For each record, the first that was split from the same site: it has the same entries."""
    first = np.arange(len(records))
    beside = np.diff(records.position) == 0
    shared = np.flatnonzero(np.append(beside, False) | np.append(False, beside))
    run = np.cumsum(np.append(True, ~beside))[shared]
    sites = run << 32 | distinct(text.take(shared))[0]
    _, earliest, which = np.unique(sites, return_index=True, return_inverse=True)
    first[shared] = shared[earliest[which]]
    return first


def _whole(numbers: Texts) -> Ints:
    codes, values = distinct(numbers)
    whole = [int(text) if re.fullmatch("[0-9]{1,4}", text) else 0 for text in values.to_pylist()]
    return np.array(whole, np.int64)[codes]


def _changed_to(changes: Texts, positions: Ints) -> Texts:
    """The record's own ALT in bcftools' `3110C>A+3111A>G`."""
    found = (
        re.search(rf"(?:^|\+){position}[A-Z]+>([A-Z]+)", change)
        for change, position in zip(changes.to_pylist(), positions.tolist(), strict=True)
    )
    return pa.array([own[1] if own else "" for own in found], pa.string())
