"""What the tables of a fit say of its called genes: whom they explain, and what to doubt."""

from collections import Counter

import pandas as pd

from ..cohort.reconciliation import some
from .permutations import Permutations
from .result import CALL_ABOVE, Fit

DOMINANT_SHARE = 0.8
"""A gene rests on one variant if that variant is the cause in this share of its cases."""

SURPLUS = 3
"""So many times the expected number of genes suggests a broad difference between the groups."""

CHANCE_SHARE = 0.2
"""Shuffled labels that give this share of the real calls deserve a warning."""


def explanations(fit: Fit) -> pd.DataFrame:
    """The rows of `fit.patients` in which a called gene more likely than not explains the case."""
    patients = fit.patients
    return patients[patients["gene"].isin(fit.called) & (patients["posterior"] > CALL_ABOVE)]


def doubts(fit: Fit, permutations: Permutations | None) -> list[str]:
    """Warnings about the calls, in plain words."""
    found = []
    if lone := _resting_on_one_variant(fit):
        found.append(
            f"One variant accounts for nearly all the cases explained by each of: {some(lone)}. "
            "Check its reads, and whether ancestry or the sequencing batch could explain it."
        )
    if len(fit.called) > SURPLUS * (expected := fit.settings["expected_genes"]) + 1:
        found.append(
            f"{len(fit.called):,} genes were called where about {expected:g} were expected. If "
            "cases and controls differ broadly, as in tissue, batch or ancestry, many calls will "
            "mark that difference and not a cause. Shuffled labels cannot show this."
        )
    if fit.called and fit.settings["model"] == "paper":
        found.append(
            "The paper model tries to explain nearly every case, and so calls genes even where "
            "there is no disease. Its posteriors and FDR are too confident."
        )
    if permutations is None:
        return found
    if fit.called and permutations.mean_calls >= CHANCE_SHARE * len(fit.called):
        found.append(
            f"Shuffled labels give {permutations.mean_calls:.1f} calls on average, against "
            f"{len(fit.called)} with the real ones. Up to about that many may be false."
        )
    if permutations.not_converged:
        found.append(
            f"{permutations.not_converged} of the {len(permutations.calls)} fits to shuffled "
            "labels did not converge, so the count of calls by chance is rough."
        )
    return found


def _resting_on_one_variant(fit: Fit) -> list[str]:
    rows = explanations(fit)
    coding = rows[rows["cause"] == "variant"]
    cases = Counter(rows["gene"])
    by_variant = Counter(zip(coding["gene"], coding["detail"], strict=True))
    return [
        f"{gene} ({variant})"
        for (gene, variant), count in sorted(by_variant.items())
        if count >= DOMINANT_SHARE * cases[gene]
    ]
