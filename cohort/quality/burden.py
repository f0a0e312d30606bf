"""Rare variants across the exome: each person's burden, and synonymous variants as a control."""

import numpy as np
from scipy import sparse

from ...runtime.arrays import Bools, Floats
from ..cohort import Cohort
from ..reconciliation import counted, some
from ..regression import case_probability
from .association import binomial_tails, residuals, status_z, two_sided
from .markers import MODELLED, SYNONYMOUS, Markers, by_gene
from .record import Check

LEANS_BELOW = 0.001
SYNONYMOUS_RATIO = 1.03
BURDEN_RATIO, FEWEST_GENES = 1.5, 500
"""Disease itself gives cases more variants; but not half as many again over this many genes."""

FALSE_GENES = 0.05
FEWEST_ALLELES, FEWEST_CARRIERS = 50, 5
INFLATED_ABOVE = 1.2
HYPERMUTATED_RATIO = 10
_BINS, _POINTS = 40, 150


def check_burden(cohort: Cohort, markers: Markers | None, analysed: Bools) -> Check:
    """Rare variants that are modelled, or without `markers` a tumour's mutations."""
    is_case = cohort.is_case[analysed]
    if markers is None:
        counts = _mutations(cohort)[analysed]
        medians = [float(np.median(counts[group])) for group in (is_case, ~is_case)]
        finding = (
            f"the median tumour has {medians[0]:g} mutations in cases and {medians[1]:g} in "
            "controls; the calibrated model always adjusts for this count"
        )
        plot = _histogram(np.log10(1 + counts), is_case, step=0.1)
        return Check("burden", "passed", finding, measures={"somatic": medians}, plot=plot)

    rare = markers.rare(MODELLED)
    counts = _per_person(rare.carried())[analysed]
    if not counts.any():
        return Check("burden", "not checked", "there is no rare autosomal variant")
    finding, ratio, p_value = _lean(counts, is_case, cohort.covariate_matrix()[analysed])
    exome_wide = len(np.unique(rare["gene"])) >= FEWEST_GENES
    doubt = exome_wide and p_value < LEANS_BELOW and ratio > BURDEN_RATIO
    if doubt:
        finding += "; so large a gap comes from sequencing, calling or ancestry, and not disease"
    step = max(1, np.ceil(np.ptp(np.quantile(counts, [0.001, 0.999])) / _BINS))
    return Check(
        "burden",
        "warning" if doubt else "passed",
        finding,
        measures={"p_value": p_value},
        plot=_histogram(counts, is_case, step=step),
    )


def check_synonymous(cohort: Cohort, markers: Markers, analysed: Bools, *, somatic: bool) -> Check:
    """Test them as if they were harmful, with all the adjustments. Nothing should be found."""
    rare = markers.rare(SYNONYMOUS)
    if somatic:
        # A hypermutated tumour is a carrier in most genes, and would make them all lean together.
        mutations = _mutations(cohort)
        analysed = analysed & (mutations <= HYPERMUTATED_RATIO * np.median(mutations[analysed]))
    carried = rare.carried()
    counts, is_case = _per_person(carried)[analysed], cohort.is_case[analysed]
    if counts.sum() < FEWEST_ALLELES or is_case.all() or not is_case.any():
        finding = f"{counted(int(counts.sum()), 'rare synonymous alleles')} are too few to test"
        return Check("synonymous", "not checked", finding)
    covariates = cohort.covariate_matrix()[analysed]
    if somatic:
        logged = np.log1p(mutations[analysed])
        covariates = np.column_stack([covariates, logged - logged.mean()])
    lean, ratio, p_value = _lean(counts, is_case, covariates)

    _, first, genes = np.unique(rare["gene"], return_index=True, return_inverse=True)
    carriers = (by_gene(genes, carried, len(first)) > 0).astype(np.int8)
    chance = case_probability(is_case, covariates, ridge=0.1)
    by_person = np.zeros((len(analysed), 4), dtype=np.float32)
    by_person[analysed] = np.column_stack([is_case**0, is_case, chance, chance * (1 - chance)])
    people, cases, expected, variance = (carriers @ by_person).T.astype(float)
    tested = np.flatnonzero(people >= FEWEST_CARRIERS)
    share = np.clip(expected[tested] / people[tested], 0, 1)
    at_most, at_least = binomial_tails(cases[tested], people[tested], share)
    significant = first[tested[at_least * len(tested) < FALSE_GENES]]
    named = rare.where(np.sort(significant)).names("gene").tolist()
    # Genes with a carrier or two would all repeat whoever has most variants.
    gaps, variance = (cases - expected)[tested], variance[tested]
    inflation = float(gaps @ gaps / max(variance.sum(), 1))
    inflated = inflation > max(INFLATED_ABOVE, 1 + 5 * np.sqrt(2 / _effective(variance)))

    parts = [] if somatic else [lean]
    if len(tested):
        parts.append(f"genes vary {inflation:.2f} times as much as by chance")
    parts.append(
        f"{counted(len(named), 'genes')} would be called ({some(named)})"
        if named
        else "no gene would be called"
    )
    leans = not somatic and p_value < LEANS_BELOW and ratio > SYNONYMOUS_RATIO
    if doubt := bool(leans or named or inflated):
        parts.append("these variants are harmless, so the groups are not comparable")
    return Check(
        "synonymous",
        "warning" if doubt else "passed",
        "; ".join(parts),
        measures={"p_value": p_value, "inflation": round(inflation, 3), "genes": named},
        plot=_quantiles((at_least + 1 - at_most) / 2),
    )


def _mutations(cohort: Cohort) -> Floats:
    return np.asarray(cohort.samples["mutation_count"].astype(float).fillna(0))


def _per_person(carried: sparse.csr_array) -> Floats:
    return np.asarray(carried.T @ np.ones(carried.shape[0], dtype=np.float32), dtype=float)


def _effective(weights: Floats) -> float:
    return float(max(1, weights.sum() ** 2 / max(weights @ weights, 1e-12)))


def _lean(counts: Floats, is_case: Bools, covariates: Floats) -> tuple[str, float, float]:
    """The groups' means in words; the larger over the smaller, given the covariates; and p."""
    p_value = float(two_sided(status_z(counts, is_case, covariates))[0])
    status = residuals(is_case.astype(float), covariates)
    gap = abs(float(status @ counts)) / max(float(status @ status), 1e-9)
    means = float(counts[is_case].mean()), float(counts[~is_case].mean())
    given = ", given the covariates" if covariates.shape[1] else ""
    words = (
        f"a case has {means[0]:.1f} rare alleles and a control {means[1]:.1f} "
        f"(p = {max(p_value, 1e-300):.1g}{given})"
    )
    return words, float(1 + gap / max(min(means), 1e-9)), p_value


def _histogram(values: Floats, is_case: Bools, *, step: float) -> dict[str, list[float]]:
    """The outermost bins take the most extreme thousandth, so that one person sets no scale."""
    lowest, highest = np.quantile(values, [0.001, 0.999], method="nearest")
    bins = ((np.clip(values, lowest, highest) - lowest) // step).astype(int)
    cases, controls = (
        np.bincount(bins[group], minlength=bins.max() + 1).tolist() for group in (is_case, ~is_case)
    )
    edges = (lowest + step * np.arange(len(cases) + 1)).round(2).tolist()
    return {"edges": edges, "cases": cases, "controls": controls}


def _quantiles(p_values: Floats) -> dict[str, list[float]]:
    """A QQ plot: the smallest p-values all, and the rest ever more thinly."""
    if not len(p_values):
        return {}
    ranks = np.unique(np.geomspace(1, len(p_values), _POINTS).round().astype(int))
    observed = -np.log10(np.maximum(np.sort(p_values)[ranks - 1], 1e-30))
    return {"ranks": ranks.tolist(), "observed": observed.round(2).tolist()}
