"""A quick exit loses no output, no exit handler and no status."""

import subprocess
import sys

import pytest

PROGRAM = """
import atexit, sys
from genemech.runtime import process

class Freed:
    def __del__(self, write=sys.stdout.write):
        write("freed")

held = Freed()

def main():
    atexit.register(print, "handled", end=" ")
    print("said", end=" ")
    {}

process.without_teardown(main)
"""


def run(program, folder=None):
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=folder
    )
    return done.returncode, done.stdout


@pytest.mark.parametrize(
    ("ending", "status", "last"),
    [
        ("pass", 0, ""),
        ("sys.exit(0)", 0, ""),
        ("sys.exit(3)", 3, "freed"),
        ("1 / 0", 1, "freed"),
        ("process.keep_teardown()", 0, "freed"),
    ],
)
def test_only_a_success_ends_early(ending, status, last):
    assert run(PROGRAM.format(ending)) == (status, f"said handled {last}")


def test_a_users_method_keeps_the_teardown_that_closes_its_files(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import genemech\n"
        "notes = open('notes', 'w')\n"
        "notes.write('kept')\n"
        "@genemech.method(label='Mine', inputs=(), citation='')\n"
        "def mine(cohort): pass\n"
    )
    load = "from genemech.methods.framework import registry; registry.find_methods(['.'])['mine']"
    assert run(PROGRAM.format(load), tmp_path)[0] == 0
    assert (tmp_path / "notes").read_text() == "kept"


def test_deferred_parts_of_numpy_wait_for_their_first_use():
    program = """
import sys
from genemech.runtime import process
process.defer_unused_numpy()
import numpy, scipy.sparse
print("numpy.f2py.crackfortran" in sys.modules, callable(numpy.testing.assert_equal))
"""
    assert run(program) == (0, "False True\n")
