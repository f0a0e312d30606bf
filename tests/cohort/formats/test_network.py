"""Networks."""

import zipfile

import pytest

from genemech.cohort.formats.network import read_network
from support.readers import refusal, write


def edges(path, **options):
    return read_network(path, **options).to_numpy().tolist()


def biogrid(path, organism):
    ends = [f"{stem}~Interactor~{end}" for stem in ("Official~Symbol", organism) for end in "AB"]
    return write(
        path,
        " ".join(["#BioGRID~Interaction~ID", *ends, "Experimental~System~Type"]),
        "1 G1 G2 9606 9606 physical",
        "2 G2 G1 9606 9606 physical",
        "3 G1 G1 9606 9606 physical",
        "4 G1 G3 9606 9606 genetic",
        "5 G1 G4 9606 10090 physical",
        "6 G2 G3 9606 9606 physical",
    )


@pytest.mark.parametrize("organism", ["Organism", "Organism~ID"], ids=["tab2", "tab3"])
def test_biogrid_gives_human_physical_edges_once(tmp_path, organism):
    assert edges(biogrid(tmp_path / "all.txt", organism)) == [["G1", "G2"], ["G2", "G3"]]


def test_the_human_file_is_taken_from_biogrids_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("BIOGRID-ORGANISM-Bos_taurus-4.tab3.txt", "X\tY\n")
        archive.write(biogrid(tmp_path / "h", "Organism"), "BIOGRID-ORGANISM-Homo_sapiens-4.txt")
    assert edges(tmp_path / "all.zip") == [["G1", "G2"], ["G2", "G3"]]


def test_string_needs_its_names_and_keeps_confident_links(tmp_path):
    rows = "9606.ENSP1~9606.ENSP2~700", "9606.ENSP2~9606.ENSP1~700", "9606.ENSP1~9606.ENSP3~699"
    links = write(tmp_path / "links", "protein1~protein2~combined_score", *rows)
    named = (f"9606.ENSP{n} G{n} 100" for n in (1, 2, 3))
    names = write(tmp_path / "info", "#string_protein_id preferred_name protein_size", *named)
    assert edges(links, string_names=names) == [["G1", "G2"]]
    assert "--string-names" in refusal(read_network, links)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("bare.txt", ["G1 G2", "G2 G3"]),
        ("weighted.csv", ["G1,G2,0.5", "G2,G3,1"]),
        ("named.tsv", ["id source target", "1 G1 G2", "2 G2 G3"]),
        ("cytoscape.sif", ["G1 pp G2", "G2 pp G3"]),
    ],
)
def test_any_edge_list(tmp_path, name, lines):
    assert edges(write(tmp_path / name, *lines)) == [["G1", "G2"], ["G2", "G3"]]


def test_mitab_names_genes_among_other_ids(tmp_path):
    header = "#ID(s)~interactor~A ID(s)~interactor~B " + " ".join(
        f"{name}~interactor~{end}" for name in ("Alt.~ID(s)", "Alias(es)", "Taxid") for end in "AB"
    )
    human, yeast = "taxid:9606(human)|taxid:9606(Homo~sapiens)", "taxid:559292"
    aliases = "psi-mi:p53(display_short)|uniprotkb:TP53(gene~name) uniprotkb:MDM2(gene~name)"
    others = "biogrid:1|entrez~gene/locuslink:MAP2K4|x:y entrez~gene/locuslink:FLNC"
    rows = f"a b - - {aliases} {human} {human}", f"c d {others} - - {human} {human}"
    path = write(tmp_path / "n.txt", header, *rows, f"e f {others} - - {human} {yeast}")
    assert read_network(path).to_numpy().tolist() == [["TP53", "MDM2"], ["MAP2K4", "FLNC"]]
