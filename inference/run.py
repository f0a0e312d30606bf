"""One run of a model, from a cohort to its table of genes."""

import logging
from dataclasses import dataclass, replace
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from ..cohort.cohort import Cohort
from ..runtime.arrays import Floats
from ..runtime.reuse import reused
from ..runtime.threads import SERIAL, Workers
from .calibrated.model import CalibratedModel
from .checks import cautions, check
from .engine.schedule import Solution, solve
from .evidence.carriers import Carriers, find_carriers
from .evidence.expression import cohort_outliers
from .evidence.outliers import Outliers
from .paper.model import PaperModel
from .reading import Reading
from .settings import Settings
from .tables import gene_table

log = logging.getLogger("genemech")


@dataclass(frozen=True, eq=False)
class Run:
    """A solved model. `cohort` has the covariates that were used, and `genes` is in its order."""

    cohort: Cohort
    carriers: Carriers
    solution: Solution
    reading: Reading
    genes: pd.DataFrame
    seconds: dict[str, float]
    warnings: tuple[str, ...]


def run_model(cohort: Cohort, settings: Settings) -> Run:
    """Check, preprocess, solve and read; and log any warnings."""
    model, batch = settings.model, settings.batch
    check(cohort, settings)
    if batch is not None and model == "calibrated":
        # A batch's number is a name, and no quantity.
        samples = cohort.samples.astype({batch: str})
        cohort = replace(
            cohort, samples=samples, covariates=tuple(dict.fromkeys([*cohort.covariates, batch]))
        )
    workers = Workers(settings.threads)
    # Threads of the linear algebra library would fight ours, and reorder its sums.
    with _thread_pools().limit(limits=1):
        started = perf_counter()
        data = cohort.variants, cohort.genotypes, cohort.samples, cohort.genes
        carriers = reused(lambda: find_carriers(cohort), data)
        outliers = reused(
            lambda: cohort_outliers(cohort, batch, workers, as_published=model == "paper"),
            (cohort.expression, cohort.samples, cohort.genes, cohort.covariates, batch, model),
        )
        prepared = perf_counter()
        built = build_model(cohort, carriers, outliers, settings, workers)
        schedule = replace(built.schedule, max_sweeps=settings.max_sweeps)
        solution = solve(built.factors, schedule, workers)
        reading = built.read(solution.beliefs)
        genes = gene_table(solution.beliefs, reading, cohort, carriers, outliers)
    warnings = (*cautions(cohort, settings, solution), *reading.warnings)
    for warning in warnings:
        log.warning(warning)
    seconds = {"preprocess": prepared - started, "inference": perf_counter() - prepared}
    return Run(cohort, carriers, solution, reading, genes, seconds, warnings)


def build_model(
    cohort: Cohort,
    carriers: Carriers,
    outliers: Outliers,
    settings: Settings,
    workers: Workers = SERIAL,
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
        cohort,
        carriers,
        outliers,
        gene_weights=weights,
        expected_genes=settings.expected_genes,
        workers=workers,
    )


def _gene_weights(cohort: Cohort) -> Floats:
    if cohort.gene_priors is None:
        return np.ones(len(cohort.genes))
    return np.asarray(cohort.gene_priors.reindex(cohort.genes, fill_value=1.0), dtype=float)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()
