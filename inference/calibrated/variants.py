"""What the effects of variants share: each variant's class, lean and drift."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints
from .. import constants
from ..evidence.carriers import Carriers
from .background import class_leans, drift, lean_of_calls, leaning
from .sources import Exposure, Sources

SCORE_BINS = 10
UNKNOWN, TRUNCATING = SCORE_BINS, SCORE_BINS + 1
KINDS = SCORE_BINS + 2

BIN_RATIO = 1.4


@dataclass(frozen=True, eq=False)
class Variants:
    """A cohort's variants, described.

    Attributes:
        carriers: who has them.
        exposure: of the sequenced people.
        genes: the number of genes.
        cases: the number of sequenced cases.
        people: the number of sequenced people.
        called: variants by the cases and the controls who have a call.
        kinds: by variant: its score's bin, `UNKNOWN` or `TRUNCATING`.
        functional: kinds by score curves, the chance that a very rare variant is functional.
        lean: by variant, for its class and for the calls that each group lacks.
        log_drift: by variant, 0 unless it is recurrent.
        learned: the leans and the drift, by name.
    """

    carriers: Carriers
    exposure: Exposure
    genes: int
    cases: int
    people: int
    called: Floats
    kinds: Ints
    functional: Floats
    lean: Floats
    log_drift: Floats
    learned: dict[str, float]

    @property
    def harm(self) -> Floats:
        """By variant, its chance of being functional if scores deserve some trust."""
        return np.asarray(self.functional[:, 1:].mean(axis=1)[self.kinds])

    def sources(self, rows: Ints, classes: Ints, people: sparse.csr_array) -> Sources:
        """These variants, each as a source with these people."""
        described = self.lean[rows], self.log_drift[rows], np.column_stack([rows, rows])
        return Sources(self.carriers.genes[rows], classes, people, *described)


def describe_variants(
    carriers: Carriers, exposure: Exposure, sequenced: Bools, genes: int
) -> Variants:
    """Learn how variants behave across the exome."""
    known = ~np.isnan(carriers.harmfulness)
    kinds = np.full(len(known), UNKNOWN)
    kinds[known] = np.minimum(carriers.harmfulness[known] * SCORE_BINS, SCORE_BINS - 1)
    kinds[carriers.truncating] = TRUNCATING
    people, cases = int(sequenced.sum()), int(exposure.is_case[sequenced].sum())

    uncalled = carriers.missing @ np.column_stack([exposure.is_case, ~exposure.is_case]).astype(
        float
    )
    called = np.array([cases, people - cases]) - uncalled
    lean = lean_of_calls(called, cases, people)
    limits = np.maximum(np.multiply(constants.RARE_BANDS, people), 2)
    groups = np.where(carriers.truncating, 0, 1 + (kinds >= SCORE_BINS // 2))
    classes = 3 * np.searchsorted(limits, carriers.counts) + groups
    # Variants beyond the last band have no lean.
    heard = np.arange(3 * len(limits) + 3)[:, None].repeat(genes, axis=1) < 3 * len(limits)
    leans = class_leans(carriers.genes, classes, carriers.dosages, lean, exposure, heard=heard)
    lean *= leans[classes]
    learned: dict[str, float] = {}
    for one in np.flatnonzero(np.bincount(classes)[: 3 * len(limits)]):
        learned.setdefault(f"{('truncating', 'benign', 'missense')[one % 3]}_lean", leans.item(one))

    rows = np.flatnonzero(carriers.counts >= constants.FOUNDER_CARRIERS)
    log_drift, counts = np.zeros(len(kinds)), carriers.counts[rows]
    expected = expected_cases(carriers.total(exposure.chance)[rows], counts, lean[rows])
    in_cases = carriers.among(exposure.is_case)[rows]
    learned["variant_dispersion"], log_drift[rows], _ = drift(in_cases, counts, expected)
    functional = _functional(kinds)
    return Variants(
        carriers,
        exposure,
        genes,
        cases,
        people,
        called,
        kinds,
        functional,
        lean,
        log_drift,
        learned,
    )


def expected_cases(chances: Floats, counts: Ints, lean: Floats) -> Floats:
    """Of `counts` people whose π add up to `chances`, given a lean."""
    return np.asarray(counts * leaning(chances / counts, lean))


def count_bins(counts: Ints) -> tuple[Ints, Floats]:
    """Each number of carriers as a bin of a geometric scale, and each bin's lower edge."""
    edges = np.unique(np.round(BIN_RATIO ** np.arange(50)))
    bins = np.searchsorted(edges, counts, side="right") - 1
    return bins, edges[: bins.max(initial=0) + 1]


def _functional(kinds: Ints) -> Floats:
    """A variant with no score is like the cohort's average missense variant."""
    floor, slope, power = np.transpose(constants.SCORE_CURVES)
    scored = floor + slope * ((np.arange(SCORE_BINS)[:, None] + 0.5) / SCORE_BINS) ** power
    counts = 1 + np.bincount(kinds, minlength=KINDS)[:SCORE_BINS]
    truncating = np.full(len(floor), constants.TRUNCATING_FUNCTIONAL)
    return np.vstack([scored, counts @ scored / counts.sum(), truncating])
