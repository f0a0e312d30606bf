"""Counts of de novo mutations by gene in trios, against published mutation rates."""

import numpy as np
import pandas as pd
import scipy  # which loads its slow submodules only when counts are fitted
from scipy.special import gammaln, logsumexp

from ....runtime.arrays import Floats
from ... import constants
from ..priors import StatePrior, around
from .count_effect import CountEffect

FEWEST_GENES_TO_RESCALE = 1_000
"""A study that lists fewer has chosen them, so their counts say nothing of its rates' scale."""


def de_novo_effect(rows: pd.DataFrame, name: str, genes: int) -> CountEffect:
    """Counts are Poisson about 2 × trios × rate × R, and a gene's rate has a gamma error."""
    rows = rows.assign(expected=2 * rows["n_trios"] * rows["mutation_rate"])
    shapes, scales = [], []
    for _, study in rows.groupby("study"):
        scale, shape = _rate_error(study["de_novo"].to_numpy(), study["expected"].to_numpy())
        rows.loc[study.index, "expected"] *= scale
        shapes.append(shape)
        scales.append(scale)
    observed, expected = (
        np.bincount(rows["row"], rows[column], genes).astype(float)
        for column in ("de_novo", "expected")
    )
    ratios, shape = np.array(constants.DE_NOVO_RATIOS), min(shapes)
    log_table = _log_rate_ratio(observed[:, None], expected[:, None], ratios, shape)
    levels = around(ratios, np.array(constants.TYPICAL_DE_NOVO_RATIOS), constants.RISK_SPREAD)
    levels = np.column_stack([levels, constants.ATYPICAL_SHARE * levels.mean(axis=1)])
    listed = expected > 0
    p_values = scipy.stats.nbinom.sf(observed - 1, shape, shape / (shape + expected))
    estimate = np.log((observed + 0.5) / (expected + 0.5))
    return CountEffect(
        log_table.astype(np.float32),
        np.zeros(log_table.shape, np.float32),
        StatePrior.of(levels),
        observed,
        expected,
        np.where(listed, p_values, np.nan),
        np.array([estimate, np.sqrt(1 / (observed + 0.5) + 1 / shape)]),
        {
            f"de_novo_{name}_rate_scale": float(np.mean(scales)),
            f"de_novo_{name}_rate_error": shape**-0.5,
        },
    )


def _log_rate_ratio(counts: Floats, means: Floats, ratios: Floats, shape: float) -> Floats:
    """The negative binomial's log likelihood ratio of `ratios` times the mean to the mean."""
    return np.asarray(
        counts * np.log(ratios)
        - (counts + shape) * np.log((shape + ratios * means) / (shape + means))
    )


def _rate_error(counts: Floats, expected: Floats) -> tuple[float, float]:
    """The factor by which a study's rates are off, and the shape of each gene's gamma error.

    Both are posterior modes, in a mixture that lets some genes be causal.
    """
    prior_mean = np.array(
        [0, np.log(constants.RATE_SHAPE), -4, np.log(constants.TYPICAL_DE_NOVO_RATIOS[1])]
    )
    if len(counts) < FEWEST_GENES_TO_RESCALE:
        return 1.0, constants.RATE_SHAPE
    keys = np.column_stack([counts, np.log(expected).round(1)])
    _, cells, repeats = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    counts, expected = (
        np.bincount(cells.ravel(), values) / repeats for values in (counts, expected)
    )
    ratios, prior_sd = (
        np.array(constants.DE_NOVO_RATIOS),
        np.array([constants.RATE_SCALE_SD, 1, 2, 1]),
    )

    def loss(logs: Floats) -> float:
        scale, shape, odds, typical = np.exp(logs)
        means = scale * expected
        null = gammaln(counts + shape) - gammaln(shape) + shape * np.log(shape)
        null += counts * np.log(means) - (counts + shape) * np.log(means + shape)
        sizes = around(ratios, np.array([typical]), constants.RISK_SPREAD)[:, 0]
        causal = logsumexp(
            _log_rate_ratio(counts[:, None], means[:, None], ratios, shape), axis=1, b=sizes
        )
        mixture = null + np.logaddexp(0, np.log(odds) + causal) - np.log1p(odds)
        return float((((logs - prior_mean) / prior_sd) ** 2).sum() / 2 - repeats @ mixture)

    bounds = [(mean - 4, mean + 4) for mean in prior_mean]
    bounds[1] = np.log(constants.LEAST_RATE_SHAPE), bounds[1][1]
    best = scipy.optimize.minimize(loss, prior_mean, method="L-BFGS-B", bounds=bounds)
    scale, shape, *_ = np.exp(best.x)
    return float(scale), float(shape)
