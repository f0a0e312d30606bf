"""One spelling for a chromosome and for a change of sequence, whichever program wrote it."""

import re
from functools import lru_cache

Place = tuple[str, int, str, str]
"""A chromosome, a position, the bases there and the bases that replace them."""

_OTHER_NAMES = {"23": "X", "24": "Y", "25": "X", "XY": "X", "PAR1": "X", "PAR2": "X"}
_OTHER_NAMES |= {"26": "MT", "M": "MT", "x": "X", "y": "Y"}
_NAMED_PLACE = re.compile(r"(\w+?)[-:_](\d+)[-:_]([ACGTN]+|-)[-:_/>]([ACGTN]+|-)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def chromosome(name: str) -> str:
    """`3` for `chr3`, `X` for PLINK's `23`, `MT` for `chrM`, `3` for pandas' `3.0`."""
    bare = re.sub(r"(?i)^chr|(?<=^\d)\.0$|(?<=^\d\d)\.0$", "", name)
    return _OTHER_NAMES.get(bare, bare)


def variant_name(chrom: str, position: int | str, ref: str, alt: str) -> str:
    """What results call a variant."""
    return f"{chromosome(chrom)}:{position}:{ref}:{alt}"


def place(chrom: str, position: int, ref: str, alt: str) -> Place:
    """The change alone, without the flanking bases that VCF includes.

    A `ref` of `-` is an insertion after `position`, as in ANNOVAR and MAF.
    """
    position += ref == "-"
    ref, alt = ref.upper().strip("-"), alt.upper().strip("-")
    while min(len(ref), len(alt)) > 1 and ref[-1] == alt[-1]:
        ref, alt = ref[:-1], alt[:-1]
    while ref and alt and ref[0] == alt[0]:
        position, ref, alt = position + 1, ref[1:], alt[1:]
    while ref and alt and ref[-1] == alt[-1]:
        ref, alt = ref[:-1], alt[:-1]
    return chromosome(chrom), position, ref, alt


def place_in_name(name: str) -> Place | None:
    """The place that an ID such as `chr1:100:A:G` or `1-100-A-G` spells out."""
    found = _NAMED_PLACE.fullmatch(name)
    return place(found[1], int(found[2]), found[3], found[4]) if found else None


def alleles_named(names: list[str], ref: str, alts: list[str], *, trimmed: bool) -> list[int]:
    """The ALT that each of an annotator's names for alleles means, or -1.

    With `trimmed`, VEP's habit is tried first: it drops a first base that all alleles share.
    """
    spellings = [alts, [place("", 0, ref, alt)[3] or "-" for alt in alts]]
    real = [alt for alt in alts if alt != "*"]
    if all(alt[0] == ref[0] for alt in real):
        is_indel = any(len(alt) != len(ref) for alt in real)
        short = [alt if alt == "*" else alt[1:] or "-" for alt in alts]
        spellings.insert(0 if trimmed and is_indel else 1, short)
    best = max(spellings, key=lambda spelling: len(set(spelling) & set(names)))
    return [best.index(name) if name in best else -1 for name in names]
