from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genemech
from genemech.cohort.cohort import MISSING
from genemech.cohort.quality.control import control_quality
from genemech.cohort.quality.kinship import PARTNERS, find_relatives, genotype_bits, king
from genemech.cohort.quality.markers import gather_markers
from support.populations import child, cohort_of, draw, plink2

CASE = Path(__file__).parents[1] / "cases" / "repeat_patient"


def families(frequencies, people=300):
    """P0 and P2 are one person, P4 and P6 siblings, P8 and P10 half-siblings: all are cases."""
    rng = np.random.default_rng(0)
    dosages, (a, b, c, d, e) = draw(rng, frequencies, people), draw(rng, frequencies, 5).T
    dosages[:, 2] = dosages[:, 0]
    for row, parents in {4: (a, b), 6: (a, b), 8: (c, d), 10: (c, e)}.items():
        dosages[:, row] = child(rng, *parents)
    return dosages


def pairs_of(cohort):
    pairs = cohort.quality["relatives"].measures["pairs"]
    return {(pair["first"], pair["second"]): pair["kinship"] for pair in pairs}


def test_kinship_is_that_of_plink2(tmp_path):
    rng = np.random.default_rng(1)
    dosages = families(rng.uniform(0.1, 0.9, 1000), people=30)
    dosages[rng.random(dosages.shape) < 0.03] = MISSING
    theirs = pd.read_csv(f"{plink2(dosages, tmp_path, '--make-king-table')}.kin0", sep="\t")
    pairs = theirs[["#IID1", "IID2"]].map(lambda name: int(name[1:])).to_numpy()
    ours = king(genotype_bits(gather_markers(cohort_of(dosages))), pairs)
    assert len(ours) == 30 * 29 / 2
    assert ours == pytest.approx(theirs["KINSHIP"].to_numpy(), abs=1e-5)


@pytest.mark.parametrize(
    ("frequencies", "basis"),
    [(np.linspace(0.05, 0.5, 5000), "common"), (np.full(20_000, 0.003), "rare")],
)
def test_relatives_are_named_and_count_once(frequencies, basis):
    checked = control_quality(cohort_of(families(frequencies)))
    expected = {("P0", "P2"): 0.5, ("P4", "P6"): 0.25, ("P8", "P10"): 0.125}
    assert pairs_of(checked) == pytest.approx(expected, abs=0.04)
    check = checked.quality["relatives"]
    assert (check.verdict, check.measures["basis"]) == ("adjusted", basis)
    assert check.left_out == ["P2", "P6", "P10"]
    assert len(checked.samples) == checked.genotypes.shape[1] == 297


def test_pairs_measured_grow_linearly_with_people():
    dosages = draw(np.random.default_rng(0), np.full(3000, 0.01), 1000)
    assert 1000 <= len(find_relatives(gather_markers(cohort_of(dosages))).pairs) <= PARTNERS * 1000


def test_a_patient_keeps_parents_who_are_controls_and_parents_outlast_a_child():
    rng = np.random.default_rng(2)
    dosages = draw(rng, np.linspace(0.05, 0.5, 3000), 60)
    dosages[:, 0] = child(rng, dosages[:, 1], dosages[:, 3])
    dosages[:, 2] = child(rng, dosages[:, 4], dosages[:, 6])
    checked = control_quality(cohort_of(dosages))
    assert set(pairs_of(checked)) == {("P0", "P1"), ("P0", "P3"), ("P2", "P4"), ("P2", "P6")}
    assert checked.quality["relatives"].left_out == ["P2"]


def test_one_person_as_both_case_and_control_is_a_warning():
    dosages = draw(np.random.default_rng(3), np.linspace(0.05, 0.5, 1000), 40)
    dosages[:, 1] = dosages[:, 0]
    check = control_quality(cohort_of(dosages)).quality["relatives"]
    assert (check.verdict, check.left_out) == ("warning", [])
    assert "check the labels" in check.finding


@pytest.mark.parametrize("frequencies", [np.linspace(0.05, 0.5, 3000), np.full(30_000, 0.004)])
def test_a_small_drifted_population_is_not_a_family(frequencies):
    rng = np.random.default_rng(4)
    dosages = np.hstack([draw(rng, frequencies, 270), draw(rng, frequencies, 30, drift=0.05)])
    assert pairs_of(control_quality(cohort_of(dosages))) == {}


def test_patients_who_share_founder_alleles_in_a_panel_are_not_relatives():
    dosages = draw(np.random.default_rng(5), np.full(400, 0.002), 1000)
    dosages[[0, 10, 20], :12] = 1
    checked = control_quality(cohort_of(dosages))
    assert (checked.quality["relatives"].verdict, len(checked.samples)) == ("not checked", 1000)


@pytest.mark.parametrize("options", [{}, {"max_frequency": 0.1}, {"drop_relatives": False}])
def test_a_repeated_patient_and_two_pairs_of_siblings(options):
    cohort = genemech.load_cohort(
        samples=CASE / "samples.tsv", vcf=CASE / "cohort.vcf.gz", **options
    )
    expected = {("S01", "S02"): 0.5, ("S03", "S04"): 0.26, ("S05", "S06"): 0.26}
    assert pairs_of(cohort) == pytest.approx(expected, abs=0.005)
    assert any("S01 and S02 0.50" in warning for warning in cohort.reconciliation.warnings)
    cases = 24 if "drop_relatives" in options else 21
    assert cohort.is_case.sum() == cohort.reconciliation.cohort["cases"] == cases


def test_siblings_are_found_in_a_population_with_none_of_the_rarest_alleles():
    rng = np.random.default_rng(6)
    dosages = np.zeros((60_000, 400), dtype=np.int8)
    dosages[np.arange(50_000)[:, None], rng.integers(100, 400, (50_000, 2))] = 1
    isolate = draw(rng, np.full(10_000, 0.025), 102)
    isolate[:, 0], isolate[:, 2] = (child(rng, isolate[:, 100], isolate[:, 101]) for _ in range(2))
    dosages[50_000:, :100] = isolate[:, :100]
    assert list(pairs_of(control_quality(cohort_of(dosages)))) == [("P0", "P2")]
