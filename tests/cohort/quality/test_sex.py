from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genemech
from genemech.cohort.quality.control import control_quality
from genemech.cohort.quality.sex import FEMALE, MALE, expression_sex, sheet_sex
from support.populations import cohort_of, draw, variants_of

CASE = Path(__file__).parents[1] / "cases" / "sex_by_group"
FILES = {"vcf": CASE / "cohort.vcf", "expression": CASE / "expression.tsv"}
IS_MALE = np.arange(80) < 40


@pytest.mark.parametrize("columns", [["sample", "status", "sex"], ["sample", "status"]])
def test_sex_that_goes_with_status_makes_no_call(columns):
    samples = pd.read_csv(CASE / "samples.tsv", sep="\t")[columns]
    cohort = genemech.load_cohort(samples=samples, **FILES)
    expected = "sex differs between the groups: 45 of 60 cases and 4 of 60 controls are male"
    assert any(expected in warning for warning in cohort.reconciliation.warnings)
    assert cohort.covariates == ("inferred_sex",)
    assert genemech.fit(cohort).called == []


@pytest.mark.parametrize(
    ("options", "verdict", "covariates"),
    [({"covariates": "sex"}, "passed", ("sex",)), ({"adjust_sex": False}, "warning", ())],
)
def test_sex_is_not_added_twice_or_against_orders(options, verdict, covariates):
    cohort = genemech.load_cohort(samples=CASE / "samples.tsv", **FILES, **options)
    assert (cohort.quality["sex"].verdict, cohort.covariates) == (verdict, covariates)


@pytest.mark.parametrize(("first", "swapped"), [(5_000_000, ["P3"]), (100_000, [])])
def test_chrx_calls_show_a_swap_unless_they_are_pseudoautosomal(first, swapped):
    dosages = draw(np.random.default_rng(0), np.full(200, 0.15), 80)
    dosages[:, IS_MALE] = 2 * (np.random.default_rng(1).random((200, 40)) < 0.15)
    sheet = np.where(IS_MALE ^ (np.arange(80) == 3), "M", "F")
    cohort = cohort_of(
        dosages, variants=variants_of(dosages, chromosome="X", first=first), sex=sheet
    )
    check = control_quality(cohort).quality["sex"]
    assert (check.measures["conflicts"], check.verdict) == (
        swapped,
        "warning" if swapped else "passed",
    )


def with_reads(**means):
    cohort = cohort_of(np.eye(80))
    reads = np.random.default_rng(0).poisson([np.broadcast_to(mean, 80) for mean in means.values()])
    return replace(
        cohort, expression=pd.DataFrame(reads * 1.0, list(means), cohort.samples["sample"])
    )


def test_read_counts_tell_the_sexes_apart():
    cohort = with_reads(XIST=np.where(IS_MALE, 1, 900), DDX3Y=np.where(IS_MALE, 200, 0.3))
    assert (expression_sex(cohort) == np.where(IS_MALE, MALE, FEMALE)).all()


@pytest.mark.parametrize("xist", [900, np.where(IS_MALE, 2, 900)])
def test_women_are_not_split_by_noise_or_by_loss_of_xist(xist):
    assert np.isnan(expression_sex(with_reads(XIST=xist, DDX3Y=0.5, KDM5D=0.5))).all()


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (["Male", " f", None], [1, 2, np.nan]),
        ([1.0, 2.0, 0.0], [1, 2, np.nan]),
        ([1, 0, 1], [np.nan] * 3),
    ],
)
def test_the_sheet_is_read_only_where_its_codes_are_plain(typed, read):
    np.testing.assert_array_equal(sheet_sex(pd.DataFrame({"Gender": typed})), read)


@pytest.mark.parametrize("codes", [("M", "F"), (1, 0)])
def test_sex_in_any_coding_is_adjusted_for_only_where_it_can_act(codes):
    dosages, sex = np.eye(80), np.where(IS_MALE, *codes)
    for chromosome, covariates in ("1", ()), ("X", ("inferred_sex",)):
        variants = variants_of(dosages, chromosome=chromosome)
        checked = control_quality(
            cohort_of(dosages, np.arange(80) < 35, variants=variants, sex=sex)
        )
        assert checked.covariates == covariates
        assert "sex differs between the groups" in checked.quality["sex"].finding
