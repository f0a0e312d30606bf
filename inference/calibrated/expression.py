"""The effect of outliers: a causal gene has an excess of aberrant levels, on one side.

The manner of the excess is its side and the size of an aberrant level. Many genes have such an
excess by nature, and how many is learned for each level, side and size.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import bdtrc, ndtr

from ...runtime.arrays import Bools, Floats, Ints, owners
from .. import constants
from ..evidence.outliers import COUNTED_Z, OUTLIER_FROM, Outliers
from .background import burden_shares, class_lean, log_mixture
from .effect import Effect, Exposure, Sources
from .excess import LEVELS, excess_levels, excess_likelihood, excess_weights, log_with_status
from .regimes import Regimes, around, with_atypical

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
    downstream: bool


def outlier_effect(outliers: Outliers, exposure: Exposure, profiled: Bools) -> OutlierEffect:
    """States are R by level by side by size."""
    z, genes, cases = outliers.z, outliers.z.shape[0], int(exposure.is_case[profiled].sum())
    bins = np.clip(np.log(np.abs(z.data) / OUTLIER_FROM) / np.log(EDGES[1] / EDGES[0]), 0, BINS - 1)
    classes, of_gene = bins.astype(np.int32) + BINS * (z.data > 0), owners(z.indptr)
    counts = np.bincount(of_gene * (2 * BINS) + classes, minlength=genes * 2 * BINS)
    counts = counts.reshape(genes, 2, BINS).astype(np.float32)

    levels, sizes = excess_levels(cases), np.array(constants.OUTLIER_SIZES)
    aberrant = _bin_masses(*sizes.T)
    aberrant = aberrant @ with_atypical(np.eye(len(sizes)))
    excess = levels[:, None] / profiled.sum() * aberrant[:, None, :]
    odds = excess / _background(counts.sum(axis=0), outliers.measured.sum())[:, :, None, None]
    log_blind = np.stack(
        [
            counts[:, side] @ np.log1p(odds[side], dtype=np.float32).reshape(BINS, -1)
            for side in (0, 1)
        ],
        axis=1,
    )
    log_blind -= np.outer(outliers.measured, excess.sum(axis=0)).astype(np.float32)[:, None]

    people = sparse.csr_array(
        (np.ones(z.nnz, bool), z.indices, np.arange(z.nnz + 1)), (z.nnz, z.shape[1])
    )
    clear = np.flatnonzero(np.abs(z.data) >= COUNTED_Z)
    lean = class_lean(of_gene[clear], people[clear], exposure, genes)
    leans = lean * _lean_of_values(outliers, cases, int(profiled.sum()))[of_gene]
    sources = Sources(of_gene, classes, people, leans, np.zeros(z.nnz), np.empty((0, 2), int))
    by_class = np.zeros((2, BINS, LEVELS, 2, len(sizes)))
    by_class[0, :, :, 0], by_class[1, :, :, 1] = odds
    likelihood = excess_likelihood(sources, exposure, by_class.reshape(2 * BINS, -1), genes)

    def by_state(table: Floats) -> Floats:
        return table.reshape(genes, 2, LEVELS, -1).swapaxes(1, 2).reshape(genes, -1)

    def by_side(table: Floats) -> Floats:
        return table.reshape(genes, LEVELS, 2, -1).swapaxes(1, 2).reshape(2 * genes, -1)

    log_causal = by_side(log_with_status(likelihood, by_state(log_blind)))
    log_blind, measured = log_blind.reshape(2 * genes, -1), outliers.measured.repeat(2) > 0
    log_natural, causal = np.zeros((2 * genes, 1), np.float32), np.zeros(log_blind.shape[1])
    for rows in (strata := _strata(outliers)):
        natural, own = burden_shares(log_blind[rows], log_causal[rows], 2 / len(strata))
        log_natural[rows, 0] = log_mixture(log_blind[rows], natural)
        causal += own * len(rows) / measured.sum()
    log_null = np.zeros_like(log_natural)
    clear_share = causal * (levels >= 3).repeat(len(sizes))
    per_case = measured.sum() * clear_share @ levels.repeat(len(sizes)) / cases
    in_controls = _genes_in_controls(outliers, exposure.is_case)
    if breadth := _breadth(per_case, 2 * clear_share.sum(), in_controls):
        shares = causal * min(2 * breadth, 1 / causal.sum())
        log_null = log_mixture(log_causal - log_natural, shares)[:, None]

    ratios = len(likelihood.ratios)
    tables = log_blind - log_natural, np.broadcast_to(log_null, log_blind.shape)
    steps = np.round(np.log(outliers.spread.clip(0.03, 3)) / np.log(SPREAD_STEP))
    steps, groups = np.unique(steps, return_inverse=True)
    weights = np.array(
        [excess_weights(levels, _manner_regimes(sizes[:, 0], SPREAD_STEP**step)) for step in steps]
    )
    regimes = Regimes(weights, np.ones(weights.shape[2]), genes, groups)
    blind, null = (np.tile(by_state(table), ratios) for table in tables)
    _, shares, _, means = np.meshgrid(
        range(ratios), levels / cases, (0, 1), sizes[:, 0], indexing="ij"
    )
    effect = Effect(likelihood, blind, null, regimes)
    return OutlierEffect(effect, z.data, shares.ravel(), means.ravel(), lean, breadth > 0)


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


def _manner_regimes(sizes: Floats, spread: float) -> Floats:
    """Side and size by regimes, for a gene of this spread.

    Genes are lowered, raised or either. They move by any amount, by a typical number of SDs, or by
    a typical fold, which is many SDs in a steady gene and may be invisible in a noisy one.
    """
    typical = np.append(sizes[1:4], np.array(constants.LOG_FOLDS) / spread)
    near = around(
        np.append(0.6 * sizes[0], sizes),
        typical.clip(0.6 * sizes[0], sizes[-1]),
        constants.SIZE_SPREAD,
    )[1:]
    any_size = np.full((len(sizes), 1), 1 / len(sizes))
    either, lowered, raised = np.array([[[0.5], [0.5]], [[0.98], [0.02]], [[0.02], [0.98]]])
    return np.hstack(
        [
            np.kron(either, np.hstack([near[:, :3], any_size])),
            np.kron(lowered, np.hstack([near[:, 3:], any_size])),
            np.kron(raised, any_size),
        ]
    )


def _lean_of_values(outliers: Outliers, cases: int, people: int) -> Floats:
    """An outlier can only be seen in someone who has a value."""
    of_controls = (outliers.measured - outliers.measured_cases) / max(people - cases, 1)
    return np.asarray(
        np.maximum(outliers.measured_cases / cases, 1e-4) / np.maximum(of_controls, 1e-4)
    )


def _breadth(per_case: float, of_genes: float, in_controls: int) -> float:
    """From 0 to 1, how surely outliers that follow status are consequences and not causes.

    Two things show it: more outliers in excess, in more genes, than could all be causes; and
    outliers in excess in controls, which are never causes.
    """
    many = min(per_case / constants.DOWNSTREAM_PER_CASE, of_genes / constants.DOWNSTREAM_SHARE)
    signs = many, in_controls / constants.DOWNSTREAM_GENES
    return float(np.interp(max(signs), (0.9, 1.5), (0, 1)))


def _genes_in_controls(outliers: Outliers, is_case: Bools) -> int:
    """One-sided binomial tests of each gene and side that pass Benjamini and Hochberg's 5%."""
    z = outliers.z
    clear = np.flatnonzero(np.abs(z.data) >= COUNTED_Z)
    sides: Ints = 2 * owners(z.indptr)[clear] + (z.data[clear] > 0)
    total = np.bincount(sides, minlength=2 * z.shape[0])
    controls = np.bincount(sides[~is_case[z.indices[clear]]], minlength=len(total))
    chance = np.repeat(1 - outliers.measured_cases / np.maximum(outliers.measured, 1), 2)
    high = controls > total * chance + np.sqrt(total * chance * (1 - chance))
    p_values = np.sort(bdtrc(controls[high] - 1, total[high], chance[high]))
    ranks = np.arange(1, len(p_values) + 1)
    passed = p_values <= 0.05 * ranks / (2 * np.count_nonzero(outliers.measured))
    return int(ranks[passed].max(initial=0))
