"""Generated genotypes, as VCF text and in the forms that htslib writes."""

import numpy as np

from .readers import site


def rewritten(path, mode):
    """The bytes of the VCF as cyvcf2 writes it in this mode."""
    from cyvcf2 import VCF, Writer

    reader, target = VCF(str(path)), path.with_name(f"{mode}.data")
    writer = Writer(str(target), reader, mode=mode)
    for record in reader:
        writer.write_record(record)
    writer.close()
    reader.close()
    return target.read_bytes()


def random_sites(people, count, *, seed=0, mark="|", several=True):
    """Positions, ALTs and calls: rare and common, some missing, some with a second ALT."""
    rng = np.random.default_rng(seed)
    for position in range(1, count + 1):
        alts = "T,G" if several and position % 4 == 0 else "T"
        frequency = rng.choice([0.01, 0.05, 0.5, 0.95])
        alleles = (rng.random((people, 2)) < frequency).astype(int)
        alleles[rng.random((people, 2)) < 0.03 * ("," in alts)] = 2
        calls = np.array([f"{first}{mark}{second}" for first, second in alleles])
        calls[rng.random(people) < 0.02] = "./."
        yield position, alts, calls


def as_records(sites, columns=slice(None)):
    """Two chromosomes, and every fifth site synonymous."""
    for position, alts, calls in sites:
        term = "missense_variant" if position % 5 else "synonymous_variant"
        info = "CSQ=" + ",".join(f"{alt}|{term}|G{position // 9}|0.5" for alt in alts.split(","))
        chrom = "1" if position <= 20 else "2"
        yield site(position, " ".join(calls[columns]), alt=alts, info=info, chrom=chrom)
