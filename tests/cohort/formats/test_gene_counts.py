"""Counts by gene, in the long layout and as browsers and extTADA give them."""

import numpy as np
import pandas as pd
import pytest

from genemech.cohort.cohort import GENE_COUNT_COLUMNS
from genemech.cohort.load import load_cohort
from support.readers import levels, refusal, sheet, write

LONG = "gene study class cases controls n_cases n_controls de_novo mutation_rate n_trios"
FIRST = "G1 a truncating 5 1 100 200 NA NA NA"
SCHEMA = (
    "gene gene_id group Case~PTV Ctrl~PTV Case~mis3 Ctrl~mis3 Case~mis2 Ctrl~mis2"
    " P~ca/co~(comb) De~novo~PTV De~novo~mis3 De~novo~mis2",
    "G1 ENSG01 meta 9.0 2.0 3 0 1 4 0.0001 2  1",
    "G2 ENSG02 meta   0 1 0 0 0.5   ",
    "NA ENSG03 meta 4 0 0 0 0 0 0.004   ",
    "G2 ENSG04 meta 1 7 0 1 0 0 0.9   ",
)
SIZES = {"n_cases": 100, "n_controls": 400}
GNOMAD = (
    "gene transcript gene_id canonical mu_lof mu_mis",
    "G1 ENST02 ENSG01 false 9e-6 9e-5",
    "G1 ENST01 ENSG01 true 1e-6 2e-5",
    "G3 ENST03 ENSG03 true 3e-6 4e-5",
)
BIPEX = (
    "gene_id group n_cases n_controls ptv_case_count ptv_control_count"
    " damaging_missense_case_count damaging_missense_control_count",
    "ENSG01 All 50 60 4 1  ",
    "ENSG01 Type~1 20 60 3 1 2 0",
)
EXT_TADA = (
    "gene mut_lof mut_damaging mut_missense dn_lof_A dn_damaging_A dn_missense_A dn_damaging_B",
    "G1 1e-6 2e-6 1e-5 3 1 5 2",
    "G2 2e-6 1e-6 0 0 0 0 0",
)


@pytest.fixture
def load(tmp_path):
    def from_lines(*lines, **options):
        return load_cohort(gene_counts=write(tmp_path / "mine.tsv", *lines), **options)

    return from_lines


def rows(cohort):
    """The numbers that are not NaN, by gene, study and class."""
    table = cohort.gene_counts.set_index(["gene", "study", "class"])
    assert table.index.is_unique
    return {" ".join(key): row.dropna().tolist() for key, row in table.iterrows()}


def warnings(cohort):
    return " ".join(cohort.reconciliation.warnings)


def test_counts_alone_make_a_cohort_with_no_people(load):
    cohort = load(
        LONG, "G2 b LoF NA NA NA NA 3 1e-6 50", FIRST, "G1 a Inframe 0 2 100 200 1 2e-6 30"
    )
    assert tuple(cohort.gene_counts) == GENE_COUNT_COLUMNS
    assert rows(cohort) == {
        "G1 a inframe": [0, 2, 100, 200],
        "G1 a truncating": [5, 1, 100, 200],
        "G1 a_de_novo inframe": [1, 2e-6, 30],
        "G2 b truncating": [3, 1e-6, 50],
    }
    assert (list(cohort.samples), len(cohort.samples)) == (["sample", "status"], 0)
    assert (cohort.genes.tolist(), warnings(cohort)) == (["G1", "G2"], "")
    assert {check.verdict for check in cohort.quality.checks} == {"not checked"}
    again = load_cohort(gene_counts=cohort.gene_counts[::-1])
    pd.testing.assert_frame_equal(again.gene_counts, cohort.gene_counts)


def test_counts_beside_people_add_their_genes(load):
    cohort = load(LONG, FIRST, FIRST.replace("G1", "G7"), samples=sheet(), expression=levels())
    assert (len(cohort.samples), cohort.genes.tolist()) == (4, ["G1", "G2", "G7"])
    other = {"samples": sheet(), "expression": levels(["A1"])}
    assert "none of its 1 gene (G1) is among" in refusal(load, LONG, FIRST, **other)


def test_a_browsers_empty_counts_are_0_and_a_symbols_ids_are_added_up(load):
    cohort = load(*SCHEMA, **SIZES)
    assert {key: row[:2] for key, row in rows(cohort).items() if key.startswith("G")} == {
        "G1 mine missense": [3, 0],
        "G1 mine missense_moderate": [1, 4],
        "G1 mine truncating": [9, 2],
        "G2 mine missense": [0, 2],
        "G2 mine missense_moderate": [0, 0],
        "G2 mine truncating": [1, 7],
    }
    assert rows(cohort)["ENSG03 mine truncating"] == [4, 0, 100, 400]
    assert "left out, as they have no mutation rates" in warnings(cohort)


def test_de_novo_counts_are_0_only_in_genes_that_the_browser_reports_them_for(load, tmp_path):
    options = SIZES | {"mutation_rates": write(tmp_path / "gnomad.txt", *GNOMAD)}
    cohort = load(*SCHEMA, **options, n_trios=30)
    assert {key: row for key, row in rows(cohort).items() if "de_novo" in key} == {
        "ENSG03 mine_de_novo missense": [0, 4e-5, 30],
        "ENSG03 mine_de_novo missense_moderate": [0, 4e-5, 30],
        "ENSG03 mine_de_novo truncating": [0, 3e-6, 30],
        "G1 mine_de_novo missense": [0, 2e-5, 30],
        "G1 mine_de_novo missense_moderate": [1, 2e-5, 30],
        "G1 mine_de_novo truncating": [2, 1e-6, 30],
    }
    assert "one rate for all missense variants" in warnings(cohort)
    assert "(--n-trios)" in refusal(load, *SCHEMA, **options)


def test_one_group_of_a_browsers_table_is_read_with_its_sizes(load):
    assert len(rows(load(*BIPEX[:2], "ENSG02 ALL 50 60 1 1 1 1", "Total  50 60 5 2 1 1"))) == 4
    assert rows(load(*BIPEX, count_group="type 1")) == {
        "ENSG01 mine missense": [2, 0, 20, 60],
        "ENSG01 mine truncating": [3, 1, 20, 60],
    }
    assert "name one of 'All', 'Type 1' (--count-group)" in refusal(load, *BIPEX)
    assert "--n-cases 9 was not used" in warnings(load(*BIPEX, count_group="All", n_cases=9))


def test_ext_tadas_damaging_mutations_do_not_count_twice(load):
    assert rows(load(*EXT_TADA, count_group="A", n_trios=40)) == {
        "G1 mine missense": [1, 2e-6, 40],
        "G1 mine missense_other": pytest.approx([4, 8e-6, 40]),
        "G1 mine truncating": [3, 1e-6, 40],
        "G2 mine missense": [0, 1e-6, 40],
        "G2 mine truncating": [0, 2e-6, 40],
    }
    assert rows(load(*EXT_TADA, count_group="B", n_trios=9))["G1 mine missense"] == [2, 2e-6, 9]


def test_a_mutation_against_a_rate_of_0_is_left_out_and_named(load):
    cohort = load("gene class de_novo mutation_rate", "G1 lof 2 0", "G2 lof 1 1e-6", n_trios=9)
    assert list(rows(cohort)) == ["G2 mine truncating"]
    assert "2 de novo mutations with no mutation rate above 0 (G1 truncating)" in warnings(cohort)


def test_files_are_strata_with_sizes_of_their_own(tmp_path):
    lines = "gene class cases controls", "G1 missense 2 1"
    files = [write(tmp_path / name, *lines) for name in ("a.tsv", "b.v2.txt")]
    sizes = {"n_cases": ["a=10", "b.v2=20"], "n_controls": {"a": 30, "b.v2": np.int64(40)}}
    assert rows(load_cohort(gene_counts=files, **sizes)) == {
        "G1 a missense": [2, 1, 10, 30],
        "G1 b.v2 missense": [2, 1, 20, 40],
    }
    assert "both 'a' and 'b.v2' need it" in refusal(gene_counts=files, **SIZES)
    assert "would count twice" in refusal(gene_counts=files[:1] * 2, **SIZES)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("G2 a lof -1 1 100 200 NA NA NA", "line 3, column 'cases': '-1' is not a count"),
        ("G2 a lof 1 0.5 100 200 NA NA NA", "column 'controls': '0.5' is not a count"),
        ("G2 a lof 1 NA 100 200 NA NA NA", "is missing, though 'cases' has a count"),
        ("G2 a lof 101 1 100 200 NA NA NA", "line 3: G2 cannot have a count of 101"),
        ("G2 a lof 0 0 0 200 NA NA NA", "among 0 cases"),
        ("G2 a lof 1 1 NA 200 NA NA NA", "line 3: has no n_cases"),
        ("G2 a NA 1 1 100 200 NA NA NA", "is not a class of variant"),
        ("G1 A PTV 1 1 100 200 NA NA NA", "line 3: G1 is listed twice"),
        ("G2 b lof NA NA NA NA 1 -5.2 9", "if it is log10 of one"),
        ("G2 b lof NA NA NA NA 1 2.5 9", "is too large for a rate"),
    ],
)
def test_an_impossible_row_is_refused_by_line(load, row, cause):
    assert cause in refusal(load, LONG, FIRST, row)


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (SCHEMA, {}, "give the number of cases in the study 'mine' (--n-cases)"),
        (SCHEMA, SIZES | {"n_cases": 0}, "a whole number from 1 up"),
        (SCHEMA, SIZES | {"count_group": "x"}, "has no group 'x'"),
        (SCHEMA, SIZES | {"mutation_rates": levels()}, "no column of mutation rates"),
        (SCHEMA, SIZES | {"samples": sheet()}, "alone need no sample sheet"),
        (SCHEMA, SIZES | {"trait": "ldl"}, "a sample sheet is needed"),
        (SCHEMA, SIZES | {"trait": ["a", "b"]}, "cannot go with several"),
        (["gene A B", "G1 10 20"], {}, "read counts go to --expression"),
        (["gene class de_novo", "G1 lof 1"], {"n_trios": 9}, "--mutation-rates"),
        (["gene class cases controls", "G1 lof 0 0"], SIZES, "every count is 0"),
        ([LONG], {}, "has a header but no rows"),
    ],
)
def test_counts_that_make_no_cohort_are_refused(load, lines, options, cause):
    assert cause in refusal(load, *lines, **options)


def test_published_tables_load_as_strata(public_data):
    files = ["counts/schema.tsv.gz", "de_novo/denovo_counts_2017.tsv.gz"]
    cohort = load_cohort(
        gene_counts=[public_data / name for name in files],
        n_cases=24_248,
        n_controls=97_322,
        n_trios={"schema": 3402, "denovo_counts_2017": 4293},
        count_group="DD",
        mutation_rates=public_data / "genes/gnomad_2.1.1_constraint.tsv.gz",
    )
    schema, ddd = (pd.read_table(public_data / name) for name in files)
    totals = cohort.gene_counts.groupby("study")[["cases", "de_novo"]].sum()
    assert totals["cases"]["schema"] == schema.filter(regex="^Case").sum().sum()
    assert totals["de_novo"]["schema_de_novo"] == schema.filter(regex="^De novo").sum().sum()
    assert totals["de_novo"].iloc[0] == ddd[["dn_lof_DD", "dn_missense_DD"]].sum().sum()


def test_de_novo_counts_of_the_mutated_genes_alone_are_refused():
    counts = pd.DataFrame({"gene": [f"G{n}" for n in range(1000)], "class": "missense"})
    counts = counts.assign(de_novo=(counts.index < 30) * 1, mutation_rate=1.5e-5, n_trios=1000)
    assert len(load_cohort(gene_counts=counts).gene_counts) == 1000
    message = refusal(load_cohort, gene_counts=counts[:30])
    assert "0 of the 30 genes of the study 'study1' have no de novo mutation" in message
    assert "the rates expect 29" in message
