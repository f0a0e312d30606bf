"""φ4, the factor between a person's status and k, their number of active genes.

Each link is a short list of candidate tables, and which of them holds is a variable of the
graph that all people share.
"""

import numpy as np
from scipy.special import gammaln

from ..cohort.arrays import Bools, Floats
from .shared import pool

CHANCE_CASE = 0.05
"""b: the probability that a person with too few active genes is a case all the same."""

ESCAPE = 0.05
"""ε: the probability of escaping the disease, for each active gene from the C-th on."""


class PaperLink:
    """P(case | k) = b for k < C, and 1 - ε^(k - C + 1) from there on."""

    ratio = ESCAPE

    def __init__(self, is_case: Bools, complexities: tuple[int, ...]) -> None:
        self.head = max(complexities)
        self.gain = np.ones(len(is_case))
        self._complexities = np.array(complexities)
        self._belief = np.full(len(complexities), 1 / len(complexities))
        self._is_case = is_case[:, None]
        self._control = np.zeros((len(complexities), self.head + 2))
        for row, needed in zip(self._control, complexities, strict=True):
            row[:needed] = 1 - CHANCE_CASE - ESCAPE ** (np.arange(needed) - needed + 1.0)
            row[self.head] = ESCAPE ** (1.0 - needed)
        self._case = np.eye(self.head + 2)[-1] - self._control

    def terms(self, moments: Floats) -> Floats:
        """People by head + 2 terms, given each person's expectations of the same functions."""
        fits = np.where(self._is_case, moments @ self._case.T, moments @ self._control.T)
        self._belief, cavities = pool(fits)
        return np.where(self._is_case, cavities @ self._case, cavities @ self._control)

    def summary(self) -> dict[str, float]:
        """The posterior mean of C."""
        return {"complexity": float(self._belief @ self._complexities)}


DISPERSIONS = (0.7, 1.0, 2.0, 4.0, 8.0)
"""Conway-Maxwell-Poisson ν: at 1 genes hit cases independently, and above it more evenly."""

INDEPENDENT_SHARE = 0.05
"""Every candidate leaves this share of cases to ν = 1, so that no count is impossible."""

_COUNTS = np.arange(64)
_LOG_FACTORIALS = gammaln(_COUNTS + 1)


class GradedLink:
    """Active genes occur in cases only, and their number in a case has a learned spread.

    φ4(control, k) = [k = 0], and φ4(case, k) = ψ(k) / π^k, where π is the person's chance of being
    a case from covariates alone. ψ turns the Poisson count that independent genes would give into
    a Conway-Maxwell-Poisson count with the same mean. It is constant from `head` on.
    """

    head = 8
    ratio = 1.0

    def __init__(self, is_case: Bools, case_chance: Floats) -> None:
        self.gain = is_case / case_chance
        self._is_case = is_case
        self._belief = np.full(len(DISPERSIONS), 1 / len(DISPERSIONS))
        self._mean = 0.0

    def terms(self, moments: Floats) -> Floats:
        """People by head + 2 terms, given each person's expectations of the same functions."""
        cases = moments[self._is_case]
        capped_mean = self.head + cases[:, : self.head].mean(axis=0) @ (
            np.arange(self.head) - self.head
        )
        self._mean = float(np.clip(capped_mean, 1e-3, self.head - 2))
        shapes = self.shapes(self._mean)
        tables = np.column_stack(
            [shapes[:, :-1] - shapes[:, -1:], np.zeros(len(shapes)), shapes[:, -1]]
        )
        self._belief, cavities = pool(cases @ tables.T)
        terms = np.zeros_like(moments)
        terms[self._is_case] = cavities @ tables
        return terms

    def shapes(self, mean: float) -> Floats:
        """Candidates by k = 0, ..., head: ψ."""
        capped = np.minimum(_COUNTS, self.head)
        poisson = np.exp(_COUNTS * np.log(mean) - mean - _LOG_FACTORIALS)
        extra = np.array(DISPERSIONS)[:, None] - 1
        tilt = extra * np.log(mean + 0.5)
        for _ in range(50):
            shapes = np.exp(tilt * capped - extra * _LOG_FACTORIALS[capped])
            shapes /= shapes @ poisson[:, None]
            means = shapes @ (poisson * capped)
            excess = means - poisson @ capped
            if np.abs(excess).max() < 1e-9:
                break
            variances = shapes @ (poisson * capped**2) - means**2
            tilt -= np.clip(excess / variances, -2, 2)[:, None]
        return np.asarray(INDEPENDENT_SHARE + (1 - INDEPENDENT_SHARE) * shapes[:, : self.head + 1])

    def summary(self) -> dict[str, float]:
        """The mean number of active genes in a case, and the posterior mean of ν."""
        return {"genes_per_case": self._mean, "dispersion": float(self._belief @ DISPERSIONS)}
