"""Each gene's prior weight: the user's own, times a log-linear function of its features."""

import numpy as np
import pandas as pd

from ...runtime.arrays import Floats
from .. import constants


class GeneWeights:
    """The weights average 1, so features say which genes are causal and not how many.

    Attributes:
        logs: by gene, the logarithm of its weight.
        from_features: the part of that which is due to features.
    """

    def __init__(self, given: Floats, features: pd.DataFrame | None = None) -> None:
        """`features` has a row for each gene. Ranks stand for its values, and a gap is average."""
        self._names: list[str] = []
        if features is not None:
            ranks = features.loc[:, features.nunique() > 1].rank()
            self._names = list(ranks.columns)
            self._features = ((ranks - ranks.mean()) / ranks.std()).fillna(0.0).to_numpy(float)
        self._given = np.log(given / given.mean())
        self._slopes = np.zeros(len(self._names))
        self.logs: Floats = self._given
        self.from_features: Floats = np.zeros(len(given))

    def learn(self, posterior: Floats, step: float) -> None:
        """A Newton step. Each gene then gets the slopes that the other genes support."""
        if not self._names:
            return
        weights = np.exp(self._given + self._features @ self._slopes)
        centred = self._features - weights @ self._features / weights.sum()
        precision = constants.FEATURE_WEIGHT_SD**-2
        # Of a gene's information, a share 1 - posterior is lost by not knowing that it is causal.
        curvature = (centred.T * posterior.sum() * weights / weights.sum()) @ centred
        curvature *= max(posterior @ posterior / max(posterior.sum(), 1e-300), 0.2)
        covariance = np.linalg.inv(curvature + precision * np.eye(len(self._slopes)))
        change = covariance @ (posterior @ centred - precision * self._slopes)
        self._slopes += np.clip(step * change, -0.3, 0.3)
        own = posterior * np.einsum("gf,gf->g", centred @ covariance, centred)
        logs = self._features @ self._slopes
        logs -= np.log(np.exp(self._given + logs).mean())
        self.from_features = logs - own
        self.logs = self._given + self.from_features

    def summary(self) -> dict[str, float]:
        """Log odds for each standard deviation of a feature's ranks."""
        slopes = zip(self._names, self._slopes.tolist(), strict=True)
        return {f"feature_weight_{name}": slope for name, slope in slopes}
