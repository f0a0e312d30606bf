"""Quality control: from a cohort to one in which cases and controls can be compared."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...runtime.arrays import Bools, Floats
from ..cohort import Cohort, Synonymous
from .ancestry import check_ancestry
from .batches import check_batches
from .burden import check_burden, check_synonymous
from .coverage import check_coverage
from .kinship import find_relatives
from .markers import gather_markers
from .record import Check, Quality
from .relatives import check_relatives, surplus
from .sex import check_sex

CHECKS = ("relatives", "ancestry", "sex", "batches", "coverage", "burden", "synonymous")


def control_quality(
    cohort: Cohort,
    *,
    drop_relatives: bool = True,
    adjust_ancestry: bool = True,
    adjust_sex: bool = True,
    above_ceiling: Synonymous | None = None,
    depth: Floats | None = None,
) -> Cohort:
    """Check a cohort, and return it adjusted, with the record in `quality`.

    An adjustment adds covariates or leaves people out, so every method gets the same ones. A
    cohort that has a record is not checked again: it only gets its covariates back.

    Args:
        cohort: as it was read.
        drop_relatives: leave out relatives and repeats, so that none counts twice in a group.
        adjust_ancestry: add the principal components that go with status to the covariates.
        adjust_sex: add sex to the covariates, if it goes with status.
        above_ceiling: the variants that a ceiling on frequency left out, for the same people.
        depth: each person's mean depth of reads.
    """
    if cohort.quality is not None:
        return _restored(cohort, cohort.quality, ancestry=adjust_ancestry, sex=adjust_sex)
    checks: list[Check] = []
    kept, somatic = np.ones(len(cohort.samples), dtype=bool), "mutation_count" in cohort.samples
    markers = gather_markers(cohort, above_ceiling) if _both(cohort, cohort.sequenced) else None
    germline = None if somatic else markers
    # More threads would reorder sums, and the result must not depend on the machine's cores.
    with threadpool_limits(limits=1):
        if germline is not None:
            kinship = find_relatives(germline)
            checks.append(check_relatives(cohort, kinship, adjust=drop_relatives))
            kept = ~np.asarray(cohort.samples["sample"].isin(checks[-1].left_out))
            unrelated = cohort.sequenced & kept & ~surplus(cohort, kinship.pairs[kinship.related])
            check, columns = check_ancestry(
                cohort, germline, cohort.sequenced & kept, unrelated, adjust=adjust_ancestry
            )
            checks, cohort = [*checks, check], _adjusted(cohort, columns)
        if _both(cohort, kept):
            check, columns = check_sex(cohort, germline, kept, adjust=adjust_sex)
            cohort = _adjusted(cohort, columns)
            checks += [check, check_batches(cohort, kept)]
        if markers is not None:
            analysed = cohort.sequenced & kept
            checks += [] if somatic else [check_coverage(cohort, analysed, depth)]
            checks.append(check_burden(cohort, germline, analysed))
            checks.append(check_synonymous(cohort, markers, analysed, somatic=somatic))

    reason = "a tumour's mutations are not inherited, and a MAF has no missing calls"
    if markers is None:
        reason = "no genotypes of both cases and controls"
    done = {check.name: check for check in checks}
    record = Quality(tuple(done.get(name, Check(name, "not checked", reason)) for name in CHECKS))
    return replace(cohort if kept.all() else cohort.take(np.flatnonzero(kept)), quality=record)


def _both(cohort: Cohort, among: Bools) -> bool:
    return bool(cohort.is_case[among].any() and not cohort.is_case[among].all())


def _adjusted(cohort: Cohort, columns: pd.DataFrame) -> Cohort:
    if columns.empty:
        return cohort
    samples = cohort.samples.assign(**{name: columns[name].to_numpy() for name in columns})
    covariates = tuple(dict.fromkeys([*cohort.covariates, *columns]))
    return replace(cohort, samples=samples, covariates=covariates)


def _restored(cohort: Cohort, record: Quality, **wanted: bool) -> Cohort:
    """The cohort with its recorded covariates, apart from those that are no longer wanted."""
    checks, names = [], list(cohort.covariates)
    for check in record.checks:
        if check.covariates and not wanted.get(check.name, True):
            finding = f"not adjusted for, as asked, though status goes with {check.covariates[0]}"
            names = [name for name in names if name not in check.covariates]
            check = replace(check, verdict="warning", finding=finding, covariates=[])
        checks.append(check)
        names += [name for name in check.covariates if name not in names]
    return replace(cohort, covariates=tuple(names), quality=Quality(tuple(checks)))
