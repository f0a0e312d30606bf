"""Many genes that each lose most of their expression in a few cases."""

import numpy as np
import pytest

from genemech import fit
from support.cohorts import make_cohort

GENES, CASES, CAUSAL = 2000, 64, 30


@pytest.fixture(scope="module")
def result():
    """Two genes in three are too noisy for the loss to show, and the causal genes are steady."""
    rng = np.random.default_rng(0)
    spread = np.where(np.arange(GENES) < GENES / 3, 1, 5)[:, None]
    z = rng.normal(rng.uniform(20, 60, (GENES, 1)), spread, (GENES, 2 * CASES))
    for gene in range(CAUSAL):
        z[gene, rng.choice(CASES, 8, replace=False)] -= 5
    return fit(make_cohort(np.arange(2 * CASES) < CASES, z=z))


def test_genes_are_called_although_every_case_has_several(result):
    called = {int(gene[1:]) for gene in result.called}
    assert len(called & set(range(CAUSAL))) >= 0.9 * CAUSAL
    assert len(called - set(range(CAUSAL))) <= 0.1 * CAUSAL


def test_genes_in_which_no_loss_could_show_are_not_counted_as_causal(result):
    assert result.learned["causal_genes"] == pytest.approx(CAUSAL, rel=0.3)


def test_genes_whose_outliers_are_all_in_cases_are_called_at_a_low_false_discovery_rate(result):
    assert (result.genes["fdr"] <= 0.05).sum() >= 0.9 * CAUSAL
