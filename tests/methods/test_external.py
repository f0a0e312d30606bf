"""Programs wrapped as methods."""

import sys
from pathlib import Path

import pytest

from genemech.methods.external import run_command
from genemech.methods.framework.interface import MethodError
from support.methods import full_cohort


def python(code, *arguments):
    command = [sys.executable, "-c", f"import os, sys; {code}", "{out}", *arguments]
    return run_command(command, full_cohort().with_covariates("age"))


def writing(text):
    return f"open(sys.argv[1], 'w').write({text!r})"


def test_the_program_gets_a_folder_without_truth_that_is_then_removed(capsys):
    code = "print(*sys.argv[2:], *os.listdir(sys.argv[2]), sep='\\n');"
    python(
        code + writing("gene\tp_value\nG00\t0.5\n"), "{cohort}", "--adjust={covariates}", "$HOME"
    )
    folder, covariates, literal, *files = capsys.readouterr().err.splitlines()
    assert (covariates, literal) == ("--adjust=age", "$HOME")
    assert {"samples.tsv", "genotypes.tsv", "expression.tsv", "network.tsv"} <= set(files)
    assert "truth.tsv" not in files
    assert not Path(folder).exists()


def test_a_table_as_r_writes_it():
    text = '"gene","score","called","note"\n"007",1e-3,TRUE,"x"\n"NA",NA,FALSE,NA\n'
    table = python(writing(text))
    assert table["gene"].tolist() == ["007", "NA"]
    assert table["called"].tolist() == [1, 0]
    assert table[["score", "note"]].dropna().to_numpy().tolist() == [[0.001, "x"]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("sys.exit('no package ' + 'SKAT')", "failed with status 1: no package SKAT$"),
        ("pass", "wrote no table"),
        (writing("name\tp_value\nG00\t0.5\n"), "its table.*gene"),
        (writing("gene\tp_value\nG00\tlow\n"), "line 2, column 'p_value': 'low' is not a number"),
        (writing("gene\tscore\tcalled\nG00\t1\tmaybe\n"), "'maybe' is neither true nor false"),
    ],
)
def test_failures_are_explained(code, message):
    with pytest.raises(MethodError, match=message):
        python(code)


def test_a_missing_program_is_named(tmp_path):
    with pytest.raises(MethodError, match="absent could not start"):
        run_command([tmp_path / "absent"], full_cohort())
