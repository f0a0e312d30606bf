"""The cache of compiled code is used when it can be, and is never a reason to fail."""

import os
import subprocess
import sys
import tempfile

import pytest

from genemech.runtime import cache

PROGRAM = """
import sys
from genemech.runtime.compiled import kernel
from genemech.runtime.progress import explained

@kernel
def twice(x):
    return 2 * x

@kernel
def outer(x):
    return twice(x) + 1

with explained():
    print(outer(20), "numba.np.linalg" in sys.modules)
"""


def start(folder):
    settings = os.environ | {"GENEMECH_CACHE": str(folder / "cache")}
    command = [sys.executable, folder / "program.py"]
    return subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True)


def test_processes_share_one_compilation_and_mend_a_damaged_cache(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    together = [start(tmp_path), start(tmp_path)]
    loaded, compiled = sorted(process.communicate()[0] for process in together)
    assert loaded == "41 False\n"
    assert compiled.startswith("compiling numerical code")
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert start(tmp_path).communicate()[0] == compiled
    assert start(tmp_path).communicate()[0] == loaded


@pytest.fixture
def blocked(tmp_path, monkeypatch):
    """A cache that no one can write to, root included, and an empty temporary folder."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("GENEMECH_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"genemech-{os.getuid()}"


def test_a_private_temporary_folder_stands_in(blocked):
    assert cache.cache_folder.__wrapped__() == blocked
    assert blocked.stat().st_mode & 0o777 == 0o700


def test_a_folder_that_others_can_write_to_is_not_trusted(blocked):
    blocked.mkdir()
    blocked.chmod(0o777)
    assert cache.cache_folder.__wrapped__() is None


def test_kernels_work_with_no_cache_at_all(monkeypatch):
    from genemech.runtime import compiled

    monkeypatch.setattr(compiled, "cache_folder", lambda: None)
    assert compiled.kernel(lambda x: x + 1)(1) == 2


def test_a_second_process_compiles_ahead_only_while_the_cache_is_cold(tmp_path):
    (tmp_path / "ahead.py").write_text("import sys; open(sys.argv[1], 'w')")
    started = tmp_path / "started"
    program = (
        PROGRAM.partition("with explained")[0]
        + f"""
import os, time
from genemech.runtime import compiled, kernel_cache
os.cpu_count = lambda: 2
os.environ["PYTHONPATH"] = {str(tmp_path)!r}
with kernel_cache.compiling_ahead("ahead", {str(started)!r}):
    outer(20)
    while not kernel_cache._waiting and not os.path.exists({str(started)!r}):
        time.sleep(0.01)
"""
    )
    (tmp_path / "program.py").write_text(program)
    for cold in (True, False):
        with start(tmp_path) as process:
            assert process.wait(60) == 0
        assert started.exists() == cold
        started.unlink(missing_ok=True)
