"""Slips that would otherwise give a result that is not what the user thinks it is."""

import numpy as np
import pandas as pd
import pytest

import genemech
from genemech.cohort.formats.export import export_cohort
from support.command import run
from support.planted import planted_tables


def reconciled(**changes):
    return str(genemech.load_cohort(**{**planted_tables(), **changes}).reconciliation)


@pytest.fixture
def example(tmp_path):
    export_cohort(genemech.simulate(genes=40, cases=30, causal_genes=3).cohort, tmp_path / "in")
    return tmp_path / "in"


@pytest.mark.parametrize(
    "words",
    [
        "fit --out o --network a.tsv --network b.tsv",
        "fit c --out o --covariates age --covariates=sex",
        "score c --out o --method cast --method skat",
    ],
)
def test_a_repeated_option_is_refused(words):
    assert "is given more than once" in run(*words.split()).error


def test_a_simulation_is_not_written_into_source_code(tmp_path):
    (tmp_path / "__init__.py").touch()
    assert "is a Python package" in run("simulate", "--out", tmp_path).error


def test_a_vcf_left_unread_in_a_folder_is_named(example):
    warning = "cohort.vcf.gz is beside it, but is read only with --vcf"
    assert warning in str(genemech.load_cohort(example).reconciliation)
    with_it = genemech.load_cohort(example, vcf=example / "cohort.vcf.gz")
    assert warning not in str(with_it.reconciliation)


def test_a_vcf_can_be_saved_as_a_cohort_and_scored(example, tmp_path):
    saved, scores = tmp_path / "saved", tmp_path / "cast.tsv"
    fit = "fit", example, "--vcf", example / "cohort.vcf.gz", "--out", tmp_path / "out"
    assert run(*fit, "--no-report", "--save-cohort", saved).status == 0
    assert run("score", saved, "--method", "cast", "--out", scores).status == 0
    assert pd.read_csv(scores, sep="\t")["p_value"].notna().sum() > 5
    assert "needs a new folder" in run(*fit, "--save-cohort", example).error


def test_a_network_without_a_usable_edge_is_warned_of():
    network = pd.DataFrame({"gene_a": ["G0", "G1"], "gene_b": ["7.5", "8.25"]})
    assert "no edge joins" in reconciled(network=network)
    assert "no edge joins" not in reconciled()


def test_covariates_their_gaps_and_somatic_data_are_stated():
    samples = planted_tables()["samples"].assign(age=np.arange(120.0), mutation_count=3)
    samples.loc[:1, ["age", "site"]] = np.nan
    text = reconciled(samples=samples, covariates=["age", "site"])
    for words in ("covariates: age, site", "taken as its mean", "taken as north", "somatic"):
        assert words in text
