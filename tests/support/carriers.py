"""Cohorts of rare variants, built from lists of carriers."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from genemech import Cohort


def cohort_of(cases, controls, genes, people, *, truncating=True, score=0.99):
    """Cases come first. Each entry of `people` is a variant's carrier, or a list of them."""
    people = [np.atleast_1d(who) for who in people]
    start = np.cumsum([0, *map(len, people)])
    layout = np.ones(start[-1], np.int8), np.concatenate(people), start
    genotypes = sparse.csr_array(layout, shape=(len(people), cases + controls))
    genotypes.sum_duplicates()
    variants = pd.DataFrame(
        {
            "variant": [f"v{row}" for row in range(len(people))],
            "gene": [f"G{gene:04}" for gene in genes],
            "harmfulness": score,
            "consequence": "stop_gained" if truncating else "missense_variant",
        }
    )
    status = np.arange(cases + controls) < cases
    samples = pd.DataFrame({"sample": [f"P{n}" for n in range(len(status))], "status": status * 1})
    return Cohort(samples, variants, genotypes)


def with_background(cases, controls, planted, *, genes=1000, mean=6, lean=1.0, seed=0, **kind):
    """`planted` maps genes to their variants' carriers. Other genes have singletons alone."""
    rng = np.random.default_rng(seed)
    counts = 1 + rng.poisson(mean * rng.gamma(2, 0.5, genes))
    counts[list(planted)] = 0
    chance = np.repeat([lean, 1.0], [cases, controls])
    others = rng.choice(cases + controls, counts.sum(), p=chance / chance.sum())
    own = [(gene, who) for gene, variants in planted.items() for who in variants]
    numbers = [gene for gene, _ in own] + list(np.repeat(np.arange(genes), counts))
    return cohort_of(cases, controls, numbers, [who for _, who in own] + list(others), **kind)


def with_phase(cohort, haplotypes):
    """The first variants' only calls get these values of `Cohort.phase`."""
    rows = np.arange(len(haplotypes))
    places = rows, cohort.genotypes.indices[cohort.genotypes.indptr[rows]]
    phase = sparse.csr_array((np.int32(haplotypes), places), shape=cohort.genotypes.shape)
    return replace(cohort, phase=phase)


def row(result, gene=0):
    return result.genes.set_index("gene").loc[f"G{gene:04}"]
