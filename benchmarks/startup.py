"""Time the README's example fit, cold and warm, and a large expression table, against a release.

    git worktree add ../release/genemech 67c33e7
    python benchmarks/startup.py ../release

The argument is a folder that holds the other version as `genemech`. The two take turns, so that
a busy machine slows both alike. Times are wall seconds of the whole process, since a first fit
compiles on two cores.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

SIMULATE = "-m genemech simulate --out simulated --example-files example --genes 1000"
FIT = (
    "-m genemech fit --vcf example/cohort.vcf.gz --expression example/expression.tsv "
    "--samples example/samples.tsv --network example/network.tsv --out results"
)
READ = "import genemech, sys; genemech.load_cohort(samples='people.tsv', expression=sys.argv[1])"


def run(arguments, package, folder, cache):
    """Seconds and peak megabytes of Python with `package` as genemech."""
    settings = {
        "PYTHONPATH": str(package),
        "GENEMECH_CACHE": str(folder / cache),
        # An installed package has its bytecode, so both versions get theirs.
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    started = time.perf_counter()
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | settings,
            stdout=log,
            stderr=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "log").read_text())
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def compare(label, arguments, packages, folder, repeats):
    rounds = [
        [run(arguments, package, folder, name) for name, package in packages.items()]
        for _ in range(repeats)
    ]
    (then, then_peak), (now, now_peak) = np.median(rounds, axis=0)
    ratio = statistics.median(new[0] / old[0] for old, new in rounds)
    print(
        f"| {label} | {then:.2f} s, {then_peak:.0f} MB "
        f"| {now:.2f} s, {now_peak:.0f} MB | {ratio:.2f} |"
    )


def write_expression(folder, genes, people):
    """The same table as read counts and as logarithms."""
    import pyarrow as pa
    from pyarrow import csv

    random = np.random.default_rng(0)
    counts = random.poisson(random.lognormal(4, 2, (genes, 1)), (genes, people))
    sheet = {"sample": [f"S{n}" for n in range(people)], "status": np.arange(people) % 2}
    pd.DataFrame(sheet).to_csv(folder / "people.tsv", sep="\t", index=False)
    for name, values in ("counts", counts), ("logarithms", np.log2(1 + counts).round(4)):
        frame = pd.DataFrame(values).add_prefix("S")
        frame.insert(0, "gene", [f"G{number}" for number in range(genes)])
        style = csv.WriteOptions(delimiter="\t", quoting_style="none")
        csv.write_csv(pa.Table.from_pandas(frame), folder / f"{name}.tsv", style)
    return "counts", "logarithms"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--only", choices=["fit", "expression"])
    parser.add_argument("--genes", type=int, default=20_000)
    parser.add_argument("--people", type=int, default=1_000)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "own").mkdir()
        (folder / "own" / "genemech").symlink_to(Path(__file__).resolve().parents[1])
        packages = {"then": given.release.resolve(), "now": folder / "own"}
        for package in packages.values():
            run(
                ["-c", "import genemech; genemech.save; genemech.load_cohort"],
                package,
                folder,
                "no",
            )
        print("| work | the release | now | ratio |\n| --- | --- | --- | --- |")
        if given.only != "expression":
            run(SIMULATE.split(), packages["then"], folder, "simulate")
            compare("first fit", FIT.split(), packages, folder, 1)
            compare("warm fit", FIT.split(), packages, folder, given.repeats)
        if given.only != "fit":
            # In another process, as a child's peak memory is at least that of its parent.
            with ProcessPoolExecutor(1) as pool:
                names = pool.submit(write_expression, folder, given.genes, given.people).result()
            for name in names:
                label = f"reading {given.genes:,} genes by {given.people:,} people, {name}"
                compare(label, ["-c", READ, f"{name}.tsv"], packages, folder, 3)


if __name__ == "__main__":
    main()
