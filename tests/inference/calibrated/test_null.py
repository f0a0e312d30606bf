"""The null models, and a gene's evidence when its own effect is taken out of them."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit

from genemech import fit
from genemech.inference.calibrated.null import NullModel, Trait
from support.carriers import row, with_background

PEOPLE = 1000
EVERYONE = np.ones(PEOPLE, bool)


def test_without_a_large_common_effect_the_model_is_that_of_the_covariates_alone():
    rng, shift = np.random.default_rng(0), 4.0 * (np.arange(PEOPLE) < 650)
    age = rng.normal(size=(PEOPLE, 1))
    status = 1.0 * (rng.random(PEOPLE) < expit(shift + age[:, 0] - 5))
    null = NullModel(Trait(status, EVERYONE, True, age), EVERYONE)
    null.refit(shift)

    without = null.baseline.log_odds - null.net_effects(shift[None])[0]

    expected = sm.Logit(status, sm.add_constant(age)).fit(disp=False).predict()
    assert without == pytest.approx(logit(expected), abs=0.02)


def test_the_refit_without_a_signal_has_no_jump_as_the_signal_grows():
    rng, carriers = np.random.default_rng(0), np.arange(PEOPLE) < 8
    clade = (np.arange(PEOPLE) < 10)[:, None] * 1.0
    status = 1.0 * (carriers | (rng.random(PEOPLE) < 0.1))
    null = NullModel(Trait(status, EVERYONE, True, clade), EVERYONE)
    null.refit(4.0 * carriers)

    net = null.net_effects(np.outer(np.linspace(0, 4, 400), carriers))[:, 0]

    assert np.abs(np.diff(net)).max() < 0.02


def test_a_few_surprising_cases_do_not_hide_the_random_effect():
    rng, offset = np.random.default_rng(0), -7.0 * (np.arange(PEOPLE) < 300)
    components = rng.normal(size=(PEOPLE, 20)) / np.sqrt(20)
    status = 1.0 * (rng.random(PEOPLE) < expit(offset + components @ rng.normal(size=20) - 1))
    ratios = []
    for surprising in (0, 4):
        status[:surprising] = 1
        trait = Trait(status, EVERYONE, True, np.empty((PEOPLE, 0)))
        null = NullModel(trait, EVERYONE, components=components)
        null.learn(offset)
        ratios.append(null.variance_ratio)
    assert ratios[0] > 0.3
    assert ratios[1] == pytest.approx(ratios[0], rel=0.3)


def test_people_whose_values_are_all_tied_get_no_large_residuals():
    """The slope of a covariate, learned from the others, misses their mean a little."""
    rng, varied = np.random.default_rng(0), np.arange(PEOPLE) < 300
    burden = rng.normal(size=PEOPLE)
    values = varied * (0.5 * burden + rng.normal(size=PEOPLE))
    covariates = np.column_stack([(varied - varied.mean()) / varied.std(), burden])

    null = NullModel(Trait(values, EVERYONE, False, covariates), EVERYONE)

    assert np.abs(null.baseline.residuals[~varied]).max() < 1.5


def test_common_neutral_variants_add_nothing_to_the_evidence_of_rare_ones():
    rare = [range(11), range(11, 15), [15, 16, 17, 200], [201, 202, 203, 204]]
    common = [np.arange(start, 450, 9) for start in range(6)]
    alone, together = (
        row(fit(with_background(150, 300, {0: variants}, truncating=False)))["log_bayes_factor"]
        for variants in (rare, rare + common)
    )
    assert alone > 5
    assert together < alone + 0.5
