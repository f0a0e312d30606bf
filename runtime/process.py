"""Starting and ending a short process of our own. A library must do none of this to its caller."""

import atexit
import ctypes
import gc
import importlib.util
import os
import sys
from collections.abc import Callable
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def collect_less() -> None:
    """Imports make many objects and little garbage, and a search of them for cycles is slow."""
    gc.set_threshold(1_000_000)
    exit_without_collecting()


def exit_without_collecting() -> None:
    """Python would make one more such search on its way out."""
    atexit.register(gc.freeze)


def defer_unused_numpy() -> None:
    """SciPy touches every name in NumPy, which would import its Fortran and testing tools."""
    import numpy

    for name in ("f2py", "testing"):
        spec = None if name in vars(numpy) else importlib.util.find_spec(f"numpy.{name}")
        if spec is not None and spec.loader is not None:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            vars(numpy)[name] = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[spec.name])


def keep_freed_memory() -> None:
    """glibc would hand each large array's pages back, and fault them in again for the next."""
    with suppress(AttributeError, OSError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


def peak_megabytes() -> float:
    """Of this process or its largest child."""
    import resource  # which Windows lacks

    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def without_teardown(main: Callable[[], object]) -> None:
    """Run `main`. If it succeeds, end once the exit handlers have run, without freeing objects."""
    atexit.register(_end)
    try:
        main()
    except BaseException as leaving:
        if not isinstance(leaving, SystemExit) or leaving.code:
            keep_teardown()
        raise


def keep_teardown() -> None:
    """End as Python does after all: a user's code may count on it to close a file."""
    atexit.unregister(_end)


def _end() -> None:
    with suppress(AttributeError, OSError, ValueError):  # Python then reports the closed stream
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)
