"""TADA's Bayes factor for cases and controls, with its hyperparameters learned from the cohort."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, gammaincinv, logit, softmax

from ..cohort.cohort import Cohort
from ..runtime.arrays import Bools, Floats, log_sum
from .framework.interface import method
from .statistics.alleles import minor_alleles
from .statistics.carriers import BENIGN, as_rare_as, carrier_matrix, variant_classes
from .statistics.discoveries import bayesian_q_values, check_rate
from .statistics.score_tests import fit_null

FREQUENCIES = (0.001, 0.01)

MEAN_RISKS = (1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0)
"""The grid for a class's mean relative risk in risk genes (γ̄). At 1, the class has no effect."""

RISK_SHAPE = 10.0
"""The shape of the gamma distribution of relative risk between genes."""

RISK_GENES = (1, 3, 10, 30, 100, 300, 1_000)
"""The grid for the expected number of risk genes. They are at most half of all genes."""

LEAN_PRIOR_CARRIERS = 200
"""The exome-wide lean to the cases is shrunk to none, as by so many carriers."""

_QUANTILES = 24


@method(
    label="TADA",
    inputs=("variants",),
    optional=("harmfulness",),
    adjusts=True,
    citation="He et al. (2013), PLoS Genetics 9:e1003671",
)
def tada(cohort: Cohort, *, fdr: float = 0.05) -> pd.DataFrame:
    """The product of each class's Bayes factor, averaged over a grid of hyperparameters.

    Half of their prior is on there being no risk gene. A milder class never has a higher mean risk.
    """
    check_rate(fdr)
    alleles = minor_alleles(cohort)
    kinds, is_case = variant_classes(cohort, alleles), alleles.is_case
    fitted = fit_null(is_case, cohort.covariate_matrix()[cohort.sequenced]).fitted
    used = alleles.where((kinds < BENIGN) & as_rare_as(alleles, max(FREQUENCIES)))
    tested = np.diff(used.starts) > 0
    log_odds = np.full(len(tested), np.nan)
    if tested.any():
        hypotheses = []
        for frequency in FREQUENCIES:
            rare = as_rare_as(alleles, frequency)
            factors = [
                _log_factors(
                    carrier_matrix(alleles, rare & (kinds == kind))[tested], is_case, fitted
                )
                for kind in np.unique(kinds[kinds < BENIGN])
            ]
            for means in product(range(len(MEAN_RISKS)), repeat=len(factors)):
                if means[0] > 0 and list(means) == sorted(means, reverse=True):
                    hypotheses.append(sum(f[mean] for f, mean in zip(factors, means, strict=True)))
        log_odds[tested] = _log_odds(np.array(hypotheses))
    posterior = expit(log_odds)
    q_value = bayesian_q_values(posterior)
    table = used.table("", score=log_odds, posterior=posterior, fdr=q_value)
    return table.drop(columns="reason").assign(called=q_value <= fdr)


def log_bayes_factor(cases: Floats, total: Floats, share: Floats, mean_risk: float) -> Floats:
    """For genes with `total` carriers, of whom a `share` would be cases were it not a risk gene.

    Counts are Poisson. The gene's own frequency is integrated out under the scale-free prior.
    """
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    risks = gammaincinv(RISK_SHAPE, levels) * mean_risk / RISK_SHAPE
    terms = cases[:, None] * np.log(risks) - total[:, None] * np.log1p(share[:, None] * (risks - 1))
    return np.asarray(log_sum(terms) - np.log(_QUANTILES))


def _log_factors(carriers: sparse.csr_array, is_case: Bools, fitted: Floats) -> list[Floats]:
    """One class's log Bayes factors, for each of `MEAN_RISKS`."""
    cases, total = carriers @ is_case, carriers.sum(axis=1)
    share = np.where(total > 0, (carriers @ fitted) / np.maximum(total, 1), is_case.mean())
    odds = np.exp(logit(share.clip(1e-9, 1 - 1e-9)) + _lean(cases, total, share))
    factors = [log_bayes_factor(cases, total, odds / (1 + odds), mean) for mean in MEAN_RISKS[1:]]
    return [np.zeros(len(total)), *factors]


def _lean(cases: Floats, total: Floats, share: Floats) -> float:
    """The log odds by which all genes' carriers lean to the cases, with striking genes left out."""
    lean = 0.0
    for _ in range(5):
        expected = share / (share + (1 - share) * np.exp(-lean))
        excess, variance = cases - total * expected, total * expected * (1 - expected)
        usual = np.abs(excess) <= 3 * np.sqrt(variance) + 1
        precision = LEAN_PRIOR_CARRIERS / 4
        lean += (excess[usual].sum() - precision * lean) / (variance[usual].sum() + precision)
    return lean


def _log_odds(log_factors: Floats) -> Floats:
    """Each gene's posterior log odds, from its log Bayes factor under each hypothesis (rows)."""
    genes = log_factors.shape[1]
    shares = np.unique(np.minimum(np.array(RISK_GENES) / genes, 0.5))
    # Beyond the cap a gene is certain under any share, and the excess is added back as it is.
    capped = np.clip(log_factors, -300, 300)
    factors, beyond = np.exp(capped), np.maximum(log_factors - capped, 0).sum(axis=1)
    evidence = np.array([np.log1p(s * (factors - 1)).sum(axis=1) + beyond for s in shares])
    weights = softmax(np.append(evidence - np.log(evidence.size), 0))
    causal, innocent = np.zeros(genes), np.full(genes, weights[-1])
    for share, row in zip(shares, weights[:-1].reshape(evidence.shape), strict=True):
        live = row > 1e-9 * weights[:-1].max()
        odds = factors[live] * (share / (1 - share))
        causal += row[live] @ (odds / (1 + odds))
        innocent += row[live] @ (1 / (1 + odds))
    return np.asarray(np.log(causal) - np.log(innocent))
