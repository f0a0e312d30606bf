"""Compilation of hot loops with Numba, cached outside the installation."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordered sums let loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def cache_folder() -> Path:
    """Where genemech keeps compiled code and other things that it can make again."""
    if chosen := os.environ.get("GENEMECH_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "genemech"


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and divides as NumPy does."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "numba" / _callee_digest(function))
    try:
        compiled = numba.njit(nogil=True, error_model="numpy", fastmath=_FAST_MATH)(function)
        if not numba.config.DISABLE_JIT:
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


def _callee_digest(function: Callable[..., Any]) -> str:
    """A digest of the other files whose kernels `function` can reach.

    Numba notices an edit to a kernel's own file only, and would keep stale inlined callees.
    """
    seen = {function.__code__.co_filename}
    digests = []
    pending = [function]
    while pending:
        for value in list(pending.pop().__globals__.values()):
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                path = value.py_func.__code__.co_filename
                if path not in seen:
                    seen.add(path)
                    digests.append(_file_digest(path))
                    pending.append(value.py_func)
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:12]


@cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()
