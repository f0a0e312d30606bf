"""Expression tables and the names of their genes."""

import numpy as np
import pandas as pd
import pytest

from genemech.cohort.load import load_cohort
from genemech.inference.evidence.normalisation import robust_z
from support.readers import dropped, levels, load_vcf, refusal, sheet, site, write

LAYOUTS = {
    "plain": (["gene A B C D", "G1 1 2 3 4", "G2 5 6 7 8"], "logarithmic"),
    "transposed": (["sample G1 G2", "D 4 8", "A 1 5", "B 2 6", "C 3 7"], "transposed"),
    "short header": (["A B C D", "G1 1 2 3 4", "G2 5 6 7 8"], "4 people"),
    "id columns": (
        ["gene_id Hugo_Symbol Entrez_Gene_Id A B C D", "ENSG1 G1 71 1 2 3 4", "ENSG2 G2 9 5 6 7 8"],
        "genes are named by 'Hugo_Symbol'",
    ),
    "gct 1.2": (
        ["#1.2", "2 4", "Name Description A B C D", "ENSG1.2 G1 1 2 3 4", "ENSG2.1 G2 5 6 7 8"],
        "genes are named by 'Description'",
    ),
    "gct 1.3": (
        ["#1.3", "2 4 1 1", "id kind A B C D", "sex na M F M F", "G1 x 1 2 3 4", "G2 x 5 6 7 8"],
        "2 genes",
    ),
    "totals": (
        ["gene A B C D", "G1 1 2 3 4", "G2 5 6 7 8", "__no_feature 9 9 9 9", "Total 6 8 10 12"],
        "dropped 2 rows",
    ),
}


def load(expression, **options):
    return load_cohort(samples=sheet(), expression=expression, **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_are_detected_and_reported(tmp_path, layout):
    lines, report = LAYOUTS[layout]
    cohort = load(write(tmp_path / "levels.txt", *lines))
    pd.testing.assert_frame_equal(cohort.expression, levels(), check_dtype=False)
    assert report in str(cohort.reconciliation)


def test_a_gct_file_with_fewer_rows_than_it_states_is_refused(tmp_path):
    path = write(tmp_path / "x.gct", *LAYOUTS["gct 1.2"][0][:-1])
    assert "has 1 of 2 rows" in refusal(load, path)


def test_counts_zero_mad_and_empty_cells_are_reported_and_give_finite_z(tmp_path):
    path = write(tmp_path / "x", "gene A B C D", "G1 0 0 0 900", "G2 5 5 5 5", "G3 1  NA 7")
    cohort = load(path)
    report = str(cohort.reconciliation)
    assert "the scale is linear" in report
    assert "2 values missing" in report
    assert "the same level in everyone (G2)" in report
    assert "one level in most people, so a MAD of 0 (G1)" in report
    z = robust_z(cohort.expression.to_numpy())
    assert np.array_equal(np.isfinite(z), cohort.expression.notna())


def test_a_cell_that_is_not_a_number_is_named(tmp_path):
    path = write(tmp_path / "x", "gene A B C D", "G1 1 2 3 4", "G2 5 high 7 8")
    assert refusal(load, path) == f"{path}, line 3, column 'B': 'high' is not a number"


def test_of_a_genes_rows_the_highest_is_kept_and_shared_probes_are_not():
    cohort = load(levels(["G1", "G1", "G1 /// G2", "G3"]))
    assert cohort.expression["A"].to_dict() == {"G1": 5, "G3": 13}
    assert dropped(cohort, "expression") == {
        "a probe of several genes": ["G1 /// G2"],
        "the gene has a row with a higher mean": ["G1"],
    }


def test_ensembl_versions_are_stripped():
    cohort = load(levels(["ENSG00000182378.14_PAR_Y", "ENSG00000182378.14", "ENSG00000000003.5"]))
    assert cohort.expression["A"].to_dict() == {"ENSG00000182378": 5, "ENSG00000000003": 9}


def test_old_symbols_are_listed_as_unmatched_until_an_alias_table_is_given(tmp_path):
    records = site(1), site(2, info="CSQ=T|missense_variant|MLL3|")
    expression = levels(["G1", "KMT2C"])
    plain = load_vcf(tmp_path, *records, expression=expression)
    assert "kept 1 gene: no expression (MLL3)" in str(plain.reconciliation)
    aliases = write(tmp_path / "hgnc", "symbol prev_symbol", "KMT2C MLL3|HALR", "G1 ")
    renamed = load_vcf(tmp_path, *records, expression=expression, aliases=aliases)
    assert renamed.genes.tolist() == ["G1", "KMT2C"]


def test_no_shared_gene_is_refused_with_counts_and_examples(tmp_path):
    message = refusal(load_vcf, tmp_path, site(), expression=levels(["ENSG1", "ENSG2"]))
    assert "none of its 2 genes (ENSG1, ENSG2) is among the 1 of" in message
    assert "(G1)" in message


def test_names_turned_into_dates_are_listed_and_never_guessed():
    cohort = load(levels(["2-Sep", "Mar-01", "2024-09-07", "SEPT9", "DEC1"]))
    assert cohort.genes.tolist() == ["DEC1", "SEPT9"]
    assert "dates (2-Sep, Mar-01, 2024-09-07)" in cohort.reconciliation.warnings[0]


def test_a_geo_series_gives_both_the_sheet_and_the_expression(tmp_path):
    series = write(
        tmp_path / "series_matrix.txt",
        '!Series_platform_id "GPL1"',
        '!Sample_geo_accession "GSM1" "GSM2"',
        '!Sample_characteristics_ch1 "disease:~yes" "disease:~no"',
        "!series_matrix_table_begin",
        '"ID_REF" "GSM1" "GSM2"',
        '"1_at" 1 2',
        '"2_at" 3 4',
        "!series_matrix_table_end",
    )
    rows = "ID Gene~Symbol", "1_at G1", "2_at G1~///~G2"
    soft = "^PLATFORM~=~GPL1", "!platform_table_begin", *rows, "!platform_table_end"
    cohort = load_cohort(samples=series, expression=series, platform=write(tmp_path / "p", *soft))
    assert cohort.is_case.tolist() == [True, False]
    assert cohort.expression.to_dict("index") == {"G1": {"GSM1": 1, "GSM2": 2}}
    assert "platform file of GPL1" in refusal(samples=series, expression=series)
    assert "but the platform" not in str(cohort.reconciliation)
    other = write(tmp_path / "other", "^PLATFORM~=~GPL2", *soft[1:])
    mixed = load_cohort(samples=series, expression=series, platform=other)
    assert "is of GPL1, but the platform file of GPL2" in str(mixed.reconciliation)
