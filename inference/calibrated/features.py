"""Each gene's prior weight: the user's own, times a log-linear function of its features."""

import numpy as np
import pandas as pd
import scipy  # which loads the slow scipy.optimize only if there are features
from scipy.special import log_softmax, logsumexp, softmax

from ...runtime.arrays import Floats
from .. import constants
from .hyperparameters import Hyperposterior

DEGREE = "network_degree"
"""The name of the feature that a network adds."""


class GeneWeights:
    """The weights average 1, so features say which genes are causal and not how many.

    Attributes:
        slopes: by feature, log odds for each standard deviation of its ranks.
        terms: genes by features, what each adds to the gene's log weight.
    """

    def __init__(self, given: Floats, features: pd.DataFrame) -> None:
        """`features` has a row for each gene. Ranks stand for its values, and a gap is average."""
        ranks = features.loc[:, features.nunique() > 1].rank()
        self._features = ((ranks - ranks.mean()) / ranks.std()).fillna(0.0).to_numpy(float)
        self._given = np.log(given / given.mean())
        self.slopes = pd.Series(0.0, ranks.columns)
        self.terms = pd.DataFrame(0.0, features.index, ranks.columns)

    @property
    def logs(self) -> Floats:
        """By gene, log w."""
        return np.asarray(self._given + self.terms.to_numpy().sum(axis=1))

    def balanced(self, log_factors: Floats) -> Floats:
        """These factors on the genes' odds, tilted to average 1 and to favour no feature.

        Both hold under the given weights. A factor that is blind to the trait then says nothing of
        the number of causal genes, or of the slopes.
        """
        centred = self._features - softmax(self._given) @ self._features

        def log_mean(tilts: Floats) -> float:
            return float(
                logsumexp(self._given + log_factors + centred @ tilts) - np.log(len(centred))
            )

        tilts = np.zeros(centred.shape[1])
        if len(tilts):
            tilts = scipy.optimize.minimize(log_mean, tilts).x
        return np.asarray(log_factors + centred @ tilts - log_mean(tilts))

    def learn(self, log_bayes_factors: Floats, hyper: Hyperposterior) -> None:
        """Maximise the slopes' posterior, with the number of causal genes summed out.

        Each gene then gets the slopes that the other genes support.
        """
        features, precision = self._features, constants.FEATURE_WEIGHT_SD**-2
        likely = hyper.likely
        evidence = np.exp(log_bayes_factors.clip(-30, 60))

        def log_likelihoods(log_weights: Floats) -> tuple[Floats, Floats]:
            """By κ; and κ by genes, the posterior. As Σ w is fixed, Σ log(1 + κ w) is left out."""
            factors = 1 + np.outer(hyper.rates[likely], np.exp(log_weights) * evidence)
            return np.log(factors).sum(axis=1), 1 - 1 / factors

        log_prior = (
            hyper.log_posterior[likely]
            - log_likelihoods(self._normalised(self.slopes.to_numpy()))[0]
        )

        def evaluate(slopes: Floats) -> tuple[float, Floats, Floats]:
            """The log marginal likelihood; each gene's posterior; and centred features."""
            log_weights = self._normalised(slopes)
            gains, posterior = log_likelihoods(log_weights)
            log_joint = np.append(hyper.log_posterior[0], log_prior + gains)
            posterior = softmax(log_joint)[1:] @ posterior
            return (
                float(logsumexp(log_joint)),
                posterior,
                features - np.exp(log_weights) @ features / len(features),
            )

        def loss(slopes: Floats) -> tuple[float, Floats]:
            value, posterior, centred = evaluate(slopes)
            return precision * float(
                slopes @ slopes
            ) / 2 - value, precision * slopes - posterior @ centred

        slopes = scipy.optimize.minimize(
            loss, self.slopes.to_numpy(), jac=True, method="BFGS", options={"gtol": 1e-3}
        ).x
        _, posterior, centred = evaluate(slopes)
        scores = posterior[:, None] * centred
        influence = scores @ np.linalg.inv(scores.T @ scores + precision * np.eye(len(slopes)))
        normaliser = logsumexp(self._given + features @ slopes) - np.log(len(features))
        # Each feature bears its share of the normaliser, which is second order in the slopes.
        shares = (slopes**2 + 1e-12) / (slopes**2 + 1e-12).sum()
        self.slopes[:], self.terms[:] = (
            slopes,
            features * slopes - influence * centred - shares * normaliser,
        )

    def _normalised(self, slopes: Floats) -> Floats:
        """log w at these slopes."""
        return np.asarray(
            log_softmax(self._given + self._features @ slopes) + np.log(len(self._given))
        )
