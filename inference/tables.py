"""From final messages to the tables of genes, patients and variants."""

import numpy as np
import pandas as pd
from scipy.special import expit

from ..cohort.cohort import Cohort
from ..runtime.arrays import Bools, Floats, Ints
from .engine.beliefs import Beliefs
from .evidence.carriers import Carriers
from .evidence.outliers import Outliers
from .reading import Reading, labels
from .result import CALL_ABOVE

LISTED_FROM = 0.05
"""The smallest posterior of G that the table of patients lists."""

# What the counts beside each gene count. They describe the data, and play no part in the fit.
COUNTED_FREQUENCY = 0.05


def gene_table(
    beliefs: Beliefs, reading: Reading, cohort: Cohort, carriers: Carriers, outliers: Outliers
) -> pd.DataFrame:
    """One row for each gene, in the cohort's order."""
    log_odds, from_variants = reading.log_odds, reading.variant_evidence
    if cohort.expression is None or cohort.variants is None:
        from_variants = beliefs.evidence * (cohort.variants is not None)
    return pd.DataFrame(
        {
            "gene": cohort.genes,
            "posterior": expit(log_odds),
            "log_odds": log_odds,
            "fdr": false_discovery_rates(log_odds),
            "called": expit(log_odds) > CALL_ABOVE,
            "variant_evidence": from_variants,
            "expression_evidence": beliefs.evidence - from_variants,
            "network_evidence": reading.network_evidence,
            **_carrier_counts(carriers, reading.functional, cohort),
            **_outlier_counts(outliers, cohort.is_case),
            **reading.columns,
        }
    )


def false_discovery_rates(log_odds: Floats) -> Floats:
    """For each gene, the expected share of false genes among those at least as likely."""
    ascending, places, counts = np.unique(-log_odds, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(expit(ascending) * counts) / np.cumsum(counts))[places])


def patient_table(
    beliefs: Beliefs, reading: Reading, cohort: Cohort, carriers: Carriers
) -> pd.DataFrame:
    """The genes that may explain each case, each with its likeliest cause."""
    graph, of_gene = beliefs.model.graph, expit(reading.log_odds)
    cells = graph.cells_of(np.flatnonzero(of_gene >= LISTED_FROM))
    genes = np.searchsorted(graph.cell_start, cells, side="right") - 1
    on, status = beliefs.cells.on[cells], beliefs.cells.from_person[cells]
    posterior = of_gene[genes] * on * status / (1 + on * (status - 1))
    listed = (posterior >= LISTED_FROM) & cohort.is_case[graph.cell_person[cells]]
    cells, genes, posterior = cells[listed], genes[listed], posterior[listed]

    causes = reading.causes(cells)
    coding = causes.variants[:, 0] >= 0
    detail = np.array([f"z = {z:+.1f}" for z in causes.z], dtype=object)
    if cohort.variants is not None:
        names = (
            cohort.variants["variant"].take(carriers.rows[v]) for v in causes.variants[coding].T
        )
        detail[coding] = [a if a == b else f"{a} + {b}" for a, b in zip(*names, strict=True)]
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


def variant_table(reading: Reading, cohort: Cohort, carriers: Carriers) -> pd.DataFrame:
    """One row for each of `carriers`, best first."""
    names = pd.Series([], dtype=str) if cohort.variants is None else cohort.variants["variant"]
    cases = carriers.among(cohort.is_case)
    table = pd.DataFrame(
        {
            "variant": names.array.take(carriers.rows),
            "gene": cohort.genes.take(carriers.genes),
            "posterior": expit(reading.log_odds)[carriers.genes] * reading.functional,
            "harmfulness": carriers.harmfulness,
            "case_carriers": cases,
            "control_carriers": np.diff(carriers.dosages.indptr) - cases,
        }
    )
    return table.sort_values("posterior", ascending=False, kind="stable", ignore_index=True)


def _carrier_counts(carriers: Carriers, functional: Floats, cohort: Cohort) -> dict[str, Ints]:
    """People with a variant that is rare, or likely to be functional if its gene is causal."""
    counted = carriers.counts <= max(2 * COUNTED_FREQUENCY * cohort.sequenced.sum(), 1)
    counted |= functional > CALL_ABOVE
    cases, controls = carriers.by_gene(counted, cohort.is_case, len(cohort.genes))
    return {"case_carriers": cases, "control_carriers": controls}


def _outlier_counts(outliers: Outliers, is_case: Bools) -> dict[str, Ints]:
    (cases, controls), upward = outliers.on_the_cases_side(is_case)
    side = labels(("none", "down", "up"), (cases + controls > 0) * (1 + upward))
    return {"case_outliers": cases, "control_outliers": controls, "outlier_side": side}
