"""The dominant mode: one functional allele is enough. Truncating and missense effects are apart.

States are R by γ by score curve. Sampling cases makes a functional allele K = 1 + (R - 1) r times
as frequent in a cohort whose share of cases is r, and the number of such variants that are seen
K^γ times as large.
"""

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from ....runtime.arrays import Floats, Ints
from ... import constants
from ...evidence.relatives import relatedness
from ...evidence.variant_classes import KINDS
from ..effect import Effect
from ..excess import Excess
from ..layer import Architecture
from ..nuisance import burden_strata
from ..priors import StatePrior, around
from .study import BANDS, Study, count_bins

_SHAPES = np.geomspace(0.25, 64, 17)
_SLOPES = np.linspace(0, 1, 6)


def dominant_effect(study: Study, name: str) -> Effect:
    """The effect of `truncating` or of `missense` variants."""
    variants, genes, ratios = study.variants, study.genes, np.array(constants.RISK_RATIOS)
    carriers, (rows, hits) = variants.carriers, variants.counted[name]
    bins, edges = count_bins(carriers.counts[rows])
    present, classes = np.unique(bins * KINDS + variants.kinds[rows], return_inverse=True)
    exponents, shares = _burden_exponents(study)
    sampled = study.null.trait.binary and not variants.somatic

    enrichment = 1 + (ratios - 1) * study.patients / variants.people * sampled
    frequency = (edges[present // KINDS, None] - 1) / (2 * variants.people * enrichment)
    rare = 1 / (1 + (frequency * (not variants.somatic) / constants.DOMINANT_FREQUENCY) ** 2)
    by_score = variants.functional[present % KINDS, : 1 if name == "truncating" else None]
    chance = rare[:, :, None, None] * by_score[:, None, None, :]
    growth = (enrichment[:, None] ** exponents)[:, :, None]
    gain = chance * (growth - 1)
    chances = (chance * growth / (1 + gain)).reshape(len(present), len(ratios), -1)

    log_blind = np.zeros((genes, *gain.shape[1:]), np.float32)
    if sampled:
        seen = sparse.csr_array(
            (np.ones(len(rows), np.float32), classes, hits.offsets(genes)), (genes, len(present))
        )
        size = np.bincount(carriers.genes[~carriers.truncating], minlength=genes) * (
            name == "truncating"
        )
        log_blind[:, :, 1:] = log_burden(seen, gain[:, :, 1:], size)
    elif variants.somatic:
        mutated = np.bincount(
            hits.genes, hits.total(study.null.baseline.weight[:, None])[:, 0], genes
        )
        log_blind[:] = _log_recurrence(mutated, study)[:, None, :, None]
    strata = burden_strata(np.bincount(hits.genes, minlength=genes))
    prior = risk_prior(shares, by_score.shape[1])
    return Effect(
        study.null,
        hits,
        classes.astype(np.int32),
        chances.astype(np.float32),
        ratios,
        Excess(
            log_blind.reshape(genes, len(ratios), -1),
            sampled & (exponents > 0).repeat(by_score.shape[1]),
        ),
        prior,
        study.bands[rows] + BANDS * strata[hits.genes],
        study.shifts[rows],
        study.labels(rows, rows),
        bias_sd=constants.BIAS_SD * np.sqrt(1.0 + strata.max()),
        relatedness=relatedness(hits, rows, study.families),
    )


def _burden_exponents(study: Study) -> tuple[Floats, Floats]:
    """The grid of γ, and γ by settings. Without sampled cases or tumours, γ is 0."""
    if not (study.null.trait.binary or study.variants.somatic):
        return np.zeros(1), np.ones((1, 1))
    return np.array(constants.BURDEN_EXPONENTS), np.transpose(constants.BURDEN_SETTINGS)


def _log_recurrence(mutated: Floats | Ints, study: Study) -> Floats:
    """Genes by γ: a weight, of mean 1, that grows with the tumours in which a gene is mutated.

    Tumours select their drivers, whatever the trait. If there are two classes, each has the root of
    its weight. Their product then averages 1 at most, however they correlate: any more would be
    evidence that genes are causal, in a trait that has none.
    """
    log_counts = np.log1p(np.minimum(mutated, np.quantile(mutated, 0.999)))
    powers = constants.RECURRENCE_POWER * np.array(constants.BURDEN_EXPONENTS)
    classes = sum(len(rows) > 0 for rows, _ in study.variants.counted.values())
    return (
        np.column_stack([study.weights.balanced(power * log_counts) for power in powers]) / classes
    )


def risk_prior(exponents: Floats, curves: int) -> StatePrior:
    """Settings are the typical R, or none, by the weight of burden by the score curve."""
    ratios, typical = np.array(constants.RISK_RATIOS), np.array(constants.TYPICAL_RISK_RATIOS)
    levels = around(ratios, typical, constants.RISK_SPREAD)
    levels = np.column_stack([levels, constants.ATYPICAL_SHARE * levels.mean(axis=1)])
    return StatePrior.of(np.kron(np.kron(levels, exponents), np.eye(curves)))


def dominant_architectures(
    study: Study, classes: tuple[str, ...], *, fine: bool
) -> list[Architecture]:
    """The typical R of each class, the weight of burden, and the score curve."""
    exponents, shares = _burden_exponents(study)
    curves = len(constants.SCORE_CURVES)
    architectures = []
    for chance, levels in typical_risks(classes, len(constants.TYPICAL_RISK_RATIOS), fine=fine):
        risks = risk_values(levels, constants.RISK_RATIOS, constants.TYPICAL_RISK_RATIOS)
        for burden, curve in np.ndindex(shares.shape[1], curves if "missense" in classes else 1):
            settings = {name: level * shares.shape[1] + burden for name, level in levels.items()}
            values = risks | {
                f"{name}_burden_trust": float(exponents @ shares[:, burden]) for name in classes
            }
            if "missense" in classes:
                settings["missense"] = settings["missense"] * curves + curve
                values["score_trust"] = float(curve > 0)
            architectures.append(Architecture(chance, {}, settings, values))
    return architectures


def typical_risks(
    classes: tuple[str, ...], idle: int, *, fine: bool
) -> list[tuple[float, dict[str, int]]]:
    """Each class's place among the typical R, with a chance. The place `idle` is no effect.

    Other variants are as strong as truncating ones, or weaker, or play no part; or they alone do.
    """
    settings = []
    for level in range(idle):
        pairs = [(level, level), (level, max(level - 2, 0)), (level, idle), (idle, level)]
        choices = list(zip(constants.CLASS_CHANCES, pairs, strict=True))
        if len(classes) == 1 or "truncating" not in classes:
            choices = choices[:1]
        elif not fine:
            choices = [(1.0, (level, max(level - 1, 0)))]
        for chance, (truncating, other) in choices:
            settings.append(
                (chance, {name: truncating if name == "truncating" else other for name in classes})
            )
    return settings


def risk_values(
    levels: dict[str, int], ratios: tuple[float, ...], typical: tuple[float, ...]
) -> dict[str, float]:
    """Each class's mean log R, by the name under which it is reported."""
    logs = np.append(
        np.log(ratios) @ around(np.array(ratios), np.array(typical), constants.RISK_SPREAD), 0
    )
    return {f"log_{name}_risk_ratio": logs[level] for name, level in levels.items()}


def log_burden(seen: sparse.csr_array, gain: Floats, size: Ints) -> Floats:
    """Genes by states: the log likelihood ratio of the variants `seen` by gene and class.

    A gene's rate is gamma-distributed about a power of its `size`. The gamma's shape and the power
    are the likeliest on a grid, with a weak prior for a shape near 2. A state makes each class
    1 + `gain` times as frequent; its first axis after the class is R.
    """
    totals, states = np.rint(seen.sum(axis=1)).astype(np.int64), gain.shape[1:]
    gain = gain.reshape(len(gain), -1)
    keys = totals * (size.max() + 1) + size
    _, first, inverse, repeats = np.unique(keys, True, True, True)
    count = totals[first]
    # In a panel the most burdened gene would otherwise set the background that it is judged by.
    repeats[-1] -= len(totals) > 1
    means = (1.0 + size[first]) ** _SLOPES[:, None]
    means *= (count @ repeats + 0.5) / (means @ repeats)[:, None]
    shapes = _SHAPES[:, None, None]
    log_chances = gammaln(count + shapes) - gammaln(shapes) + shapes * np.log(shapes)
    log_chances = log_chances + count * np.log(means) - (count + shapes) * np.log(means + shapes)
    fits = log_chances @ repeats - np.log(_SHAPES[:, None] / 2) ** 2 / 8
    row, column = np.unravel_index(np.argmax(fits), fits.shape)
    shape, mean = _SHAPES[row], means[column]
    surplus = seen.sum(axis=0) @ gain / max(totals.sum(), 1)
    unseen = (shape + count)[:, None] * np.log1p(np.outer(mean / (shape + mean), surplus))
    log_ratios = seen @ np.log1p(gain, dtype=np.float32) - unseen.astype(np.float32)[inverse]
    return np.asarray(log_ratios.reshape(len(totals), *states))
