"""Generated exomes as files, and timed processes, for reading.py, scale.py and traits.py.

Files are made once, and kept in genemech's cache folder.
"""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context

import numpy as np
import pandas as pd

from genemech.runtime.cache import cache_folder

VCF_HEADER = """\
##fileformat=VCFv4.2
##contig=<ID=chr1>
##INFO=<ID=CSQ,Number=.,Type=String,Description="Format: Allele|Consequence|SYMBOL|Feature|PolyPhen">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Reads of each allele">
##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">
##FORMAT=<ID=GQ,Number=1,Type=Integer,Description="Quality">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"""  # noqa: E501
GENES_AT_FULL_SIZE = 19_000


@dataclass(frozen=True)
class Cost:
    """What a process used, and what it printed."""

    cpu: float
    wall: float
    gigabytes: float
    output: str

    def __str__(self):
        return f"{self.cpu:7.2f} CPU s {self.wall:7.2f} s {self.gigabytes:5.2f} GB"


def measure(command, *, python_path=None):
    """Run a command to its end."""
    environment = os.environ | ({"PYTHONPATH": str(python_path)} if python_path else {})
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{output}\n{command} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - started, peak, output)


def exomes(form, people, genes=GENES_AT_FULL_SIZE):
    """The folder of a cohort as `vcf`, `plink` or `text`. A third of its people are cases."""
    folder = cache_folder() / "benchmarks" / f"{form}-{people}-{genes}"
    if not folder.exists():
        print(f"making {folder}", flush=True)
        scratch = folder.with_suffix(".partial")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True)
        # A child's peak memory starts from its parent's, so this process must stay small.
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            pool.submit(_make, form, people, genes, scratch).result()
        scratch.rename(folder)
    return folder


def _make(form, people, genes, folder):
    from genemech.datasets.stand_in import stand_in_exome
    from genemech.sim.exomes.design import ExomeDesign
    from genemech.sim.exomes.simulation import simulate_exomes

    design = ExomeDesign(cases=people // 3, controls=people - people // 3, synonymous=False)
    if form == "text":
        _write_text(design, stand_in_exome(genes=genes), folder)
        return
    cohort, _ = simulate_exomes(design, seed=1, genes=stand_in_exome(genes=genes))
    cohort.samples.to_csv(folder / "samples.tsv", sep="\t", index=False)
    {"plink": write_plink, "vcf": _write_vcf}[form](cohort, folder)


def _write_text(design, genes, folder):
    """A cohort folder, made in shards with one causal gene each, to keep memory low."""
    import pyarrow as pa
    from pyarrow import csv

    from genemech.sim.exomes.simulation import simulate_exomes

    plain, variants = (
        csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none"),
        [],
    )
    with (folder / "genotypes.tsv").open("wb") as out:
        out.write(b"variant\tsample\tdosage\n")
        for shard in range(design.causal_genes):
            cohort, _ = simulate_exomes(
                replace(design, causal_genes=1),
                seed=shard,
                genes=genes[shard :: design.causal_genes],
            )
            # Each shard draws its own order of cases and controls; sorted, they all agree.
            calls = cohort.genotypes[:, np.argsort(cohort.is_case)].sorted_indices().tocoo()
            variants.append(
                cohort.variants.assign(variant=cohort.variants["variant"] + f"_{shard}")
            )
            columns = {
                "variant": pa.array(variants[-1]["variant"]).take(calls.row),
                "sample": pa.array(cohort.samples["sample"]).take(calls.col),
                "dosage": calls.data,
            }
            csv.write_csv(pa.table(columns), out, plain)
    sheet = cohort.samples.assign(status=np.sort(cohort.samples["status"]))
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    pd.concat(variants).to_csv(folder / "variants.tsv", sep="\t", index=False)


def write_plink(cohort, folder):
    position = pd.Series(100 * np.arange(1, len(cohort.variants) + 1))
    names = "1:" + position.astype(str) + ":C:T"
    plain = {"sep": "\t", "index": False}
    cohort.variants.assign(variant=names).to_csv(folder / "annotation.tsv", **plain)
    bim = pd.DataFrame({"chrom": 1, "id": names, "cm": 0, "pos": position, "a1": "T", "a2": "C"})
    bim.to_csv(folder / "cohort.bim", header=False, **plain)
    ids, status = cohort.samples["sample"], cohort.samples["status"] + 1
    fam = pd.DataFrame({"fid": ids, "iid": ids, "father": 0, "mother": 0, "sex": 0, "y": status})
    fam.to_csv(folder / "cohort.fam", header=False, **plain)
    cleared = np.array([0, 1, 3, 2], np.uint8)  # of the two set bits of a non-carrier, by dosage
    with (folder / "cohort.bed").open("wb") as out:
        out.write(b"\x6c\x1b\x01")
        for start in range(0, len(names), 4096):
            calls = cohort.genotypes[start : start + 4096].tocoo()
            packed = np.full((calls.shape[0], (len(ids) + 3) // 4), 255, np.uint8)
            bits = cleared[calls.data] << (2 * (calls.col % 4)).astype(np.uint8)
            np.bitwise_xor.at(packed, (calls.row, calls.col // 4), bits)
            out.write(packed.data)


def _write_vcf(cohort, folder):
    """Every record is coding and has three transcripts, so that none can be skipped."""
    rng = np.random.default_rng(0)

    def cells(genotype, share):
        depths = rng.negative_binomial(10, 0.2, 4096)
        reads = zip(depths, rng.binomial(depths, share), strict=True)
        return [f"{genotype}:{n - alt},{alt}:{n}:{min(99, 3 * n)}" for n, alt in reads]

    pool = np.array([cells("0/0", 0.001), cells("0/1", 0.5), cells("1/1", 0.999)], dtype=object)
    with (folder / "cohort.vcf").open("w") as out:
        out.write(VCF_HEADER + "\t".join(cohort.samples["sample"]) + "\n")
        for row, own in enumerate(cohort.variants.itertuples()):
            dosages = cohort.genotypes[[row]].toarray()[0]
            calls = pool[dosages, rng.integers(4096, size=len(dosages))]
            terms = own.consequence, own.consequence, "intron_variant"
            info = ",".join(
                f"T|{term}|{own.gene}|T{n}|{own.harmfulness:.3f}" for n, term in enumerate(terms)
            )
            out.write(f"chr1\t{100 * row + 1}\t.\tC\tT\t.\tPASS\tCSQ={info}\tGT:AD:DP:GQ\t")
            out.write("\t".join(calls) + "\n")
    subprocess.run(["bgzip", "--compress-level", "4", folder / "cohort.vcf"], check=True)
