"""What aberrations do where they cause nothing: lean to one group, drift, and pile up.

All three are learned from the whole exome, so that only what stands out from them is evidence.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats, Ints, logit
from ...runtime.compiled import bare_kernel, kernel
from .. import constants
from ..evidence.mixtures import log_weighted_sum, mixture_weights
from .sources import Exposure

_LOG_LEANS = np.linspace(-3, 3, 121)


def class_leans(
    genes: Ints,
    classes: Ints,
    people: sparse.csr_array,
    known: Floats,
    exposure: Exposure,
    sd: float | None = None,
    heard: Bools | None = None,
) -> Floats:
    """By class, the exome-wide factor on the odds that a person with such a source is a case.

    It comes on top of each source's `known` lean. No gene has the weight of more than a few, so
    the causal genes of a panel cannot cancel themselves. `sd` is the prior's, if not the usual.
    `heard` is classes by genes, and says which have any weight.
    """
    if heard is None:
        heard = np.ones((int(classes.max()) + 1, genes.max() + 1), dtype=bool)
    has = people.indptr.astype(np.int64, copy=False), people.indices.astype(np.int32, copy=False)
    sources = genes.astype(np.int32, copy=False), classes.astype(np.int8, copy=False)
    totals = _totals(*has, known, exposure)
    log_leans, precision = np.zeros(len(heard)), (sd or constants.LEAN_SD) ** -2
    for _ in range(3):
        excess, information = sums = np.zeros((2, *heard.shape))
        _scores(*sources, totals, np.exp(log_leans), sums)
        limit = constants.LEAN_OUTLIER_Z**2 * (information + 1) * (1 + information / precision)
        say = (heard & (excess**2 < limit)) / (1 + information * constants.RISK_SPREAD**2)
        slope = np.vecdot(say, excess) - precision * log_leans
        log_leans += slope / (np.vecdot(say, information) + precision)
    return np.asarray(np.exp(log_leans))


def leaning(chance: Floats, lean: Floats) -> Floats:
    """A chance, with its odds multiplied by a lean."""
    return np.asarray(chance * lean / (1 + chance * (lean - 1)))


@kernel
def _totals(start: Ints, people: Ints, known: Floats, exposure: Exposure) -> Floats:
    """By source: its people and its cases, both weighted, and their odds of being cases."""
    totals = np.empty((len(known), 3), np.float32)
    for source in range(len(known)):
        count = cases = chances = 0.0
        for entry in range(np.uint64(start[source]), np.uint64(start[source + 1])):
            person = np.uint32(people[entry])
            count += exposure.weight[person]
            cases += exposure.weight[person] * exposure.is_case[person]
            chances += exposure.weight[person] * exposure.chance[person]
        totals[source, 0], totals[source, 1] = count, cases
        totals[source, 2] = known[source] * chances / (count - chances)
    return totals


@bare_kernel
def _scores(genes: Ints, classes: Ints, totals: Floats, leans: Floats, sums: Floats) -> None:
    """By class and gene: the cases beyond those expected, and the variance of their number."""
    for source in range(len(genes)):
        kind, gene = np.uint32(classes[source]), np.uint32(genes[source])
        odds = totals[source, 2] * leans[kind]
        spared = 1 / (1 + odds)
        expected = totals[source, 0] * odds * spared
        sums[0, kind, gene] += totals[source, 1] - expected
        sums[1, kind, gene] += expected * spared


class Drift(NamedTuple):
    """The SD of log lean, each row's log likelihood ratio under it, and how far it beats SD 0."""

    sd: float
    log_ratios: Floats
    gain: float


def drift(cases: Ints, carriers: Ints, expected: Floats, *, heavy: bool = True) -> Drift:
    """How rows lean without any disease, if their log lean is Laplace about 0, or else normal.

    Ancestry and batches move a row's carriers to either group, and a disease to cases alone. The
    SD is the likeliest one, given that some rows may be causal.
    """
    if not len(cases):
        return Drift(0.0, np.zeros(0), 0.0)
    share: Floats = np.clip(expected / np.maximum(carriers, 1e-9), 1e-4, 1 - 1e-4)
    # A lean that all rows share must not pass for drift.
    say = 1 / (1 + carriers / 4)
    offset = say @ (cases - expected) / (say @ (carriers * share * (1 - share)) + 1)
    share = leaning(share, np.exp(offset))
    keys = (carriers * (cases.max() + 1) + cases) * 2000 + np.round(50 * logit(share))
    _, first, inverse, repeats = np.unique(keys, True, True, True)

    def log_ratios(log_leans: Floats) -> Floats:
        growth = np.log1p(np.outer(share[first], np.expm1(log_leans)))
        return np.asarray(np.outer(cases[first], log_leans) - carriers[first, None] * growth)

    by_lean = log_ratios(_LOG_LEANS)
    scale = by_lean.max(axis=1, keepdims=True)
    distance = np.abs(_LOG_LEANS[:, None]) / np.maximum(constants.DISPERSIONS, 1e-3)
    density = np.exp(-np.sqrt(2) * distance if heavy else -(distance**2) / 2)
    by_sd = scale + np.log(np.exp(by_lean - scale) @ (density / density.sum(axis=0)) + 1e-300)
    causal, gains = log_ratios(np.log(constants.RISK_RATIOS[1:])), [0.0]
    fits: list[Floats] = []
    start = np.append(1.0, np.full(causal.shape[1], 0.001))
    for null in by_sd.T:
        columns = np.column_stack([null, causal])
        fits.append(log_weighted_sum(columns, mixture_weights(columns, start, repeats=repeats)))
        if len(fits) > 1:
            by_row = fits[-1] - fits[0]
            gains.append(
                repeats @ by_row - np.sort(by_row[inverse])[-constants.ODD_ROWS :].clip(0).sum()
            )
            if gains[-1] < max(gains) - constants.DRIFT_GAIN:
                break
    best = int(np.argmax(gains)) if max(gains) > constants.DRIFT_GAIN else 0
    return Drift(constants.DISPERSIONS[best], by_sd[inverse, best] * (best > 0), gains[best])


def burden_shares(
    log_blind: Floats, log_causal: Floats, part: float = 1.0
) -> tuple[Floats, Floats]:
    """The shares of rows that have each excess by nature, and that have each as a cause.

    Both tables are rows by kinds of excess: log likelihood ratios of who has the sources, and of
    that with their status too. The rows are this `part` of all genes.
    """
    rows, kinds = log_blind.shape
    columns = np.column_stack([np.zeros(rows, log_blind.dtype), log_blind, log_causal])
    least = np.full(
        kinds, (part * constants.BURDENED_GENES + rows * constants.BURDENED_SHARE) / kinds
    )
    pseudo_rows = np.concatenate([[1], least, np.full(log_causal.shape[1], 0.01 * part)])
    start = np.concatenate([[rows], least + rows / 20 / kinds, np.full(log_causal.shape[1], part)])
    shares = mixture_weights(columns, start, pseudo_rows=pseudo_rows)
    return shares[1 : kinds + 1], shares[kinds + 1 :]


def log_mixture(log_ratios: Floats, shares: Floats) -> Floats:
    """By row, the log likelihood ratio if these shares of rows are of each kind, and the rest 0."""
    none = np.log(max(1 - shares.sum(), 1e-6))
    return np.asarray(np.logaddexp(none, log_weighted_sum(log_ratios, shares)))


def lean_of_calls(called: Floats, cases: int, people: int) -> Floats:
    """A source can only be seen in someone who has a value. `called` is by cases and controls."""
    shares = np.maximum(called / [cases, people - cases], 1e-4)
    return np.asarray(shares[:, 0] / shares[:, 1])
