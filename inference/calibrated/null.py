"""A layer's null model: the trait on covariates, on a random effect, and on the genes found so far.

It is a generalised linear mixed model, fitted by penalised quasi-likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit

from ...runtime.arrays import Bools, Floats, Ints, spans
from .. import constants
from ..evidence.hits import Hits
from .baseline import Baseline, Binary, Normal

_VARIANCE_RATIOS = np.append(0, np.geomspace(0.02, 200, 41))
"""The random effect's variance, relative to the residual's."""

_NEWTON_STEPS = 50

_LINEAR_UP_TO = 0.5
"""One Newton step refits a logistic model well if it moves it by so many standard errors. From
twice as many the refit is exact, and between them the two are blended: a fit can circle a jump."""


@dataclass(frozen=True, eq=False)
class Trait:
    """By person of the evidence.

    Attributes:
        values: status as 1 or 0, or a quantitative trait's normal score; 0 where not `known`.
        known: whether the person is in the study.
        binary: which of the two it is.
        covariates: people by standardised columns.
    """

    values: Floats
    known: Bools
    binary: bool
    covariates: Floats

    def patients(self, people: Bools) -> float:
        """How many of these people are cases, or stand for them if the trait is quantitative."""
        among = people & self.known
        return float(
            self.values[among].sum() if self.binary else constants.EXTREME_SHARE * among.sum()
        )

    def varies_among(self, people: Bools) -> bool:
        """Whether these people differ in the trait."""
        values = self.values[people & self.known]
        return bool(len(values) and values.min() < values.max())


class NullModel:
    """The model of the people who have one kind of data.

    Attributes:
        baseline: each person's distribution of the trait under the latest fit.
        unexplained_share: of the trait's variance, in the first fit, which has no gene in it.
        variance_ratio: of the random effect.
    """

    baseline: Baseline

    def __init__(
        self,
        trait: Trait,
        measured: Bools,
        *,
        covariates: Floats | None = None,
        components: Floats | None = None,
        weight: Floats | float = 1.0,
    ) -> None:
        """`covariates` are the layer's own. The random effect's covariance is `components` Z Zᵀ."""
        self.trait, self._included = trait, measured & trait.known
        self._weight = self._included * weight * 1.0
        columns = [np.ones(len(measured)), trait.covariates]
        self._fixed = np.column_stack(columns if covariates is None else [*columns, covariates])
        self._fixed = self._fixed[self._included]
        self._components = np.empty((len(measured), 0)) if components is None else components
        self._components = self._components[self._included]
        self.variance_ratio = 0.0
        self.learn(np.zeros(len(measured)))
        values = trait.values[self._included]
        errors = values - self.baseline.mean[self._included]
        self.unexplained_share = float(np.mean(errors**2) / values.var())

    def learn(self, offset: Floats) -> None:
        """Estimate the random effect's variance too. `offset` is the effect of genes, by person."""
        self._design = self._fixed
        ridge = constants.COVARIATE_SD**-2 if self.trait.binary else 1e-3
        self._penalty = np.append(1e-6, np.full(self._fixed.shape[1] - 1, ridge))
        self._coefficients: Floats = np.zeros(len(self._penalty))
        self._coefficients, residuals, variances = self._regress(offset[self._included])
        if rank := self._components.shape[1]:
            self.variance_ratio = _restricted_maximum(
                self._fixed, self._components, residuals, variances, scaled=not self.trait.binary
            )
        if self.variance_ratio:
            self._design = np.column_stack([self._fixed, self._components])
            self._penalty = np.append(self._penalty, np.full(rank, 1 / self.variance_ratio))
            self._coefficients = np.append(self._coefficients, np.zeros(rank))
        self.refit(offset)

    def refit(self, offset: Floats) -> None:
        """Fit the coefficients again under another offset."""
        self._offset = offset[self._included]
        self._coefficients, residuals, variances = self._regress(self._offset)
        # W, and the design times the inverse root of its information matrix.
        self._variances, self._whitened = (
            np.zeros(len(offset)),
            np.zeros((len(offset), len(self._penalty))),
        )
        self._variances[self._included] = variances
        self._whitened[self._included] = linalg.solve_triangular(
            self._cholesky(variances), self._design.T, lower=True
        ).T
        predictor = offset.copy()
        predictor[self._included] += self._design @ self._coefficients
        if self.trait.binary:
            self.baseline = Binary(self.trait.values, predictor, self._weight)
            return
        scale, people = np.ones(len(offset)), len(residuals)
        shrunk = self._penalty @ self._coefficients**2
        variance = (residuals @ residuals + shrunk) / max(people - self._fixed.shape[1], 1)
        scale[self._included] = np.sqrt(
            (variance + 1 / people) * _relative_variances(residuals, self._fixed)
        )
        self.baseline = Normal.of(self.trait.values, predictor, scale, self._weight)

    @property
    def background_share(self) -> float:
        """The random effect's share of the variance that the fixed effects leave."""
        fixed = self._design[:, : self._fixed.shape[1]] @ self._coefficients[: self._fixed.shape[1]]
        random = np.var(self._design @ self._coefficients - fixed)
        residual = (
            np.pi**2 / 3
            if isinstance(self.baseline, Binary)
            else np.mean(self.baseline.scale[self._included] ** 2)
        )
        return float(random / (random + residual))

    def net_effects(self, offsets: Floats) -> Floats:
        """Rows by people: what each row of the offset adds to the fit.

        Without it, the covariates and the random effect would take up the rest.
        """
        rows, people = np.nonzero(offsets * self._included)
        lost = self.baseline.mean[people] - self.baseline.take(people, offsets[rows, people]).mean
        scores = sparse.csr_array((lost, (rows, people)), shape=offsets.shape) @ self._whitened
        taken_up = scores @ self._whitened.T
        exactness = (np.linalg.norm(scores, axis=1) / _LINEAR_UP_TO - 1).clip(0, 1)
        for row in np.flatnonzero(exactness * self.trait.binary):
            coefficients = self._regress(self._offset - offsets[row, self._included])[0]
            exact = self._design @ (coefficients - self._coefficients)
            taken_up[row, self._included] += exactness[row] * (
                exact - taken_up[row, self._included]
            )
        return np.asarray(offsets - taken_up)

    def variance_ratios(self, hits: Hits, units: Ints, weights: Floats, count: int) -> Floats:
        """By unit, ρ = xᵀPx / xᵀWx: the share of its information that this model leaves.

        A unit's x is the weighted sum of its hits, which share no carrier.
        """
        carriers, sizes = hits.people[spans(hits.start, hits.sizes)], hits.sizes
        layout = (
            np.repeat(weights, sizes) * self._weight[carriers],
            (np.repeat(units, sizes), carriers),
        )
        x = sparse.csr_array(layout, shape=(count, len(self._weight)))
        absorbed, whole = (
            np.square(x.multiply(self._variances) @ self._whitened).sum(axis=1),
            x.power(2) @ self._variances,
        )
        return np.asarray(
            np.maximum(1 - absorbed / (whole + 1e-12), constants.LEAST_VARIANCE_RATIO)
        )

    def _mean_and_variance(self, predictor: Floats) -> tuple[Floats, Floats]:
        if not self.trait.binary:
            return predictor, np.ones(len(predictor))
        mean = expit(predictor)
        return mean, np.maximum(mean * (1 - mean), 1e-9)

    def _cholesky(self, variances: Floats) -> Floats:
        weighted = self._design * np.sqrt(variances)[:, None]
        return np.asarray(
            linalg.cholesky(weighted.T @ weighted + np.diag(self._penalty), lower=True)
        )

    def _regress(self, offset: Floats) -> tuple[Floats, Floats, Floats]:
        """The coefficients, residuals and their variances, by Newton's method from the last fit."""
        values, coefficients = self.trait.values[self._included], self._coefficients.copy()
        mean, variances = self._mean_and_variance(offset + self._design @ coefficients)
        for _ in range(_NEWTON_STEPS):
            gradient = (values - mean) @ self._design - self._penalty * coefficients
            step = linalg.cho_solve((self._cholesky(variances), True), gradient)
            largest = np.abs(self._design @ step).max()
            # A logistic likelihood is far from quadratic over more than a few log odds.
            coefficients += step / max(1, largest / 2) if self.trait.binary else step
            mean, variances = self._mean_and_variance(offset + self._design @ coefficients)
            if largest < 1e-2 or not self.trait.binary:
                break
        return coefficients, values - mean, variances


def _restricted_maximum(
    fixed: Floats, components: Floats, residuals: Floats, variances: Floats, *, scaled: bool
) -> float:
    """REML's variance ratio, on the working response of the fit without a random effect.

    Unless the residuals are `scaled` by an unknown factor, the dispersion is 1. Estimating it for
    a binary trait would let a few surprising cases hide the random effect.
    """
    root = np.sqrt(variances)
    basis = linalg.orth(fixed * root[:, None])
    response, design = residuals / root, components * root[:, None]
    response, design = (part - basis @ (basis.T @ part) for part in (response, design))
    eigenvalues, vectors = linalg.eigh(design.T @ design, driver="evd")
    ratios = _VARIANCE_RATIOS / variances.mean()
    inflation = 1 + np.outer(ratios, eigenvalues.clip(0))
    explained = ratios * ((response @ design @ vectors) ** 2 / inflation).sum(axis=1)
    unexplained = np.maximum(response @ response - explained, 1e-9)
    misfit = (len(root) - basis.shape[1]) * np.log(unexplained) if scaled else unexplained
    deviance = np.log(inflation).sum(axis=1) + misfit
    return float(ratios[deviance.argmin()])


def _relative_variances(residuals: Floats, design: Floats) -> Floats:
    """Each person's residual variance over the mean, log-linear in the covariates, with a ridge."""
    squares = residuals**2 / max(float(np.mean(residuals**2)), 1e-12)
    penalty = np.append(1e-6, np.full(design.shape[1] - 1, constants.LOG_VARIANCE_SD**-2))
    inverse, slopes = (
        np.linalg.inv(design.T @ design / 2 + np.diag(penalty)),
        np.zeros(len(penalty)),
    )
    for _ in range(8):
        surplus = np.minimum(squares * np.exp(-design @ slopes), 10) - 1
        slopes += inverse @ (surplus @ design / 2 - penalty * slopes) * 0.7
    variances = np.exp(design @ slopes)
    variances *= np.mean(squares / variances)
    return np.asarray(np.maximum(variances, constants.LEAST_RELATIVE_VARIANCE))
