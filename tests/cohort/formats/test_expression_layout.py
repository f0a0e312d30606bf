"""Expression as counters, arrays and portals write it. Each table holds the same levels."""

import numpy as np
import pytest

from genemech.cohort.load import load_cohort
from genemech.cohort.scale import is_linear
from support.readers import account, refusal, sheet, write

LAYOUTS = {
    "salmon": ["gene_id gene_name A B", "ENSG01.2 G1 100 200", "ENSG02.1 G2 300 400"],
    "RSEM": ["gene_id transcript_id(s) A B", "G1 ENST01,ENST02 100 200", "G2 ENST03 300 400"],
    "transcripts": ["tx gene_id A B", "ENST1 G1 60 50", "ENST2 G1 40 150", "ENST3 G2 300 400"],
    "STAR": ["gene A B", "N_unmapped 9 9", "N_noFeature 9 9", "G1 100 200", "G2 300 400"],
    "old HTSeq": ["gene A B", "G1 100 200", "G2 300 400", "no_feature 9 9", "too_low_aQual 9 9"],
    "BED": ["#chr start end gene_id A B", "1 10 11 G1 100 200", "2 10 11 G2 300 400"],
    "numbered rows": [" gene GC A B", "0 G1 0.4 100 200", "1 G2 0.5 300 400"],
    "rows about samples": [
        *("gene A B", "tissue liver lung", "batch 1 2", "Library~size 9000 9000"),
        *("G1 100 200", "G2 300 400"),
    ],
    "last rows about samples": ["gene A B", "G1 100 200", "G2 300 400", "status 1 0", "arm x y"],
    "GENCODE's transcripts": [
        "Name A B",
        "ENST1.2|ENSG1.4|OTTHUMG1.2|OTTHUMT1.1|G1-201|G1|1657|protein_coding| 60 50",
        "ENST2.1|ENSG1.4|-|-|G1-202|G1|632|retained_intron| 40 150",
        "ENST3.1|ENSG2.1|-|-|G2-201|G2|900|protein_coding| 300 400",
    ],
    "GCT 1.3": [
        *("#1.3", "2 2 1 1", "id kind A B", "dose na 5 10"),
        *("G1 x 100 200", "G2 x 300 400"),
    ],
    "Firehose": [
        "Hybridization~REF A B",
        *("gene_id normalized_count normalized_count", "G1|1 100 200", "G2|2 300 400"),
    ],
    "Firehose's measures": [
        "Hybridization~REF A A A B B B",
        "gene_id" + " raw_count scaled_estimate transcript_id" * 2,
        *("G1|1 100 0.1 uc1 200 0.1 uc1", "G2|2 300 0.1 uc2 400 0.1 uc2"),
    ],
    "tximport": [
        "gene abundance.A abundance.B counts.A counts.B length.A length.B",
        *("G1 1 1 100 200 9 9", "G2 1 1 300 400 9 9"),
    ],
    "counts and FPKM": ["gene A_FPKM B_FPKM A_count B_count", "G1 1 1 100 200", "G2 1 1 300 400"],
    "GenomeStudio": [
        "SYMBOL A.AVG_Signal A.Detection~Pval B.AVG_Signal B.Detection~Pval",
        *("G1 100 0 200 0", "G2 300 0 400 0"),
    ],
    "GEO's unnormalised": [
        "ID_REF A Detection~Pval B Detection~Pval",
        *("G1 100 0 200 0", "G2 300 0 400 0"),
    ],
    "samples in rows": ["sample age group G1 G2", "A 61 x 100 300", "B 48 y 200 400"],
}


def load(tmp_path, *lines):
    return load_cohort(samples=sheet("AB"), expression=write(tmp_path / "levels.tsv", *lines))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_levels_are_read(tmp_path, layout):
    cohort = load(tmp_path, *LAYOUTS[layout])
    expected = {"G1": {"A": 100, "B": 200}, "G2": {"A": 300, "B": 400}}
    assert cohort.expression.to_dict("index") == expected
    assert not account(cohort, "expression").warnings


@pytest.mark.parametrize(
    ("tool", "lines"),
    [
        ("salmon", ["Name Length EffectiveLength TPM NumReads", "ENST01 9 8 1.5 20"]),
        ("STAR", ["N_unmapped 5 5 5", "ENSG01 1 0 1"]),
        ("HTSeq", ["ENSG01 1", "ENSG02 2", "__no_feature 5"]),
    ],
)
def test_one_samples_file_is_named_as_such(tmp_path, tool, lines):
    assert f"is what {tool} writes for one sample" in refusal(load, tmp_path, *lines)


def test_a_code_for_missing_is_no_level(tmp_path):
    values = load(tmp_path, "gene A B", "G1 -9 -999", "G2 -1.5 2").expression.to_numpy()
    np.testing.assert_array_equal(values, [[-9, np.nan], [-1.5, 2]])


def test_a_word_in_the_first_genes_row_is_refused(tmp_path):
    assert "'low' is not a number" in refusal(
        load, tmp_path, "gene A B", "G1 1 low", "G2 1 2", "G3 1 2"
    )


def test_intensities_less_their_background_are_linear_and_centred_values_are_not():
    random = np.random.default_rng(0)
    expressed = random.lognormal(6, 1.5, 1000)
    assert is_linear(np.append(expressed, random.normal(0, 10, 1200)))
    assert not is_linear(expressed - expressed.mean())
    assert not is_linear(np.append(random.normal(0.5, 1, 1000), 400))


def test_points_that_may_separate_thousands_are_pointed_out(tmp_path):
    cohort = load(tmp_path, "gene A B", "G1 1.028 458", "G2 121 106")
    assert "if 1.234 means 1234 reads" in account(cohort, "expression").warnings[0]
    assert not load(tmp_path, "gene A B", "G1 1.028 458", "G2 0.5 106").reconciliation.warnings


def test_the_column_of_genes_need_not_be_first(tmp_path):
    assert load(tmp_path, "A.bam gene B.bam", "1 G1 2").expression.loc["G1"].tolist() == [1, 2]


def test_no_break_spaces_separate_cells_as_spaces_do(tmp_path):
    cohort = load(tmp_path, "gene\N{NO-BREAK SPACE}A~B", "G1~1~2")
    assert cohort.expression.loc["G1"].tolist() == [1, 2]


@pytest.mark.parametrize(("other", "read"), [(7.5, np.nan), (750, 9999)])
def test_nines_are_missing_among_logarithms_but_not_among_counts(tmp_path, other, read):
    path = write(tmp_path / "levels.tsv", "gene A B", f"G1 9999 {other}", "G2 3 4")
    cohort = load_cohort(samples=sheet("AB"), expression=path)
    np.testing.assert_array_equal(cohort.expression, [[read, other], [3, 4]])
