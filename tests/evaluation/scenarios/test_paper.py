import pytest

from genemech import InputError
from genemech.evaluation.scenarios.paper import paper
from support.scenarios import SUPPLIED, same


def run(**options):
    supplied = {name: value() for name, value in SUPPLIED.items()}
    return paper.run(seed=1, causal_genes=4, **supplied, **options)


def test_a_gene_set_gives_the_same_people_on_another_network(tmp_path):
    genes = SUPPLIED["reference"]().genes.tolist()
    rows = [f"gout\t{gene}" for gene in genes[10:16]] + [f"other\t{gene}" for gene in genes[20:]]
    (tmp_path / "sets.tsv").write_text("\n".join(["disease\tgene", *rows]))
    (tmp_path / "edges.tsv").write_text(f"gene_a\tgene_b\n{genes[0]}\t{genes[1]}\n")
    first, causal = run(gene_sets=tmp_path / "sets.tsv", disease="gout")
    second, again = run(
        gene_sets=tmp_path / "sets.tsv", disease="gout", network=tmp_path / "edges.tsv"
    )
    assert len(causal) == 4
    assert set(causal) == set(again) < set(genes[10:16])
    assert second.network.to_numpy().tolist() == [genes[:2]]
    assert same(first.without("network"), second.without("network"))


def test_a_disease_needs_its_table():
    with pytest.raises(InputError, match="needs gene_sets"):
        run(disease="gout")
