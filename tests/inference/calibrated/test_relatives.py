"""Relatives who are kept."""

from dataclasses import replace

import numpy as np
import pytest

from genemech import fit
from genemech.cohort.quality.record import Check, Quality
from genemech.inference.calibrated.model import build_layers, describe_trait, gene_weights
from genemech.inference.evidence.prepared import prepare_evidence
from support.carriers import row, with_background


def related(cohort, families):
    pairs = [
        {"first": f"P{family[0]}", "second": f"P{other}"}
        for family in families
        for other in family[1:]
    ]
    check = Check("relatives", "warning", "kept as asked", measures={"pairs": pairs})
    return replace(cohort, quality=Quality((check,)))


def test_a_variant_of_one_family_counts_once():
    cohort = with_background(300, 900, {0: [range(12)], 1: [20]})
    assert fit(cohort).called == ["G0000"]
    result = fit(related(cohort, [range(12)]))
    assert result.called == []
    assert row(result)["variant_evidence"] < 3


def test_a_few_unrelated_carriers_do_not_restore_a_large_family_s_weight():
    family, others = range(30), [40, 41, 42, 43, 400, 401]
    cohort = with_background(300, 900, {0: [[*family, *others]]})
    assert row(fit(related(cohort, [family])))["variant_evidence"] < 3


def test_a_gene_that_many_families_share_is_still_called():
    families = np.arange(24).reshape(12, 2)
    result = fit(related(with_background(300, 900, {0: list(families)}), families))
    alone = fit(with_background(300, 900, {0: range(12)}))
    assert result.called == ["G0000"]
    assert row(result)["log_odds"] == pytest.approx(row(alone)["log_odds"], abs=1.5)


def test_alleles_that_affected_siblings_share_make_no_surplus_in_cases():
    """They count once, so the cases have fewer alleles than their number implies, and no more."""
    families = np.arange(300).reshape(150, 2)
    rng, planted = np.random.default_rng(0), {}
    for gene in range(1000):
        planted[gene] = [*families[rng.choice(150, 2, False)], *(300 + rng.choice(600, 8, False))]
    cohort = related(with_background(300, 600, planted), families)
    evidence = prepare_evidence(cohort)

    trait = describe_trait(cohort, evidence.samples)
    (layer,) = build_layers(cohort, evidence, trait, gene_weights(cohort))

    assert layer.effects["truncating"].log_surplus.max() < 0.05
