"""Made-up data in the layouts of the public archives."""

import gzip
import io
import tarfile
import zipfile
from functools import cache
from itertools import pairwise

import numpy as np

GENES = ["TP53", "PIK3CA", "KMT2C", *(f"G{number}" for number in range(297))]
HEALTHY = [f"GSM{number}" for number in range(0, 12, 2)]
SUBTYPE_SIZES = {"LumA": 41, "LumB": 24, "Basal": 20, "Her2": 16, "Normal": 3}
DRIVERS = {"Basal": "TP53", "LumB": "KMT2C"}
"""Every patient of these subtypes has a mutation in this gene."""


def lines(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()


def biogrid():
    header = ["#BioGRID Interaction ID", "Experimental System Type"]
    header += [
        f"{name} Interactor {end}" for name in ("Official Symbol", "Organism") for end in "AB"
    ]
    edges = [(1, "physical", a, b, 9606, 9606) for a, b in pairwise(GENES)]
    edges.append((2, "genetic", "G5", "G9", 9606, 9606))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("BIOGRID-ORGANISM-Homo_sapiens-3.4.162.tab2.txt", lines(header, *edges))
        archive.writestr("BIOGRID-ORGANISM-Mus_musculus-3.4.162.tab2.txt", lines(header))
    return stream.getvalue()


def series():
    """The healthy have levels near 2^8, and the others near 2^12."""
    rng, people = np.random.default_rng(0), [f'"GSM{number}"' for number in range(12)]
    levels = 2 ** rng.normal([8, 12] * 6, 0.2, (len(GENES), 12))
    return lines(
        ["!Series_platform_id", '"GPL96"'],
        ["!Sample_geo_accession", *people],
        ["!Sample_characteristics_ch1", *['"Gender: F"'] * 12],
        ["!Sample_characteristics_ch1", *['"Illness: Healthy"', '"Illness: Type 2 Diabetes"'] * 6],
        ["!series_matrix_table_begin"],
        ['"ID_REF"', *people],
        *([f'"{probe}_at"', *row.round(1)] for probe, row in enumerate(levels)),
        ["!series_matrix_table_end"],
    )


def platform():
    probes = ([f"{probe}_at", "a title", gene] for probe, gene in enumerate(GENES))
    top = ["^Annotation"], ["!platform_table_begin"], ["ID", "Gene title", "Gene symbol"]
    return lines(*top, *probes, ["!platform_table_end"])


def study_files():
    """cBioPortal's three files. The last Luminal A patient was not sequenced."""
    rng = np.random.default_rng(0)
    subtypes = [label for label, size in SUBTYPE_SIZES.items() for _ in range(size)]
    patients = [f"TCGA-ZZ-{number:04}" for number in range(len(subtypes))]
    mutations = [
        [gene, 1, rng.integers(1, 10**8), "C", "T", "Nonsense_Mutation", f"{patient}-01"]
        for patient, subtype in zip(patients, subtypes, strict=True)
        for gene in (
            DRIVERS.get(subtype, rng.choice(GENES[3:])),
            *rng.choice(GENES[3:], rng.integers(1, 9)),
        )
        if patient != "TCGA-ZZ-0040"
    ]
    header = "Hugo_Symbol Chromosome Start_Position Reference_Allele Tumor_Seq_Allele2"
    header += " Variant_Classification Tumor_Sample_Barcode"
    levels = (2 ** rng.normal(9, 0.3, (len(GENES), len(patients) - 10))).round(2)
    return {
        "data_mutations.txt": lines(header.split(), *mutations),
        "data_clinical_patient.txt": lines(
            ["#Patient Identifier", "Subtype"],
            ["#Identifier to uniquely specify a patient.", "Subtype"],
            ["#STRING", "STRING"],
            ["#1", "1"],
            ["PATIENT_ID", "SUBTYPE"],
            *zip(patients, (f"BRCA_{subtype}" for subtype in subtypes), strict=True),
            ["TCGA-ZZ-9999", ""],
        ),
        "data_mrna_seq_v2_rsem.txt": lines(
            ["Hugo_Symbol", "Entrez_Gene_Id", *(f"{patient}-01" for patient in patients[10:])],
            *([gene, number, *levels[number]] for number, gene in enumerate(GENES)),
            ["", 999, *levels[0]],
        ),
    }


def tarball(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(f"brca_tcga_pan_can_atlas_2018/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


@cache
def archives():
    """Each archive's bytes, by its public name."""
    lengths = [[gene, "ENST1", 300 * (n + 1) if n else "NA"] for n, gene in enumerate(GENES)]
    return {
        "BIOGRID-ORGANISM-3.4.162.tab2.zip": biogrid(),
        "GSE9006-GPL96_series_matrix.txt.gz": gzip.compress(series()),
        "GPL96.annot.gz": gzip.compress(platform()),
        "gnomad.v2.1.1.lof_metrics.by_gene.txt.bgz": gzip.compress(
            lines(["gene", "transcript", "cds_length"], *lengths)
        ),
        "brca_tcga_pan_can_atlas_2018.tar.gz": tarball({"LICENSE": b"", **study_files()}),
    }
