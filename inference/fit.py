"""Fit either model to a cohort."""

import logging
from dataclasses import replace
from functools import cache
from time import perf_counter
from typing import Any, Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from ..cohort.cohort import Cohort
from ..runtime.arrays import Floats
from ..runtime.threads import Workers
from .calibrated.model import CalibratedModel
from .checks import cautions, check
from .engine.schedule import solve
from .evidence.carriers import Carriers, find_carriers
from .evidence.expression import cohort_outliers
from .evidence.outliers import Outliers
from .paper.model import PaperModel
from .result import Fit
from .settings import ModelName, Settings
from .tables import gene_table, patient_table, variant_table

log = logging.getLogger("genemech")


def fit(
    cohort: Cohort,
    *,
    model: ModelName = Settings.model,
    expected_genes: float = Settings.expected_genes,
    complexity: int | Literal["uniform"] = Settings.complexity,
    batch: str | None = Settings.batch,
    max_sweeps: int = Settings.max_sweeps,
    threads: int = Settings.threads,
    p_fc: float = Settings.p_fc,
    network_cap: float = Settings.network_cap,
    sparsity_width: float = Settings.sparsity_width,
) -> Fit:
    """Find the genes that explain a cohort's disease.

    Args:
        cohort: the people and their data.
        model: `calibrated`, or `paper` for the model as published, which invents genes when
            there is no disease.
        expected_genes: d, a guess at the number of causal genes.
        complexity: C, the number of active genes that make a case, or `uniform` for equal odds on
            1 to 4. For `paper` only: `calibrated` learns the count.
        batch: a column of `cohort.samples` by which to correct expression: with ComBat, or for
            read counts as a covariate.
        max_sweeps: when to give up on convergence.
        threads: how many to use. The result does not depend on it.
        p_fc: for `paper`, the chance that a person with no active gene is a control, and that one
            with a single active gene is a case.
        network_cap: for `paper`, the largest prior that Θ gives a gene.
        sparsity_width: for `paper`, the standard deviation of ρ as a multiple of d.
    """
    settings = Settings(
        model,
        expected_genes,
        complexity,
        batch,
        max_sweeps,
        threads,
        p_fc,
        network_cap,
        sparsity_width,
    )
    check(cohort, settings)
    if batch is not None and model == "calibrated":
        # A batch's number is a name, and no quantity.
        samples = cohort.samples.astype({batch: str})
        cohort = replace(
            cohort, samples=samples, covariates=tuple(dict.fromkeys([*cohort.covariates, batch]))
        )
    workers = Workers(threads)
    # Threads of the linear algebra library would fight ours, and reorder its sums.
    with _thread_pools().limit(limits=1):
        started = perf_counter()
        carriers = find_carriers(cohort)
        outliers = cohort_outliers(cohort, batch, workers, as_published=model == "paper")
        prepared = perf_counter()
        built = build_model(cohort, carriers, outliers, settings)
        solution = solve(built.factors, replace(built.schedule, max_sweeps=max_sweeps), workers)
        reading = built.read(solution.beliefs)
        genes = gene_table(solution.beliefs, reading, cohort, carriers, outliers)
        patients = patient_table(solution.beliefs, reading, cohort, carriers)
        variants = variant_table(reading, cohort, carriers)
    warnings = (*cautions(cohort, settings, solution), *reading.warnings)
    for warning in warnings:
        log.warning(warning)
    return Fit(
        genes=genes,
        patients=patients,
        variants=variants,
        converged=solution.converged,
        trace=solution.trace,
        seconds={"preprocess": prepared - started, "inference": perf_counter() - prepared},
        settings={**vars(settings), "covariates": list(cohort.covariates)},
        learned=reading.learned,
        warnings=warnings,
    )


def build_model(
    cohort: Cohort, carriers: Carriers, outliers: Outliers, settings: Settings
) -> PaperModel | CalibratedModel:
    """The factor graph."""
    weights = _gene_weights(cohort)
    if settings.model == "paper":
        return PaperModel(
            carriers,
            outliers,
            cohort.is_case,
            cohort.adjacency,
            gene_weights=weights,
            settings=settings,
        )
    return CalibratedModel(
        cohort, carriers, outliers, gene_weights=weights, expected_genes=settings.expected_genes
    )


def _gene_weights(cohort: Cohort) -> Floats:
    if cohort.gene_priors is None:
        return np.ones(len(cohort.genes))
    return np.asarray(cohort.gene_priors.reindex(cohort.genes, fill_value=1.0), dtype=float)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()
