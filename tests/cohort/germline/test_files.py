"""One cohort, however it is split among files, formats, blocks and threads."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from genemech.cohort.germline import files
from genemech.cohort.load import load_cohort
from genemech.runtime.errors import InputError
from support.genotypes import as_records, random_sites, rewritten
from support.readers import (
    account,
    assert_same_data,
    dosages,
    dropped,
    refusal,
    sheet,
    site,
    write,
    write_vcf,
)

IDS = np.array([f"P{number}" for number in range(70)])
SHEET = sheet(np.random.default_rng(0).permutation(IDS)[:64])
SITES = list(random_sites(len(IDS), 40))
needs_plink = pytest.mark.skipif(not shutil.which("plink2"), reason="plink2 is not installed")


def load(**sources):
    return load_cohort(**{"samples": SHEET, "quality_control": False} | sources)


def vcf(folder, name, sites=SITES, people=slice(None)):
    return write_vcf(folder, *as_records(sites, people), ids=IDS[people]).rename(folder / name)


def small(folder, name, ids, *records):
    return write_vcf(folder, *records, ids=ids).rename(folder / name)


def assert_same_whole(one, other):
    assert_same_data(one, other)
    assert (one.phase != other.phase).nnz == 0
    pd.testing.assert_frame_equal(one.synonymous.variants, other.synonymous.variants)
    assert (one.synonymous.genotypes != other.synonymous.genotypes).nnz == 0


@pytest.mark.parametrize("form", ["w", "wz", "wb"])
@pytest.mark.parametrize("threads", [1, 3])
def test_blocks_and_threads_change_nothing(tmp_path, monkeypatch, form, threads):
    path = vcf(tmp_path, "all.vcf", list(random_sites(len(IDS), 450 if form == "wz" else 40)))
    whole = load(vcf=path)
    path.write_bytes(rewritten(path, form))
    monkeypatch.setattr("genemech.cohort.formats.vcf.text.BYTES_PER_BLOCK", 1000)
    monkeypatch.setattr("genemech.cohort.formats.vcf.text._HEADROOM", 500)
    monkeypatch.setattr("genemech.cohort.formats.vcf.reader.CALLS_PER_BCF_BLOCK", 500)
    monkeypatch.setattr("genemech.cohort.germline.blocks._BLOCKS_PER_STACK", 3)
    cohort = load(vcf=path, threads=threads)
    assert_same_whole(cohort, whole)
    assert str(cohort.reconciliation) == str(whole.reconciliation)


def test_batches_by_chromosome_give_the_joint_file(tmp_path):
    # Across batches REF is two less ALT, which it is not where a second ALT is beside a major one.
    sites = [
        (
            position,
            alts,
            np.char.replace(calls, "2", "0") if "".join(calls).count("1") > 60 else calls,
        )
        for position, alts, calls in SITES
    ]
    paths = [
        vcf(tmp_path, f"{people.start}_{part.start}.vcf", sites[part], people)
        for people in (slice(0, 3), slice(3, 40), slice(35, 70))
        for part in (slice(0, 20), slice(20, 40))
    ]
    cohort, whole = load(vcf=paths), load(vcf=vcf(tmp_path, "all.vcf", sites))
    assert list(dosages(cohort)) == list(dosages(whole))
    assert "joined 3 batches" in str(cohort.reconciliation)
    assert account(cohort, "vcf").used["people"] == 64
    assert_same_data(cohort, whole)
    # A batch in which ALT is major keeps no phase for a call of two ALTs.
    assert (cohort.phase != whole.phase).nnz == whole.phase.nnz - cohort.phase.nnz <= 1


def test_an_alt_that_is_major_in_one_batch_alone_keeps_its_own_carriers(tmp_path):
    one = small(tmp_path, "a", "ABC", site(1, "1/1 1/1 0/2", alt="T,G"))
    other = small(tmp_path, "b", "DEF", site(1, "0/0 0/0 0/0"))
    cohort = load(vcf=[one, other], samples=sheet("ABCDEF"))
    assert dosages(cohort) == {"1:1:C:T": [2, 2, 0, 0, 0, 0], "1:1:C:G": [0, 0, 1, 0, 0, 0]}


def test_a_site_that_one_batch_lacks_is_reference_there_with_a_warning(tmp_path):
    one = small(tmp_path, "a", "AB", site(1, "0/1 0/0"), site(3, "1/1 0/1"), site(4, "0/1 0/0"))
    other = small(tmp_path, "b", "CD", site(2, "0/0 0/1"), site(4, "0/1 0/0", passed="LowQual"))
    cohort = load(vcf=[one, other], samples=sheet())
    assert dosages(cohort) == {
        "1:1:C:T": [1, 0, 0, 0],
        "1:2:C:T": [0, 0, 0, 1],
        "1:3:C:T": [2, 1, 0, 0],
    }
    assert "1:4:C:T" in dropped(cohort, "vcf")["did not pass FILTER"]
    assert "are not in every batch" in cohort.reconciliation.warnings[0]


def test_a_chromosome_that_one_batch_lacks_is_missing_there(tmp_path):
    one = small(tmp_path, "a", "AB", site(1, "0/1 0/0"), site(1, "0/1 0/0", chrom="2"))
    cohort = load(vcf=[one, small(tmp_path, "b", "CD", site(1, "0/0 0/1"))], samples=sheet())
    assert dosages(cohort) == {"1:1:C:T": [1, 0, 0, 1], "2:1:C:T": [1, 0, -1, -1]}
    assert "no file has chromosome 2 for 2 people" in cohort.reconciliation.warnings[0]


@pytest.mark.parametrize("by_status", [True, False])
def test_a_call_set_for_each_group_is_warned_of(tmp_path, by_status):
    halves = (slice(0, 70, 2), slice(1, 70, 2)) if by_status else (slice(0, 34), slice(34, 70))
    paths = [vcf(tmp_path, f"{half.start}.vcf", people=half) for half in halves]
    warnings = load(vcf=paths, samples=sheet(IDS)).reconciliation.warnings
    assert ("come from different files" in str(warnings)) == by_status


def test_overlapping_empty_and_repeated_files(tmp_path):
    parts = {"a": SITES[:22], "b": SITES[21:], "empty": []}
    paths = [vcf(tmp_path, name, sites) for name, sites in parts.items()]
    cohort = load(vcf=paths)
    assert_same_whole(cohort, load(vcf=vcf(tmp_path, "all.vcf")))
    assert dropped(cohort, "vcf")["a duplicate of an earlier record"] == ["2:22:C:T"]
    assert "empty has no records" in cohort.reconciliation.warnings[0]
    assert "is given twice" in refusal(load, vcf=paths[:1] * 2)
    assert "no file matches" in refusal(load, vcf=tmp_path / "chr*.vcf")


def test_plink_batches_that_order_the_alleles_differently(tmp_path):
    for name, ids, alleles, packed in ("a", "AB", "T C", 0b1110), ("b", "CD", "C T", 0b1011):
        (tmp_path / f"{name}.bed").write_bytes(bytes([0x6C, 0x1B, 1, packed]))
        write(tmp_path / f"{name}.bim", f"1 rs1 0 10 {alleles}")
        write(tmp_path / f"{name}.fam", *(f"F {one} 0 0 1 1" for one in ids))
    table = write(tmp_path / "sets", "rs1 G1 LoF")
    cohort = load(plink=tmp_path / "?", annotation=table, samples=sheet())
    assert dosages(cohort) == {"rs1": [1, 0, 2, 1]}
    assert cohort.variants["chromosome"].tolist() == ["1"]


def test_ceilings_reach_phase_and_synonymous_variants(tmp_path):
    whole, rare = (load(vcf=vcf(tmp_path, "all.vcf"), max_frequency=f) for f in (None, 0.1))
    kept = whole.variants["variant"].isin(rare.variants["variant"]).to_numpy()
    assert 0 < kept.sum() < len(kept)
    assert (whole.phase[np.flatnonzero(kept)] != rare.phase).nnz == 0
    assert 0 < len(rare.synonymous.variants) < len(whole.synonymous.variants)
    assert rare.synonymous.genotypes.maximum(0).sum(axis=1).max() <= 0.1 * 2 * 64


@pytest.mark.parametrize("parts", [[slice(0, 70)], [slice(0, 60), slice(60, 70)]])
def test_thinning_common_variants_leaves_the_rare_ones_as_they_are(tmp_path, monkeypatch, parts):
    paths = [vcf(tmp_path, f"{part.start}.vcf", people=part) for part in parts]
    whole = load(vcf=paths, max_frequency=0.1)
    monkeypatch.setattr("genemech.cohort.germline.thinning.CALLS_HELD", 300_000)
    thinned = load(vcf=paths, max_frequency=0.1)
    assert_same_whole(thinned, whole)
    assert thinned.reconciliation.warnings == whole.reconciliation.warnings
    above = [names for why, names in dropped(thinned, "vcf").items() if "above" in why]
    assert len(above) == 2
    assert {name.removesuffix(":ref") for names in above for name in names} == {
        name.removesuffix(":ref")
        for name in dropped(whole, "vcf")["minor allele frequency above 0.1"]
    }


def test_a_kept_shard_serves_until_its_file_or_an_option_changes(tmp_path, monkeypatch):
    paths = [vcf(tmp_path, "a.vcf", SITES[:20]), vcf(tmp_path, "b.vcf", SITES[20:])]
    whole, read = load(vcf=paths), []
    reader = files._READERS["vcf"]
    monkeypatch.setitem(
        files._READERS, "vcf", lambda own, *rest: read.append(own["vcf"].stem) or reader(own, *rest)
    )

    def files_read(**options):
        read.clear()
        cohort = load(vcf=paths, shards=tmp_path / "pieces", **options)
        return cohort, "".join(read)

    for expected in ("ab", ""):
        cohort, names = files_read()
        assert names == expected
        assert_same_whole(cohort, whole)
        assert cohort.reconciliation.to_dict() == whole.reconciliation.to_dict()
    (shard,) = (tmp_path / "pieces").glob("a.vcf*")
    shard.write_bytes(shard.read_bytes()[:-50])
    assert files_read()[1] == "a"
    vcf(tmp_path, "b.vcf", SITES[21:])
    assert files_read(max_frequency=0.1)[1] == "b"
    assert files_read(missing_as_reference=True)[1] == "ab"
    assert files_read(missing_as_reference=True, samples=SHEET[::-1])[1] == "ab"


def converted(path, *arguments):
    command = ["plink2", "--vcf", path, "--memory", "640", "--threads", "1", *arguments]
    subprocess.run([*command, "--out", path.with_name("x")], check=True, capture_output=True)


@needs_plink
@pytest.mark.parametrize("mark", "|/")
@pytest.mark.parametrize(
    ("suffix", "arguments"),
    [
        ("bed", "--make-bed"),
        ("pgen", "--make-pgen"),
        ("pgen", "--make-pgen vzs"),
        ("bgen", "--export bgen-1.2 ref-first bits=8"),
        ("bgen", "--export bgen-1.3"),
    ],
)
def test_plink2s_conversions_give_the_same_cohort(tmp_path, monkeypatch, mark, suffix, arguments):
    monkeypatch.setattr("genemech.cohort.formats.plink.CALLS_PER_BLOCK", 1000)
    sites = list(random_sites(len(IDS), 40, mark=mark, several=suffix == "pgen"))
    path = vcf(tmp_path, "all.vcf", sites)
    converted(path, *arguments.split())
    sources = {}
    if suffix != "pgen":
        names = [record.split()[:2] for record in as_records(sites)]
        table = pd.DataFrame({"variant": [f"{chrom}:{at}:C:T" for chrom, at in names[::2]]})
        sources["annotation"] = table.assign(gene="G1", consequence="stop_gained")
    cohort, whole = load(plink=tmp_path / f"x.{suffix}", **sources), load(vcf=path, **sources)
    assert_same_data(cohort, whole)
    if mark == "|" and suffix != "bed":
        assert (cohort.phase != whole.phase).nnz == 0


@needs_plink
@pytest.mark.parametrize(
    ("suffix", "arguments"), [("pgen", "--make-pgen"), ("bgen", "--export bgen-1.2")]
)
def test_a_binary_file_that_is_cut_short_is_refused(tmp_path, suffix, arguments):
    converted(
        vcf(tmp_path, "all.vcf", list(random_sites(70, 19, several=False))), *arguments.split()
    )
    table = pd.DataFrame({"variant": ["1:1:C:T", "1:19:C:T"], "gene": "G1"})
    path = tmp_path / f"x.{suffix}"
    whole = path.read_bytes()
    for length in (2, 15, 30, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=f"x.{suffix}"):
            load(plink=path, annotation=table)


def test_bgen_probabilities_become_calls(tmp_path):
    from bgen import BgenWriter

    probabilities = np.full((4, 6), np.nan)
    probabilities[0] = 0, 0, 0, 0, 1, 0
    probabilities[1] = 0.5, 0.5, 0, 0, 0, 0
    probabilities[2] = 0.95, 0.05, 0, 0, 0, 0
    probabilities[3, :3] = 0, 0, 1
    with BgenWriter(tmp_path / "x.bgen", 4, samples=list("ABCD")) as out:
        ploidy = np.array([2, 2, 2, 1], np.uint8)
        out.add_variant("v", "rs1", "01", 5, ["C", "T", "G"], probabilities, ploidy=ploidy)
    table = pd.DataFrame({"variant": ["1:5:C:T", "1:5:C:G"], "gene": "G1"})
    cohort = load(vcf=tmp_path / "x.bgen", annotation=table, samples=sheet())
    assert dosages(cohort) == {"1:5:C:T": [1, -1, 0, 0], "1:5:C:G": [1, -1, 0, 2]}
