"""The compared methods' speed beside plain SciPy loops, or their type I error.

Usage: python benchmarks/methods.py [speed | errors]
"""

import argparse
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import integrate, sparse, stats
from threadpoolctl import threadpool_limits

import genemech
from genemech.inference.settings import MODELS
from genemech.methods.framework.registry import find_methods

METHODS = find_methods()
GENES, PEOPLE = 1000, 800
DMGWAS_SECONDS = 1.0
RHO = np.array([0, 0.01, 0.04, 0.09, 0.25, 0.5, 0.999])


def loop_cast(dosages, status):
    carries = dosages[dosages.mean(axis=1) < 0.1].any(axis=0)
    return stats.fisher_exact(np.bincount(2 * carries + status, minlength=4).reshape(2, 2)).pvalue


def loop_calpha(dosages, status):
    single = dosages.sum(axis=1) == 1
    dosages = np.vstack([dosages[~single], dosages[single].sum(axis=0)])
    n, y = dosages.sum(axis=1), dosages @ status
    return stats.norm.sf(np.sum((y - n / 2) ** 2 - n / 4) / np.sqrt(np.sum(n * (n - 1) / 8)))


def loop_rwas(dosages, status):
    dosages = dosages[dosages.mean(axis=1) < 0.1]
    f = dosages.mean(axis=1) / 2
    z = dosages @ (status - 0.5) / np.sqrt(f * (1 - f) * len(status) / 2)
    weights = np.sqrt((1 - f) / f)
    return stats.norm.sf(weights @ z / np.linalg.norm(weights))


def scores(dosages, status):
    weighted = dosages * stats.beta.pdf(dosages.mean(axis=1) / 2, 1, 25)[:, None]
    return weighted @ (status - 0.5), np.cov(weighted, ddof=0) * len(status) / 4


def imhof(point, weights):
    def integrand(u):
        angle = (np.arctan(weights * u).sum() - point * u) / 2
        return np.sin(angle) / (u * np.prod(1 + (weights * u) ** 2) ** 0.25)

    weights, point = weights / weights.max(), point / weights.max()
    return 0.5 + integrate.quad(integrand, 0, np.inf, epsabs=1e-6)[0] / np.pi


def loop_burden(dosages, status):
    score, covariance = scores(dosages, status)
    return stats.chi2.sf(score.sum() ** 2 / covariance.sum(), 1)


def loop_skat(dosages, status):
    score, covariance = scores(dosages, status)
    return imhof(score @ score, np.linalg.eigvalsh(covariance))


def loop_skato(dosages, status):
    score, covariance = scores(dosages, status)
    roots = [np.linalg.cholesky((1 - rho) * np.eye(len(score)) + rho) for rho in RHO]
    weights = np.array([np.linalg.eigvalsh(root.T @ covariance @ root) for root in roots])
    least = min(map(imhof, (1 - RHO) * (score @ score) + RHO * score.sum() ** 2, weights))
    second = (weights**2).sum(axis=1)
    df = second**2 / (weights**4).sum(axis=1)
    quantiles = weights.sum(axis=1) + (stats.chi2.isf(least, df) - df) * np.sqrt(second / df)
    along = covariance.sum(axis=1) / np.sqrt(covariance.sum())
    rest = covariance - np.outer(along, along)
    values = np.linalg.eigvalsh(rest)
    shrink = (1 + 2 * along @ rest @ along / (values @ values)) ** -0.5
    tau = RHO * covariance.sum() + (1 - RHO) * (along @ along)

    def integrand(z):
        bar = (np.min((quantiles - tau * z * z) / (1 - RHO)) - values.sum()) * shrink + values.sum()
        return 2 * stats.norm.pdf(z) * (imhof(bar, values) if bar > 0 else 1)

    return integrate.quad(integrand, 0, 7, epsabs=1e-4)[0]


# The loop, the genes that it is timed on, the R package's CPU seconds for 1,000 such genes
# (measured apart, on the same kind of machine), and the speed-up to reach over R.
RIVALS = {
    "cast": (loop_cast, 1000, 1.6, 10),
    "calpha": (loop_calpha, 1000, 0.77, 10),
    "rwas": (loop_rwas, 1000, 0.19, 10),
    "burden": (loop_burden, 1000, 2.0, 10),
    "skat": (loop_skat, 200, 2.1, 10),
    "skato": (loop_skato, 5, 41, 50),
}


def dense_cohort():
    """Equal groups, and 10 to 20 variants a gene with frequencies log-uniform up to 10%."""
    rng = np.random.default_rng(0)
    genes = np.repeat([f"G{number:04}" for number in range(GENES)], rng.integers(10, 21, GENES))
    frequency = np.exp(rng.uniform(np.log(0.5 / PEOPLE), np.log(0.1), len(genes)))
    dosages = rng.binomial(2, frequency[:, None], (len(genes), PEOPLE)).astype(np.int8)
    unseen = np.flatnonzero(~dosages.any(axis=1))
    dosages[unseen, rng.integers(PEOPLE, size=len(unseen))] = 1
    samples = pd.DataFrame({"sample": map(str, range(PEOPLE)), "status": np.arange(PEOPLE) % 2})
    variants = pd.DataFrame({"variant": map(str, range(len(genes))), "gene": genes})
    return genemech.Cohort(samples, variants.assign(harmfulness=np.nan), sparse.csr_array(dosages))


def timed(name, cohort, **options):
    """The median CPU time of five runs on copies with nothing cached, and the result."""
    seconds = []
    for _ in range(5):
        start = time.process_time()
        table = METHODS[name].run(replace(cohort), **options)
        seconds.append(time.process_time() - start)
    return np.median(seconds), table


def against_loops():
    cohort = dense_cohort()
    dosages, status = cohort.genotypes.toarray().astype(float), cohort.is_case.astype(int)
    genes = [dosages[rows] for rows in cohort.variants.groupby("gene").indices.values()]
    for name, (loop, count, in_r, target) in RIVALS.items():
        seconds, table = timed(name, cohort)
        start = time.process_time()
        with warnings.catch_warnings(action="ignore", category=integrate.IntegrationWarning):
            p_values = [loop(gene, status) for gene in genes[:count]]
        looped = (time.process_time() - start) * GENES / count
        np.testing.assert_allclose(p_values, table["p_value"][:count], atol=5e-3)
        yield {
            "method": name,
            "seconds": seconds,
            "SciPy loop": looped,
            "loop / ours": looped / seconds,
            "R": in_r,
            "R / ours": in_r / seconds,
            "target": target,
            "met": in_r / seconds >= target,
        }


def speed():
    rows = pd.DataFrame(against_loops())
    print(f"CPU seconds for {GENES:,} genes of 10 to 20 variants in {PEOPLE} people")
    print(rows.to_string(index=False, float_format="{:.3g}".format))
    cohort = genemech.simulate(cases=PEOPLE // 2).cohort
    print(
        f"\nCPU seconds for a simulated cohort: {len(cohort.genes):,} genes, "
        f"{len(cohort.variants):,} variants, {len(cohort.network):,} edges"
    )
    names = [name for name in METHODS if name not in MODELS]
    seconds = pd.Series({name: timed(name, cohort)[0] for name in names})
    print(seconds.round(3).to_string())
    return rows["met"].all() and seconds["dmgwas"] <= DMGWAS_SECONDS


def errors():
    permuted = {"permutations": 10**6}
    runs = [("skat", {"small_sample": True})]
    runs += [(name, options) for name in ("skat", "calpha", "rwas") for options in ({}, permuted)]
    print("With no disease: the share of tested genes at or below a level, over that level")
    for cases, controls in [(400, 400), (100, 500)]:
        design = {"cases": cases, "controls": controls, "causal_genes": 0}
        cohorts = [genemech.simulate(seed=seed, **design).cohort for seed in range(5)]
        for name, options in runs:
            start = time.process_time()
            table = pd.concat([METHODS[name].run(cohort, **options) for cohort in cohorts])
            seconds = (time.process_time() - start) / len(cohorts)
            p_values = table["p_value"].dropna()
            rates = [f"{level}: {(p_values <= level).mean() / level:.2f}" for level in (0.05, 1e-3)]
            calls = f"{table['called'].sum() / len(cohorts):.1f} calls and {seconds:.2f} s a cohort"
            print(f"{cases} + {controls}, {name} {options}", *rates, calls, sep="; ")
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=["speed", "errors"], default="speed")
    with threadpool_limits(1):
        passed = {"speed": speed, "errors": errors}[parser.parse_args().study]()
    raise SystemExit(0 if passed else "a speed target was missed")
