"""Real people's genotypes and expression, read as a cohort though they have no status."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..cohort.cohort import Cohort
from ..cohort.formats.expression import read_expression
from ..cohort.load import load_cohort
from ..cohort.tables.table import read_table
from ..runtime.errors import InputError


def read_people(*, samples: Path | None = None, **sources: Any) -> Cohort:
    """A cohort in which every other person is a case, until a disease is planted.

    Args:
        samples: a table of people, in its column `sample` or else its first. By default, those
            who have expression.
        **sources: as for `load_cohort`.
    """
    if samples is not None:
        table = read_table(samples, expect=("sample",))
        names = table.find("sample") or 0
        table.refuse(table.text(names).duplicated(), names, "is listed twice")
        sheet = pd.DataFrame({"sample": table.text(names)})
        for column, name in enumerate(table.names):
            if column != names:
                sheet[name] = table.text(column)
    elif sources.get("expression") is not None:
        sheet = pd.DataFrame({"sample": read_expression(sources["expression"]).columns})
    else:
        raise InputError("give a cohort folder, a table of samples, or expression")
    sheet["status"] = np.arange(len(sheet)) % 2
    return load_cohort(
        samples=sheet, id_column="sample", status_column="status", quality_control=False, **sources
    )
