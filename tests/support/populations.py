"""Dense genotypes of populations and families, drawn without the project's simulators."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from genemech.cohort.cohort import Cohort, Synonymous


def draw(rng, frequencies, people, *, drift=0.0):
    """Variants by people. With `drift`, from a population at that F_ST (Balding and Nichols)."""
    if drift:
        scale = (1 - drift) / drift
        frequencies = rng.beta(scale * frequencies, scale * (1 - frequencies))
    return rng.binomial(2, frequencies[:, None], (len(frequencies), people)).astype(np.int8)


def child(rng, mother, father):
    return rng.binomial(1, mother / 2) + rng.binomial(1, father / 2)


def variants_of(dosages, *, per_gene=2, chromosome="1", first=1):
    rows = np.arange(len(dosages))
    return pd.DataFrame(
        {
            "variant": [f"{chromosome}:{first + row}:C:T" for row in rows],
            "gene": [f"G{chromosome}_{row // per_gene}" for row in rows],
        }
    )


def cohort_of(dosages, is_case=None, *, synonymous=None, variants=None, per_gene=2, **columns):
    """People P0, P1 and so on; by default cases and controls by turns."""
    people = np.arange(dosages.shape[1])
    status = np.asarray(people % 2 == 0 if is_case is None else is_case, dtype=np.int8)
    samples = pd.DataFrame({"sample": [f"P{row}" for row in people], "status": status, **columns})
    if synonymous is not None:
        listed = variants_of(synonymous, per_gene=per_gene, first=10**6)
        synonymous = Synonymous(listed, sparse.csr_array(synonymous.astype(np.int8)))
    variants = variants_of(dosages, per_gene=per_gene) if variants is None else variants
    genotypes = sparse.csr_array(dosages.astype(np.int8))
    return Cohort(samples, variants.assign(harmfulness=0.9), genotypes, synonymous=synonymous)


def plink2(dosages, folder, *arguments):
    """Run plink2 on these genotypes. Returns the prefix of its output."""
    if shutil.which("plink2") is None:
        pytest.skip("plink2 is not on PATH")
    calls = np.array(["0/0", "0/1", "1/1", "./."])[dosages]
    names = "\t".join(f"P{row}" for row in range(dosages.shape[1]))
    lines = [
        "##fileformat=VCFv4.2",
        f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}",
    ]
    for place, own in enumerate(calls, 1):
        lines.append("\t".join([f"1\t{place}\tv{place}\tC\tT\t.\t.\t.\tGT", *own]))
    (folder / "calls.vcf").write_text("\n".join(lines) + "\n")
    command = ["plink2", "--vcf", "calls.vcf", "--threads", "1", "--memory", "1000", *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "plink2"
