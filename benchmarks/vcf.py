"""Time and memory of loading a VCF, beside a bare cyvcf2 loop over the same file's genotypes.

    python benchmarks/vcf.py [--people 2000] [--sites 200000] [--format vcf.gz|bcf]

Each measurement is a process of its own. Exits with 1 if a target is missed.
"""

import argparse
import gzip
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

LARGEST_RATIO = 2.0
LARGEST_GIGABYTES = 2.0

HEADER = """\
##fileformat=VCFv4.2
##contig=<ID=chr1>
##INFO=<ID=CSQ,Number=.,Type=String,Description="Format: Allele|Consequence|SYMBOL|Gene|PolyPhen">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"""
CALLS = np.array([b"\t0/0", b"\t0/1", b"\t1/1", b"\t./."])
MISSING_SHARE = 0.01
SITES_PER_GENE = 10


def write_inputs(folder, people, sites, suffix):
    """A hard case: every site is kept, has three transcripts, and holds nothing but GT.

    Frequencies are log-uniform, as in a neutral population, so a tenth of ALTs are major.
    """
    rng = np.random.default_rng(0)
    ids = [f"P{number}" for number in range(people)]
    sheet = "".join(f"{ids[row]}\t{row % 2}\n" for row in rng.permutation(people))
    (folder / "samples.tsv").write_text(f"sample\tstatus\n{sheet}")
    path = folder / "cohort.vcf.gz"
    with gzip.open(path, "wb", compresslevel=1) as out:
        out.write((HEADER + "\t".join(ids) + "\n").encode())
        for site in range(sites):
            frequency, draws = (2 * people) ** -rng.random(), rng.random(people)
            dosages = (draws < frequency * (2 - frequency)).astype(int) + (draws < frequency**2)
            dosages[rng.integers(people, size=int(MISSING_SHARE * people))] = 3
            dosages[rng.integers(people)] = 1
            gene = f"G{site // SITES_PER_GENE}|ENSG{site // SITES_PER_GENE:011}"
            entries = [f"T|missense_variant|{gene}|benign({x:.3f})" for x in rng.random(2)]
            info = ",".join([*entries, f"T|intron_variant|{gene}|"])
            out.write(f"chr1\t{site + 1}\t.\tC\tT\t.\tPASS\tCSQ={info}\tGT".encode())
            out.write(CALLS[dosages].tobytes() + b"\n")
    return path if suffix == "vcf.gz" else as_bcf(path)


def as_bcf(path):
    from cyvcf2 import VCF, Writer

    reader, target = VCF(str(path)), path.with_name("cohort.bcf")
    writer = Writer(str(target), reader, mode="wb")
    for record in reader:
        writer.write_record(record)
    writer.close()
    return target


def bare_loop(path):
    from cyvcf2 import VCF

    start = time.process_time()
    for record in VCF(str(path)):
        record.genotype.array()
    return time.process_time() - start


def load(path):
    from genemech.cohort.load import load_cohort

    start = time.process_time()
    cohort = load_cohort(vcf=path, samples=path.with_name("samples.tsv"))
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    return seconds, gigabytes, cohort.genotypes.shape[0], cohort.genotypes.nnz


def in_new_process(function, path):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, path).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--people", type=int, default=2000)
    parser.add_argument("--sites", type=int, default=200_000)
    parser.add_argument("--format", choices=("vcf.gz", "bcf"), default="vcf.gz")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = write_inputs(Path(folder), options.people, options.sites, options.format)
        bare = in_new_process(bare_loop, path)
        seconds, gigabytes, variants, calls = in_new_process(load, path)
    print(f"{options.people:,} people, {variants:,} variants kept, {calls:,} calls stored")
    print(f"bare cyvcf2 loop  {bare:6.1f} CPU s")
    print(f"load_cohort       {seconds:6.1f} CPU s")
    print(f"ratio             {seconds / bare:6.2f}    (target: at most {LARGEST_RATIO:g})")
    print(f"peak memory       {gigabytes:6.2f} GB (target: under {LARGEST_GIGABYTES:g})")
    return int(seconds > LARGEST_RATIO * bare or gigabytes >= LARGEST_GIGABYTES)


if __name__ == "__main__":
    sys.exit(main())
