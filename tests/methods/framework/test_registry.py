"""Finding methods, and what each depends on."""

import subprocess
import sys

import pytest

from genemech import InputError
from genemech.methods.framework.registry import check_options, find_methods, method_sources
from support.methods import full_cohort

SOURCE = """
import pandas as pd
from genemech import method

@method(label="Flat", inputs=(), citation="none")
def flat(cohort, *, level=0.5):
    return pd.DataFrame({"gene": cohort.genes, "p_value": level})
"""


def test_the_built_in_methods():
    models, rivals = {"calibrated", "paper"}, {"joint_fisher", "burden", "skato", "acatv", "limma"}
    baselines = {"cast", "calpha", "skat", "rwas", "de", "dmgwas", "random"}
    assert models | rivals | baselines <= set(find_methods())
    assert not {"interface", "registry", "external"} & set(find_methods())


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_method_outside_the_checkout(tmp_path, as_folder):
    (tmp_path / "mine.py").write_text(SOURCE)
    found = find_methods([tmp_path if as_folder else tmp_path / "mine.py"])["mine"]
    assert (found.run(full_cohort(), level="0.25")["p_value"] == 0.25).all()


def test_a_method_from_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "flat_plugin.py").write_text(SOURCE)
    (record := tmp_path / "flat_plugin-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: flat-plugin\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[genemech.methods]\nlevel = flat_plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert find_methods()["level"].name == "level"
    assert method_sources("level")[0] == tmp_path / "flat_plugin.py"


def test_a_taken_name_is_refused(tmp_path):
    (tmp_path / "skat.py").write_text(SOURCE)
    with pytest.raises(InputError, match="the name skat is taken"):
        find_methods([tmp_path])


def test_a_broken_method_stops_no_other(tmp_path):
    (tmp_path / "broken.py").write_text(SOURCE + "def (")
    (tmp_path / "sound.py").write_text(SOURCE)
    found = find_methods([tmp_path])
    assert found["sound"].label == "Flat"
    with pytest.raises(SyntaxError):
        found["broken"]


def test_editing_a_method_touches_only_those_built_on_it():
    sources = {name: method_sources(name) for name in find_methods()}
    users = {
        name: {other for other, files in sources.items() if own[0] in files}
        for name, own in sources.items()
    }
    assert users["skat"] == {"skat", "dmgwas"}
    assert users["cast"] == {"cast"}
    assert users["paper"] == {"paper"}


def test_sources_include_imported_neighbours_and_named_scripts(tmp_path):
    (tmp_path / "mine.py").write_text(f"import weights\nSCRIPT = 'mine.R'\n{SOURCE}")
    for name in ("weights.py", "mine.R", "unused.py"):
        (tmp_path / name).touch()
    own = {file.name for file in method_sources("mine", [tmp_path]) if file.parent == tmp_path}
    assert own == {"mine.py", "mine.R", "weights.py"}


@pytest.mark.parametrize(
    ("use", "fits"),
    [("", False), ("from genemech import fit", True), ("import genemech as gm; gm.fit", True)],
)
def test_only_the_public_names_in_use_are_sources(tmp_path, use, fits):
    (tmp_path / "mine.py").write_text(use + SOURCE)
    names = {file.name for file in method_sources("mine", [tmp_path])}
    assert "interface.py" in names
    assert "simulate.py" not in names
    assert ("fit.py" in names) == fits


def test_options_take_the_type_of_their_defaults():
    given = {"permutations": "1e6", "small_sample": "no"}
    assert check_options("skat", given) == {"permutations": 10**6, "small_sample": False}
    with pytest.raises(InputError, match="whole number"):
        check_options("skat", {"permutations": "1.5"})


def test_planning_imports_no_numerical_library():
    code = (
        "import sys; from genemech.methods.framework import registry as r;"
        "[(r.method_sources(name), r.check_options(name, {})) for name in r.find_methods()];"
        "print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
