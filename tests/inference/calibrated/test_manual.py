"""The worked example of docs/model.md is what the model computes."""

import re
from pathlib import Path

import numpy as np
import pytest

from genemech.inference import constants
from genemech.inference.calibrated.dominant import dominant_effects
from genemech.inference.calibrated.regimes import with_atypical
from genemech.inference.calibrated.sources import Exposure
from genemech.inference.calibrated.variants import describe_variants
from genemech.inference.evidence.carriers import find_carriers
from support.carriers import cohort_of

MANUAL = (Path(__file__).parents[3] / "docs" / "model.md").read_text(encoding="utf-8")


def test_the_worked_example(monkeypatch):
    example = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], example)
    factor, posterior = example["bayes_factor"], example["posterior"]
    assert f"The Bayes factor is {factor:,.0f}, and the posterior {posterior:.2f}." in MANUAL

    monkeypatch.setattr(constants, "LEAN_SD", 1e-6)
    cohort = cohort_of(2000, 4000, [0] * 14, [*range(12), 3000, 4000])
    exposure = Exposure(cohort.is_case, np.full(6000, 1 / 3), np.ones(6000))
    variants = describe_variants(find_carriers(cohort), exposure, cohort.sequenced, 1)
    effect = dominant_effects(variants)[0]["truncating"]
    regimes = effect.regimes
    regimes.belief[:] = np.arange(len(regimes.belief)) == constants.TYPICAL_RISK_RATIOS.index(8.5)
    effect.observe(np.arange(1), exposure.weight)
    evidence = np.exp(regimes.log_evidence[0])
    dominant = with_atypical(np.eye(4))[0, 0]
    assert dominant * evidence + 1 - dominant == pytest.approx(factor, rel=1e-4)
