"""The calibrated model, on one cohort. docs/model.md writes out its joint distribution."""

from copy import deepcopy

import numpy as np
from scipy.special import expit, logit

from ...cohort.cohort import Cohort
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.reuse import reused
from ...runtime.threads import Workers
from .. import constants
from ..engine.beliefs import Beliefs
from ..engine.factors import Model
from ..engine.schedule import Schedule
from ..evidence.carriers import Carriers, genes_on_x
from ..evidence.outliers import Outliers
from ..evidence.people import People, describe_people
from ..reading import Causes, Reading
from .dominant import dominant_effects
from .effect import Effect
from .expression import outlier_effect
from .features import GeneWeights
from .founder import founder_effect
from .genes import CalibratedGenes, Channel
from .link import GradedLink
from .module_prior import ModulePrior
from .network_trust import weigh_network
from .recessive import recessive_effect
from .sources import Exposure
from .summary import Parts, describe_genes, describe_learning
from .variants import Variants, describe_variants

SEPARATED_BELOW = 0.15
"""Covariates that leave less than this share of the variance of status deserve a warning."""

SEPARATED = (
    "The covariates all but tell cases from controls, so their effect cannot be told from the "
    "disease's. Little can be found: do not take any call to be adjusted for them, or trust "
    "shuffled labels."
)
DOWNSTREAM = (
    "Expression differs between the groups in too many genes for all to be causes. Outliers "
    "were therefore set aside, and the calls rest on variants."
)


class CalibratedModel:
    """The calibrated factor graph, and how to read its messages."""

    schedule = Schedule(damping=0.7, fast_steps=2, warm_up=6, shared_damping=0.7)

    def __init__(
        self,
        cohort: Cohort,
        carriers: Carriers,
        outliers: Outliers,
        *,
        gene_weights: Floats,
        expected_genes: float,
        workers: Workers,
    ) -> None:
        people, genes = describe_people(cohort), len(cohort.genes)
        self._people, self._parts = people, Parts(cohort.is_case, genes, outliers)
        self._downstream = False
        workers.each(
            lambda: self._add_variants(cohort, carriers),
            lambda: self._add_expression(cohort, outliers),
        )
        link = GradedLink(people.is_case, people.case_chance)
        channels = [one for one in (self._parts.by_variants, self._parts.by_expression) if one]
        self._genes = CalibratedGenes(channels, link.gain, genes)
        features = cohort.gene_features
        weights = GeneWeights(
            gene_weights, None if features is None else features.reindex(cohort.genes)
        )
        self._prior = ModulePrior(cohort.adjacency, expected_genes, weights)
        self.factors = Model(self._genes.graph, self._genes, link, self._prior)
        self._carried = len(carriers.genes)

    def read(self, beliefs: Beliefs) -> Reading:
        """What the final messages say."""
        parts, unexplained = self._parts, self._people.unexplained_share
        network = weigh_network(self._prior, beliefs.prior_log_odds, beliefs.evidence)
        log_odds = self._held_to_status(network.prior_log_odds, beliefs.evidence)
        learned = self.factors.link.summary() | self._prior.weights.summary()
        learned["network_cohesion"] = network.trust * self._prior.cohesion
        learned |= describe_learning(parts, expit(log_odds))
        warnings = {SEPARATED: unexplained < SEPARATED_BELOW, DOWNSTREAM: self._downstream}
        variants = parts.by_variants
        return Reading(
            log_odds=log_odds,
            variant_evidence=variants.regimes.log_evidence if variants else np.zeros(parts.genes),
            network_evidence=network.from_network,
            functional=self._functional(),
            causes=self._causes,
            learned=learned,
            columns={"feature_evidence": self._prior.weights.from_features} | describe_genes(parts),
            warnings=tuple(text for text, applies in warnings.items() if applies),
        )

    def _add_variants(self, cohort: Cohort, carriers: Carriers) -> None:
        parts, people = self._parts, self._people
        if not len(carriers.genes) or not people.has_both(people.sequenced):
            return
        exposure = _exposure(people, people.sequenced, people.variant_weight)
        parts.variants, parts.effects, parts.learned = reused(
            lambda: _variant_effects(cohort, carriers, exposure),
            (carriers, cohort.phase, cohort.covariates),
            copy=lambda made: (made[0], deepcopy(made[1]), made[2]),
        )
        names = ("truncating", "missense"), ("recessive",), ("founder",)
        modes = [[parts.effects[name] for name in mode if name in parts.effects] for mode in names]
        parts.by_variants = Channel(modes, constants.MODE_REGIMES, exposure.weight, parts.genes)

    def _add_expression(self, cohort: Cohort, outliers: Outliers) -> None:
        parts, people = self._parts, self._people
        if not outliers.z.nnz or not people.has_both(people.profiled):
            return
        exposure = _exposure(people, people.profiled, np.ones(len(people.is_case)))
        parts.expression = found = reused(
            lambda: outlier_effect(outliers, exposure, people.profiled),
            (outliers, cohort.samples, cohort.covariates, cohort.variants is None),
            copy=deepcopy,
        )
        if found is None:
            self._downstream = True
            return
        table = constants.EXPRESSION_REGIMES
        parts.by_expression = Channel([[found.effect]], table, exposure.weight, parts.genes)

    def _held_to_status(self, prior_log_odds: Floats, evidence: Floats) -> Floats:
        """The posterior log odds, of which a call's last part must come from the gene's own cases.

        Network, features and burden cannot bring a gene as far as even odds, and less far if the
        covariates leave little of status to explain.
        """
        log_odds = prior_log_odds + evidence
        genes = np.flatnonzero(log_odds > logit(0.01))
        blind = sum(channel.blind_evidence(genes) for channel in self._genes.channels)
        limit = np.log(constants.LARGEST_BLIND_ODDS * self._people.unexplained_share**2)
        by_status = evidence[genes] - blind
        log_odds[genes] = np.clip(limit + by_status, logit(0.01), log_odds[genes])
        return log_odds

    def _functional(self) -> Floats:
        functional = np.zeros(self._carried)
        for effect, shares in self._parts.variant_effects():
            sources, live = effect.likelihood.sources, effect.likelihood.live
            best = np.zeros(self._carried)
            for variants in sources.variants[live].T:
                np.maximum.at(best, variants, effect.functional * shares[sources.genes[live]])
            functional += best
        return np.minimum(functional, 1)

    def _causes(self, cells: Ints) -> Causes:
        causes = Causes.of_outliers(np.zeros(len(cells)), np.zeros(len(cells)))
        if (found := self._parts.expression) and (channel := self._parts.by_expression):
            rows, sources, chance = _active(found.effect, channel.shares()[:, 0], cells)
            causes.chance[rows], causes.z[rows] = chance, found.z[sources]
        for effect, shares in self._parts.variant_effects():
            rows, sources, chance = _active(effect, shares, cells)
            causes.offer(rows, chance, effect.likelihood.sources.variants[sources])
        return causes


def _variant_effects(
    cohort: Cohort, carriers: Carriers, exposure: Exposure
) -> tuple[Variants, dict[str, Effect], dict[str, float]]:
    """The variants described, the effects that the cohort has, and what was learned."""
    variants = describe_variants(carriers, exposure, cohort.sequenced, len(cohort.genes))
    effects, learned = dominant_effects(variants)
    others = {
        "recessive": recessive_effect(variants, cohort.phase, genes_on_x(cohort)),
        "founder": founder_effect(variants),
    }
    effects |= {name: one for name, one in others.items() if one}
    return variants, effects, variants.learned | learned


def _exposure(people: People, measured: Bools, weight: Floats) -> Exposure:
    return Exposure(people.is_case, people.chance_among(measured), weight)


def _active(effect: Effect, shares: Floats, cells: Ints) -> tuple[Ints, Ints, Floats]:
    """The effect's entries in these cells: their cell's position, source and posterior."""
    places = effect.likelihood.layout.entry_place
    entries = np.flatnonzero(np.isin(places, cells, kind="table"))
    sources = effect.entry_sources(entries)
    chance = effect.active[entries] * shares[effect.likelihood.sources.genes[sources]]
    return np.searchsorted(cells, places[entries]), sources, chance
