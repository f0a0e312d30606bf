"""Where compiled kernels are kept between runs, and what happens when one is not there."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numba.cpython.hashing  # defines symbols that a cached kernel with a set or dict links to
from llvmlite.binding import parse_assembly
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

from .cache import cache_folder
from .progress import say

_waiting: list[Callable[[], None]] = []
"""What to do when a kernel is first found missing from the cache."""


@contextmanager
def compiling_ahead(module: str, *arguments: str) -> Iterator[None]:
    """If anything has to be compiled, run `module` on a spare core, to compile what comes next."""
    with ExitStack() as running:

        def start() -> None:
            command, quiet = [sys.executable, "-P", "-m", module, *arguments], subprocess.DEVNULL
            with suppress(OSError):  # this process then compiles everything itself
                process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                running.enter_context(process)
                running.callback(process.kill)

        if (os.cpu_count() or 1) > 1:
            _waiting.append(start)
        running.callback(_waiting.clear)
        yield


class _Entry(CompileResultCacheImpl):  # type: ignore[misc]
    """A kernel's machine code, without what only a function that others link to would need.

    That is its bitcode, and the empty environments of its callees, whose modules would be imported.
    An entry in any other layout than the known one is kept whole.
    """

    def reduce(self, cres: Any) -> Any:
        match whole := super().reduce(cres):
            case ((name, "object", (code, _)), *rest, tuple(environments)):
                wrapper = cres.fndesc.llvm_cpython_wrapper_name
                stub = parse_assembly(f'define void @"{wrapper}"() {{ ret void }}').as_bitcode()
                needed = tuple(one for one in environments if one.consts)
                return (name, "object", (code, stub)), *rest, needed
        return whole


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, made quick to read, and never a reason to fail."""

    _impl_class = _Entry

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that it can compile, which takes longer than a small fit.
        rtsys.initialize(target_context)
        try:
            found = self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            with suppress(OSError):
                self.flush()
        if found is None:
            announce()
            while _waiting:
                _waiting.pop()()
            target_context.refresh()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            super().save_overload(sig, data)


def open_cache(function: Callable[..., Any], folder: Path) -> KernelCache | None:
    """The function's entries in this folder."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return KernelCache(function)
    except RuntimeError:  # Numba found nowhere to write
        return None
    finally:
        numba.config.CACHE_DIR = previous


@cache
def announce() -> None:
    """Say, once, why the user has to wait."""
    folder = cache_folder()
    kept = f"once; it is kept in {folder}" if folder else "every run; set GENEMECH_CACHE to keep it"
    say(f"compiling numerical code for this machine ({kept})")
