"""Somatic mutations."""

import numpy as np

from genemech.cohort.load import load_cohort
from support.readers import (
    assert_same_data,
    dosages,
    dropped,
    effects,
    levels,
    mutations,
    refusal,
    sheet,
    write,
)

MAF = mutations(
    ("A", "G1", "Missense_Mutation", 1),
    ("A", "G1", "Missense_Mutation", 1),
    ("A", "G1", "Silent", 2),
    ("B", "G1", "Missense_Mutation", 1),
    ("B", "G2", "Nonsense_Mutation", 3),
    ("B", "Unknown", "IGR", 4),
    ("C", "G2", "Silent", 5),
    ("Z", "G3", "Missense_Mutation", 6),
)


def test_coding_mutations_are_variants_and_all_mutations_are_counted():
    cohort = load_cohort(samples=sheet("ABC"), maf=MAF)
    assert dosages(cohort) == {"1:1:C:T": [1, 1, 0], "1:3:C:T": [0, 1, 0]}
    assert effects(cohort) == [("1:1:C:T", "G1", None), ("1:3:C:T", "G2", 0.99)]
    assert cohort.samples["mutation_count"].tolist() == [2, 3, 1]
    assert dropped(cohort, "maf")["not in the sample sheet"] == ["Z"]


def test_a_patient_with_no_row_is_named_and_taken_as_unsequenced():
    cohort = load_cohort(samples=sheet(), maf=MAF, expression=levels())
    assert cohort.sequenced.tolist() == [True, True, True, False]
    assert np.isnan(cohort.samples["mutation_count"].iloc[3])
    assert "no row for 1 listed patient (D)" in cohort.reconciliation.warnings[0]


def test_a_patient_with_no_row_can_be_taken_as_unmutated():
    cohort = load_cohort(samples=sheet(), maf=MAF, maf_absent="unmutated")
    assert cohort.sequenced.all()
    assert cohort.samples["mutation_count"].tolist() == [2, 3, 1, 0]
    assert "taken to have no mutation (D)" in str(cohort.reconciliation)


def test_the_sheets_own_mutation_count_is_kept():
    cohort = load_cohort(samples=sheet("ABC").assign(mutation_count=[7, 8, 9]), maf=MAF)
    assert cohort.samples["mutation_count"].tolist() == [7, 8, 9]


def test_version_lines_trailing_tabs_and_a_repeated_header(tmp_path):
    header, *rows = MAF.to_csv(sep=" ", index=False).splitlines()
    lines = "#version~2.4", header, *(f"{row}  " for row in rows[:3]), "#version~2.4", header
    path = write(tmp_path / "joined.maf", *lines, *rows[3:])
    clean = load_cohort(samples=sheet(), maf=MAF)
    assert_same_data(load_cohort(samples=sheet(), maf=path), clean)


def test_scores_and_the_other_tumour_allele_are_read():
    maf = MAF[3:5].assign(Tumor_Seq_Allele1="G", Tumor_Seq_Allele2="C", PolyPhen="benign(0.02)")
    cohort = load_cohort(samples=sheet(), maf=maf, maf_absent="unmutated")
    assert effects(cohort) == [("1:1:C:G", "G1", 0.02), ("1:3:C:G", "G2", 0.99)]


def test_without_positions_the_protein_change_names_a_mutation():
    maf = MAF.drop(columns="Start_Position")[1:5].assign(HGVSp_Short=["p.A1T", "", "p.A1T", ""])
    cohort = load_cohort(samples=sheet("AB"), maf=maf)
    assert dosages(cohort) == {"G1:p.A1T": [1, 1], "G2:row 4": [0, 1]}


def test_a_missing_column_is_named():
    maf = MAF.drop(columns="Variant_Classification")
    assert "no column 'Variant_Classification'" in refusal(samples=sheet(), maf=maf)
