"""Speed and memory of a fit, each as a ratio within one run.

    python benchmarks/inference.py [scale] [speed] [threads] [--reference DIR]

Run it on an idle machine. Exits with 1 if a target is missed.
"""

import argparse
import pickle
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import genemech
from genemech.inference.settings import MODELS

REPEATS = 5
SEEDS = (1, 2, 3)


@cache
def warm_up_cohort():
    return genemech.simulate(cases=30, seed=0, genes=300).cohort


def best_seconds(cohort, repeats=REPEATS, **settings):
    """The quickest warm run of each stage, on a new cohort as far as preprocessing can tell."""
    runs = []
    for _ in range(repeats):
        genemech.fit(warm_up_cohort(), **settings)
        runs.append(genemech.fit(cohort, **settings).seconds)
    return {stage: min(run[stage] for run in runs) for stage in runs[0]}


def median_seconds(cohort):
    levels, times = np.ascontiguousarray(cohort.expression, dtype=float), []
    for _ in range(REPEATS):
        started = time.perf_counter()
        np.median(levels, axis=1)
        times.append(time.perf_counter() - started)
    return min(times)


def judge(name, value, target, met):
    print(f"  {name}: {value:.2f} (target {target}: {'met' if met else 'MISSED'})", flush=True)
    return met


def speed(reference):
    """Either model on 400 cases and 400 controls, against one median of the expression matrix."""
    cohorts = [genemech.simulate(cases=400, seed=s, reference=reference).cohort for s in SEEDS]
    yardstick = np.mean([median_seconds(cohort) for cohort in cohorts])
    print(f"{len(cohorts[0].genes)} genes by 800 people; numpy.median takes {yardstick:.3f} s")
    for model in MODELS:
        runs = [best_seconds(cohort, model=model) for cohort in cohorts]
        for stage in ("preprocess", "inference"):
            seconds = np.mean([run[stage] for run in runs])
            ratio = seconds / yardstick
            yield judge(f"{model} {stage}, {seconds:.2f} s, in medians", ratio, "≤ 10", ratio <= 10)


def threads(_):
    """Two threads against one."""
    cohort = genemech.simulate(cases=2500, seed=1, genes=12_000).cohort
    print("12000 genes by 5000 people")
    one, two = (sum(best_seconds(cohort, 3, threads=count).values()) for count in (1, 2))
    yield judge(f"{one:.1f} s against {two:.1f} s, speed-up", one / two, "≥ 1.5", one >= 1.5 * two)


def store_cohort(path, cases, controls, genes):
    cohort = genemech.simulate(cases=cases, controls=controls, seed=1, genes=genes).cohort
    with path.open("wb") as file:
        pickle.dump(cohort, file, protocol=5)


def measure_fit(warm_up, path):
    """Seconds, and gigabytes at the peak: in all, and beyond the warmed-up interpreter's."""
    genemech.fit(pickle.loads(warm_up.read_bytes()))
    before = peak_gigabytes()
    with path.open("rb") as file:
        cohort = pickle.load(file)
    seconds = sum(genemech.fit(cohort).seconds.values())
    return seconds, peak_gigabytes(), peak_gigabytes() - before


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def in_own_process(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def scale(_):
    """20,000 genes by 1,000 and by 10,000 people. The population has only 3,000 patients."""
    with tempfile.TemporaryDirectory() as folder:
        warm_up, small, large = (Path(folder, name) for name in ("warm-up", "small", "large"))
        in_own_process(store_cohort, warm_up, 30, 70, 300)
        in_own_process(store_cohort, small, 300, 700, 20_000)
        in_own_process(store_cohort, large, 3000, 7000, 20_000)
        in_own_process(measure_fit, warm_up, warm_up)
        few, many = (in_own_process(measure_fit, warm_up, path) for path in (small, large))
    print(f"20000 genes by 10000 people, one thread; 1000 take {few[0]:.1f} s and {few[1]:.2f} GB")
    yield judge("seconds", many[0], "≤ 120", many[0] <= 120)
    yield judge("gigabytes", many[1], "≤ 6", many[1] <= 6)
    for name, column in (("time", 0), ("added memory", 2)):
        ratio = many[column] / few[column]
        yield judge(f"{name}, against a tenth of the people", ratio, "≤ 12", ratio <= 12)


def main():
    # A new process inherits its parent's peak memory, so `scale` goes while that is still small.
    parts = {part.__name__: part for part in (scale, speed, threads)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--reference", help="real reference data for `speed`")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part {', '.join(sorted(unknown))}")
    chosen = [part for name, part in parts.items() if name in (options.parts or parts)]
    results = [met for part in chosen for met in part(options.reference)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
