"""Genotypes from PLINK's `.bed`, `.bim` and `.fam` files."""

from collections import Counter
from pathlib import Path

import numpy as np

from ...runtime.arrays import Bools, Ints
from ...runtime.errors import InputError
from ...runtime.limits import check_size
from ...runtime.progress import step
from ..annotation.effects import Effect, Selection
from ..annotation.sites import place, place_in_name, variant_name
from ..annotation.table import Annotations
from ..cohort import MISSING
from ..genes import GeneNames
from ..ids import Roster
from ..reconciliation import Account
from ..sources import plink_file
from ..tables.decoding import first_bytes
from ..tables.rows import WHITESPACE
from ..tables.table import FilePath, read_table
from .calls import Calls
from .dosages import CELLS_PER_BLOCK, SparseRows, analysed_columns, major_rows
from .pedigree import read_pedigree

_MAGIC = b"\x6c\x1b\x01"
_BIM_COLUMNS = 6

_Site = tuple[str, str, int, str, str]
"""A line of a `.bim` file: chromosome, ID, position, first allele and second allele."""


def read_plink(
    prefix: FilePath,
    *,
    annotation: Annotations,
    roster: Roster,
    genes: GeneNames,
    account: Account,
) -> Calls:
    """ALT is the `.bim` file's first allele, unless the annotation shows it to be the second."""
    from bed_reader import open_bed

    ids = read_pedigree(plink_file(prefix, "fam"), account).text(1).tolist()
    sites = _read_bim(plink_file(prefix, "bim"), account)
    path = plink_file(prefix, "bed")
    _check_bed(path, len(ids), len(sites))
    chosen, people = analysed_columns(roster.match(ids, account))
    selection = Selection(account)
    kept, swapped = _select(sites, annotation, selection)
    annotation.reconcile(account)
    rows = SparseRows(people, len(roster), account.name)
    height = max(1, 16 * CELLS_PER_BLOCK // len(ids))
    bed = open_bed(path.absolute(), iid_count=len(ids), sid_count=len(sites), num_threads=1)
    with bed, step("Reading variants", total=len(kept)) as advance:
        for start in range(0, len(kept), height):
            block = slice(start, start + height)
            dosages = bed.read(np.s_[chosen, kept[block]], dtype="int8", order="F").T
            np.maximum(dosages, MISSING, out=dosages)
            _count_other_allele(dosages, swapped[block])
            major = major_rows(dosages)
            _count_other_allele(dosages, major)
            rows.append(dosages, major)
            advance(len(dosages))
    genes.learn(sorted(annotation.symbols))
    return selection.calls(rows.matrix(), rows.sequenced, genes, rows.flipped)


def _read_bim(path: Path, account: Account) -> list[_Site]:
    table = read_table(path, header_optional=True, delimiter=WHITESPACE, account=account)
    if len(table.names) != _BIM_COLUMNS:
        raise InputError(f"{path}: has {len(table.names)} columns; a .bim file has 6")
    check_size(str(path), len(table), "variants")
    positions = table.numbers(3)
    table.refuse(~np.isfinite(positions), 3, "is not a position")
    chrom, names, first, second = (table.text(column).tolist() for column in (0, 1, 4, 5))
    return list(zip(chrom, names, map(int, positions), first, second, strict=True))


def _check_bed(path: Path, people: int, variants: int) -> None:
    if first_bytes(path, len(_MAGIC)) != _MAGIC:
        raise InputError(f"{path}: is not a variant-major PLINK 1 file; write one with --make-bed")
    size, expected = path.stat().st_size, len(_MAGIC) + variants * ((people + 3) // 4)
    if size != expected:
        raise InputError(
            f"{path}: has {size:,} bytes, and {people:,} people by {variants:,} variants need "
            f"{expected:,}; it is cut short, or the .bim or .fam file is not its own"
        )


def _select(
    sites: list[_Site], annotation: Annotations, selection: Selection
) -> tuple[Ints, Bools]:
    """The lines to read, and for each whether ALT is its second allele."""
    uses = Counter(site[1] for site in sites)
    kept, swapped = [], []
    for line, site in enumerate(sites):
        chrom, name, position, alt, ref = site
        effects, is_swapped = _look_up(site, annotation)
        if name == "." or uses[name] > 1:
            name = variant_name(chrom, position, *((alt, ref) if is_swapped else (ref, alt)))
        if not effects:
            annotation.lacks(name)
        if selection.offer(name, effects):
            kept.append(line)
            swapped.append(is_swapped)
    return np.array(kept, dtype=np.int64), np.array(swapped, dtype=bool)


def _look_up(site: _Site, annotation: Annotations) -> tuple[list[Effect], bool]:
    """PLINK 1.9 puts the minor allele first, whether it is ALT or REF."""
    chrom, name, position, first, second = site
    usual, swapped = place(chrom, position, second, first), place(chrom, position, first, second)
    # An ID comes first: an insertion and a deletion at one place have the same two alleles.
    named = place_in_name(name)
    for key in (named, usual, swapped, name):
        if effects := annotation.at(key):
            return effects, not isinstance(key, str | None) and key[2:] == swapped[2:]
    return [], False


def _count_other_allele(dosages: Ints, rows: Bools) -> None:
    chosen = dosages[rows]
    dosages[rows] = np.where(chosen == MISSING, MISSING, 2 - chosen)
