"""φ4, the factor between a person's status and k, their number of active genes.

Each link is a short list of candidate tables, and which of them holds is a variable of the
graph that all people share.
"""

import numpy as np

from ...runtime.arrays import Bools, Floats
from ...runtime.compiled import kernel
from ..engine.person_messages import VANISHED, one_more
from ..engine.pooling import pool

DISPERSIONS = (1.5, 3.0, 8.0)
"""Conway-Maxwell-Poisson ν: at 1 genes hit cases independently, and above it more evenly."""

LARGEST_MODE = 3.5
"""Past about this many active genes in the typical case, genes compete to explain it."""

MODE_DAMPING = 0.4
"""The neutral mode hangs on the few cases that nothing explains, and would overshoot."""

SMALLEST_RATIO = 0.2
"""With very few cases, ψ falls no faster than this, which keeps its terms from cancelling."""


class GradedLink:
    """Active genes occur in cases only, and their number in a case has a learned spread.

    φ4(control, k) = [k = 0], and φ4(case, k) = ψ(k) / π^k, where π is the person's chance of being
    a case from covariates alone. ψ turns the Poisson count that independent genes would give into
    a Conway-Maxwell-Poisson count with the same mean, within two limits. One more active gene never
    speaks against being a case, and from `head` on it no longer speaks for it.
    """

    head = 5

    def __init__(self, is_case: Bools, case_chance: Floats) -> None:
        self.gain: Floats = is_case / case_chance
        self.ratio = max(float(is_case.mean()), SMALLEST_RATIO)
        self._is_case = is_case
        self._belief = np.full(len(DISPERSIONS), 1 / len(DISPERSIONS))
        self._means, self._log_modes = np.zeros((2, len(DISPERSIONS)))
        self._step = 1.0

    def terms(self, moments: Floats) -> Floats:
        """People by head + 2 terms, given each person's expectations of the same functions."""
        cases = moments[self._is_case]
        neutral = np.array([_neutral_mode(cases, nu, self.ratio) for nu in DISPERSIONS])
        self._log_modes += self._step * (neutral - self._log_modes)
        self._step = MODE_DAMPING
        fitted = [
            _normalised(_table(log_mode, nu, self.ratio, self.head), cases, self.ratio)
            for log_mode, nu in zip(self._log_modes, DISPERSIONS, strict=True)
        ]
        tables, self._means = (np.array(part) for part in zip(*fitted, strict=True))
        self._belief, cavities = pool(cases @ tables.T, np.zeros(len(tables)))
        terms = np.zeros_like(moments)
        terms[self._is_case] = cavities @ tables
        return terms

    def summary(self) -> dict[str, float]:
        """The mean number of active genes in a case, and the posterior mean of ν."""
        return {
            "genes_per_case": float(self._belief @ self._means),
            "dispersion": float(self._belief @ DISPERSIONS),
        }


@kernel
def _neutral_mode(cases: Floats, dispersion: float, ratio: float) -> float:
    """The log mode at which one more active gene in a random case leaves the fit as it is.

    ψ then neither favours nor penalises a gene whose carriers have nothing to do with the others'.
    """
    low, high = 0.0, np.log(LARGEST_MODE)
    for _ in range(20):
        log_mode = (low + high) / 2
        table, excess = _table(log_mode, dispersion, ratio, cases.shape[1] - 2), 0.0
        for case in range(len(cases)):
            excess += one_more(cases[case], table, ratio) - 1
        low, high = (low, log_mode) if excess > 0 else (log_mode, high)
    return float(low + high) / 2


@kernel
def _normalised(table: Floats, cases: Floats, ratio: float) -> tuple[Floats, float]:
    """ψ's terms, scaled to average 1 over a Poisson count with the cases' mean; and that mean."""
    head, mean = len(table) - 2, 0.0
    for case in range(len(cases)):
        total, short = table[head] * cases[case, head], 0.0
        for count in range(head):
            value = table[count] + table[head] * ratio**count
            total += table[count] * cases[case, count]
            short += (head - count) * value * cases[case, count]
        mean += max(head - short / max(total, VANISHED), 0.0) / len(cases)
    scale, poisson = table[head] * np.exp(mean * (ratio - 1)), np.exp(-mean)
    for count in range(head):
        scale, poisson = scale + table[count] * poisson, poisson * mean / (count + 1)
    return table / scale, mean


@kernel
def _table(log_mode: float, dispersion: float, ratio: float, head: int) -> Floats:
    """The terms of ψ, where ψ(k) / ψ(k - 1) = (mode / k)^(ν - 1), or `ratio` if that is more."""
    table = np.zeros(head + 2)
    table[0] = 1.0
    for count in range(1, head + 1):
        growth = np.exp((dispersion - 1) * (log_mode - np.log(count)))
        table[count] = table[count - 1] * max(growth, ratio)
    table[head] /= ratio**head
    for count in range(head):
        table[count] -= table[head] * ratio**count
    return table
