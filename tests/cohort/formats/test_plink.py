"""PLINK's binary files."""

import pytest

from genemech.cohort.load import load_cohort
from support.readers import dosages, effects, refusal, sheet, write

# Two bits a person, the first person lowest: 00 is two copies of the first allele, 10 one,
# 11 none and 01 missing.
ROWS = [0b01_11_10_00, 0b00_00_00_10, 0b00_00_01_10, 0b11_11_11_10]


@pytest.fixture
def prefix(tmp_path):
    (tmp_path / "study.v2.bed").write_bytes(bytes([0x6C, 0x1B, 1, *ROWS]))
    bim = "1 rs1 0 10 T C", "1 rs2 0 20 T C", "23 . 0 30 C T", "1 rs4 0 40 T C"
    write(tmp_path / "study.v2.bim", *bim)
    write(tmp_path / "study.v2.fam", *(f"F~{x}~0~0~1~{n % 2 + 1}" for n, x in enumerate("ABCD")))
    return tmp_path / "study.v2"


@pytest.fixture
def regenie(tmp_path):
    return write(tmp_path / "sets", "rs1~G1~pLoF", "rs2~G1~pLoF", "rs4~G1~synonymous")


def test_regenies_annotations_with_the_fam_file_as_the_sheet(prefix, regenie):
    cohort = load_cohort(plink=prefix, annotation=regenie)
    assert cohort.samples["status"].tolist() == [0, 1, 0, 1]
    assert dosages(cohort) == {"rs1": [2, 1, 0, -1], "rs2:ref": [1, 0, 0, 0]}
    assert effects(cohort) == [("rs1", "G1", 0.99), ("rs2:ref", "G1", None)]


def test_a_table_of_places_tells_which_allele_is_alt(prefix, tmp_path):
    table = write(tmp_path / "t", "chr pos ref alt gene REVEL", "chrX 30 C T G1 0.4")
    cohort = load_cohort(plink=f"{prefix}.bed", annotation=table, samples=sheet("DBA"))
    assert dosages(cohort) == {"X:30:C:T": [0, -1, 1]}
    assert effects(cohort) == [("X:30:C:T", "G1", 0.4)]


def test_a_bed_file_of_the_wrong_size_or_kind_is_refused(prefix, regenie):
    bed = prefix.with_name("study.v2.bed")
    bed.write_bytes(bed.read_bytes()[:-1])
    assert "4 people by 4 variants need 7" in refusal(plink=prefix, annotation=regenie)
    bed.write_text("chr1\t1\t2\n")
    assert "--make-bed" in refusal(plink=prefix, annotation=regenie)


def test_an_annotation_is_needed(prefix):
    assert "plink needs annotation" in refusal(plink=prefix)
