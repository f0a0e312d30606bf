"""The one reader and writer of tables."""

import gzip
import io
import lzma

import numpy as np
import openpyxl
import pandas as pd
import pytest

from genemech.cohort.reconciliation import Account
from genemech.cohort.tables.table import read_table, write_table
from genemech.runtime.limits import LIMITS
from support.readers import refusal, write

CLEAN = "sample\tstatus\tage\n007\tcase\t61.5\nJosé\tcontrol\t1040.25\n"


def workbook():
    book, stored = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    page = book.create_sheet("People")
    for row in (["sample", "status", "age"], ["007", "case", 61.5], ["José", "control", 1040.25]):
        page.append(row)
    book.save(stored)
    return stored.getvalue()


FORMS = {
    "clean": CLEAN.encode,
    "csv": CLEAN.replace("\t", ",").encode,
    "quoted": CLEAN.replace("\t", ",").replace("1040.25", '"1,040.25"').encode,
    "decimal commas": CLEAN.replace("\t", ";").replace(".", ",").encode,
    "spaces": CLEAN.replace("\t", "   ").encode,
    "bom": lambda: CLEAN.encode("utf-8-sig"),
    "utf-16": lambda: CLEAN.encode("utf-16"),
    "cp1252": lambda: CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode,
    "title": f"Our cohort, May\n\n{CLEAN}".encode,
    "grouping row": f"Who\tClinic\tClinic\n{CLEAN}".encode,
    "blank rows": CLEAN.replace("\n", "\n\t\t\n\n").encode,
    "gzip": lambda: gzip.compress(CLEAN.encode()),
    "xz": lambda: lzma.compress(CLEAN.encode()),
    "xlsx": workbook,
    "parquet": lambda: pd.read_table(io.StringIO(CLEAN), dtype={"sample": str}).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    (tmp_path / "table").write_bytes(FORMS[form]())
    table = read_table(tmp_path / "table", expect=["sample", "status"])
    assert table.names == ["sample", "status", "age"]
    assert table.text(0).tolist() == ["007", "José"]
    assert table.numbers(2).tolist() == [61.5, 1040.25]


@pytest.mark.parametrize("form", ["gzip", "xz", "xlsx", "parquet"])
def test_a_truncated_file_is_refused(tmp_path, form):
    (tmp_path / "table").write_bytes(FORMS[form]()[:-9])
    assert "cut short" in refusal(read_table, tmp_path / "table")


def test_rows_of_the_wrong_width_are_named(tmp_path):
    path = write(tmp_path / "t", "a b c", "1 2 3", "4 5")
    assert "line 3: has 2 of 3 cells" in refusal(read_table, path)
    write(path, "a b c", "1 2 3", "4 5 6 7")
    assert "line 3: has 4 cells" in refusal(read_table, path)


def test_a_stray_byte_spoils_no_other_text_and_is_warned_of(tmp_path):
    (tmp_path / "t").write_bytes(CLEAN.encode() + b"Zo\xeb\tcase\t3\n")
    account = Account()
    assert read_table(tmp_path / "t", account=account).text(0).tolist()[1:] == ["José", "Zoë"]
    assert "line 4 is not UTF-8" in account.warnings[0]


@pytest.mark.parametrize("written", ["1,234,567", "1.234.567", "1~234~567"])
def test_thousands_separators(tmp_path, written):
    assert read_table(write(tmp_path / "t", "a b", f"x {written}")).numbers(1).tolist() == [1234567]


def test_a_comma_that_could_mean_either_is_not_guessed(tmp_path):
    table = read_table(write(tmp_path / "t", "a b", "x 1,234"))
    assert "decimal comma or a thousands separator" in refusal(table.numbers, 1)


def test_names_that_are_formulas_or_markup_stay_text(tmp_path):
    names = ["=SUM(A1)", "+1", "-x", "@x", "<script>"]
    write_table(pd.DataFrame({"gene": names, "z": -1.5}), tmp_path / "t")
    cells = [line.split("\t") for line in (tmp_path / "t").read_text().splitlines()[1:]]
    assert [gene for gene, _ in cells] == ["'=SUM(A1)", "'+1", "'-x", "'@x", "<script>"]
    assert {z for _, z in cells} == {"-1.5"}
    assert read_table(tmp_path / "t").text(0).tolist() == names


@pytest.mark.parametrize("unit", ["bytes of text", "columns", "cells"])
def test_a_table_past_a_limit_is_refused(tmp_path, monkeypatch, unit):
    monkeypatch.setitem(LIMITS, unit, 2)
    (tmp_path / "t").write_bytes(FORMS["gzip"]())
    assert f"more than the limit of 2 {unit}" in refusal(read_table, tmp_path / "t")


def test_a_missing_value_does_not_disturb_the_numbers_of_a_later_column(tmp_path):
    (tmp_path / "t.tsv").write_text("a\tb\tc\n111\t222\tNA\n333\t444\t45\n555\t666\t67\n")
    np.testing.assert_array_equal(read_table(tmp_path / "t.tsv").numbers(2), [np.nan, 45, 67])
