"""The effect of outliers: a causal gene has an excess of aberrant levels, on one side.

The manner of the excess is its side and the size of an aberrant level. Many genes have such an
excess by nature, and how many is learned for each level, side and size.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from ...runtime.arrays import Bools, Floats, Ints, owners
from .. import constants
from ..evidence.outliers import COUNTED_Z, OUTLIER_FROM, Outliers
from .background import burden_shares, class_leans, drift, lean_of_calls, leaning, log_mixture
from .effect import Effect
from .excess import (
    LEVELS,
    RATIOS,
    at_every_ratio,
    excess_levels,
    excess_likelihood,
    excess_weights,
    log_with_status,
)
from .regimes import Regimes, around, with_atypical
from .sources import Exposure, Sources

EDGES = np.append(OUTLIER_FROM * 1.08 ** np.arange(30), np.inf)
"""The bins of |e|."""

BINS = len(EDGES) - 1

GENES_PER_STRATUM = 500
MOST_STRATA = 4

SPREAD_STEP = 1.25
"""Genes whose spreads agree within this factor share a prior on sizes."""


@dataclass(frozen=True, eq=False)
class OutlierEffect:
    """The effect, with its sources' e, its states' values, and what was learned in making it."""

    effect: Effect
    z: Floats
    case_shares: Floats
    sizes: Floats
    lean: float


def outlier_effect(outliers: Outliers, exposure: Exposure, profiled: Bools) -> OutlierEffect | None:
    """States are side by size by level by R. None if outliers are consequences of status."""
    z, genes, cases = outliers.z, outliers.z.shape[0], int(exposure.is_case[profiled].sum())
    sources, lean = _sources(outliers, exposure, cases, int(profiled.sum()))
    if _drifts_with_status(sources, np.abs(z.data) >= COUNTED_Z, exposure, genes):
        return None
    levels, sizes = excess_levels(cases), np.array(constants.OUTLIER_SIZES)
    odds, log_blind = _blind_evidence(outliers, sources, levels / profiled.sum(), sizes)
    by_class = np.zeros((2, BINS, 2, len(sizes), LEVELS))
    by_class[0, :, 0], by_class[1, :, 1] = odds
    likelihood = excess_likelihood(sources, exposure, by_class.reshape(2 * BINS, -1), genes)
    log_causal = log_with_status(likelihood, log_blind.reshape(genes, -1)).reshape(2 * genes, -1)
    causal = np.zeros(log_blind.shape[1])
    for rows in (strata := _strata(outliers)):
        blind = log_blind[rows]
        natural, own = burden_shares(blind, log_causal[rows], 2 / len(strata))
        log_blind[rows] = blind - log_mixture(blind, natural)[:, None].astype(np.float32)
        causal += own * len(rows)
    if _too_many(causal.reshape(-1, LEVELS).sum(axis=0), levels, cases, outliers):
        return None

    steps = np.round(np.log(outliers.spread.clip(0.03, 3)) / np.log(SPREAD_STEP))
    steps, groups = np.unique(steps, return_inverse=True)
    steady = np.quantile(outliers.spread[outliers.measured > 0].clip(0.03, 3), 0.25)
    manners = [_manner_regimes(sizes[:, 0], SPREAD_STEP**step, float(steady)) for step in steps]
    weights = excess_weights(levels)
    prior = np.ones(manners[0].shape[1] * weights.shape[1])
    regimes = Regimes(weights, prior, genes, (groups, np.array(manners)))
    effect = Effect(likelihood, at_every_ratio(log_blind.reshape(genes, -1)), regimes)
    states = np.meshgrid((0, 1), sizes[:, 0], levels / cases, range(RATIOS), indexing="ij")
    return OutlierEffect(effect, z.data, states[2].ravel(), states[1].ravel(), lean)


def _sources(
    outliers: Outliers, exposure: Exposure, cases: int, people: int
) -> tuple[Sources, float]:
    """Each outlier, classed by side and bin; and the exome-wide lean of middling outliers."""
    z, size = outliers.z, np.abs(outliers.z.data)
    bins = (np.log(size / OUTLIER_FROM) / float(np.log(EDGES[1] / EDGES[0]))).clip(0, BINS - 1)
    classes, genes = bins.astype(np.int32) + np.int32(BINS) * (z.data > 0), owners(z.indptr)
    layout = np.ones(z.nnz, bool), z.indices, np.arange(z.nnz + 1, dtype=z.indices.dtype)
    who = sparse.csr_array(layout, (z.nnz, z.shape[1]))
    called = np.column_stack([outliers.measured_cases, outliers.measured - outliers.measured_cases])
    leans = lean_of_calls(called, cases, people).repeat(np.diff(z.indptr))
    count = len(constants.OUTLIER_BANDS) + 1
    bands = sum((size > edge for edge in constants.OUTLIER_BANDS), np.zeros(z.nnz, np.int8))
    # Large outliers are so few that causal genes, which have many, must be left out.
    counts = np.bincount(count * genes + bands, minlength=count * z.shape[0]).reshape(-1, count)
    heard = (counts <= np.maximum(2, np.quantile(counts, 0.75, axis=0))).T
    learned = class_leans(genes, bands, who, leans, exposure, constants.OUTLIER_LEAN_SD, heard)
    leans *= learned[bands]
    sources = Sources(genes, classes, who, leans, np.zeros(z.nnz), np.empty((0, 2), int))
    return sources, float(learned[1])


def _blind_evidence(
    outliers: Outliers, sources: Sources, shares: Floats, sizes: Floats
) -> tuple[Floats, Floats]:
    """By size and level: the excess over the background in each side and bin, and the log
    likelihood ratio of each gene and side."""
    genes = len(outliers.measured)
    counts = np.bincount(sources.genes * (2 * BINS) + sources.classes, minlength=genes * 2 * BINS)
    counts = counts.reshape(genes, 2, BINS).astype(np.float32)
    aberrant = _bin_masses(*sizes.T) @ with_atypical(np.eye(len(sizes)))
    excess = aberrant[:, :, None] * shares
    odds = excess / _background(counts.sum(axis=0), outliers.measured.sum())[:, :, None, None]
    logs = np.log1p(odds, dtype=np.float32).reshape(2, BINS, -1)
    log_blind = np.stack([counts[:, side] @ logs[side] for side in (0, 1)], axis=1)
    unseen = outliers.measured.astype(np.float32), excess.sum(axis=0).astype(np.float32)
    log_blind -= np.outer(*unseen)[:, None]
    return odds, log_blind.reshape(2 * genes, -1)


def _strata(outliers: Outliers) -> list[Ints]:
    """Rows of genes and sides that are alike by nature: steady genes have the heavier tails."""
    genes = np.flatnonzero(outliers.measured > 0)
    genes = genes[np.argsort(outliers.spread[genes], kind="stable")]
    parts = np.array_split(genes, int(np.clip(len(genes) // GENES_PER_STRATUM, 1, MOST_STRATA)))
    return [2 * part + side for part in parts for side in (0, 1)]


def _bin_masses(means: Floats, spreads: Floats) -> Floats:
    """Bins by normal distributions."""
    return np.asarray(-np.diff(ndtr((means - EDGES[:, None]) / spreads), axis=0))


def _background(counts: Floats, values: float) -> Floats:
    """Sides by bins: the chance of such a level in an ordinary gene, a little above the normal."""
    normal = _bin_masses(np.zeros(1), np.ones(1))[:, 0]
    beyond = np.maximum(counts / values - normal, 0) + 1 / values
    return np.asarray(
        np.minimum(normal, counts / values + 1 / values) + constants.BACKGROUND_TAIL * beyond
    )


def _manner_regimes(sizes: Floats, spread: float, steady: float) -> Floats:
    """Side and size by regimes, for a gene of this spread.

    Genes are lowered, raised or either. They move by any amount, by a typical number of SDs, or by
    a typical fold, which is many SDs in a steady gene and may be invisible in a noisy one. A fold
    acts in any gene, or mostly in the `steady` ones, as dosage-sensitive genes tend to be.
    """
    typical = np.append(sizes[1:4], np.array(constants.LOG_FOLDS) / spread)
    near = around(
        np.append(0.6 * sizes[0], sizes),
        typical.clip(0.6 * sizes[0], sizes[-1]),
        constants.SIZE_SPREAD,
    )[1:]
    any_size = np.full((len(sizes), 1), 1 / len(sizes))
    by_fold = np.hstack([near[:, 3:], near[:, 3:] * min(1.0, (steady / spread) ** 3)])
    by_size = np.hstack([near[:, :3], any_size, by_fold, any_size, any_size])
    lowered = np.repeat([0.5, 0.98, 0.02], [4, by_fold.shape[1] + 1, 1])
    return np.vstack([lowered * by_size, (1 - lowered) * by_size])


def _drifts_with_status(sources: Sources, clear: Bools, exposure: Exposure, genes: int) -> bool:
    """Whether many genes' outliers go with cases, and many with controls, as between tissues."""
    rows = np.flatnonzero(clear)
    sides = 2 * sources.genes[rows] + (sources.classes[rows] >= BINS)
    people = sources.people.indices[rows]
    chance = leaning(exposure.chance[people], sources.lean[rows])
    cases, total, expected = (
        np.bincount(sides, one, 2 * genes) for one in (exposure.is_case[people], None, chance)
    )
    found = drift(cases, total, expected.astype(float))
    return found.sd >= constants.DOWNSTREAM_DRIFT and found.gain > constants.DOWNSTREAM_GAIN


def _too_many(causal: Floats, levels: Floats, cases: int, outliers: Outliers) -> bool:
    """Whether more outliers are in excess in cases, in more genes, than could all be causes.

    `causal` counts the genes by level. The lowest levels are too like none to be counted.
    """
    clear = causal * (levels >= 3)
    per_case, share = clear @ levels / cases, clear.sum() / np.count_nonzero(outliers.measured)
    return bool(per_case > constants.DOWNSTREAM_PER_CASE and share > constants.DOWNSTREAM_SHARE)
