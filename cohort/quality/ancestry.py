"""The check of ancestry: whether principal components go with status."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...runtime.arrays import Bools, Floats, Ints
from ..cohort import Cohort
from ..reconciliation import counted
from .association import residuals, status_z, two_sided
from .components import COMPONENTS, Components, Standardised, principal_components, unlinked
from .markers import Markers
from .record import Check, Verdict

FEWEST_PEOPLE, FEWEST_GENES, FEWEST_ALLELES_PER_PERSON = 30, 100, 2
ROUGH_BELOW = 20
"""With fewer alleles than this, components show that ancestry differs but misplace many people."""

WARNED_FROM = 200
"""From this many people, ancestry that cannot be checked is enough to make calls."""

ALLELES_PER_PERSON = 800
"""The markers' entries for an average person, which is what the components cost."""

MOST_MARKERS = 40_000
ASSOCIATED_BELOW = 0.01
"""The chance of adjusting a cohort that needs none, over all components."""

INCLUDED_BELOW = 0.05
SUSPECT_BELOW, MOST_SUSPECTS = 0.001, 0.1
REGIONS, FEWEST_REGIONS = 64, 10
PEOPLE_DRAWN = 1000
COLUMN = "ancestry_PC{}"


def check_ancestry(
    cohort: Cohort, markers: Markers, analysed: Bools, fitted: Bools, *, adjust: bool
) -> tuple[Check, pd.DataFrame]:
    """The check, and the covariates that it calls for.

    Disease genes also set cases apart, and adjusting for them would erase them. So components
    must go with status without the genes that do so themselves, and must span the exome.
    """
    markers = unlinked(choose_markers(markers))
    genes, none = len(np.unique(markers["gene"])), pd.DataFrame()
    alleles = markers["carriers"].sum() / markers.sequenced.sum()
    if fitted.sum() < FEWEST_PEOPLE or genes < FEWEST_GENES or alleles < FEWEST_ALLELES_PER_PERSON:
        finding = (
            f"{counted(len(markers), 'shared variants')} in {counted(genes, 'genes')} and "
            f"{counted(int(fitted.sum()), 'people')} are too few to tell ancestry from disease; "
            "if the groups may differ, give components from other data as covariates"
        )
        exposed = analysed.sum() >= WARNED_FROM and not cohort.covariates
        return Check("ancestry", "warning" if exposed else "not checked", finding), none

    is_case, covariates = cohort.is_case[analysed], cohort.covariate_matrix()[analysed]

    def judged(chosen: Markers, near: Components | None = None) -> tuple[Components, Floats]:
        components = principal_components(chosen, fitted, near)
        p_values = two_sided(status_z(components.scores[analysed], is_case, covariates))
        return components, np.where(_regions(chosen, components) < FEWEST_REGIONS, 1, p_values)

    status = is_case.astype(float)
    suspect = _suspects(markers, analysed, residuals(status, covariates))
    components, p_values = judged(markers.where(~suspect))
    associated = p_values.min() < ASSOCIATED_BELOW / COMPONENTS
    if associated and suspect.any():
        # The genes that this structure explains are its best markers, so they come back.
        given = np.hstack([covariates, components.scores[analysed][:, p_values < INCLUDED_BELOW]])
        suspect &= _suspects(markers, analysed, residuals(status, given))
        components, p_values = judged(markers.where(~suspect), components)
    which = np.flatnonzero((p_values < INCLUDED_BELOW) & associated)
    measures = {"variants": len(markers), "genes": genes, "p_values": p_values.tolist()}
    plot = _plot(components.scores[analysed], is_case, which, p_values)
    basis = f"{counted(len(markers), 'variants')} in {genes:,} genes"
    if not len(which):
        besides = ", given the covariates" if covariates.shape[1] else ""
        finding = (
            f"none of {len(p_values)} principal components of {basis} goes with status{besides}"
        )
        return Check("ancestry", "passed", finding, measures=measures, plot=plot), none

    finding = (
        f"cases and controls differ in ancestry or in how they were sequenced: status goes with "
        f"{', '.join(f'PC{k + 1}' for k in which)} of {basis} (smallest p = "
        f"{max(p_values.min(), 1e-300):.1g}); "
    )
    if not adjust:
        finding += "not adjusted for, as asked, so expect false calls"
        return Check("ancestry", "warning", finding, measures=measures, plot=plot), none
    columns = pd.DataFrame({COLUMN.format(k + 1): components.scores[:, k].round(4) for k in which})
    finding += "added to the covariates (--no-adjust-ancestry leaves them out)"
    verdict: Verdict = "adjusted"
    if alleles < ROUGH_BELOW:
        finding += "; so few variants place people only roughly, and some calls may still be false"
        verdict = "warning"
    return Check("ancestry", verdict, finding, [*columns], measures=measures, plot=plot), columns


def choose_markers(markers: Markers) -> Markers:
    """Shared variants, thinned evenly along the exome and most where they are common.

    Once standardised, every variant says about as much of ancestry, and costs by its carriers.
    """
    markers = markers.reliable()
    people = markers.sequenced.sum()
    copies = 2 * people * markers.minor_frequency
    markers = markers.where((copies > max(1.5, people / 2000)) & (markers["carriers"] > 1))
    sizes = np.sort(markers["carriers"]).astype(float)
    cost = np.cumsum(sizes) + sizes * np.arange(len(sizes))[::-1]
    affordable = sizes[cost <= ALLELES_PER_PERSON * people]
    if len(affordable) < len(sizes):
        largest = affordable[-1] if len(affordable) else ALLELES_PER_PERSON * people / len(sizes)
        taken = np.floor(np.cumsum(np.minimum(1, largest / markers["carriers"])))
        markers = markers.where(np.diff(taken, prepend=0) > 0)
    if len(markers) <= MOST_MARKERS:
        return markers
    # The rarest go first, and ties at random.
    sizes = markers["carriers"] + np.random.default_rng(0).random(len(markers))
    return markers.where(sizes >= np.partition(sizes, -MOST_MARKERS)[-MOST_MARKERS])


def _suspects(markers: Markers, analysed: Bools, status: Floats) -> Bools:
    """The markers of the genes that go with status most, by their sum or by their squares."""
    direction = np.zeros((len(analysed), 1))
    direction[analysed, 0] = status / max(float(np.linalg.norm(status)), 1e-9)
    z = Standardised(markers).sums(direction)[:, 0]
    _, genes, sizes = np.unique(markers["gene"], return_inverse=True, return_counts=True)
    p_values = np.minimum(
        two_sided(np.bincount(genes, z) / np.sqrt(sizes)), chdtrc(sizes, np.bincount(genes, z**2))
    )
    return np.asarray(p_values[genes] <= min(SUSPECT_BELOW, np.quantile(p_values, MOST_SUSPECTS)))


def _regions(markers: Markers, components: Components) -> Floats:
    """Over how many stretches of neighbouring genes each component is spread, in effect."""
    distinct, genes = np.unique(markers["gene"], return_inverse=True)
    regions = genes * REGIONS // len(distinct)
    weights = np.array([np.bincount(regions, loadings**2) for loadings in components.loadings.T])
    return np.asarray(weights.sum(axis=1) ** 2 / np.maximum((weights**2).sum(axis=1), 1e-300))


def _plot(scores: Floats, is_case: Bools, which: Ints, p_values: Floats) -> dict[str, list[float]]:
    """The components that go with status most, or else the first two, for a sample of people."""
    shown = np.sort([*dict.fromkeys([*which[np.argsort(p_values[which])], 0, 1])][:2])
    order = np.random.default_rng(0).permutation(len(is_case))
    places = np.where(is_case[order], np.cumsum(is_case[order]), np.cumsum(~is_case[order]))
    drawn = order[places <= PEOPLE_DRAWN]
    x, y = scores[drawn][:, shown].round(2).T.tolist()
    return {
        "components": (shown + 1).tolist(),
        "x": x,
        "y": y,
        "case": (1 * is_case[drawn]).tolist(),
    }
