import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from genemech import InputError
from genemech.evaluation.breast_cancer.published import PAPER_GENES, reported
from genemech.evaluation.breast_cancer.study import comparisons, run_study
from genemech.evaluation.breast_cancer.summary import (
    PAIRS,
    known_drivers,
    of_pair,
    of_setup,
    summarise,
)
from genemech.evaluation.breast_cancer.tumours import read_tumours, subtype_pair
from genemech.figures.benchmark.breast_cancer import draw, render
from support.archives import biogrid, lines, study_files


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("tumours")
    for name, data in {**study_files(), "biogrid.zip": biogrid()}.items():
        (path / name).write_bytes(data)
    return path


@pytest.fixture(scope="module")
def tumours(folder):
    return read_tumours(folder)


@pytest.fixture(scope="module")
def out(folder, tmp_path_factory):
    path = tmp_path_factory.mktemp("study")
    run_study(folder=str(folder), reference_folder=None, seed=0, out=path, splits=2)
    return path


@pytest.fixture
def tables(out):
    return [pd.read_csv(out / name, sep="\t") for name in ("fits.tsv", "genes.tsv")]


def people(cohort):
    ids = cohort.samples["sample"]
    return frozenset(ids[cohort.is_case]), frozenset(ids[~cohort.is_case])


def test_a_pair_has_the_sequenced_patients_of_its_subtypes(tumours):
    cohort = subtype_pair(tumours, "Basal", "LumA")
    counts = cohort.samples.value_counts(["subtype", "status"]).to_dict()
    assert counts == {("Basal", 1): 20, ("LumA", 0): 40}
    carriers = cohort.genotypes[np.asarray(cohort.variants["gene"] == "TP53")].sum(axis=0)
    assert list(carriers > 0) == list(cohort.is_case)
    assert list(cohort.samples["mutation_count"]) == list((cohort.genotypes > 0).sum(axis=0))


def test_only_the_paper_model_is_balanced_and_both_directions_share_people(tumours):
    def groups(data, model, seed=0):
        cohorts = comparisons(data, model, seed, 0)
        return {(key["case"], key["control"]): people(cohort) for key, cohort in cohorts}

    balanced = groups(tumours, "paper")
    assert len(balanced) == 12
    assert all(len(cases) == len(controls) for cases, controls in balanced.values())
    assert balanced["LumA", "Her2"] == balanced["Her2", "LumA"][::-1]
    assert balanced == groups(tumours.without("expression"), "paper") != groups(tumours, "paper", 1)
    assert list(map(len, groups(tumours, "calibrated")["LumA", "Her2"])) == [40, 16]


def test_random_splits_are_distinct_halves_of_luminal_a(tumours):
    splits = [cohort for key, cohort in comparisons(tumours, "paper", 0, 20) if key["split"]]
    assert len(set(map(people, splits))) == 20
    assert all(list(map(len, people(cohort))) == [20, 20] for cohort in splits)
    assert all(set(cohort.samples["subtype"]) == {"LumA"} for cohort in splits)


def test_the_study_fits_everything_and_finds_the_planted_drivers(tables, out):
    fits, genes = tables
    assert len(fits.drop_duplicates(list(fits.columns[:5]))) == len(fits) == 4 * (12 + 2)
    assert fits["calls"].sum() == genes["called"].sum()
    best = of_setup(genes[genes["called"] & (genes["rank"] == 1)], "paper", True)
    for pair, expected in (("Basal", "LumA"), ["TP53", "pair"]), (("LumB", "LumA"), ["MLL3", "no"]):
        assert of_pair(best, *pair)[["gene", "in_paper"]].to_numpy().tolist() == [expected]
    summary = (out / "summary.md").read_text(encoding="utf-8")
    assert "| Basal against Luminal A | TP53, (TTN) | **TP53**" in summary


def test_the_summary_lists_the_known_drivers_and_counts_the_splits_with_no_call(tables, tumours):
    fits, genes = tables
    planted, *others = known_drivers(genes)
    assert planted == ["TP53", "Basal against Luminal A", "1.00", "1"]
    assert len(others) == 6
    assert all(
        posterior == "not in the data" or float(posterior) < 0.5 for *_, posterior, _ in others
    )
    assert all(rank == "" or int(rank.replace(",", "")) > 10 for *_, rank in others[-2:])
    one_false_call = fits.assign(calls=1 * (fits["split"] == 1))
    assert summarise(one_false_call, genes, tumours).count("| 1 of 2 | 0.50 |") == 4


def test_the_figure_has_a_dot_for_each_call_of_the_papers_genes(tables, out, tmp_path):
    panel = draw(*tables).axes[0]
    filled = [
        line for line in panel.lines if line.get_marker() == "o" and line.get_mfc() != "white"
    ]
    calls = of_setup(tables[1], "calibrated", True).query("called and split == 0")
    expected = {
        (PAPER_GENES.index(call.gene), PAIRS.index((call.case, call.control)))
        for call in calls[calls["gene"].isin(PAPER_GENES)].itertuples()
    }
    assert {tuple(line.get_xydata()[0]) for line in filled} == expected != set()
    assert len(panel.patches) == sum(len(reported(*pair)) for pair in PAIRS)
    render(fits=out / "fits.tsv", genes=out / "genes.tsv", folder=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"breast_cancer.png", "breast_cancer.pdf"}


def test_zero_in_log_expression_is_missing_and_the_reference_gives_the_network(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / "biogrid.zip").rename(tmp_path / "biogrid.zip")
    logs = lines(["gene", "TCGA-ZZ-0001", "TCGA-ZZ-0050"], ["G1", 0, 9.5], ["G2", -0.5, 3.5])
    (copy / "data_mrna_seq_v2_rsem.txt").write_bytes(logs)
    with pytest.raises(InputError, match="needs one network file"):
        read_tumours(copy)
    np.testing.assert_equal(
        read_tumours(copy, tmp_path).expression.to_numpy(), [[np.nan, 9.5], [-0.5, 3.5]]
    )


def test_a_missing_subtype_is_refused(folder, tmp_path):
    sheet = shutil.copytree(folder, tmp_path / "copy") / "data_clinical_patient.txt"
    sheet.write_text(sheet.read_text().replace("Her2", "Other"))
    with pytest.raises(InputError, match="no patient has the subtype Her2"):
        read_tumours(sheet.parent)


def test_the_model_names_no_gene():
    root = Path(__file__).parents[3]
    code = "".join(path.read_text(encoding="utf-8") for path in root.glob("inference/*.py"))
    assert "def fit(" in code
    assert not re.search(rf"\b({'|'.join(PAPER_GENES)})\b", code)


def test_the_real_files_are_read(public_data):
    real = read_tumours(public_data / "breast_cancer", public_data / "reference")
    counts = real.samples["subtype"].value_counts().to_dict()
    assert counts == {"LumA": 495, "LumB": 192, "Basal": 171, "Her2": 76}
