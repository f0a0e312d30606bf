"""Fit either model to a cohort."""

import logging
from dataclasses import dataclass, replace
from functools import cache
from time import perf_counter
from typing import Any, Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from ..cohort.cohort import Cohort
from ..runtime.arrays import Floats, Ints
from ..runtime.threads import Workers
from .calibrated.model import calibrated_model
from .checks import cautions, check
from .engine.factors import Model
from .engine.schedule import Schedule, solve
from .evidence.carriers import Carriers, find_carriers, representatives
from .evidence.outliers import Outliers, find_outliers, normalised_levels, standardise_apart
from .evidence.people import describe_people
from .evidence.residuals import standardise_together
from .paper.model import paper_model
from .result import Fit
from .settings import ModelName, Settings
from .tables import gene_table, patient_table, variant_table

log = logging.getLogger("genemech")

SCHEDULES: dict[ModelName, Schedule] = {
    "paper": Schedule(damping=0.4, fast_steps=3, tolerance=0.02),
    "calibrated": Schedule(damping=0.7, fast_steps=2, tolerance=0.02),
}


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
        batch: a column of `cohort.samples` by which to correct expression with ComBat.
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
    if batch is not None and batch not in cohort.covariates and model == "calibrated":
        cohort = cohort.with_covariates(*cohort.covariates, batch)
    workers = Workers(threads)
    # Threads of the linear algebra library would fight ours, and reorder its sums.
    with _thread_pools().limit(limits=1):
        started = perf_counter()
        data = prepare(cohort, settings, workers)
        prepared = perf_counter()
        schedule = replace(SCHEDULES[model], max_sweeps=max_sweeps)
        solution = solve(build_model(cohort, data, settings), schedule, workers)
        beliefs = solution.beliefs
        genes = gene_table(beliefs, cohort)
        patients = patient_table(beliefs, cohort, data.modelled)
        variants = variant_table(beliefs, cohort, data.carriers, data.modelled_as)
    warnings = cautions(cohort, settings, solution)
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
        learned={**beliefs.model.link.summary(), **beliefs.model.prior.summary()},
        warnings=warnings,
    )


@dataclass(frozen=True, eq=False)
class Prepared:
    """A cohort's aberrations. `modelled_as` is each of `carriers`' position in `modelled`."""

    carriers: Carriers
    modelled: Carriers
    modelled_as: Ints
    outliers: Outliers


def prepare(cohort: Cohort, settings: Settings, workers: Workers) -> Prepared:
    """Find the carriers and the expression outliers."""
    as_published = settings.model == "paper"
    z = None
    if cohort.expression is not None:
        standardise = standardise_apart if as_published else standardise_together
        z = standardise(normalised_levels(cohort, settings.batch, workers), cohort, workers)
    outliers = find_outliers(z, cohort, workers)
    carriers = find_carriers(cohort)
    if as_published:
        return Prepared(carriers, carriers, np.arange(len(carriers.genes)), outliers)
    kept, modelled_as = np.unique(representatives(carriers), return_inverse=True)
    return Prepared(carriers, carriers.take(kept), modelled_as, outliers)


def build_model(cohort: Cohort, data: Prepared, settings: Settings) -> Model:
    """The factor graph."""
    if settings.model == "paper":
        return paper_model(
            data.modelled,
            data.outliers,
            cohort.is_case,
            cohort.adjacency,
            gene_weights=_gene_weights(cohort),
            settings=settings,
        )
    return calibrated_model(
        data.modelled,
        data.outliers,
        describe_people(cohort),
        cohort.adjacency,
        expected_genes=settings.expected_genes,
        gene_weights=_gene_weights(cohort),
    )


def _gene_weights(cohort: Cohort) -> Floats:
    if cohort.gene_priors is None:
        return np.ones(len(cohort.genes))
    return np.asarray(cohort.gene_priors.reindex(cohort.genes, fill_value=1.0), dtype=float)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()
