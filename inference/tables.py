"""From final messages to the tables of genes, patients and variants."""

import numpy as np
import pandas as pd
from scipy.special import expit

from ..cohort.cohort import Cohort
from ..runtime.arrays import Bools, Floats, Ints
from .engine.beliefs import Beliefs
from .engine.graph import Graph
from .evidence.carriers import Carriers
from .result import CALL_ABOVE

LISTED_FROM = 0.05
"""The smallest posterior of G that the table of patients lists."""

# What the counts beside each gene count. They describe the data, and play no part in the fit.
COUNTED_FREQUENCY = 0.05
COUNTED_Z = 2.5


def gene_table(beliefs: Beliefs, cohort: Cohort) -> pd.DataFrame:
    """One row for each gene, best first."""
    log_odds, levels = beliefs.log_odds, beliefs.messages.variant_levels
    posterior = expit(log_odds)
    from_variants = levels.log_total + np.log((levels.prior * levels.evidence).sum(axis=1))
    table = pd.DataFrame(
        {
            "gene": cohort.genes,
            "posterior": posterior,
            "log_odds": log_odds,
            "fdr": false_discovery_rates(log_odds),
            "called": posterior > CALL_ABOVE,
            "variant_evidence": from_variants,
            "expression_evidence": beliefs.evidence - from_variants,
            "network_evidence": beliefs.model.prior.network_share(),
            **_carrier_counts(beliefs, cohort),
            **_outlier_counts(beliefs.model.graph, cohort.is_case),
        }
    )
    if cohort.expression is None or cohort.variants is None:
        table["variant_evidence"] = beliefs.evidence * (cohort.variants is not None)
        table["expression_evidence"] = beliefs.evidence - table["variant_evidence"]
    return table.iloc[np.argsort(-log_odds, kind="stable")].reset_index(drop=True)


def false_discovery_rates(log_odds: Floats) -> Floats:
    """For each gene, the expected share of false genes among those at least as likely."""
    ascending = np.sort(-log_odds)
    rates = np.cumsum(expit(ascending)) / np.arange(1, len(ascending) + 1)
    return np.asarray(rates[np.searchsorted(ascending, -log_odds, side="right") - 1])


def patient_table(beliefs: Beliefs, cohort: Cohort, carriers: Carriers) -> pd.DataFrame:
    """The genes that may explain each case, each with its likeliest cause."""
    graph, messages, activation = beliefs.model.graph, beliefs.messages, beliefs.model.activation
    of_gene = expit(beliefs.log_odds)
    cells = np.flatnonzero(np.repeat(of_gene >= LISTED_FROM, np.diff(graph.cell_start)))
    genes = np.searchsorted(graph.cell_start, cells, side="right") - 1
    on, status = messages.cell_on[cells], messages.person_to_cell[cells]
    posterior = of_gene[genes] * on * status / (1 + on * (status - 1))
    listed = (posterior >= LISTED_FROM) & cohort.is_case[graph.cell_person[cells]]
    cells, genes, posterior = cells[listed], genes[listed], posterior[listed]

    by_variant, variants = _strongest_variants(beliefs, cells)
    by_outlier = messages.outlier_to_cell[cells]
    by_outlier = by_outlier * activation.outlier[beliefs.model.outliers.classes[cells]]
    coding = by_variant > by_outlier
    detail = np.array([f"z = {z:+.1f}" for z in graph.cell_z[cells]], dtype=object)
    if cohort.variants is not None:
        detail[coding] = cohort.variants["variant"].take(carriers.rows[variants[coding]])
    table = pd.DataFrame(
        {
            "sample": cohort.samples["sample"].array.take(graph.cell_person[cells]),
            "gene": cohort.genes.take(genes),
            "posterior": posterior,
            "cause": pd.array(np.where(coding, "variant", "expression"), dtype=str),
            "detail": pd.array(detail, dtype=str),
        }
    )
    return table.sort_values(["sample", "posterior"], ascending=[True, False], ignore_index=True)


def variant_table(
    beliefs: Beliefs, cohort: Cohort, carriers: Carriers, modelled_as: Ints
) -> pd.DataFrame:
    """One row for each of `carriers`, whose variant in the graph is `modelled_as`, best first."""
    names = pd.Series([], dtype=str) if cohort.variants is None else cohort.variants["variant"]
    functional = beliefs.messages.variant_belief[modelled_as]
    cases = (carriers.dosages > 0) @ cohort.is_case.astype(np.int64)
    table = pd.DataFrame(
        {
            "variant": names.array.take(carriers.rows),
            "gene": cohort.genes.take(carriers.genes),
            "posterior": expit(beliefs.log_odds)[carriers.genes] * functional,
            "harmfulness": carriers.harmfulness,
            "case_carriers": cases,
            "control_carriers": np.diff(carriers.dosages.indptr) - cases,
        }
    )
    return table.sort_values("posterior", ascending=False, kind="stable", ignore_index=True)


def _strongest_variants(beliefs: Beliefs, cells: Ints) -> tuple[Floats, Ints]:
    """For each of the ascending `cells`, its likeliest variant's chance of activating it."""
    graph = beliefs.model.graph
    carriers = np.flatnonzero(np.isin(graph.carrier_cell, cells, kind="table"))
    chance = beliefs.messages.variant_to_cell[carriers]
    chance = chance * beliefs.model.activation.variant[carriers]
    order = np.argsort(-chance, kind="stable")
    rows, first = np.unique(
        np.searchsorted(cells, graph.carrier_cell[carriers[order]]), return_index=True
    )
    best, variants = np.zeros(len(cells)), np.zeros(len(cells), dtype=np.int64)
    best[rows] = chance[order[first]]
    variants[rows] = np.searchsorted(graph.carrier_start, carriers[order[first]], side="right") - 1
    return best, variants


def _carrier_counts(beliefs: Beliefs, cohort: Cohort) -> dict[str, Ints]:
    """People with a variant that is rare, or likely to be functional if its gene is causal."""
    graph = beliefs.model.graph
    sizes = np.diff(graph.carrier_start)
    counted = sizes <= max(2 * COUNTED_FREQUENCY * cohort.sequenced.sum(), 1)
    counted |= beliefs.messages.variant_belief > CALL_ABOVE
    marked = np.zeros(len(graph.cell_person), dtype=bool)
    marked[graph.carrier_cell[np.repeat(counted, sizes)]] = True
    cases, controls = _by_status(graph, marked, cohort.is_case)
    return {"case_carriers": cases, "control_carriers": controls}


def _outlier_counts(graph: Graph, is_case: Bools) -> dict[str, Ints]:
    """Outliers on the side where cases most exceed their share."""
    up, down = (_by_status(graph, sign * graph.cell_z >= COUNTED_Z, is_case) for sign in (1, -1))
    contrast = np.array([(~is_case).sum(), -is_case.sum()])
    upward = contrast @ up >= contrast @ down
    cases, controls = np.where(upward, up, down)
    side = np.where(cases + controls == 0, "none", np.where(upward, "up", "down"))
    return {"case_outliers": cases, "control_outliers": controls, "outlier_side": side}


def _by_status(graph: Graph, marked: Bools, is_case: Bools) -> Ints:
    """Two rows: each gene's marked cells in cases, and in controls."""
    cells = np.flatnonzero(marked)
    in_case = is_case[graph.cell_person[cells]]
    groups = cells[in_case], cells[~in_case]
    return np.array([np.diff(np.searchsorted(group, graph.cell_start)) for group in groups])
