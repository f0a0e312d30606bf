"""gnomAD's rates, and the genes of diseases."""

import pytest

from genemech import InputError
from genemech.datasets.genes import read_disease_genes, read_gene_rates

GNOMAD = "gene,obs_lof,obs_mis,obs_syn,oe_lof_upper\nB,1,20,9,0.3\nA,NA,5,2,NA\nB,4,90,40,1.1\n"
DISEASES = "disease,gene\nAnemia,HBB\nanemia,FANCA\nanemia,HBB\nasthma,IL33\n"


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


def test_a_disease_is_found_whatever_its_case_and_a_slip_gets_a_hint(path):
    path.write_text(DISEASES)
    assert read_disease_genes(path, "ANEMIA") == ["FANCA", "HBB"]
    with pytest.raises(InputError, match=r"no disease 'anaemia'.*'anemia'"):
        read_disease_genes(path, "anaemia")
