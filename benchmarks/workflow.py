"""The workflow's time, as a ratio to that of the first release.

    python benchmarks/workflow.py figures      about two minutes
    python benchmarks/workflow.py reproduce    about ten minutes

Both sides run in turn on two cores, in empty folders. Wall time is the measure, so the machine
should be idle. `reproduce` starts with nothing compiled.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

RELEASE = "67c33e7"
CHECKOUT = Path(__file__).resolve().parents[1]
FIGURE_ROUNDS = 5
EDITED = "figures/benchmark/qq.py"


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=CHECKOUT, check=True, capture_output=True).stdout


def copies(scratch):
    """The release and the working tree, each as a package named genemech."""
    release, now = (scratch / name / "genemech" for name in ("release", "now"))
    release.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", release], input=git("archive", RELEASE), check=True)
    listed = git("ls-files", "-z", "--cached", "--others", "--exclude-standard").decode()
    for name in filter(lambda name: (CHECKOUT / name).is_file(), listed.split("\0")):
        (now / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, now / name)
    for package in (release, now):
        subprocess.run([sys.executable, "-m", "compileall", "-q", package], check=True)
        (package.parent / "run/results").mkdir(parents=True)
    return release, now


def snakemake(package, *arguments):
    """Wall and CPU seconds."""
    home = package.parent
    environment = os.environ | {"PYTHONPATH": str(home), "GENEMECH_CACHE": str(home / "cache")}
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", package / "Snakefile", "-c2"]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(
        command, cwd=home / "run", env=environment, capture_output=True, text=True
    )
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(task, then, now):
    for name, old, new in zip(("wall", "CPU"), then, now, strict=True):
        print(f"{task}, {name}: {new:.1f} s against {old:.1f} s, a ratio of {new / old:.2f}")


def default_metrics(release):
    """The rows of the release's published table that its default config makes."""
    config = yaml.safe_load((release / "config/default.yaml").read_text())
    table = pd.read_csv(release / "docs/published/metrics.tsv", sep="\t", dtype=str)
    usual = table["study"].isin(list(config["studies"])) & table["method"].isin(config["methods"])
    return table[usual & (table["replicate"].astype(int) <= config["replicates"])]


def figures(release, now):
    for package in (release, now):
        metrics = package.parent / "run/results/metrics.tsv"
        default_metrics(release).to_csv(metrics, sep="\t", index=False)
    rounds = []
    for _ in range(FIGURE_ROUNDS):
        for package in (release, now):
            shutil.rmtree(package.parent / "run/results/figures", ignore_errors=True)
        rounds.append([snakemake(package, "figures") for package in (release, now)])
    then, new = np.median(rounds, axis=0)
    compare("snakemake figures", then, new)
    folder = now.parent / "run/results/figures"
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    with (now / EDITED).open("a") as file:
        file.write("# An edit.\n")
    compare(f"after an edit to {EDITED}", then, snakemake(now, "figures"))
    drawn = sorted(path.name for path, when in before.items() if path.stat().st_mtime_ns != when)
    print(f"drawn again: {', '.join(drawn)}")


def reproduce(release, now):
    compare("the default config, from cold", snakemake(release), snakemake(now))


if __name__ == "__main__":
    tasks = {"figures": figures, "reproduce": reproduce}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    task = tasks[parser.parse_args().task]
    with tempfile.TemporaryDirectory() as scratch:
        task(*copies(Path(scratch)))
