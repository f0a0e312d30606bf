"""Batches of simulated cohorts on disk. The truth is kept in another file."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from ...cohort.cohort import Cohort
from ...datasets.reference import Reference
from ...runtime.arrays import Floats, Ints
from .archive import Archive, reading, writing

# The simulator rounds expression and harmfulness to three decimals.
THOUSAND = 1000


def save_cohorts(cohorts: Iterable[tuple[str, Cohort]], reference: Reference, path: Path) -> None:
    """Write named cohorts, holding one at a time. They share the reference's genes and network."""
    with writing(path) as archive:
        archive.put("genes", reference.genes.tolist())
        archive.put_array("edges", reference.edges)
        names = []
        for name, cohort in cohorts:
            archive.put(f"{name}/samples", cohort.samples.to_dict("list"))
            archive.put(f"{name}/covariates", cohort.covariates)
            _put_variants(archive, name, cohort, reference.index)
            _put_expression(archive, name, cohort)
            names.append(name)
        archive.put("cohorts", names)


def load_cohorts(path: Path) -> Iterator[tuple[str, Cohort]]:
    """The cohorts that `save_cohorts` was given, one at a time."""
    with reading(path) as archive:
        genes = pd.Index(archive.get("genes"), name="gene")
        a, b = archive.get_array("edges").T
        network = pd.DataFrame({"gene_a": genes.take(a), "gene_b": genes.take(b)})
        for name in archive.get("cohorts"):
            samples = pd.DataFrame(archive.get(f"{name}/samples"))
            samples = samples.astype(dict.fromkeys(samples.columns[1:], np.int8))
            variants = _get_variants(archive, name, genes)
            genotypes = _get_genotypes(archive, name, len(samples))
            people = samples["sample"].rename(None)
            expression = pd.DataFrame(_get_expression(archive, name), genes, people, copy=False)
            covariates = tuple(archive.get(f"{name}/covariates"))
            # A shallow copy is copied on write, so no method can alter the next cohort's network.
            edges = network.copy(deep=False)
            yield name, Cohort(samples, variants, genotypes, expression, edges, None, covariates)


def _put_variants(archive: Archive, name: str, cohort: Cohort, genes: pd.Index) -> None:
    variants, genotypes = cohort.variants, cohort.genotypes
    assert variants is not None
    assert genotypes is not None
    archive.put_array(f"{name}/variants", variants["variant"].to_numpy(bytes))
    archive.put_array(f"{name}/genes", _narrow(genes.get_indexer(variants["gene"])))
    archive.put_array(f"{name}/harmfulness", _thousandths(variants["harmfulness"].to_numpy()))
    archive.put_array(f"{name}/carriers", _narrow(np.diff(genotypes.indptr)))
    # Gaps between the carriers of a common variant are small numbers, which pack well.
    archive.put_array(f"{name}/gaps", _narrow(np.diff(genotypes.indices, prepend=0)))
    archive.put_array(f"{name}/dosages", genotypes.data)


def _get_variants(archive: Archive, name: str, genes: pd.Index) -> pd.DataFrame:
    identifiers = pa.array(archive.get_array(f"{name}/variants")).cast(pa.string())
    return pd.DataFrame(
        {
            "variant": identifiers.to_pandas(),
            "gene": genes.take(archive.get_array(f"{name}/genes")),
            "harmfulness": archive.get_array(f"{name}/harmfulness") / THOUSAND,
        }
    )


def _get_genotypes(archive: Archive, name: str, people: int) -> sparse.csr_array:
    starts = np.cumsum(np.append(0, archive.get_array(f"{name}/carriers")), dtype=np.int32)
    carriers = np.cumsum(archive.get_array(f"{name}/gaps"), dtype=np.int32)
    dosages = archive.get_array(f"{name}/dosages")
    return sparse.csr_array((dosages, carriers, starts), shape=(len(starts) - 1, people))


def _put_expression(archive: Archive, name: str, cohort: Cohort) -> None:
    assert cohort.expression is not None
    levels = _thousandths(cohort.expression.to_numpy()).astype(np.int32)
    lowest = levels.min(axis=1, keepdims=True)
    archive.put_array(f"{name}/lowest", lowest)
    archive.put_array(f"{name}/expression", _narrow(levels - lowest))


def _get_expression(archive: Archive, name: str) -> Floats:
    levels = archive.get_array(f"{name}/expression").astype(np.float32)
    levels += archive.get_array(f"{name}/lowest").astype(np.float32)
    levels /= np.float32(THOUSAND)
    return levels


def _thousandths(values: Floats) -> Ints:
    whole = np.rint(values * THOUSAND)
    if not np.array_equal(whole / THOUSAND, values):
        raise ValueError("the cohort store would lose values that have over three decimals")
    return _narrow(whole)


def _narrow(values: Ints | Floats) -> Ints:
    """Whole numbers in 16 bits where they fit, and otherwise in 32."""
    fits = values.size == 0 or max(values.max(), -values.min()) <= np.iinfo(np.int16).max
    return values.astype(np.int16 if fits else np.int32)
