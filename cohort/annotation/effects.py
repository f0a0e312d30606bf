"""From annotations of transcripts to the variants that are analysed: the worst effect per gene."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from ...runtime.arrays import Bools
from ...runtime.errors import InputError
from ..formats.calls import Calls
from ..genes import GeneNames
from ..reconciliation import Account, counted, some
from .consequences import Severity, classify, severity
from .harmfulness import LOSS_OF_FUNCTION

Effect = tuple[str, str, float]
"""A gene, a consequence in it, and a harmfulness or NaN."""

_LEFT_OUT = {
    Severity.UNSTATED: "no annotation",
    Severity.NON_CODING: "not coding",
    Severity.SYNONYMOUS: "synonymous",
}


def share_out(
    effects: Sequence[Effect], owners: Sequence[int], alts: int
) -> tuple[list[Sequence[Effect]], bool]:
    """Each ALT's effects, given each effect's ALT, and whether that took a guess that matters.

    If no effect has an owner, every ALT gets them all.
    """
    if max(owners, default=-1) < 0:
        matters = any(severity(term) >= Severity.UNRECOGNISED for _, term, _ in effects)
        return [effects] * alts, matters
    pairs = list(zip(owners, effects, strict=True))
    return [[effect for owner, effect in pairs if owner == alt] for alt in range(alts)], False


class Selection:
    """Takes variants one at a time, and keeps those that may change a protein."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.names: list[str] = []
        self._rows: list[tuple[int, str, float, str]] = []
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._counts: Counter[str] = Counter()
        self._unrecognised: dict[str, None] = {}

    def offer(self, name: str, effects: Iterable[Effect]) -> bool:
        """Whether the variant is kept. If so, its genotypes must be the next row."""
        worst: dict[str, tuple[Severity, float, str]] = {}
        reason = Severity.UNSTATED
        for gene, consequence, score in effects:
            kind, term = classify(consequence)
            if kind < Severity.UNRECOGNISED:
                reason = max(reason, kind)
                continue
            if kind == Severity.UNRECOGNISED:
                self._unrecognised[consequence] = None
            elif kind == Severity.LOSS_OF_FUNCTION:
                score = LOSS_OF_FUNCTION
            rank = kind, -1.0 if math.isnan(score) else score, term
            if gene not in worst or rank > worst[gene]:
                worst[gene] = rank
        if not worst:
            self.skip(name, _LEFT_OUT[reason])
            return False
        for gene, (_, score, term) in worst.items():
            self._rows.append((len(self.names), gene, score, term))
        self.names.append(name)
        return True

    def skip(self, name: str, reason: str) -> None:
        """Leave a variant out. Only the first names are stored, as a genome has millions."""
        self._counts[reason] += 1
        if self._counts[reason] <= 20:
            self._left_out[reason].append(name)

    def calls(
        self,
        genotypes: sparse.csr_array,
        sequenced: Bools,
        genes: GeneNames,
        flipped: Bools | None = None,
    ) -> Calls:
        """The kept variants that someone carries, given one row of genotypes for each.

        `flipped` marks the rows that count the reference allele, because it is the minor one.
        """
        account = self.account
        account.found["variants"] = len(self.names) + self._counts.total()
        for reason, names in self._left_out.items():
            account.drop("variants", reason, names, total=self._counts[reason])
        table = pd.DataFrame(self._rows, columns=["row", "gene", "harmfulness", "consequence"])
        table = table.astype({"row": np.int64, "gene": str, "harmfulness": float})
        table["gene"] = genes.standardise(table["gene"], account)
        table["variant"] = pd.array(self.names, dtype=str).take(table["row"].to_numpy())
        table = self._usable(table, genotypes)
        table["harmfulness"] = table["harmfulness"].where(table["harmfulness"] >= 0)
        if flipped is not None:
            self._mark_flipped(table, flipped[table["row"]])
        if self._unrecognised:
            account.warnings.append(
                f"kept variants whose consequence is not a known term ({some(self._unrecognised)}),"
                " as if they changed the protein"
            )
        rows = table["row"].to_numpy()
        if not np.array_equal(rows, np.arange(genotypes.shape[0])):
            genotypes = genotypes[rows]
        return Calls(table[["variant", "gene", "harmfulness", "consequence"]], genotypes, sequenced)

    def _usable(self, table: pd.DataFrame, genotypes: sparse.csr_array) -> pd.DataFrame:
        """Rows with a gene and a carrier, each pair of variant and gene once."""
        starts = genotypes.indptr[:-1]
        carried = np.diff(genotypes.indptr) > 0
        carried[carried] = np.maximum.reduceat(genotypes.data, starts[carried]) > 0
        repeat = pd.Index(self.names).duplicated()
        for reason, bad in {
            "a repeat of an earlier record": repeat[table["row"]],
            "no one analysed has the minor allele": ~carried[table["row"]],
            "no gene name": table["gene"] == "",
        }.items():
            bad = pd.Series(bad).loc[table.index]
            lost = np.setdiff1d(table["row"][bad], table["row"][~bad])
            self.account.drop("variants", reason, [self.names[row] for row in lost])
            table = table[~bad]
        if table.empty:
            reasons = "; ".join(str(g) for g in self.account.dropped if g.unit == "variants")
            cause = f"no variant is left after dropping {reasons}" if reasons else "has no variants"
            raise InputError(f"{self.account.name}: {cause}")
        # Two names may have become one gene.
        table = table.sort_values("harmfulness", ascending=False, kind="stable")
        return table.drop_duplicates(["row", "gene"]).sort_index().reset_index(drop=True)

    def _mark_flipped(self, table: pd.DataFrame, flipped: Bools) -> None:
        if len(names := table["variant"][flipped].unique()):
            self.account.notes.append(
                f"ALT is the major allele of {counted(len(names), 'variants')} ({some(names)}): "
                "REF is counted, with unknown harmfulness, and the name ends in ':ref'"
            )
            table.loc[flipped, "harmfulness"] = np.nan
            table.loc[flipped, "consequence"] = ""
            table.loc[flipped, "variant"] += ":ref"
