"""The form that both models' factors take. The models differ in the numbers they put here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...runtime.arrays import Floats, Ints
from .graph import Graph


class Channel(NamedTuple):
    """The prior, given H = 1, on which of a gene's variants, or of its outliers, are functional.

    The gene has a hidden state (the paper's S), given which these sources are independent.
    States are grouped into equal runs called levels, and genes can share a prior on levels.

    Attributes:
        classes: by source (a variant, or a cell), its row of `functional`.
        functional: classes by states, the probability that a source is functional.
        weights: genes by states, the weight of each state within its level.
        log_scale: by gene, the logarithm of a factor common to its weights.
        regimes: levels by regimes; each column is a prior on levels. All genes share one
            regime, each as likely as the next.
    """

    classes: Ints
    functional: Floats
    weights: Floats
    log_scale: Floats
    regimes: Floats


class Activation(NamedTuple):
    """How functional sources turn G on, given H = 1: φ1, φ2 and φ3 with Y, Q and A summed out.

    Without a functional outlier, P(G = 0) = Π(1 - variant) over functional variants.
    With one, P(G = 0) = (1 - outlier[class]) Π(1 - variant_with_outlier).

    Attributes:
        variant: by carrier.
        variant_with_outlier: by carrier.
        outlier: by class.
        strengths: a functional variant has one of these, and acts in each carrier with that
            probability.
        strength_log_weights: variants by strengths.
        outlier_weights: by gene, a factor for each functional outlier.
    """

    variant: Floats
    variant_with_outlier: Floats
    outlier: Floats
    strengths: Floats
    strength_log_weights: Floats
    outlier_weights: Floats


class Link(Protocol):
    """φ4: how a person's status depends on k, their number of active genes.

    φ4(k) = gain^k (terms[k] [k < head] + terms[head] ratio^k + terms[head + 1]).
    """

    head: int
    ratio: float
    gain: Floats

    def terms(self, moments: Floats) -> Floats:
        """People by head + 2 terms, given each person's expectations of the same functions."""

    def summary(self) -> dict[str, float]:
        """What has been learned."""


class GenePrior(Protocol):
    """Θ and ρ: the prior on H."""

    def update(self, evidence: Floats, step: float) -> Floats:
        """Each gene's prior log odds, given the other genes' log evidence."""

    def learn(self, step: float) -> None:
        """Move what all genes share towards what the latest evidence says."""

    def loop_correction(self) -> float:
        """A last correction: a factor of at most 1 on every gene's posterior."""

    def network_share(self) -> Floats:
        """The part of the latest prior log odds that is due to the network."""

    def summary(self) -> dict[str, float]:
        """What has been learned."""


@dataclass(frozen=True, eq=False)
class Model:
    """A factor graph for one cohort.

    `downstream` takes the log evidence of outliers alone, genes by levels. It returns the log
    likelihood ratio that each gene would have without being causal.
    """

    graph: Graph
    variants: Channel
    outliers: Channel
    activation: Activation
    link: Link
    prior: GenePrior
    downstream: Callable[[Floats], Floats] | None = None
