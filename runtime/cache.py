"""The folder for what genemech can make again, such as compiled code."""

import os
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_LONGEST_WAIT = 60.0
"""Seconds. A process that was suspended while it held a lock must not stop the others."""


@cache
def cache_folder() -> Path | None:
    """`GENEMECH_CACHE`, the user's cache or a private temporary folder: the first that is writable.

    None if there is none, in which case nothing is kept between runs.
    """
    for place in (_chosen, _temporary):
        with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home folder
            folder = place()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@contextmanager
def turn(path: Path) -> Iterator[None]:
    """Wait until no other process holds this lock. Where locks do not work, go ahead."""
    descriptor = None
    with suppress(OSError, ImportError):
        import fcntl

        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        deadline = time.monotonic() + _LONGEST_WAIT
        while time.monotonic() < deadline:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                time.sleep(0.02)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _chosen() -> Path:
    if chosen := os.environ.get("GENEMECH_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "genemech"


def _temporary() -> Path:
    """Cached code is run, so a folder that anyone else could have filled is not used."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir()) / f"genemech-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != user or found.st_mode & 0o022:
        raise PermissionError(folder)
    return folder
