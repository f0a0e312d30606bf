"""What the calibrated model tells its user: what it learned, and plain counts for each gene."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import betaincinv

from ...runtime.arrays import Bools, Floats, Ints
from ..evidence.fisher import excess_in_cases
from ..evidence.outliers import Outliers
from ..reading import labels
from .dominant import state_values
from .effect import Effect
from .expression import OutlierEffect
from .genes import Channel
from .variants import SCORE_BINS, Variants

MODES = ("dominant", "recessive", "founder")
TESTED = (
    "none",
    "truncating",
    "missense",
    "truncating+missense",
    "biallelic",
    "founder",
    "outliers",
)

COUNTED_SHARE = 0.02
"""The counts by class are of variants that at most this share of controls carry."""


@dataclass(eq=False)
class Parts:
    """The pieces of a model. Those for which the cohort has no data are None."""

    is_case: Bools
    genes: int
    outliers: Outliers
    variants: Variants | None = None
    effects: dict[str, Effect] = field(default_factory=dict)
    expression: OutlierEffect | None = None
    by_variants: Channel | None = None
    by_expression: Channel | None = None
    learned: dict[str, float] = field(default_factory=dict)

    def variant_effects(self) -> Iterator[tuple[Effect, Floats]]:
        """Each effect of variants, with each gene's posterior share of its mode."""
        if channel := self.by_variants:
            for mode, shares in zip(channel.modes, channel.shares().T, strict=True):
                yield from ((effect, shares) for effect in mode)


def describe_learning(parts: Parts, posterior: Floats) -> dict[str, float]:
    """The posterior means of what genes share. With no causal gene, these are prior means."""
    learned = {"causal_genes": float(posterior.sum()), **parts.learned}
    for name in {"truncating", "missense"} & parts.effects.keys():
        regimes = parts.effects[name].regimes
        ratios, exponents, curves = state_values(parts.effects[name])
        typical = np.log(ratios) @ regimes.weights @ regimes.belief
        learned[f"{name}_risk_ratio"] = float(np.exp(typical))
        learned[f"{name}_burden_trust"] = regimes.mean(exponents)
        if name == "missense":
            learned["score_trust"] = regimes.mean(curves)
    if parts.by_variants and parts.variants:
        shares = parts.by_variants.regimes.weights @ parts.by_variants.regimes.belief
        learned |= {f"{mode}_share": float(one) for mode, one in zip(MODES, shares, strict=False)}
        learned |= _detectable(parts.variants)
    if parts.by_expression and (found := parts.expression):
        regimes = found.effect.regimes
        learned["expression_share"] = parts.by_expression.regimes.mean(np.array([1.0, 0.0]))
        learned["outlier_case_share"] = float(np.exp(regimes.mean(np.log(found.case_shares))))
        learned["outlier_size"], learned["outlier_lean"] = regimes.mean(found.sizes), found.lean
    if not parts.variants:
        learned["detectable_carriers"] = _detectable_carriers(parts.genes, parts.is_case.mean())
    return dict(sorted(learned.items()))


def describe_genes(parts: Parts) -> dict[str, Any]:
    """Each gene's likeliest mode, its people by class, and a plain test of those who matter."""
    counts = np.zeros((len(TESTED), 2, parts.genes), dtype=np.int64)
    counts[-1] = parts.outliers.on_the_cases_side(parts.is_case)[0]
    sizes = np.empty((2, parts.genes), dtype=np.int64)
    sizes[:] = (
        parts.outliers.measured_cases,
        parts.outliers.measured - parts.outliers.measured_cases,
    )
    mode, tested = np.zeros((2, parts.genes), dtype=int)
    evidence = np.full(parts.genes, -np.inf)
    if parts.by_variants and (variants := parts.variants):
        counts[1:-1] = _variant_counts(parts, variants)
        evidence, mode = (
            parts.by_variants.regimes.log_evidence,
            parts.by_variants.shares()[:, :-1].argmax(axis=1),
        )
        truncating, missense = (
            parts.effects[name].regimes.log_evidence if name in parts.effects else -np.inf
            for name in ("truncating", "missense")
        )
        both = np.minimum(truncating, missense) > 0
        tested = np.choose(mode, [np.where(both, 3, 1 + np.less(truncating, missense)), 4, 5])
    by_outliers = np.zeros(parts.genes, dtype=bool)
    if parts.by_expression:
        by_outliers = parts.by_expression.regimes.log_evidence > evidence
        by_outliers &= parts.outliers.measured > 0
    if parts.variants:
        sizes[:, ~by_outliers] = _people_called(parts.variants)[:, ~by_outliers]
    tested[by_outliers] = len(TESTED) - 1
    hits = counts[tested, :, np.arange(parts.genes)]
    tested[hits.sum(axis=1) == 0] = 0
    mode = np.where(tested == 0, -1, np.where(by_outliers, len(MODES), mode))
    columns: dict[str, Any] = {"inheritance": labels([*MODES, "expression", "none"], mode)}
    for name in ("truncating", "missense", "biallelic"):
        own = counts[TESTED.index(name)]
        columns |= {f"case_{name}_carriers": own[0], f"control_{name}_carriers": own[1]}
    columns["tested"] = labels(TESTED, tested)
    columns |= {"case_tested_carriers": hits[:, 0], "control_tested_carriers": hits[:, 1]}
    return columns | _plain_test(hits, np.maximum(sizes.T, hits))


def _variant_counts(parts: Parts, variants: Variants) -> list[Ints]:
    """For each kind of `TESTED` that is about variants, two rows: cases and controls."""
    carriers, is_case = variants.carriers, parts.is_case
    controls = carriers.counts - carriers.among(is_case)
    rare = controls <= max(COUNTED_SHARE * (variants.people - variants.cases), 1)
    rare &= variants.kinds >= SCORE_BINS // 2
    founders = np.zeros(len(rare), dtype=bool)
    biallelic = np.zeros((2, parts.genes), dtype=np.int64)
    if effect := parts.effects.get("founder"):
        sources, live = effect.likelihood.sources, effect.likelihood.live
        order = np.argsort(-effect.functional, kind="stable")
        best = order[np.unique(sources.genes[live[order]], return_index=True)[1]]
        founders[sources.variants[live[best], 0]] = True
    if effect := parts.effects.get("recessive"):
        sources = effect.likelihood.sources
        in_case, damaging = (
            is_case[sources.people.indices],
            (variants.kinds[sources.variants] >= SCORE_BINS // 2).all(axis=1),
        )
        for row, group in zip(biallelic, (in_case, ~in_case), strict=True):
            row += np.bincount(sources.genes[group & damaging], minlength=parts.genes)
    chosen = rare & carriers.truncating, rare & ~carriers.truncating, rare, founders
    *classes, founder = (carriers.by_gene(one, is_case, parts.genes) for one in chosen)
    return [*classes, biallelic, founder]


def _people_called(variants: Variants) -> Ints:
    """Two rows: each gene's cases and controls with a call, on average over its variants."""
    genes, everyone = variants.carriers.genes, (variants.cases, variants.people - variants.cases)
    sites = np.maximum(np.bincount(genes, minlength=variants.genes), 1)
    lacking = (everyone - variants.called).T
    by_gene = [
        size - np.bincount(genes, own, variants.genes) / sites
        for size, own in zip(everyone, lacking, strict=True)
    ]
    return np.rint(by_gene).astype(np.int64)


def _plain_test(hits: Ints, sizes: Ints) -> dict[str, Floats]:
    """The odds ratio with a half added to each cell, its Jeffreys interval, and Fisher's p.

    Rows are genes, and columns cases and controls.
    """
    tables = np.column_stack([hits, sizes])
    keys = (tables * np.array([1, 1 << 21, 1 << 42, 1_000_003 << 21])).sum(axis=1)
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    hits, sizes = hits[first], sizes[first]
    have, lack = hits + 0.5, sizes - hits + 0.5
    ratio = have[:, 0] / have[:, 1] * lack[:, 1] / lack[:, 0]
    bounds = []
    for tail in (0.025, 0.975):
        # Each pair of cells contributes its own distance on the log scale.
        upper, lower = (betaincinv(*pair.T, p) for pair, p in ((have, tail), (lack, 1 - tail)))
        of_have = np.log(upper / (1 - upper) * have[:, 1] / have[:, 0])
        of_lack = np.log(lower / (1 - lower) * lack[:, 1] / lack[:, 0])
        bounds.append(ratio * np.exp(np.sign(tail - 0.5) * np.hypot(of_have, of_lack)))
    p_value = excess_in_cases(hits[:, None, ::-1].copy(), sizes[:, None, ::-1].copy())
    ratio[hits.sum(axis=1) == 0] = 1.0
    named = {"odds_ratio": ratio, "odds_ratio_low": bounds[0], "odds_ratio_high": bounds[1]}
    return {name: values[inverse] for name, values in (named | {"fisher_p": p_value}).items()}


def _detectable(variants: Variants) -> dict[str, float]:
    """What a lone gene needs, if it has nothing for it but the status of its carriers."""
    carriers, share = variants.carriers, variants.cases / variants.people
    found = {"detectable_carriers": _detectable_carriers(variants.genes, share)}
    counted = (carriers.counts <= max(0.002 * variants.people, 2)) & (
        variants.kinds >= SCORE_BINS // 2
    )
    burdens = np.bincount(carriers.genes, carriers.counts * counted, variants.genes)
    ratios = np.geomspace(1.1, 1000, 200)
    growth = 1 + (ratios - 1) * share
    # The expected log likelihood ratio of status, for a gene of the median burden.
    information = np.median(burdens[burdens > 0]) if burdens.any() else 0.0
    expected = information * (ratios * share * np.log(ratios) - growth * np.log(growth))
    if len(enough := ratios[expected >= _needed(variants.genes)]):
        found["detectable_risk_ratio"] = float(enough[0])
    return found


def _detectable_carriers(genes: int, case_share: float) -> float:
    return float(np.ceil(_needed(genes) / -np.log(case_share)))


def _needed(genes: int) -> float:
    """The log likelihood ratio at which a lone gene is called: about that of Bonferroni's rule."""
    return float(np.log(genes / 0.05))
