"""Splits text or a worksheet into rows of trimmed cells, with their line numbers."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...runtime.arrays import Ints
from ...runtime.errors import InputError
from ...runtime.limits import check_size

WHITESPACE = " "
"""The delimiter that stands for any run of spaces and tabs."""

_BYTES_PER_BLOCK = 1 << 23
_CELLS_PER_BLOCK = 1 << 20
_LINES_SNIFFED = 60


@dataclass(frozen=True)
class Rows:
    """Consecutive rows: row i is `cells[starts[i] : starts[i] + widths[i]]`, from `lines[i]`."""

    cells: pa.Array
    starts: Ints
    widths: Ints
    lines: Ints

    def row(self, index: int) -> list[str]:
        """One row's cells."""
        return list(self.cells.slice(self.starts[index], self.widths[index]).to_pylist())

    def select(self, which: Ints | slice) -> "Rows":
        """Only these rows."""
        return Rows(self.cells, self.starts[which], self.widths[which], self.lines[which])

    def filled(self) -> tuple[Ints, Ints]:
        """For each row, how many cells hold something, and its width without trailing blanks."""
        lengths = pc.binary_length(self.cells).to_numpy()
        if lengths.all():
            return self.widths, self.widths
        held = np.flatnonzero(lengths)
        first, last = np.searchsorted(held, [self.starts, self.starts + self.widths])
        ends = np.append(held, 0)[last - 1] + 1 - self.starts
        return last - first, np.where(last > first, ends, 0)


def sniff_delimiter(text: bytes) -> str:
    """The delimiter that splits the first lines most evenly."""
    if declared := re.match(rb'"?sep=([,;|\t])"?\n', text):
        return declared[1].decode()
    lines = (line.decode().rstrip("\n") for line in io.BytesIO(text) if line.strip())
    sample = list(islice((line for line in lines if line[0] != "#"), _LINES_SNIFFED))
    sample = [re.sub(r'"[^"]*"', "q", line) for line in sample]
    if 2 * sum("\t" in line for line in sample) >= len(sample):
        return "\t"
    evenness = {mark: _evenness(line.count(mark) for line in sample) for mark in ";,|"}
    best = max(evenness, key=evenness.__getitem__)
    if 2 * evenness[best] > len(sample):
        return best
    spaced = _evenness(len(line.split()) - 1 for line in sample)
    return WHITESPACE if 2 * spaced > len(sample) else best if evenness[best] > 1 else "\t"


def split_text(text: bytes, delimiter: str, name: str, first_line: int = 1) -> list[Rows]:
    """Split with Arrow, and with the slower `csv` module only if quotes hide delimiters."""
    if delimiter == WHITESPACE:
        text = text.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    blocks = list(_split_plainly(text, delimiter, first_line))
    if b'"' not in text:
        return blocks
    bare = [unquoted(block.cells) for block in blocks]
    if all(cells is not None for cells in bare):
        return [replace(block, cells=cells) for block, cells in zip(blocks, bare, strict=True)]
    reader = csv.reader(
        io.TextIOWrapper(io.BytesIO(text), "utf-8"),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    done = 0

    def numbered() -> Iterator[tuple[int, list[str]]]:
        nonlocal done
        for row in reader:
            yield first_line + done, row
            done = reader.line_num

    try:
        return list(_gather(numbered()))
    except csv.Error:
        # Tab-separated files from databases use the quote as an ordinary character.
        if delimiter == "\t":
            return blocks
        raise InputError(f"{name}, line {first_line + done}: a quote is not closed") from None


def split_workbook(path: Path) -> dict[str, list[Rows]]:
    """The rows of each visible worksheet, by its title."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        check_size(str(path), sum(part.file_size for part in archive.infolist()), "bytes of text")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which we do not read
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs record wrong ones
            return {
                sheet.title: list(_gather(enumerate((map(_typed, r) for r in sheet.values), 1)))
                for sheet in sheets
            }
        except MemoryError:
            raise
        except Exception as error:  # openpyxl lets out whatever its XML and zip readers raise
            raise InputError(f"{path}: the workbook is damaged ({error!r})") from None


def _evenness(counts: Iterable[int]) -> int:
    """How many lines have the commonest number of delimiters, or one fewer as R's header has."""
    tally = Counter(count for count in counts if count)
    return max((lines + tally[count - 1] for count, lines in tally.items()), default=0)


def _split_plainly(text: bytes, delimiter: str, line: int) -> Iterator[Rows]:
    start = 0
    while start < len(text):
        stop = text.find(b"\n", start + _BYTES_PER_BLOCK)
        stop = len(text) if stop < 0 else stop
        lines = pc.split_pattern(pa.array([text[start:stop]], pa.string()), "\n").values
        if delimiter == WHITESPACE:
            split = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            split = pc.split_pattern(lines, delimiter)
        yield _rows(split, np.arange(line, line + len(lines)))
        start, line = stop + 1, line + len(lines)


def _rows(split: pa.ListArray, lines: Ints) -> Rows:
    offsets = split.offsets.to_numpy()
    return Rows(pc.utf8_trim_whitespace(split.values), offsets[:-1], np.diff(offsets), lines)


def unquoted(cells: pa.Array) -> pa.Array | None:
    """The cells without enclosing quotes, or None if a quote does more than enclose one cell."""
    opens = pc.starts_with(cells, '"')
    quoted = cells.filter(opens)
    if not pc.all(pc.match_substring_regex(quoted, '^"[^"]*"$'), min_count=0).as_py():
        return None
    return pc.replace_with_mask(cells, opens, pc.utf8_trim_whitespace(pc.utf8_trim(quoted, '"')))


def _gather(numbered: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Rows]:
    rows: list[list[str]] = []
    lines: list[int] = []
    cells = 0
    for line, row in numbered:
        rows.append(list(row) or [""])
        lines.append(line)
        cells += len(rows[-1])
        if cells > _CELLS_PER_BLOCK:
            yield _rows(pa.array(rows, pa.list_(pa.string())), np.array(lines))
            rows, lines, cells = [], [], 0
    if rows:
        yield _rows(pa.array(rows, pa.list_(pa.string())), np.array(lines))


def _typed(value: object) -> str:
    """A worksheet's cell as text, with whole numbers and dates in their usual form."""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)
