"""The type I error and false calls of masks, tada, outlier_burden and propagation.

Usage: python benchmarks/rivals.py [DATA]

DATA is the folder that config/real.yaml reads. Without it only simulated people are split.
"""

import argparse
import time
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from genemech.datasets.people import read_people
from genemech.methods.framework.registry import find_methods
from genemech.sim.exomes.design import ExomeDesign
from genemech.sim.exomes.simulation import simulate_exomes
from genemech.sim.planting import Planting, plant

METHODS = find_methods()
SPLITS = 20


def studies(data):
    """Each has a name, people with no disease, a way to split them, and methods."""
    design = ExomeDesign(
        cases=1_000, controls=1_000, causal_genes=0, drifted_cases=0.4, synonymous=False
    )
    people, _ = simulate_exomes(design, seed=0)
    variants = "masks", "tada"
    yield "exomes, 1,000 + 1,000", people, Planting(), variants
    yield "exomes, 100 + 1,900", people, Planting(case_share=0.05), variants
    uneven = Planting(follow="population", follow_values=["drifted"], follow_share=0.9)
    yield "exomes, adjusted for ancestry", people.with_covariates("population"), uneven, variants
    if data:
        people = read_people(
            samples=data / "expression/geuvadis_samples.tsv",
            vcf=data / "exomes/1000g_coding.vcf.gz",
            annotation=data / "exomes/1000g_annotation.tsv.gz",
            expression=data / "expression/geuvadis_counts.tsv.gz",
            network=data / "reference/biogrid_human_2015.tsv.gz",
        )
        every = *variants, "outlier_burden", "propagation"
        yield "GEUVADIS, 147 + 298", people, Planting(case_share=0.33), every


def errors(data):
    for study, people, split, names in studies(data):
        cohorts = [plant(people, split, seed=seed)[0] for seed in range(SPLITS)]
        for name in names:
            start = time.process_time()
            tables = [METHODS[name].run(cohort) for cohort in cohorts]
            seconds = (time.process_time() - start) / SPLITS
            p_values = pd.concat(tables).get("p_value", pd.Series()).dropna()
            yield {
                "people": study,
                "method": name,
                **{f"at {level}": (p_values <= level).mean() / level for level in (0.05, 0.001)},
                "splits with a call": sum(table["called"].any() for table in tables),
                "calls": sum(table["called"].sum() for table in tables),
                "CPU seconds": seconds,
            }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path)
    with threadpool_limits(1):
        rows = pd.DataFrame(errors(parser.parse_args().data))
    print(f"{SPLITS} splits: the share of tested genes at or below a level, over that level")
    print(rows.round(2).to_string(index=False))
