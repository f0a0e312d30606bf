"""Simulated harmfulness scores."""

import numpy as np

from ..cohort.arrays import Bools, Floats

# PolyPhen-2 scores in 20 equal bins, of variants that ClinVar's submitters classed as
# pathogenic or as benign.
DELETERIOUS_BINS = (15, 8, 3, 4, 9, 3, 2, 4, 0, 2, 9, 2, 3, 5, 6, 7, 8, 13, 28, 285)
NEUTRAL_BINS = (662, 107, 64, 30, 31, 33, 27, 13, 24, 17, 22, 27, 17, 17, 31, 34, 40, 33, 53, 212)

# The supplement's alternative to PolyPhen-2.
GAUSSIAN_MEANS = (0.2, 0.8)
GAUSSIAN_SD = 0.4


def binned_scores() -> tuple[Floats, Floats]:
    """Deleterious and neutral scores, evenly spread within the bins of the real ones."""
    return _spread(DELETERIOUS_BINS), _spread(NEUTRAL_BINS)


def resampled_scores(
    deleterious: Bools, pools: tuple[Floats, Floats], rng: np.random.Generator
) -> Floats:
    """Scores drawn from the deleterious pool or the neutral one."""
    harmful, neutral = (rng.choice(pool, len(deleterious)) for pool in pools)
    return np.where(deleterious, harmful, neutral)


def gaussian_scores(deleterious: Bools, rng: np.random.Generator) -> Floats:
    """Gaussian scores, clipped to [0, 1]."""
    means = np.take(GAUSSIAN_MEANS, deleterious.astype(int))
    return np.asarray(np.clip(rng.normal(means, GAUSSIAN_SD), 0, 1))


def _spread(bins: tuple[int, ...]) -> Floats:
    within = [start + (np.arange(count) + 0.5) / max(count, 1) for start, count in enumerate(bins)]
    return np.concatenate(within) / len(bins)
