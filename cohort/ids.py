"""The one matcher of sample IDs between the sample sheet and a data file."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.errors import InputError
from ..runtime.limits import check_size
from .reconciliation import Account, counted, some

_BARCODE = re.compile(r"(TCGA)[-._](\w\w)[-._]([^\W_]{4})(?:[-._](\d\d).*)?", re.IGNORECASE)
_FIRST_NORMAL_CODE = "10"


class Roster:
    """The IDs of the sample sheet.

    `everyone` includes people whom the sheet lists but the analysis leaves out, so that their
    data are not mistaken for someone else's, nor reported as unknown.
    """

    def __init__(self, analysed: Sequence[str], left_out: Sequence[str] = (), *, name: str) -> None:
        self.analysed = list(analysed)
        self.everyone = [*analysed, *left_out]
        self.name = name

    def __len__(self) -> int:
        return len(self.analysed)

    def overlap(self, ids: Sequence[str]) -> int:
        """How many of these IDs could be matched."""
        return len(_pair(self.everyone, list(dict.fromkeys(ids)))[0])

    def match(self, ids: Sequence[str], account: Account) -> Ints:
        """Each of a file's IDs' row among the analysed, or -1. No row is given twice."""
        ids = list(ids)
        check_size(account.name, len(ids), "people")
        refuse_repeats(ids, account.name)
        pairs, respelled = _pair(self.everyone, ids)
        rows = np.array([pairs.get(name, -1) for name in ids], dtype=np.int64)
        left_out = rows >= len(self)
        rows[left_out] = -1
        if not np.any(rows >= 0):
            raise InputError(
                f"{account.name}: none of its {counted(len(ids), 'samples')} ({some(ids, 3)}) is "
                f"among the {len(self):,} analysed from {self.name} ({some(self.analysed, 3)})"
            )
        account.found["people"], account.used["people"] = len(ids), int(np.sum(rows >= 0))
        for rule, names in respelled.items():
            example = f"{names[0]} to {self.everyone[pairs[names[0]]]}"
            account.notes.append(f"matched {counted(len(names), 'IDs')} {rule}, such as {example}")
        account.drop("people", "neither case nor control", np.array(ids, dtype=object)[left_out])
        self._explain([name for name in ids if name not in pairs], account)
        return rows

    def _explain(self, unmatched: list[str], account: Account) -> None:
        patients = {patient(name) for name in self.everyone} - {None}
        reasons = defaultdict(list)
        for name in unmatched:
            if patient(name) not in patients:
                reasons["not in the sample sheet"].append(name)
            elif _is_normal(name):
                reasons["normal tissue of a listed patient"].append(name)
            else:
                reasons["a further sample of a listed patient"].append(name)
        for reason, names in reasons.items():
            account.drop("people", reason, names)
        numbers = {name.lstrip("0").casefold() for name in self.everyone}
        if alike := [name for name in unmatched if name.lstrip("0").casefold() in numbers]:
            account.warnings.append(
                f"left out {counted(len(alike), 'IDs')} that would match the sample sheet but for "
                f"leading zeros or letter case ({some(alike)})"
            )


def patient(name: str) -> str | None:
    """The 12-character patient of a TCGA barcode; None for any other ID."""
    found = _BARCODE.fullmatch(name)
    return "-".join(found.groups()[:3]).upper() if found else None


def refuse_repeats(ids: Sequence[str], name: str) -> None:
    """Raise if a file lists a sample twice."""
    seen: set[str] = set()
    for sample in ids:
        if sample in seen:
            raise InputError(f"{name}: the sample {some([sample])!r} is listed twice")
        seen.add(sample)


def _pair(listed: list[str], ids: list[str]) -> tuple[dict[str, int], dict[str, list[str]]]:
    """The listed row of each ID that has one, and the IDs that needed each looser rule."""
    rows = {name: row for row, name in enumerate(listed)}
    pairs = {name: rows.pop(name) for name in ids if name in rows}
    respelled = defaultdict(list)
    rules: list[tuple[str, Callable[[str], str | None], Callable[[str], str | None]]] = [
        ("with accents encoded alike", _composed, _composed),
        ("as R respells them", _as_in_r, _as_in_r),
        ("by TCGA sample", _tissue, _tissue),
        ("by TCGA patient", _patient_rule(listed), _patient_rule(ids)),
    ]
    for rule, listed_key, file_key in rules:
        waiting = _grouped([name for name in ids if name not in pairs], file_key)
        for key, names in _grouped(list(rows), listed_key).items():
            found = waiting.get(key, [])
            # Barcodes sort primary tumours first. Other IDs that look alike are not guessed at.
            if found and ("TCGA" in rule or len(found) == len(names) == 1):
                if _tissue(found[0]) and _tissue(names[0]) and rule == rules[-1][0]:
                    continue
                pairs[found[0]] = rows.pop(names[0])
                respelled[rule].append(found[0])
    return pairs, respelled


def _grouped(names: list[str], key: Callable[[str], str | None]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in sorted(names):
        if found := key(name):
            groups[found].append(name)
    return groups


def _composed(name: str) -> str:
    """macOS stores an accent apart from its letter."""
    return unicodedata.normalize("NFC", name)


def _as_in_r(name: str) -> str:
    """R's `make.names`, which `read.table` applies to a header."""
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]", name) else f"X{name}")


def _tissue(name: str) -> str | None:
    """A barcode's patient and sample type."""
    found = _BARCODE.fullmatch(name)
    return f"{patient(name)}-{found[4]}" if found and found[4] else None


def _is_normal(name: str) -> bool:
    return (_tissue(name) or "00")[-2:] >= _FIRST_NORMAL_CODE


def _patient_rule(names: list[str]) -> Callable[[str], str | None]:
    """A patient stands for the tumour, unless the file holds normal tissue alone."""
    only_normal = all(_is_normal(name) for name in names if patient(name))
    return lambda name: patient(name) if only_normal or not _is_normal(name) else None
