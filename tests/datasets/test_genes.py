"""gnomAD's rates, and the genes of diseases."""

import pandas as pd
import pytest

from genemech import InputError
from genemech.datasets.genes import read_disease_genes, read_gene_rates

GNOMAD = "gene,obs_lof,obs_mis,obs_syn,oe_lof_upper\nB,1,20,9,0.3\nA,NA,5,2,NA\nB,4,90,40,1.1\n"
DISEASES = "disease,gene\nAnemia,HBB\nanemia\u00a0,FANCA\nanemia,HBB\nasthma,IL33\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def test_a_repeated_gene_keeps_its_longer_row(path):
    path.write_text(GNOMAD)
    rates = read_gene_rates(path).fillna(-1)
    assert rates.T.to_dict("list") == {"A": [0, 5, 2, -1], "B": [4, 90, 40, 1.1]}


@pytest.mark.parametrize(
    ("old", "new", "cause"), [("obs_syn", "x", "no column 'obs_syn'"), (",20,", ",-2,", "line 2")]
)
def test_malformed_rates_are_refused(path, old, new, cause):
    path.write_text(GNOMAD.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_gene_rates(path)


def genes_of(path, disease="", *, among=("FANCA", "HBB", "IL33"), fewest=1, seed=0):
    return read_disease_genes(path, disease, among=pd.Index(among), fewest=fewest, seed=seed)


def test_a_disease_is_found_whatever_its_case_and_a_slip_gets_a_hint(path):
    path.write_text(DISEASES)
    assert genes_of(path, "ANEMIA") == ["FANCA", "HBB"]
    with pytest.raises(InputError, match=r"no disease 'anaemia'.*'anemia'"):
        genes_of(path, "anaemia")
    with pytest.raises(InputError, match="none of the cohort's genes, such as G1"):
        genes_of(path, "anemia", among=["G1"])


def test_an_unnamed_disease_is_drawn_from_those_that_are_large_enough(path):
    path.write_text(DISEASES)
    assert {len(genes_of(path, seed=seed)) for seed in range(10)} == {1, 2}
    assert {len(genes_of(path, seed=seed, fewest=2)) for seed in range(10)} == {2}
    with pytest.raises(InputError, match="no disease has 3 to 200"):
        genes_of(path, fewest=3)


def test_a_plain_list_is_one_disease(path):
    path.write_text("gene\nHBB\nIL33\nTTN\n")
    assert genes_of(path) == ["HBB", "IL33"]
