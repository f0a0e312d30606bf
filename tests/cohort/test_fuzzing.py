"""Seeded damage to every kind of table: each is read, or refused in one line."""

import gzip
import io
import os
import random
import warnings
from pathlib import Path

import pandas as pd
import pytest

from genemech.cohort.load import load_cohort
from genemech.runtime.errors import InputError
from support.readers import levels, mutations, sheet

CASES = Path(__file__).parent / "cases"
ROUNDS = int(os.environ.get("GENEMECH_FUZZ_ROUNDS", "10"))
IDS = [f"S{number:02}" for number in range(1, 49)]
GENES = ["GENE1", "GENE2", "Mgene1", "Mgene2"]
TOKENS = [
    *(b"", b"\t", b"\n", b"\r", b" ", b",", b";", b'"', b"#", b"\0", b"\xff", b"|", b"NA", b"-9"),
    *(
        b"1e999",
        b"-inf",
        b"9" * 30,
        b"1,234",
        b"\xc2\xb2",
        b"0",
        b"gene",
        b"sample",
        b"status",
        b"S01",
    ),
    *(b"///", b"!", b"ENSG01", b"(", b"2-Sep", b"\xef\xbb\xbf", b"sequenced", b"FID"),
]


def case(name):
    return (CASES / name).read_bytes()


def saved(frame, how="to_csv"):
    stream = io.BytesIO()
    getattr(frame, how)(stream, index=False)
    return stream.getvalue()


def people(prefix):
    ids = [f"{prefix}{number:02}" for number in range(1, 13)]
    return {"samples": sheet(ids), "expression": levels(GENES, ids)}


MAF = mutations(*((name, "GENE1", "Missense_Mutation", n) for n, name in enumerate(IDS[:6], 1)))
GCT = b"#1.3\n2\t2\t1\t1\nid\tname\tS01\tS02\ndose\tna\t1\t2\nGENE1\tx\t1\t2\nGENE2\ty\t3\t4\n"
GNOMAD = b"gene,transcript,oe_lof_upper,mis_z,exp_lof\nGENE1,ENST1,0.3,2,9\nGENE2,ENST2,NA,1,0\n"
PROBES = {**people("P"), "expression": CASES / "illumina_platform/expression.tsv"}
TCGA = {"expression": CASES / "tcga_patient_id/expression.tsv", "status_column": "er_status_by_ihc"}

# The keywords that take the file, its name, its bytes, and what else differs from the default.
FILES = {
    "sheet": ("samples", case("numeric_centre/samples.tsv"), {"categorical": "centre"}),
    "sheet.ped": ("samples", case("wide_ped/extra_columns.ped"), {"covariates": "age,sex"}),
    "sheet.fam": ("samples", case("fam_missing_with_case/calls.fam"), people("P")),
    "workbook": ("samples", saved(sheet(IDS), "to_excel"), {}),
    "parquet": ("samples", saved(sheet(IDS), "to_parquet"), {}),
    "gzip": ("samples", gzip.compress(saved(sheet(IDS)), mtime=0), {}),
    "clinical": (
        "samples",
        case("tcga_patient_id/clinical_patient.txt"),
        TCGA | {"case": "Negative"},
    ),
    "series": ("samples expression", case("geo_two_channel/shared_age.txt"), {"covariates": "age"}),
    "covariates": ("covariate_files", case("covariate_file/covar.txt"), {}),
    "pca.eigenvec": ("covariate_files", b"S01 S01 0.1 0.2\nS02 S02 0.3 -0.4\n", {}),
    "counts": ("expression", case("featurecounts/counts.txt"), {}),
    "gct": ("expression", GCT, {}),
    "transposed": ("expression", saved(levels(GENES, IDS[:4]).T.reset_index()), {}),
    "platform": ("platform", case("illumina_platform/platform.soft"), PROBES),
    "biogrid": ("network", case("mouse_biogrid/mouse.tab3.txt"), {}),
    "maf": ("maf", saved(MAF), {}),
    "features": ("gene_features", GNOMAD, {}),
    "priors": ("gene_priors", b"gene\tweight\nGENE1\t2\nGENE2\t0.5\n", {}),
    "aliases": ("aliases", saved(pd.DataFrame({"old": ["GENE1", "B|C"], "new": ["X", "Y"]})), {}),
}


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        # Headers decide the most, so the start of the file is hit most often.
        at = int(len(data) * chance.random() ** 2)
        lines = data.split(b"\n")
        line = int(len(lines) * chance.random() ** 2)
        mark = max((b"\t", b",", b" "), key=data.count)
        rows = [own.split(mark) for own in lines]
        column, token = chance.randrange(min(8, len(rows[line]))), chance.choice(TOKENS)

        def with_cell(row, column=column, token=token, mark=mark):
            return mark.join([*row[:column], token, *row[column + 1 :]])

        data = chance.choice(
            [
                data[:at],
                data[:at] + token + data[at + chance.randint(0, 4) :],
                data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join(lines[: line + 1] + lines[line:]),
                b"\n".join([*lines[: line + 1], b""]),
                b"\n".join([*lines[:line], with_cell(rows[line]), *lines[line + 1 :]]),
                b"\n".join([*lines[: line + 1], *map(with_cell, rows[line + 1 : -1]), b""]),
                b"\n".join(mark.join(row[:column] + row[column + 1 :]) for row in rows),
            ]
        )
    return data


@pytest.mark.parametrize("name", FILES)
def test_damage_is_read_or_refused_in_one_line(tmp_path, name):
    keywords, whole, others = FILES[name]
    path = tmp_path / name
    usual = {"samples": sheet(IDS[:8]), "expression": levels(GENES, IDS[::5] + IDS[1:4])}
    sources = usual | others | dict.fromkeys(keywords.split(), path) | {"quality_control": False}
    path.write_bytes(whole)
    load_cohort(**sources)
    chance, refusals = random.Random(name), []
    for _ in range(ROUNDS):
        path.write_bytes(damaged(whole, chance))
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                load_cohort(**sources).covariate_matrix()
        except InputError as error:
            refusals.append(str(error))
    assert not [message for message in refusals if "\n" in message]
