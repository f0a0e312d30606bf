import numpy as np
import pytest

import genemech
from support.command import contents, run

SMALL = ("simulate", "--genes", 300, "--cases", 20, "--causal-genes", 4)


def test_the_folder_and_the_example_files_hold_the_cohort_of_the_python_api(tmp_path):
    out, example = tmp_path / "out", tmp_path / "example"
    outcome = run(*SMALL, "--controls", 30, "--seed", 3, "--out", out, "--example-files", example)
    assert "stand-in" in outcome.out
    drawn = genemech.simulate(genes=300, cases=20, controls=30, causal_genes=4, seed=3)
    assert (out / "truth.tsv").read_text().split()[1:] == list(drawn.truth)
    assert "truth.tsv" not in contents(example)
    in_folder = genemech.load_cohort(out)
    assert (in_folder.genotypes != drawn.cohort.genotypes).nnz == 0
    for cohort in in_folder, genemech.load_cohort(example, vcf=example / "cohort.vcf.gz"):
        assert list(cohort.is_case) == list(drawn.cohort.is_case)
        assert list(cohort.genes) == list(drawn.cohort.genes)
        np.testing.assert_allclose(cohort.expression, drawn.cohort.expression, rtol=1e-6)


def test_the_seed_decides_the_files(tmp_path):
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        run(*SMALL, "--seed", seed, "--out", tmp_path / name)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert contents(tmp_path / "a")["genotypes.tsv"] != contents(tmp_path / "c")["genotypes.tsv"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cases 0", "cases"),
        ("--expression-share 1.5", "expression_share"),
        ("--causal-genes 301", "causal"),
        ("--seed -1", "seed"),
        ("--reference nowhere", "reference"),
        ("--example-files out", "need their own"),
        ("--example-files mine", "would replace"),
        ("--out results", "holds results"),
        ("--out mine/samples.tsv", "a file is in the way"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(*SMALL, "--out", "out")
    for path in tmp_path / "mine" / "samples.tsv", tmp_path / "results" / "run.json":
        path.parent.mkdir()
        path.write_text("precious")
    before = contents(tmp_path)
    out = [] if "--out" in options else ["--out", "out"]
    assert message in run(*SMALL, "--seed", 9, *out, *options.split()).error
    assert contents(tmp_path) == before
