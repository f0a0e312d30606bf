"""The worked example of docs/model.md is what the model computes."""

import re

import numpy as np
import pytest

from genemech.inference import constants
from genemech.inference.calibrated.model import build_layers, describe_trait, gene_weights
from genemech.inference.evidence.prepared import prepare_evidence
from support.carriers import cohort_of
from support.manual import manual_page

MANUAL = manual_page("model.md")


def test_the_worked_example():
    example = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], example)
    factor, posterior = example["bayes_factor"], example["posterior"]
    assert f"The Bayes factor is {factor:,.0f}, and the posterior {posterior:.2f}." in MANUAL

    cohort = cohort_of(2000, 4000, [0] * 14, [*range(12), 3000, 4000])
    evidence = prepare_evidence(cohort)
    trait = describe_trait(cohort, evidence.samples)
    (layer,) = build_layers(cohort, evidence, trait, gene_weights(cohort))
    effect = layer.effects["truncating"]
    effect.bias[:], effect.variance_ratios[:] = 0, 1
    by_setting = effect.prior.average(np.exp(effect.weigh().log_table))[0, 0]
    setting = constants.TYPICAL_RISK_RATIOS.index(8) * len(constants.BURDEN_SETTINGS)
    assert by_setting[setting] == pytest.approx(factor, rel=1e-4)
