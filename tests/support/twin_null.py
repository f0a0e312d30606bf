"""The twin's null models, and what an effect does to a carrier's likelihood."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from genemech.inference import constants as c

TILTS = np.linspace(-6, 6, 49)


@dataclass
class Binary:
    """Each person's distribution of the trait. Arrays of results are people by β."""

    y: np.ndarray
    predictor: np.ndarray

    @property
    def mean(self):
        return expit(self.predictor)

    def link(self, mean):
        return logit(mean)

    def betas(self, ratios):
        return np.log(ratios)

    def cumulants(self):
        """People by 3: the score at β = 0, its variance and its third cumulant."""
        variance = self.mean * (1 - self.mean)
        return np.column_stack([self.y - self.mean, variance, variance * (1 - 2 * self.mean)])

    def log_ratio(self, people, betas, bias=0.0):
        y, pi = self.y[people, None], expit(self.predictor[people] + bias)[:, None]
        return betas * y - np.log(1 - pi + pi * np.exp(betas))

    def change(self, people, betas):
        return expit(self.predictor[people, None] + betas) - self.mean[people, None]


@dataclass
class Normal:
    """As `Binary`. At `TILTS`, the residuals' own K is `excess` above the normal's."""

    y: np.ndarray
    predictor: np.ndarray
    scale: np.ndarray
    excess: np.ndarray

    @property
    def mean(self):
        return self.predictor

    @property
    def residuals(self):
        return (self.y - self.predictor) / self.scale

    def link(self, mean):
        return mean

    def betas(self, ratios):
        return c.SDS_PER_LOG_ODDS * np.append(np.log(ratios), -np.log(ratios))

    def cumulants(self):
        return np.column_stack([self.residuals, np.ones_like(self.y), np.zeros_like(self.y)])

    def log_ratio(self, people, betas, bias=0.0):
        cumulant = betas**2 / 2 + np.interp(betas, TILTS, self.excess)
        return np.outer(self.residuals[people] - bias, betas) - cumulant

    def change(self, people, betas):
        return np.outer(self.scale[people], betas)


class Null:
    """g(E y) = Xα + Zu + o. `unexplained` is the share of the variance that is left at o = 0."""

    def __init__(self, y, binary, covariates, components):
        self.y, self.binary, self.components = y, binary, components
        self.fixed = np.column_stack([np.ones(len(y)), covariates])
        self.learn(np.zeros(len(y)))
        self.unexplained = np.mean((y - self.baseline.mean) ** 2) / y.var()

    def learn(self, offset):
        """Estimate τ, and then the coefficients and the matrix P."""
        ridge = c.COVARIATE_SD**-2 if self.binary else 1e-3
        self.design = self.fixed
        self.penalty = np.array([1e-6] + [ridge] * (self.fixed.shape[1] - 1))
        self.tau = self._reml(*self.refit(offset)) if self.components.shape[1] else 0
        if self.tau:
            self.design = np.column_stack([self.fixed, self.components])
            self.penalty = np.append(self.penalty, [1 / self.tau] * self.components.shape[1])
        self.refit(offset)
        self.P = self.W - self.W @ self.hat @ self.W

    def refit(self, offset):
        """Estimate α and u by Newton's method. Returns the residuals and their weights."""
        design, coefficients = self.design, np.zeros(len(self.penalty))
        for _ in range(200):
            predictor = offset + design @ coefficients
            mean = expit(predictor) if self.binary else predictor
            weights = mean * (1 - mean) if self.binary else np.ones(len(mean))
            step = np.linalg.solve(
                design.T * weights @ design + np.diag(self.penalty),
                design.T @ (self.y - mean) - self.penalty * coefficients,
            )
            if (largest := np.abs(design @ step).max()) < 1e-9:
                break
            coefficients += step / max(1, largest)
        self.offset, self.W = offset, np.diag(weights)
        information = design.T * weights @ design + np.diag(self.penalty)
        self.hat = design @ np.linalg.solve(information, design.T)
        self.baseline = Binary(self.y, predictor)
        if not self.binary:
            self.baseline = self._normal(predictor, self.penalty @ coefficients**2)
        return self.y - mean, weights

    def without(self, shift):
        """The baseline with a shift taken out of the offset, and α and u refitted: by one Newton
        step up to half a standard error, exactly from a whole one, and by a blend between."""
        dropped = replace(self.baseline, predictor=self.baseline.predictor - shift)
        lost = self.baseline.mean - dropped.mean
        predictor = dropped.predictor + self.hat @ lost
        if self.binary and (exactness := min(2 * np.sqrt(lost @ self.hat @ lost) - 1, 1)) > 0:
            refitted = copy(self)
            refitted.refit(self.offset - shift)
            predictor += exactness * (refitted.baseline.predictor - predictor)
        return replace(dropped, predictor=predictor)

    def variance_ratio(self, x):
        """ρ of a weight for each person."""
        return max(x @ self.P @ x / (x @ self.W @ x), c.LEAST_VARIANCE_RATIO) if x.any() else 1.0

    def _reml(self, residuals, weights):
        """The likeliest τ on a grid, for the working response, whose scale is 1 if binary."""
        response, fixed = residuals / weights, self.fixed

        def deviance(tau):
            covariance = np.diag(1 / weights) + tau * self.components @ self.components.T
            solved = np.linalg.solve(covariance, np.column_stack([response, fixed]))
            information, score = fixed.T @ solved[:, 1:], fixed.T @ solved[:, 0]
            squares = response @ solved[:, 0] - score @ np.linalg.solve(information, score)
            determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
            if self.binary:
                return determinants + squares
            return determinants + (len(fixed) - fixed.shape[1]) * np.log(squares)

        return min(np.append(0, np.geomspace(0.02, 200, 41)) / weights.mean(), key=deviance)

    def _normal(self, predictor, shrinkage):
        """The log of the residual variance is linear in X, by eight damped steps of scoring."""
        residuals, fixed, (people, columns) = self.y - predictor, self.fixed, self.fixed.shape
        variance = (residuals @ residuals + shrinkage) / (people - columns) + 1 / people
        squares, slopes = residuals**2 / np.mean(residuals**2), np.zeros(columns)
        penalty = np.array([1e-6] + [c.LOG_VARIANCE_SD**-2] * (columns - 1))
        for _ in range(8):
            score = (np.minimum(squares / np.exp(fixed @ slopes), 10) - 1) @ fixed / 2
            information = fixed.T @ fixed / 2 + np.diag(penalty)
            slopes += 0.7 * np.linalg.solve(information, score - penalty * slopes)
        relative = np.exp(fixed @ slopes)
        relative = np.maximum(relative * np.mean(squares / relative), c.LEAST_RELATIVE_VARIANCE)
        scale = np.sqrt(variance * relative)
        z = residuals / scale
        cumulant = np.log(np.exp(np.outer(TILTS, (z - z.mean()) / z.std())).mean(axis=1))
        return Normal(self.y, predictor, scale, np.maximum(cumulant - TILTS**2 / 2, 0))
