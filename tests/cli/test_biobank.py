"""A job for each genotype file, then the fit."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from genemech.cli.biobank import Plan, biobank_command
from support.command import run
from support.readers import refusal

CASE = Path(__file__).parents[1] / "cohort" / "cases" / "per_chromosome"
CONFIG = {"out": "by jobs", "samples": "samples.tsv", "vcf": "chr*.vcf", "report": False}


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def biobank(*arguments, **config):
    Path("cohort.json").write_text(json.dumps(CONFIG | config))
    command = [sys.executable, "-m", "genemech", "biobank", "--configfile=cohort.json"]
    command += arguments or ["--cores=1"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_damaged_file_costs_its_own_shard_and_the_result_is_that_of_one_process():
    whole = Path("chr1.vcf").read_bytes()
    Path("chr1.vcf").write_bytes(whole[:-9])
    first = biobank()
    assert first.returncode
    assert "not read: chr1.vcf: error: chr1.vcf: the file is cut short" in first.stderr
    (kept,) = Path("by jobs/pieces").glob("*.npz")
    made = kept.stat().st_mtime_ns

    Path("chr1.vcf").write_bytes(whole)
    second = biobank()
    assert second.returncode == 0, second.stderr
    assert kept.stat().st_mtime_ns == made
    assert "19 variants" in second.stdout
    alone = run("fit", "--samples=samples.tsv", "--vcf=clean.vcf", "--out=alone", "--no-report")
    assert alone.status == 0
    for name in ("genes.tsv", "variants.tsv"):
        assert Path("by jobs", name).read_bytes() == Path("alone", name).read_bytes()


def test_several_traits_are_those_of_one_process_and_one_that_fails_is_named():
    sheet = pd.read_table("samples.tsv")
    ldl = np.where(sheet.index < 3, np.nan, sheet.index % 7 / 2)
    sheet.assign(ldl=ldl, flat=1).to_csv("samples.tsv", sep="\t", index=False)
    done = biobank(trait=["ldl", "flat", "status"], fdr=0.1)
    assert done.returncode
    assert "error: trait flat: " in done.stderr
    assert "not fitted: error: 1 of 3 traits failed (flat)" in done.stderr
    flags = "--samples=samples.tsv", "--vcf=clean.vcf", "--trait=ldl", "--trait=status", "--fdr=0.1"
    assert run("fit", *flags, "--out=alone", "--no-report").status == 0
    for name in ("ldl/genes.tsv", "status/genes.tsv"):
        assert Path("by jobs", name).read_bytes() == Path("alone", name).read_bytes()


@pytest.mark.parametrize(
    ("trait", "record"), [("ldl", "run.json"), (["ldl"], "run.json"), (["a", "b"], "summary.tsv")]
)
def test_the_plan_knows_what_a_finished_fit_leaves(trait, record):
    assert Plan.of(CONFIG | {"trait": trait}).record == Path("by jobs", record)


def test_braces_in_paths_and_a_saved_cohort_that_is_saved_again():
    Path("chr1.vcf").rename("chr{1} [a].vcf")
    Path("samples.tsv").rename("samples{v2}.tsv")
    config = {
        "out": "out{a}",
        "samples": "samples{v2}.tsv",
        "vcf": "chr{1} [a]*",
        "save-cohort": "saved",
    }
    first = biobank(**config)
    assert first.returncode == 0, first.stderr
    again = biobank("--dry-run", **config)
    assert "Nothing to be done" in again.stdout + again.stderr
    lines = Path("samples{v2}.tsv").read_text().splitlines(keepends=True)
    Path("samples{v2}.tsv").write_text("".join(lines[:-1]))
    second = biobank(**config)
    assert second.returncode == 0, second.stderr
    assert len(Path("saved/samples.tsv").read_text().splitlines()) == 48

    Path("saved/samples.tsv").write_text("edited")
    flags = "--samples=samples{v2}.tsv", "--vcf=chr2.vcf", "--out=b", "--pieces=out{a}/pieces"
    assert "needs a new folder" in run("fit", *flags, "--save-cohort=saved").error


def test_one_run_at_a_time():
    Path(".snakemake/locks").mkdir(parents=True)  # as a run leaves it that is under way
    Path(".snakemake/locks/0.output.lock").write_text("by jobs/pieces/fit.done\n")
    second = biobank()
    assert second.returncode
    assert "Directory cannot be locked" in second.stderr
    assert not list(Path("by jobs/pieces").glob("*.npz"))


def test_a_clusters_jobs_get_their_threads_whatever_this_machine_has():
    pytest.importorskip("snakemake_executor_plugin_slurm")
    planned = biobank("--profile", "config/slurm", "--dry-run", threads=200)
    assert "threads: 200" in planned.stdout + planned.stderr


@pytest.mark.parametrize(
    ("arguments", "local"),
    [
        ([], True),
        (["--profile", "mine"], True),
        (["-c4"], False),
        (["--cores=2"], False),
        (["--executor", "slurm"], False),
        (["--profile=config/slurm"], False),
    ],
)
def test_only_a_local_run_takes_this_machines_cores(arguments, local):
    Path("mine").mkdir()
    Path("mine/config.yaml").write_text("retries: 2\n")
    assert ("--cores=all" in biobank_command(arguments)) == local


def test_keys_are_spelled_as_the_flags_are():
    plan = Plan.of(CONFIG | {"covariate_file": "samples.tsv"})
    assert "--covariate-file=samples.tsv" in plan.fit_command()
    assert plan == Plan.of(CONFIG | {"covariate_files": "samples.tsv"})


def test_a_shard_does_not_depend_on_the_model_or_on_other_files():
    plan = Plan.of(CONFIG | {"min-gq": 20, "covariates": ["a", "b"], "adjust_sex": False})
    other = Plan.of(plan.options | {"model": "paper", "network": "n.tsv", "vcf": "chr1.vcf"})
    shard = next(iter(plan.files))
    assert plan.read_command(shard) == other.read_command(shard)
    assert plan.inputs(shard) == ["samples.tsv", "chr1.vcf"]
    expected = {"--min-gq=20", "--covariates=a,b", "--no-adjust-sex", "--vcf=chr2.vcf"}
    assert expected <= set(plan.fit_command())


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({}, "give --configfile"),
        (CONFIG | {"minimum_gq": 3}, "'minimum_gq' is not an option"),
        (CONFIG | {"max_frequency": 3}, "at most 1"),
    ],
)
def test_a_slip_in_the_config_is_refused_before_any_job(config, cause):
    assert cause in refusal(Plan.of, config)


def test_layers_and_counts_are_inputs_of_the_fit_and_of_no_shard():
    for name in ("protein.tsv", "counts.tsv"):
        Path(name).touch()
    more = {"layer": {"protein": "protein.tsv"}, "gene_counts": "counts.tsv", "n-cases": {"a": 9}}
    plan, plain = Plan.of(CONFIG | more | {"trait": "ldl"}), Plan.of(CONFIG | {"trait": "ldl"})
    shard = next(iter(plan.files))
    assert plan.read_command(shard) == plain.read_command(shard)
    assert "--trait=ldl" in plan.read_command(shard)
    assert set(plan.inputs()) == {"samples.tsv", "protein.tsv", "counts.tsv"}
    expected = {"--layer=protein=protein.tsv", "--gene-counts=counts.tsv", "--n-cases=a=9"}
    assert expected <= set(plan.fit_command())
