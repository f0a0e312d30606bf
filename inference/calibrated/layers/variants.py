"""The layer of variants: a gene is dominant, recessive, or acts through one founder allele."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....runtime.arrays import Floats, Ints
from ... import constants
from ...evidence.variant_classes import Variants
from ..features import GeneWeights
from ..layer import Architecture, Layer
from ..null import NullModel, Trait
from .affected import TYPICAL_LEVELS
from .dominant import dominant_architectures, dominant_effect
from .founder import founder_chances, founder_effect
from .recessive import recessive_effect
from .study import Study


def variant_layer(
    variants: Variants,
    trait: Trait,
    families: Ints | None,
    components: Floats | None,
    weights: GeneWeights,
) -> Layer:
    """`components` give the covariance of a random effect, if relatives were kept."""
    weight: Floats | float
    covariates, weight = None, 1.0
    if variants.somatic:
        covariates, weight = mutation_burden(variants.mutation_counts)
    null = NullModel(
        trait, variants.sequenced, covariates=covariates, components=components, weight=weight
    )
    study = Study.of(variants, null, families, weights)
    effects = {
        name: dominant_effect(study, name)
        for name in ("truncating", "missense")
        if len(variants.counted[name][0])
    }
    modes = {"dominant": tuple(effects)}
    for name, effect in ("recessive", recessive_effect(study)), ("founder", founder_effect(study)):
        if effect is not None:
            effects[name], modes[name] = effect, (name,)
    layer = Layer.of("variants", effects, modes, _architectures(study, modes), [null])
    sampled = trait.binary and not variants.somatic
    return replace(layer, independent=tuple(effects)) if sampled else layer


def _architectures(study: Study, modes: dict[str, tuple[str, ...]]) -> Iterator[Architecture]:
    """A mode that the cohort shows no hit of is left out: its genes have no effect here."""
    for chance, shares in constants.VARIANT_ARCHITECTURES:
        main = max(shares, key=shares.__getitem__, default=None)
        if main == "dominant":
            choices = dominant_architectures(study, modes["dominant"], fine=shares[main] == 1)
        elif main in modes:
            chances = founder_chances() if main == "founder" else np.ones(TYPICAL_LEVELS)
            choices = [Architecture(each, {}, {main: place}) for place, each in enumerate(chances)]
        else:
            choices = [Architecture(1, {})]
        total = sum(choice.chance for choice in choices)
        for choice in choices:
            yield choice._replace(chance=chance * choice.chance / total, shares=shares)


def mutation_burden(counts: Floats) -> tuple[Floats, Floats]:
    """Covariates for a tumour's number of mutations, and the chance that one is no passenger."""
    counts = 1 + counts
    weight = np.fmin(1, constants.HYPERMUTATED_FROM * np.nanmedian(counts) / counts)
    # The second column lets the slope change where tumours become hypermutated.
    burden = np.log(pd.DataFrame({"all": counts, "capped": counts * weight}))
    burden = burden.loc[:, burden.std() > 1e-9]
    return ((burden - burden.mean()) / burden.std()).fillna(0.0).to_numpy(float), weight
