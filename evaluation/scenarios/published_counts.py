"""A study's published counts of alleles, as a cohort."""

from functools import lru_cache
from pathlib import Path

from ...cohort.cohort import Cohort
from ...datasets.allele_counts import read_allele_counts, read_reported_genes
from ...datasets.stand_in import stand_in_exome
from ...runtime.errors import InputError
from ...sim.counts import cohort_from_counts, counts_of
from ...sim.exomes.design import ExomeDesign
from ...sim.exomes.simulation import simulate_exomes
from .framework.interface import scenario

STAND_IN_GENES = 500
STAND_IN = ExomeDesign(
    cases=500, controls=1_000, causal_genes=10, truncating_risk=30, synonymous=False
)
"""The study whose counts serve when no file is given."""

_read_counts = lru_cache(maxsize=1)(read_allele_counts)


@scenario(label="Published counts", citation="the study whose counts are given", complete=False)
def published_counts(
    *,
    seed: int,
    counts: Path | None = None,
    reported: Path | None = None,
    group: str = "",
    study_cases: int | None = None,
    study_controls: int | None = None,
    swapped: bool = False,
) -> tuple[Cohort, list[str]]:
    """Each counted allele goes to a random person of its group.

    The reported genes are not all the causal ones, and were found partly in the same counts.

    Args:
        counts: a table as SCHEMA's or BipEx's browser gives it. By default, a generated study.
        reported: a table of the genes to judge by. Of SCHEMA's, those at 5% FDR are taken.
        group: which value of the table's column `group`.
        study_cases: the number of cases, if the table does not give it.
        study_controls: the same for controls.
        swapped: take the controls for cases. No gene is then expected.
    """
    if counts is None:
        if reported or group or study_cases or study_controls:
            raise InputError("reported, group, study_cases and study_controls need counts")
        table = stand_in_exome(genes=STAND_IN_GENES)
        cohort, genes = simulate_exomes(STAND_IN, seed=seed, genes=table)
        study = counts_of(cohort)
    else:
        if reported is None and not swapped:
            raise InputError("counts needs reported, the table of the genes to judge by")
        study = _read_counts(counts, group=group, cases=study_cases, controls=study_controls)
        genes = [] if reported is None else read_reported_genes(reported)
    return cohort_from_counts(study, seed=seed, swapped=swapped), [] if swapped else genes
