"""Quality control as the last step of loading, with its findings among the reconciliation's."""

from dataclasses import replace

import pandas as pd

from ...runtime.progress import step
from ..cohort import Cohort
from ..formats.calls import Calls
from ..reconciliation import Reconciliation
from ..sources import Sources
from .control import control_quality


def checked(
    cohort: Cohort, sources: Sources, calls: Calls | None, listed: pd.Series, record: Reconciliation
) -> Cohort:
    """The cohort, adjusted as `sources` allow. `listed` are the IDs of the columns of `calls`."""
    sheet = next(account for account in record.inputs if account.role == "samples")
    if not sources.quality_control:
        sheet.notes.append("quality control is off, as asked")
        return replace(cohort, quality=None)
    if sources.status_column or sources.case or sources.control:
        # A saved cohort's record is about the groups that it was saved with.
        cohort = replace(cohort, quality=None)
    if cohort.quality is not None:
        sheet.notes.append("quality control was done before the cohort was saved")
    columns = pd.Index(listed).get_indexer(cohort.samples["sample"])
    above_ceiling = None if calls is None else calls.above_ceiling
    if above_ceiling and len(columns) < len(listed):
        above_ceiling = replace(above_ceiling, genotypes=above_ceiling.genotypes[:, columns])
    with step("Checking the cohort"):
        adjusted = control_quality(
            cohort,
            drop_relatives=sources.drop_relatives,
            adjust_ancestry=sources.adjust_ancestry,
            adjust_sex=sources.adjust_sex,
            above_ceiling=above_ceiling,
            depth=None if calls is None or calls.depth is None else calls.depth[columns],
        )
    assert adjusted.quality is not None
    sheet.warnings += adjusted.quality.warnings
    sheet.notes += adjusted.quality.notes
    before = cohort.samples["sample"]
    gone = before[pd.Index(adjusted.samples["sample"]).get_indexer(before) < 0]
    sheet.drop("people", "a relative or repeat of another in the group", gone, expected=True)
    sheet.used["people"] = len(adjusted.samples)
    record.cohort |= {
        "cases": int(adjusted.is_case.sum()),
        "controls": int((~adjusted.is_case).sum()),
    }
    return adjusted
