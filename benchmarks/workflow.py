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
import signal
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


def start(package, *arguments):
    home = package.parent
    environment = os.environ | {"PYTHONPATH": str(home), "GENEMECH_CACHE": str(home / "cache")}
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", package / "Snakefile", "-c2"]
    with (home / "log").open("w") as log:
        return subprocess.Popen(
            command, cwd=home / "run", env=environment, stdout=log, stderr=log, process_group=0
        )


def advance(process, package, seconds=None):
    """Let a run go on, and pause it after so long. Wall seconds, and CPU seconds once it ends."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    os.killpg(process.pid, signal.SIGCONT)
    try:
        if process.wait(seconds):
            sys.exit((package.parent / "log").read_text())
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGSTOP)
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - started
    return np.array([wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime])


def snakemake(package, *arguments):
    return advance(start(package, *arguments), package)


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
    """A shared machine's speed drifts by a third within minutes, so the two take short turns."""
    turns, runs = {release: 4, now: 2}, {}
    spent = {package: np.zeros(2) for package in turns}
    try:
        while len(runs) < 2 or any(run.returncode is None for run in runs.values()):
            for package, seconds in turns.items():
                runs[package] = runs.get(package) or start(package)
                if runs[package].returncode is None:
                    spent[package] += advance(runs[package], package, seconds)
    finally:
        for run in runs.values():
            if run.returncode is None:
                os.killpg(run.pid, signal.SIGKILL)
    compare("the default config, from cold", spent[release], spent[now])


if __name__ == "__main__":
    tasks = {"figures": figures, "reproduce": reproduce}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    task = tasks[parser.parse_args().task]
    with tempfile.TemporaryDirectory() as scratch:
        task(*copies(Path(scratch)))
