"""What quality control costs, and what it does to the calls.

    python benchmarks/quality.py cost [--people 1500 6000] [--common]
    python benchmarks/quality.py growth [--people 6000 25000 100000]
    python benchmarks/quality.py calls [--cohorts 5] [--seed 100] [--data FOLDER]

`cost` compares CPU time with that of reading PLINK files and fitting, and exits with 1 above a
quarter. `growth` gives time and memory for each person. Both use whole exomes that need every
adjustment. `calls` fits cohorts with and without the checks; `--data` adds 1000 Genomes.
"""

import argparse
import logging
import sys
import tempfile
import tracemalloc
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from scipy import sparse

import genemech
from genemech.cohort.quality.control import control_quality
from genemech.datasets.people import read_people
from genemech.sim.exomes.design import ExomeDesign
from genemech.sim.exomes.simulation import simulate_exomes

LARGEST_SHARE = 0.25
STUDIES = {
    "no disease, 30% of cases in sib pairs": ExomeDesign(causal_genes=0, sib_share=0.3),
    "no disease, 20% of cases drifted": ExomeDesign(causal_genes=0, drifted_cases=0.2),
    "20 causal genes, neither": ExomeDesign(),
}
SPLITS = [
    ("EUR", "TSI IBS"),
    ("EUR", "FIN"),
    ("EAS", "JPT"),
    ("EAS", "CHB CHS"),
    ("AFR", "GWD MSL"),
    ("AFR", "YRI ESN"),
    ("SAS", "GIH PJL"),
    ("AMR", "PEL MXL"),
]


def troubled(people, *, common=False):
    sizes = {"cases": people // 3, "controls": people - people // 3}
    design = ExomeDesign(**sizes, sib_share=0.1, drifted_cases=0.2, common=common)
    return simulate_exomes(design, seed=1)[0]


def timed(function, *arguments, **options):
    start = process_time()
    return function(*arguments, **options), process_time() - start


def write_plink(cohort, folder):
    silent = cohort.synonymous.variants.assign(consequence="synonymous_variant")
    variants = pd.concat([cohort.variants, silent], ignore_index=True).sort_values("gene")
    dosages = sparse.vstack([cohort.genotypes, cohort.synonymous.genotypes], format="csr")
    with (folder / "calls.bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for rows in np.array_split(variants.index.to_numpy(), 200):
            block = dosages[rows].tocoo()
            packed = np.full((len(rows), -(-block.shape[1] // 4)), 255, dtype=np.uint8)
            cleared = ((2 * block.data - 1) << 2 * (block.col % 4)).astype(np.uint8)
            np.bitwise_xor.at(packed, (block.row, block.col // 4), cleared)
            bed.write(packed.tobytes())
    ids, places = cohort.samples["sample"], 1 + np.arange(len(variants))
    bim = {"chr": 1, "id": variants["variant"], "cm": 0, "at": places, "alt": "T", "ref": "C"}
    fam = {"family": ids, "id": ids, "father": 0, "mother": 0, "sex": 0, "y": 1 + cohort.is_case}
    for suffix, table in {"bim": bim, "fam": fam}.items():
        pd.DataFrame(table).to_csv(folder / f"calls.{suffix}", sep="\t", header=False, index=False)
    variants.to_csv(folder / "annotation.tsv", sep="\t", index=False)
    return {"plink": folder / "calls", "annotation": folder / "annotation.tsv"}


def cost(options):
    shares = []
    # The first, small cohort loads the compiled kernels.
    for turn, people in enumerate([150, *(options.people or [1500, 6000])]):
        with tempfile.TemporaryDirectory() as folder:
            files = write_plink(troubled(people, common=options.common), Path(folder))
            cohort, reading = timed(genemech.load_cohort, **files, quality_control=False)
        checked, checking = timed(control_quality, cohort)
        _, fitting = timed(genemech.fit, checked)
        if turn:
            shares.append(checking / (reading + fitting))
            print(
                f"{people:7,} people: read {reading:.1f} s, fit {fitting:.1f} s, "
                f"checks {checking:.2f} s, which adds {shares[-1]:.0%}"
            )
    return max(shares) > LARGEST_SHARE


def growth(options):
    control_quality(troubled(150))
    for people in options.people or [6000, 25_000, 100_000]:
        cohort = troubled(people, common=options.common)
        tracemalloc.start()
        checked, seconds = timed(control_quality, cohort)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        found = len(checked.quality["relatives"].measures["pairs"])
        print(
            f"{people:7,} people: {seconds:.1f} s, {1000 * seconds / people:.2f} ms each, "
            f"{peak / 1e6:.0f} MB; {found} pairs, of {(cohort.samples['sibling'] != '').sum() // 2}"
        )


def counted_calls(cohort, causal=()):
    """True and false calls without the checks, and then with them."""
    checked = control_quality(cohort)
    before = genemech.fit(cohort).called
    changed = checked.covariates or len(checked.samples) < len(cohort.samples)
    both = before, genemech.fit(checked).called if changed else before
    return np.array([[len(set(own) & set(causal)), len(set(own) - set(causal))] for own in both])


def calls(options):
    def show(label, counts):
        print(f"{label:42} true/false: {'{}/{} unchecked, {}/{} checked'.format(*counts.flat)}")

    seeds = range(options.seed, options.seed + options.cohorts)
    for label, design in STUDIES.items() if seeds else ():
        show(label, sum(counted_calls(*simulate_exomes(design, seed=seed)) for seed in seeds))
    if options.data is None:
        return
    folder = options.data / "exomes"
    everyone = read_people(
        samples=folder / "1000g_samples.tsv",
        vcf=folder / "1000g_coding.vcf.gz",
        annotation=folder / "1000g_annotation.tsv.gz",
    )
    rng = np.random.default_rng(options.seed)
    for continent, populations in SPLITS:
        people = everyone.take(np.flatnonzero(everyone.samples["superpopulation"] == continent))
        leans = people.samples["population"].isin(populations.split()).to_numpy()
        for share in 1, 0.8:
            cohort = people.with_status(leans ^ (rng.random(len(leans)) > share))
            show(f"{populations} in {continent}, {share:.0%} followed", counted_calls(cohort))


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (cost, growth, calls)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--people", type=int, nargs="+")
    parser.add_argument("--common", action="store_true", help="keep the variants above 1%%")
    parser.add_argument("--cohorts", type=int, default=5)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--data", type=Path)
    logging.disable(logging.WARNING)
    chosen = parser.parse_args()
    sys.exit(tasks[chosen.task](chosen))
