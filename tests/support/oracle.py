"""The reference programs' inputs as cohorts, and their outputs as tables."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from genemech.cohort.cohort import MISSING, Cohort

FOLDER = Path(__file__).parents[1] / "oracle"


def table(name):
    return pd.read_csv(FOLDER / f"{name}.tsv", sep="\t")


def reference(name, method):
    """One method's rows of a table of results, by gene."""
    rows = table(name)
    return rows[rows["method"] == method].set_index("gene").sort_index()


@cache
def variant_cohort():
    samples, calls = table("samples"), table("genotypes")
    dosages = calls[samples["sample"]].fillna(MISSING).to_numpy(np.int8)
    variants = calls[["variant", "gene"]].assign(harmfulness=np.nan)
    return Cohort(samples, variants, sparse.csr_array(dosages))


@cache
def expression_cohort():
    return Cohort(table("expression_samples"), expression=table("expression").set_index("gene"))
