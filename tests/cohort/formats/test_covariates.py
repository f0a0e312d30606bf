"""Columns of the right type, each tool's codes for missing, and covariates in their own files."""

import numpy as np
import pandas as pd
import pytest

from genemech.cohort.load import load_cohort
from support.readers import account, levels, refusal, sheet, write

IDS = list("ABCDEFGHIJKL")
NAN = np.nan


def load(samples, **options):
    return load_cohort(samples=samples, expression=levels(ids=IDS), **options)


def covariate(values, name="x", heading="sample", **options):
    """The first of `values` are read back; they are repeated to fill the sheet."""
    samples = sheet(IDS).rename(columns={"sample": heading})
    samples[name] = (values * len(IDS))[: len(IDS)]
    cohort = load(samples, covariates=name, **options)
    return cohort.samples[name].tolist()[: len(values)], account(cohort, "samples").warnings


@pytest.mark.parametrize(
    "code",
    ["-9", "-999", "-9999.0", "[Not Evaluated]", "'--", "not reported", "\\N", "Unknown", "#NULL!"],
)
def test_codes_for_missing(code):
    values, warnings = covariate(["50.5", code, "61"])
    np.testing.assert_array_equal(values, [50.5, NAN, 61])
    assert "missing for 4 people" in warnings[0]


def test_minus_nine_among_negative_numbers_is_missing_only_to_plink():
    assert covariate(["-2.5", "-9", "3"])[0] == [-2.5, -9, 3]
    np.testing.assert_array_equal(covariate(["-2.5", "-9", "3"], heading="IID")[0], [-2.5, NAN, 3])


def test_a_sex_of_zero_is_unknown_beside_one_and_two():
    np.testing.assert_array_equal(covariate(["1", "0", "2"], "sex")[0], [1, NAN, 2])
    assert covariate(["1", "0"], "sex") == ([1, 0], [])


@pytest.mark.parametrize("code", ["999", "-1", "-818"])
def test_a_number_that_may_stand_for_missing_is_pointed_out(code):
    assert f"has the value {code}," in covariate(["21.5", "30", "25", code])[1][0]


def test_levels_are_alike_whatever_their_case_and_none_is_a_level():
    assert covariate(["Light", "none", "light"]) == (["Light", "none", "Light"], [])
    assert pd.isna(covariate(["a", "NONE", "b"], heading="IID")[0][1])
    assert covariate(["1", "2.0", "2", "3b"], categorical="x")[0] == ["1", "2", "2", "3b"]


def test_large_codes_of_centres_are_pointed_out():
    codes = ["11001", "11010", "11021", "10003", "11016", "11008"]
    assert "--categorical centre" in covariate(codes, "centre")[1][0]
    assert covariate(codes, "income")[1] == []


def test_an_oxford_sample_file_declares_its_categories(tmp_path):
    rows = (f"F{n}~{x}~0~{n % 2}~{n % 3}" for n, x in enumerate(IDS))
    path = write(tmp_path / "x.sample", "ID_1~ID_2~missing~pheno~c", "0~0~0~B~D", *rows)
    cohort = load(path, covariates="c")
    assert cohort.samples["sample"].tolist() == IDS
    assert cohort.covariate_matrix().shape == (12, 2)


@pytest.mark.parametrize("header", ["#IID SEX PHENO1", "#FID IID SEX T2D"])
def test_a_psam_file_is_a_sheet(tmp_path, header):
    family = "0 " if "FID" in header else ""
    rows = (f"{family}{x} 1 {('NA', 1, 2)[n % 3]}" for n, x in enumerate(IDS))
    assert load(write(tmp_path / "x.psam", header, *rows)).is_case.tolist() == [0, 1] * 4


def test_a_fam_file_of_zeros_and_ones_is_pointed_out(tmp_path):
    fam = write(tmp_path / "x.fam", *(f"F {x} 0 0 1 {n % 2}" for n, x in enumerate(IDS)))
    assert "--case 1 --control 0" in account(load(fam), "samples").warnings[0]
    assert not account(load(fam, case="1", control="0"), "samples").warnings


def test_pooling_several_labels_is_pointed_out():
    samples = sheet(IDS).assign(status=["Positive", "Negative", "Equivocal"] * 4)
    (warning,) = account(load(samples, case="Positive"), "samples").warnings
    assert "the controls have several labels (Negative, Equivocal)" in warning


@pytest.mark.parametrize(
    ("name", "header", "row", "names"),
    [
        ("p.eigenvec", [], "0~{x}~{n}.5~-{n}.25", ("PC1", "PC2")),
        ("p.eigenvec", ["#IID PC1 PC2"], "{x} {n}.5 -{n}.25", ("PC1", "PC2")),
        ("p.evec", ["~~#eigvals:~3.1~2.2"], "~~{x}:{x}~~{n}.5~~-{n}.25~~Case", ("PC1", "PC2")),
        ("c.qcovar", [], "{x} {x} {n}.5 -{n}.25", ("COVAR1", "COVAR2")),
        ("c.csv", ['"","a","b"'], '"{x}",{n}.5,-{n}.25', ("a", "b")),
        ("c.tsv", ["who a b"], "{x} {n}.5 -{n}.25", ("a", "b")),
        ("c.tsv", ["a IID status b"], "{n}.5 {x} 1 -{n}.25", ("a", "b")),
    ],
)
def test_covariate_files_as_tools_write_them(tmp_path, name, header, row, names):
    rows = [row.format(x=x, n=n) for n, x in enumerate(IDS)]
    cohort = load(sheet(IDS), covariate_files=write(tmp_path / name, *header, *rows[::-1]))
    assert cohort.covariates == names
    assert cohort.samples.loc[3, list(names)].tolist() == [3.5, -3.25]


def test_covariates_in_rows_as_gtex_has_them(tmp_path):
    lines = "ID " + " ".join(IDS), "PC1 " + " ".join(f"{n}.5" for n in range(12))
    cohort = load(sheet(IDS), covariate_files=write(tmp_path / "c.txt", *lines))
    assert cohort.samples["PC1"].tolist()[:2] == [0.5, 1.5]


def test_a_covariate_file_comes_before_the_sheet_and_may_lack_people():
    ages = pd.DataFrame({"IID": IDS[1:], "age": np.arange(11) + 0.5})
    cohort = load(sheet(IDS).assign(age=1), covariate_files=ages)
    np.testing.assert_array_equal(cohort.samples["age"][:2], [NAN, 0.5])
    assert "missing for 1 person" in account(cohort, "covariates").warnings[0]


def test_faults_of_covariate_files_are_placed(tmp_path):
    rows = [f"{x} {n}.5" for n, x in enumerate(IDS)]
    one = write(tmp_path / "1.tsv", "IID age", *rows)
    other = write(tmp_path / "2.tsv", "IID age", *rows[1:], "A 90+")
    assert "2.tsv, line 13, column 'age': '90+'" in refusal(load, sheet(IDS), covariate_files=other)
    assert "both have a column 'age'" in refusal(load, sheet(IDS), covariate_files=[one, other])
    assert "--covariate-file" in refusal(load, sheet(IDS), covariates="age")
