"""One way in which a gene can act on people, such as through truncating variants or a low tail.

In state s of the gene, its hit j is functional with chance a_js, and then shifts its carriers'
trait by the state's β. With L_j(β) the likelihood ratio of the carriers' trait, the gene's is

    Π_j (1 - a_js + a_js L_j(β)),    or, where just one hit is functional,    Σ_j a_js L_j(β).

Each log likelihood ratio is divided by its dispersion, as in quasi-likelihood.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from ...runtime.arrays import Floats, Ints
from .. import constants
from ..evidence.hits import Hits
from .baseline import Baseline
from .excess import Excess
from .mixture import hit_posteriors, sum_out_hits
from .nuisance import exome_wide_bias, overdispersion, shifted, sum_by
from .null import NullModel
from .priors import StatePrior

_EXACT_GENES = 60
"""So many of the strongest genes get variance ratios of their own, and half as many others give
the typical one."""

_LARGEST_LOG_RATIO = 80.0
"""Of one among many hits, so that the ratio fits single precision."""


class Removed(NamedTuple):
    """What each gene's own signal adds to a null model: `shifts[null][rows[gene], person]`."""

    shifts: Mapping[NullModel, Floats]
    rows: Ints


class Labels(NamedTuple):
    """What the tables say of an effect's hits.

    Attributes:
        cause: `variant`, or the name of a table.
        details: the words for some hits.
        variants: hits by 2: their variants, which are the same unless the hit is a pair.
    """

    cause: str
    details: Callable[[Ints], list[str]]
    variants: Ints = np.zeros((0, 2), int)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """An effect, weighed against the latest null model.

    Attributes:
        log_table: genes by signs by states, the log likelihood ratio.
        log_ratios: hits by β, log L_j(β).
        baseline: that of the people of `hits`.
        hits: the effect's, perhaps with each carrier of each hit as a person apart.
    """

    log_table: Floats
    log_ratios: Floats
    baseline: Baseline
    hits: Hits


@dataclass(eq=False)
class Effect:
    """Hits with their model. A state is a size of effect by anything else, such as a score curve.

    Attributes:
        null: the layer's null model.
        hits: who has them.
        classes: by hit, its row of `chances`.
        chances: classes by sizes by the rest of the state: a.
        ratios: the sizes, as odds ratios.
        excess: what the number of a gene's hits says of its state.
        prior: on the states.
        bands: by hit, the class that shares an exome-wide bias.
        known_shifts: by hit, the shift in its baseline that is due to missing data.
        labels: for the tables.
        exclusive: whether just one hit is functional.
        bias_sd: the prior SD of each band's bias.
        relatedness: by hit, the design effect of the families among its carriers.
        taken: by hit, its row in the effect that this one was taken from, if any.
    """

    null: NullModel
    hits: Hits
    classes: Ints
    chances: Floats
    ratios: Floats
    excess: Excess
    prior: StatePrior
    bands: Ints
    known_shifts: Floats
    labels: Labels
    exclusive: bool = False
    bias_sd: float = field(default_factory=lambda: constants.BIAS_SD)
    relatedness: Floats | float = 1.0
    taken: Ints | None = None
    # What `calibrate` estimates.
    log_blind: Floats = field(default_factory=lambda: np.zeros(0))
    bias: Floats = field(default_factory=lambda: np.zeros(0))
    log_surplus: Floats = field(default_factory=lambda: np.zeros(0))
    overdispersions: tuple[float, float] = (0.0, 0.0)
    hit_dispersion: Floats = field(default_factory=lambda: np.zeros(0))
    gene_dispersion: Floats = field(default_factory=lambda: np.zeros(0))
    variance_ratios: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def genes(self) -> int:
        """Their number."""
        return len(self.log_blind)

    @property
    def rows(self) -> Ints:
        """By hit, its row in the whole effect."""
        return np.arange(len(self.hits)) if self.taken is None else self.taken

    @property
    def effects(self) -> Floats:
        """β, for each sign and size."""
        return self.null.baseline.effects(self.ratios).ravel()

    @property
    def shifts(self) -> Floats:
        """By hit, the shift in its carriers' baseline without any effect."""
        return np.asarray(self.known_shifts + self.bias[self.bands])

    @property
    def hit_variance_ratios(self) -> Floats:
        """By hit, its own variance ratio or else its gene's."""
        return self.variance_ratios if self.exclusive else self.variance_ratios[self.hits.genes]

    def calibrate(self, spared: Floats | None = None) -> None:
        """Estimate the nuisance parameters. `spared` is each gene's chance of not being causal."""
        spared = np.ones(len(self.excess.log_ratios)) if spared is None else spared
        self.log_blind = self.excess.log_weights(spared)
        hits, one_sided = self.hits, self.null.trait.binary
        scores = shifted(hits.total(self.null.baseline.scores()), self.known_shifts)
        scores /= np.reshape(self.relatedness, (-1, 1))
        self.bias, weights = exome_wide_bias(scores, hits.genes, self.bands, spared, self.bias_sd)
        scores = shifted(scores, self.bias[self.bands])
        if not self.exclusive:
            self.log_surplus = self._log_surplus(weights / self.relatedness)

        self.variance_ratios = self._estimate_variance_ratios(scores)
        scores[:, 1:] *= self.hit_variance_ratios[:, None] if self.exclusive else 1

        between_hits = overdispersion(scores, one_sided=one_sided)
        inflation = 1 + between_hits * scores[:, 1]
        self.hit_dispersion = (inflation * self.relatedness).astype(np.float32)
        self.overdispersions, self.gene_dispersion = (between_hits, 0.0), np.ones(self.genes)
        if self.exclusive:
            return
        weights = self.typical_chances()
        scores /= inflation[:, None]
        totals = sum_by(hits.genes, scores, weights, self.genes)
        # On the scale of a shift that all the gene's carriers share.
        shared = np.bincount(hits.genes, scores[:, 1] * weights, self.genes)
        totals = sum_by(np.arange(self.genes), totals, shared / (totals[:, 1] + 1e-12), self.genes)
        totals[:, 1:] *= self.variance_ratios[:, None]
        between_genes = overdispersion(totals, one_sided=one_sided)
        self.overdispersions = between_hits, between_genes
        self.gene_dispersion = 1 + between_genes * totals[:, 1]

    def take(self, genes: Ints) -> Self:
        """The effect in these genes alone, with a variance ratio of its own for each."""
        part = self._taken(genes)
        part.hit_dispersion = self.hit_dispersion[part.rows]
        part.gene_dispersion = self.gene_dispersion[genes]
        part.variance_ratios = part._variance_ratios()
        return part

    def weigh(self, removed: Removed | None = None) -> Likelihood:
        """The likelihood ratio of every gene and state. Only a taken effect has any `removed`."""
        hits, baseline = self.hits, self.null.baseline
        if removed is not None:
            rows = np.repeat(removed.rows[hits.genes], hits.sizes)
            shifts = removed.shifts[self.null][rows, hits.people]
            baseline = baseline.take(hits.people, shifts)
            hits = replace(hits, people=np.arange(len(shifts), dtype=np.int32))
        log_ratios = baseline.log_ratios(hits, self.shifts, self.hit_variance_ratios, self.effects)
        if self.log_surplus.any():
            carriers = hits.total(baseline.weight[:, None] > 0).astype(np.float32)
            log_ratios -= carriers * self._surplus_by_hit()
        dispersion = self.hit_dispersion * (self.variance_ratios if self.exclusive else 1)
        log_ratios /= dispersion[:, None].astype(np.float32)
        log_table = self._combine(log_ratios)
        if not self.exclusive:
            by_gene = (self.gene_dispersion * self.variance_ratios).astype(np.float32)
            log_table /= by_gene[:, None, None, None]
        return Likelihood(self._with_blind(log_table), log_ratios, baseline, hits)

    def blind_table(self) -> Floats:
        """`log_table`, had nobody's trait been seen."""
        if self.exclusive:
            return self._with_blind(
                self._combine(np.zeros((len(self.hits), len(self.ratios)), np.float32))
            )
        return self._with_blind(np.zeros((self.genes, 1, *self.chances.shape[1:]), np.float32))

    def functional(self, likelihood: Likelihood, states: Floats) -> Floats:
        """Hits by β: the posterior that the hit is functional at that β, from that of `states`."""
        ratios, _ = self._exponentials(likelihood.log_ratios)
        states = states.reshape(self.genes, ratios.shape[1], self.chances.shape[2])
        offsets = self.hits.offsets(self.genes)
        return hit_posteriors(offsets, self.classes, self.chances, ratios, states, self.exclusive)

    def _log_surplus(self, weights: Floats) -> Floats:
        """At each of `_tilts`, the log of the carriers' mean likelihood ratio, if that is above 0.

        The hits count by `weights`, and a mean of 1 by as many as the prior on the bias is worth.
        """
        baseline, hits = self.null.baseline, self.hits
        counts, shifts = (
            np.bincount(hits.people, np.repeat(values, hits.sizes), len(baseline.weight))
            for values in (weights, weights * self.shifts)
        )
        people = np.flatnonzero(counts * baseline.weight)
        counts, carriers = counts[people], baseline.take(people, -shifts[people] / counts[people])
        ratios = carriers.responses(self._tilts()[None])[1]
        return np.asarray(
            np.log1p(np.maximum(counts @ (ratios - 1), 0) / (counts.sum() + 4 / self.bias_sd**2))
        )

    def _tilts(self) -> Floats:
        """A grid that spans every ρβ."""
        return np.unique(np.outer([0, 0.25, 0.5, 1], self.effects))

    def _surplus_by_hit(self) -> Floats:
        """Hits by β, at each gene's ρβ."""
        ratios, groups = np.unique(self.variance_ratios, return_inverse=True)
        table = np.interp(np.outer(ratios, self.effects), self._tilts(), self.log_surplus)
        return np.asarray(table.astype(np.float32)[groups[self.hits.genes]])

    def _with_blind(self, log_table: Floats) -> Floats:
        log_table += self.log_blind[:, None]
        return log_table.reshape(
            *log_table.shape[:2], self.chances[0].size if len(self.chances) else -1
        )

    def _combine(self, log_ratios: Floats) -> Floats:
        """Genes by signs by sizes by the rest."""
        ratios, log_scale = self._exponentials(log_ratios)
        table = sum_out_hits(
            self.hits.offsets(self.genes), self.classes, self.chances, ratios, self.exclusive
        )
        table += log_scale[:, None, None]
        return table.reshape(
            self.genes, ratios.shape[1] // len(self.ratios), *self.chances.shape[1:]
        )

    def _exponentials(self, log_ratios: Floats) -> tuple[Floats, Floats]:
        """L_j(β), and by gene the log of a factor that was taken out."""
        log_scale = np.zeros(self.genes, np.float32)
        if self.exclusive:
            np.maximum.at(log_scale, self.hits.genes, log_ratios.max(axis=1))
            log_ratios = log_ratios - log_scale[self.hits.genes, None]
        return np.exp(log_ratios.clip(-60, _LARGEST_LOG_RATIO)), log_scale

    def _taken(self, genes: Ints) -> Self:
        rows, places = self.hits.rows_of(genes)
        return replace(
            self,
            hits=self.hits.take(rows, places),
            classes=self.classes[rows],
            log_blind=self.log_blind[genes],
            prior=self.prior.take(genes),
            bands=self.bands[rows],
            known_shifts=self.known_shifts[rows],
            taken=rows,
        )

    def typical_chances(self) -> Floats:
        """By hit, its mean chance of being functional."""
        return np.asarray(self.chances.mean(axis=(1, 2))[self.classes])

    def _estimate_variance_ratios(self, scores: Floats) -> Floats:
        """Exact for the genes with the largest |z|; elsewhere a sample's median, as in SAIGE."""
        units: Ints = np.arange(self.genes)
        if self.exclusive:
            units = self.hits.genes
        else:
            scores = sum_by(self.hits.genes, scores, self.typical_chances(), self.genes)
        present = np.flatnonzero(scores[:, 1] > 0)
        ratios = np.ones(len(units))
        if not len(present):
            return ratios
        z = (scores[present, 0] / np.sqrt(scores[present, 1])).round(4)  # so that ties stay tied
        order = present[np.argsort(-z if self.null.trait.binary else -np.abs(z), kind="stable")]
        sample = order[np.linspace(0, len(order) - 1, _EXACT_GENES // 2).astype(int)]
        genes = np.unique(units[np.append(order[:_EXACT_GENES], sample)])
        part = self._taken(genes)
        rows, exact = part.rows if self.exclusive else genes, part._variance_ratios()
        ratios[rows] = exact
        ratios[:] = np.median(ratios[sample])
        ratios[rows] = exact
        return ratios

    def _variance_ratios(self) -> Floats:
        """ρ of each gene, or of each hit of an exclusive effect."""
        if self.exclusive:
            return self.null.variance_ratios(
                self.hits, np.arange(len(self.hits)), np.ones(len(self.hits)), len(self.hits)
            )
        # A common variant has a chance only if R is large, and is then ruled out by its carriers.
        # Counting it would lower ρ, and so inflate the evidence of the gene's rare variants.
        chances = self.chances[:, 0].mean(axis=1)[self.classes]
        return self.null.variance_ratios(self.hits, self.hits.genes, chances, self.genes)
