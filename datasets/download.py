"""From the public archives to folders of reference data and of breast cancer data."""

import gzip
import shutil
import tarfile
from pathlib import Path, PurePosixPath

import pandas as pd

from ..cohort.formats.expression import read_expression
from ..cohort.formats.network import read_network
from ..cohort.formats.sheet import read_sheet
from ..cohort.reconciliation import Account
from ..cohort.tables.table import read_table, write_table
from ..runtime.atomic import atomic_files
from ..runtime.errors import InputError
from .download_cache import fetch
from .reference_files import FEWEST_HEALTHY

BIOGRID = (
    "https://downloads.thebiogrid.org/Download/BioGRID/Release-Archive/"
    "BIOGRID-3.4.162/BIOGRID-ORGANISM-3.4.162.tab2.zip"
)
GSE9006 = (
    "https://ftp.ncbi.nlm.nih.gov/geo/series/GSE9nnn/GSE9006/matrix/"
    "GSE9006-GPL96_series_matrix.txt.gz"
)
GPL96 = "https://ftp.ncbi.nlm.nih.gov/geo/platforms/GPLnnn/GPL96/annot/GPL96.annot.gz"
GNOMAD = (
    "https://storage.googleapis.com/gcp-public-data--gnomad/release/2.1.1/constraint/"
    "gnomad.v2.1.1.lof_metrics.by_gene.txt.bgz"
)
TCGA_BRCA = "https://datahub.assets.cbioportal.org/brca_tcga_pan_can_atlas_2018.tar.gz"

ORIGINALS = "originals"
_NETWORK = "biogrid_human.tsv"
_STUDY_FILES = ("data_mutations.txt", "data_clinical_patient.txt", "data_mrna_seq_v2_rsem.txt")


def download_reference(cache: str | Path, *, mirror: str | None = None) -> Path:
    """Make `cache/reference`, which `read_reference` reads, from archives in `cache/originals`."""
    addresses = BIOGRID, GSE9006, GPL96, GNOMAD
    biogrid, series, platform, gnomad = fetch(addresses, Path(cache, ORIGINALS), mirror)
    with atomic_files(folder := Path(cache, "reference")) as scratch:
        write_table(read_network(biogrid), scratch / _NETWORK)
        write_table(_healthy_expression(series, platform), scratch / "gse9006_healthy.tsv")
        write_table(_coding_lengths(gnomad), scratch / "gnomad_cds_length.tsv")
    return folder


def download_breast_cancer(cache: str | Path, *, mirror: str | None = None) -> Path:
    """Make `cache/breast_cancer`: TCGA's mutations, subtypes and expression, and BioGRID."""
    biogrid, study = fetch((BIOGRID, TCGA_BRCA), Path(cache, ORIGINALS), mirror)
    with atomic_files(folder := Path(cache, "breast_cancer")) as scratch:
        _unpack(study, scratch)
        write_table(read_network(biogrid), scratch / _NETWORK)
    return folder


def _healthy_expression(series: Path, platform: Path) -> pd.DataFrame:
    """The series also holds children with diabetes. Its controls have `Illness: Healthy`."""
    samples = read_sheet(series, Account("samples", str(series))).table
    is_healthy = samples.text(samples.require("illness")).str.lower() == "healthy"
    healthy = samples.text(samples.require("geo_accession"))[is_healthy]
    expression = read_expression(series, platform=platform)
    expression = expression.loc[:, expression.columns.isin(healthy)]
    if expression.shape[1] < FEWEST_HEALTHY:
        raise InputError(f"{series}: only {expression.shape[1]} of its samples are healthy")
    print(f"{series.name}: {expression.shape[1]} of {len(samples)} samples are healthy")
    return expression.reset_index()


def _coding_lengths(gnomad: Path) -> pd.DataFrame:
    table = read_table(gnomad, expect=("gene", "cds_length"))
    genes, lengths = table.require("gene"), table.require("cds_length")
    known = pd.DataFrame({"gene": table.text(genes), "cds_length": table.numbers(lengths)})
    return known[known["cds_length"] > 0]


def _unpack(study: Path, folder: Path) -> None:
    """Copy three files out of cBioPortal's archive. No path is taken from the archive."""
    wanted = set(_STUDY_FILES)
    try:
        with tarfile.open(study, "r|gz") as archive:
            for member in archive:
                name = PurePosixPath(member.name).name
                if name in wanted and member.isfile() and (source := archive.extractfile(member)):
                    with gzip.open(folder / f"{name}.gz", "wb", compresslevel=1) as copy:
                        shutil.copyfileobj(source, copy)
                    wanted.remove(name)
    except tarfile.TarError:
        raise InputError(f"{study}: is not a whole tar archive") from None
    if wanted:
        raise InputError(f"{study}: has no {' and no '.join(sorted(wanted))}")
