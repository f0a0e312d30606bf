"""What is planted is there, and nothing else changes."""

from dataclasses import replace

import numpy as np
import pytest

from genemech import InputError
from genemech.sim.planting import Planting, plant
from support.exomes import healthy_people, small_exomes

KNOCK_DOWN = Planting(causal_genes=30, knock_down=0.6)


def test_a_split_changes_status_alone():
    cohort, causal = plant(healthy_people(), Planting(case_share=0.2), seed=0)
    assert (causal, cohort.is_case.sum()) == ([], 60)
    assert cohort.genotypes is healthy_people().genotypes
    assert cohort.expression is healthy_people().expression
    assert healthy_people().is_case.sum() == 150


@pytest.mark.parametrize("share", [0.8, 1])
def test_a_split_follows_a_column(share):
    people, _ = small_exomes(genes=50, causal_genes=0, drifted_cases=0.5, drifted_controls=0.5)
    planting = Planting(follow="population", follow_values=["drifted"], follow_share=share)
    cohort, _ = plant(people, planting, seed=0)
    agrees = cohort.is_case == (cohort.samples["population"] == "drifted")
    assert agrees.mean() == pytest.approx(share, abs=0.04 * (share < 1))


def test_carriers_have_the_odds_ratio():
    people, _ = small_exomes(genes=100, cases=5_000, controls=15_000, causal_genes=0)
    people = replace(people, variants=people.variants.assign(harmfulness=1.0))
    cohort, causal = plant(people, Planting(causal_genes=5, odds_ratio=4), seed=0)
    rare = people.genotypes.sum(axis=1) <= 400
    load = people.genotypes[rare & people.variants["gene"].isin(causal).to_numpy()].sum(axis=0)
    none, one = (cohort.is_case[load == hits].mean() for hits in (0, 1))
    assert one / (1 - one) * (1 - none) / none == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("scale", ["counts", "linear", "log"])
def test_a_knock_down_takes_its_share_from_eight_cases_of_each_gene(scale):
    reads = healthy_people().expression.astype(float)
    before = {"counts": reads, "linear": reads + 0.5, "log": np.log2(reads + 1)}[scale]
    cohort, causal = plant(replace(healthy_people(), expression=before), KNOCK_DOWN, seed=0)
    changed = (cohort.expression != before).to_numpy()
    assert (changed.sum(axis=1) == 8 * before.index.isin(causal)).all()
    assert not changed[:, ~cohort.is_case].any()
    new, old = cohort.expression.to_numpy()[changed], before.to_numpy()[changed]
    assert np.mean(2 ** (new - old) if scale == "log" else new / old) == pytest.approx(
        0.4, abs=0.01
    )
    if scale == "counts":
        assert (new % 1 == 0).all()
        assert np.var((new - 0.4 * old) / np.sqrt(0.24 * old)) == pytest.approx(1, abs=0.25)


def test_both_effects_fall_on_one_module():
    planting = replace(KNOCK_DOWN, odds_ratio=10, module=True, min_carriers=2, both_effects=True)
    cohort, causal = plant(healthy_people(), planting, seed=0)
    inside = cohort.network[cohort.network.isin(causal).all(axis=1)]
    assert set(inside.to_numpy().ravel()) == set(causal)
    assert (cohort.expression != healthy_people().expression).any(axis=1).sum() == 30
    load = cohort.genotypes[cohort.variants["gene"].isin(causal).to_numpy()].sum(axis=0)
    assert load[cohort.is_case].mean() > 1.3 * load[~cohort.is_case].mean()


@pytest.mark.parametrize(
    ("withheld", "planting", "cause"),
    [
        ((), {"causal_genes": 3}, "with an odds_ratio or a knock_down"),
        ((), {"follow": "site", "follow_values": ["a"]}, "no column 'site'"),
        ((), {"follow": "sample", "follow_values": ["S001", "X"]}, "nobody has 'X'"),
        ((), {"causal_genes": 999, "knock_down": 0.5}, "the choice is among"),
        ((), {"causal_genes": 1, "knock_down": 0.5, "case_share": 0.01}, "only 3 cases"),
        (("expression",), {"causal_genes": 1, "knock_down": 0.5}, "needs expression"),
        (("variants",), {"causal_genes": 1, "odds_ratio": 2}, "needs variants"),
        (("network",), {"causal_genes": 1, "odds_ratio": 2, "module": True}, "needs a network"),
    ],
)
def test_what_cannot_be_planted_is_refused(withheld, planting, cause):
    with pytest.raises(InputError, match=cause):
        plant(healthy_people().without(*withheld), Planting(**planting), seed=0)
