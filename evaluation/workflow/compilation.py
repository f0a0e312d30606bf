"""The job that compiles the models once, for all the jobs that fit them."""

from ...inference.fit import fit
from ...inference.settings import MODELS
from ...sim.simulate import simulate


def compile_models() -> None:
    """Fit a small cohort, which leaves the compiled code in Numba's cache."""
    cohort = simulate(genes=100, cases=30, causal_genes=5).cohort
    for model in MODELS:
        fit(cohort, model=model)
