"""Somatic mutations, whose recurrence weighs the genes but says nothing of the trait."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from genemech import fit
from support.carriers import cohort_of

GENES, TUMOURS = 2000, 400


@pytest.fixture(scope="module")
def tumours():
    """No mutation affects status. A gene's rate is shared by its two classes of mutation."""
    rng = np.random.default_rng(0)
    rates = pd.Series(rng.lognormal(0.3, 1.2, GENES), [f"G{gene:04}" for gene in range(GENES)])
    genes = np.repeat(np.arange(GENES), 1 + rng.poisson(rates.clip(upper=80)))
    people = rng.integers(TUMOURS, size=len(genes))
    cohort = cohort_of(TUMOURS // 2, TUMOURS // 2, genes, people, score=np.nan)
    classes = np.where(rng.random(len(genes)) < 0.3, "stop_gained", "missense_variant")
    samples = cohort.samples.assign(mutation_count=np.bincount(people, minlength=TUMOURS))
    variants = cohort.variants.assign(consequence=classes)
    return replace(cohort, samples=samples, variants=variants), rates


@pytest.mark.parametrize("prior", ["none", "gene_priors", "gene_features"])
def test_recurrence_does_not_suggest_that_genes_are_causal(tumours, prior):
    cohort, rates = tumours
    given = {"gene_priors": rates, "gene_features": rates.to_frame("length")}
    result = fit(replace(cohort, **{prior: given[prior]} if prior in given else {}))
    assert result.called == []
    assert result.learned["causal_genes"] < 10
