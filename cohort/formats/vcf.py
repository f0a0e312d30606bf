"""Genotypes streamed from a VCF or BCF file."""

from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.errors import InputError
from ...runtime.progress import step
from ..annotation.effects import Selection
from ..annotation.sites import variant_name
from ..annotation.table import Annotations
from ..annotation.vcf_info import Annotator, find_annotator
from ..cohort import MISSING
from ..genes import GeneNames
from ..ids import Roster
from ..reconciliation import Account, counted
from .calls import Calls
from .dosages import CELLS_PER_BLOCK, SparseRows, analysed_columns, major_rows
from .vcf_file import open_vcf, records

_NO_SECOND_ALLELE = -2
"""What cyvcf2 pads a haploid call with. An allele that was not called is -1."""

_PLACEHOLDERS = frozenset({"*", "<*>", "<NON_REF>"})
_RECORDS_PER_TICK = 1000


def read_vcf(
    path: Path,
    *,
    annotation: Annotations | None,
    harmfulness: str | None,
    roster: Roster,
    genes: GeneNames,
    account: Account,
) -> Calls:
    """One variant for each ALT that passed the filters and may change a protein."""
    with open_vcf(path) as reader, step("Reading variants") as advance:
        annotator: Annotator = annotation or find_annotator(reader, harmfulness, account)
        chosen, people = analysed_columns(roster.match(reader.samples, account))
        rows = SparseRows(people, len(roster), account.name)
        block = _Block(len(reader.samples), chosen, rows, account.name)
        selection = Selection(account)
        for count, record in enumerate(records(reader, path), 1):
            _read_record(record, annotator, selection, block)
            if count % _RECORDS_PER_TICK == 0:
                advance(_RECORDS_PER_TICK)
        block.flush()
    if annotation is not None:
        annotation.reconcile(account)
    if annotator.ambiguous:
        account.warnings.append(
            f"at {counted(annotator.ambiguous, 'sites')} the annotation does not say which ALT it "
            "describes, so each ALT was given all of it; split such sites before annotating"
        )
    genes.learn(sorted(annotator.symbols))
    return selection.calls(rows.matrix(), rows.sequenced, genes, rows.flipped)


class _Block:
    """Allele indices of the last few variants, which become dosages together."""

    def __init__(self, samples: int, chosen: Ints, rows: SparseRows, file: str) -> None:
        self._alleles = np.empty((max(1, CELLS_PER_BLOCK // samples), samples, 3), np.int16)
        self._chosen = None if np.array_equal(chosen, np.arange(samples)) else chosen
        self._variants: list[tuple[str, int, int]] = []
        self._rows, self.file = rows, file

    def add(self, record: Any, name: str, alt: int, alts: int) -> None:
        """Take a record's calls, to count allele `alt` of its `alts`."""
        alleles = _alleles(record)
        if alleles is None:
            raise InputError(f"{self.file}, at {name}: the record has no GT calls, or not first")
        row = self._alleles[len(self._variants)]
        if alleles.shape == row.shape:
            row[...] = alleles
        elif alleles.shape == (len(row), 2):
            row[:, 0], row[:, 1] = alleles[:, 0], _NO_SECOND_ALLELE
        else:
            raise InputError(f"{self.file}, at {name}: a call has more than two alleles")
        self._variants.append((name, alt, alts))
        if len(self._variants) == len(self._alleles):
            self.flush()

    def flush(self) -> None:
        """Pass on the variants held."""
        if not self._variants:
            return
        names, counted_alt, alts = zip(*self._variants, strict=True)
        self._variants = []
        first, second = (self._alleles[: len(names), :, side].copy() for side in (0, 1))
        for row in np.flatnonzero(np.maximum(first, second).max(axis=1) > alts)[:1]:
            raise InputError(f"{self.file}, at {names[row]}: a call names an ALT that is not there")
        np.copyto(second, first, where=second == _NO_SECOND_ALLELE)
        dosages = self._dosages(first, second, np.array(counted_alt, np.int16)[:, None])
        major = major_rows(dosages)
        # REF is counted afresh: at a site with several ALTs it is not 2 minus this one.
        dosages[major] = self._dosages(first[major], second[major], 0)
        self._rows.append(dosages, major)

    def _dosages(self, first: Ints, second: Ints, allele: Ints | int) -> Ints:
        dosages = (first == allele).view(np.int8) + (second == allele).view(np.int8)
        np.copyto(dosages, MISSING, where=(first | second) < 0)
        return np.asarray(dosages if self._chosen is None else dosages.take(self._chosen, axis=1))


def _alleles(record: Any) -> Ints | None:
    """Each sample's allele indices, then its phase."""
    # VCF requires GT to come first, and htslib ends the process if a later GT has no values.
    if record.FORMAT[:1] != ["GT"]:
        return None
    try:
        return np.asarray(record.genotype.array())
    except Exception:  # cyvcf2 raises nothing more specific
        return None


def _read_record(record: Any, annotator: Annotator, selection: Selection, block: _Block) -> None:
    alts = record.ALT
    if not alts:
        selection.skip(f"{record.CHROM}:{record.POS}", "no ALT allele")
        return
    site = variant_name(record.CHROM, record.POS, record.REF, "")
    if record.FILTER is not None:
        for alt in alts:
            selection.skip(site + alt, "did not pass FILTER")
        return
    for index, effects in enumerate(annotator.effects(record, alts)):
        name = site + alts[index]
        if alts[index] in _PLACEHOLDERS:
            selection.skip(name, "ALT is * or <NON_REF>")
        elif selection.offer(name, effects):
            block.add(record, name, index + 1, len(alts))
