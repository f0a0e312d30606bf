"""Public files as their makers wrote them, against plain readings of the same files."""

import gzip

import numpy as np
import pandas as pd
import pytest
from bed_reader import open_bed
from cyvcf2 import VCF

from genemech.cohort.formats.expression import read_expression
from genemech.cohort.formats.network import read_network
from genemech.cohort.load import load_cohort
from genemech.cohort.reconciliation import Account
from support.readers import account, dosages, load_vcf, refusal, sheet, site


@pytest.fixture
def formats(public_data):
    return public_data / "formats"


def pairs(a, b):
    return {frozenset(pair) for pair in zip(a, b, strict=True) if pair[0] != pair[1]}


def test_a_vep_vcf(formats):
    path = formats / "gemini_60samples_vep_csq.vcf.gz"
    with gzip.open(path, "rt") as lines:
        header, *rows = (line.rstrip("\n").split("\t") for line in lines if line[:2] != "##")
    cohort = load_cohort(vcf=path, samples=sheet(header[9:]))
    expected = {}
    for row in rows:
        coding = ",".join(entry for entry in row[7].split(",") if "NMD_transcript" not in entry)
        if any(term in coding for term in ("missense_variant", "frameshift_var", "stop_gained")):
            calls = [cell.split(":")[0] for cell in row[9:]]
            major = "".join(calls).count("1") > "".join(calls).count("0")
            counts = [-1 if "." in call else call.count("10"[major]) for call in calls]
            if max(counts) > 0:
                expected[f"{row[0][3:]}:{row[1]}:{row[3]}:{row[4]}" + ":ref" * major] = counts
    assert len(expected) > 80
    assert dosages(cohort) == expected
    assert cohort.variants["harmfulness"].notna().mean() > 0.9
    (warning,) = account(cohort, "vcf").warnings
    assert "carrier calls have low quality" in warning


def test_a_snpeff_vcf_without_coding_variants_says_so(formats):
    path = formats / "slivar_6samples_csq_ann.vcf.gz"
    message = refusal(vcf=path, samples=sheet(VCF(str(path)).samples))
    assert "2 variants: did not pass FILTER" in message
    assert "114 variants: not coding" in message


def test_an_annovar_table_finds_the_vcf_records_that_it_came_from(formats, tmp_path):
    path = formats / "vapr_G1000.hg19_multianno.txt"
    rows = [line.split("\t") for line in path.read_text().splitlines()[1:]]
    assert len(rows) == 16
    records = {site(r[15], chrom=r[14], ref=r[17], alt=r[18], info="."): None for r in rows}
    message = refusal(load_vcf, tmp_path, *records, annotation=path)
    assert "16 variants: not coding" in message
    assert "no annotation" not in message


def test_plink_with_regenies_annotations(formats):
    bed = open_bed(formats / "example_3chr.bed")
    files = {"plink": formats / "example_3chr", "annotation": formats / "example_3chr.annotations"}
    cohort = load_cohort(samples=sheet(bed.iid), **files)
    np.testing.assert_array_equal(cohort.genotypes.toarray().T, np.nan_to_num(bed.read(), nan=-1))
    assert (cohort.variants["harmfulness"] == 0.99).sum() == 358
    assert "cannot tell cases from controls" in refusal(**files)


@pytest.mark.parametrize("layout", ["tab2", "tab3"])
def test_biogrid(formats, layout):
    (path,) = formats.glob(f"BIOGRID*{layout}.txt")
    table = pd.read_table(path)
    human = (table.filter(regex="^Organism (ID )?Interactor") == 9606).all(axis=1)
    table = table[human & (table["Experimental System Type"] == "physical")]
    expected = pairs(*(table[f"Official Symbol Interactor {end}"] for end in "AB"))
    network = read_network(path)
    assert pairs(network["gene_a"], network["gene_b"]) == expected
    assert len(network) == len(expected) > 0


def test_string(formats):
    (path,) = formats.glob("string_v11.0_*links*")
    links = pd.read_table(path, sep=" ")
    ids = pd.concat([links["protein1"], links["protein2"]]).unique()
    names = pd.DataFrame({"id": ids, "preferred_name": [f"P{name[-8:]}" for name in ids]})
    sure = links[links["combined_score"] >= 700]
    assert len(read_network(path, string_names=names)) == len(pairs(sure.protein1, sure.protein2))


def test_a_geo_series_with_its_platform(formats):
    series = formats / "GSE20333_series_matrix.txt.gz"
    expression = read_expression(series, platform=formats / "GPL96_platform.soft.gz")
    probes = pd.read_table(series, comment="!", index_col=0)
    assert expression.columns.tolist() == probes.columns.tolist()
    np.testing.assert_allclose(expression.loc["RFC2"], probes.loc["1053_at"], rtol=1e-6)
    assert len(expression) > 7000


def test_a_platform_that_is_cut_short_is_warned_of(formats):
    path = formats / "GPL97.annot.head.txt"
    first = next(line for line in path.read_text().splitlines() if line[:1].isdigit()).split("\t")
    record = Account()
    probes = pd.DataFrame({"ID_REF": [first[0]], "A": [1.0]})
    assert read_expression(probes, platform=path, account=record).index.tolist() == [first[2]]
    assert "no end mark" in record.warnings[0]


def test_the_breast_cancer_files(public_data):
    folder = public_data / "breast_cancer"
    cohort = load_cohort(
        samples=folder / "brca_subtypes_tcgabiolinks.tsv.gz",
        status_column="BRCA_Subtype_PAM50",
        case="Basal",
        maf=folder / "brca_firehose.maf.gz",
        expression=folder / "brca_expression_log2rsem_joined.tsv.gz",
        network=public_data / "reference" / "biogrid_human_2015.tsv.gz",
    )
    assert cohort.sequenced[cohort.expression_samples].sum() == 656
    assert account(cohort, "network").found["edges"] == 250_802
    assert "TP53" in set(cohort.network["gene_a"])
    maf = pd.read_table(folder / "brca_firehose.maf.gz", dtype=str)
    change = ["Chromosome", "Start_Position", "Reference_Allele", "Tumor_Seq_Allele2"]
    counts = maf.drop_duplicates([*change, "Tumor_Sample_Barcode"])["Tumor_Sample_Barcode"]
    people = cohort.samples[cohort.sequenced].set_index("sample")
    assert people["mutation_count"].tolist() == counts.value_counts()[people.index].tolist()
