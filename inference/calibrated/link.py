"""The calibrated φ4, the factor between a person's status and k, their number of active genes.

It is a short list of candidate tables, and which of them holds is a variable of the graph that
all people share.
"""

import numpy as np

from ...runtime.arrays import Bools, Floats
from ...runtime.compiled import kernel
from .. import constants
from ..engine.person_messages import VANISHED, one_more
from ..engine.pooling import pool

MODE_DAMPING = 0.7
"""The neutral mode hangs on the few cases that nothing explains, and would overshoot."""

SMALLEST_RATIO = 0.2
"""With very few cases, ψ falls no faster than this, which keeps its terms from cancelling."""


class GradedLink:
    """Active genes occur in cases only, and their number in a case has a learned spread.

    φ4(control, k) = [k = 0], and φ4(case, k) = ψ(k) / π^k, where π is the person's chance of being
    a case from covariates alone. ψ turns the Poisson count that independent genes would give into
    a Conway-Maxwell-Poisson count with the same mean, within two limits. One more active gene never
    speaks against being a case, and unless ν is 1, from `head` on it no longer speaks for it.
    """

    head = 5

    def __init__(self, is_case: Bools, case_chance: Floats) -> None:
        self.gain: Floats = is_case / case_chance
        self.ratio = max(float(is_case.mean()), SMALLEST_RATIO)
        self._is_case = is_case
        self._dispersions = np.array(constants.HIT_DISPERSIONS)
        self._belief = np.full(len(self._dispersions), 1 / len(self._dispersions))
        self._means, self._log_modes = np.zeros((2, len(self._dispersions)))

    def terms(self, moments: Floats) -> Floats:
        """People by head + 2 terms, given each person's expectations of the same functions."""
        cases = moments[self._is_case]
        tables = np.empty((len(self._dispersions), self.head + 2))
        for row, nu in enumerate(self._dispersions):
            if nu > 1:
                moved = _towards_neutral(self._log_modes[row], cases, nu, self.ratio)
                self._log_modes[row] = min(moved, np.log(constants.LARGEST_MODE))
            table = _table(self._log_modes[row], nu, self.ratio, self.head)
            tables[row], self._means[row] = _normalised(table, cases, self.ratio)
        # Independent genes need no limit: ψ is 1 for every count.
        tables[self._dispersions <= 1] = np.eye(self.head + 2)[-1]
        self._belief, cavities = pool(cases @ tables.T)
        terms = np.zeros_like(moments)
        terms[self._is_case] = cavities @ tables
        return terms

    def summary(self) -> dict[str, float]:
        """The mean number of active genes in a case, and the posterior mean of ν."""
        return {
            "genes_per_case": float(self._belief @ self._means),
            "dispersion": float(self._belief @ self._dispersions),
        }


@kernel
def _towards_neutral(log_mode: float, cases: Floats, dispersion: float, ratio: float) -> float:
    """A step to the log mode at which one more active gene in a random case changes nothing.

    ψ then neither favours nor penalises a gene whose carriers have nothing to do with the others'.
    The log of that gene's factor rises by at most ν - 1 for each unit of the log mode.
    """
    table, total = _table(log_mode, dispersion, ratio, cases.shape[1] - 2), 0.0
    for case in range(len(cases)):
        total += one_more(cases[case], table, ratio)
    step = MODE_DAMPING * np.log(total / len(cases)) / (dispersion - 1)
    return float(max(log_mode - step, 0.0))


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
