"""Compilation of hot loops with Numba, cached outside the installation."""

import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.cpython.hashing  # defines symbols that a cached kernel with a set or dict links to
from llvmlite.binding import parse_assembly
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from . import lane_code, lanes
from .cache import cache_folder, turn
from .progress import say

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordered sums let loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "no_cfunc_wrapper": True,
}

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


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and divides as NumPy does."""
    return function if numba.config.DISABLE_JIT else cast(Function, _Kernel(function))


def bare_kernel(function: Function) -> Function:
    """A `kernel` that makes and returns no array, and so need not count references to any.

    The counts are atomic, and would be taken for each array of each call and slice in a loop.
    """
    return function if numba.config.DISABLE_JIT else cast(Function, _Kernel(function, _nrt=False))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A compiled function that processes compile in turn, so that only one of them does."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._options = _OPTIONS | options
        super().__init__(function, targetoptions=dict(self._options))

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._callee)

    @cached_property
    def _callee(self) -> Any:
        """The twin that other kernels link to, and that Python cannot call.

        Converting arguments from Python takes longer to compile than most functions themselves.
        """
        return numba.jit(**self._options, no_cpython_wrapper=True)(self.py_func)

    @cached_property
    def _stored(self) -> "_Cache | None":
        folder = cache_folder()
        return None if folder is None else _open_cache(self.py_func, folder)

    def compile(self, sig: Any) -> Any:
        # Numba's lock comes first, or two threads could each hold the lock that the other needs.
        with global_compiler_lock:
            if self._stored is None:
                _announce()
                return super().compile(sig)
            self._cache = self._stored
            with turn(Path(self._stored.cache_path) / f"{self.__name__}.lock"):
                return super().compile(sig)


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


class _Cache(FunctionCache):  # type: ignore[misc]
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
            _announce()
            while _waiting:
                _waiting.pop()()
            target_context.refresh()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            super().save_overload(sig, data)


def _open_cache(function: Callable[..., Any], folder: Path) -> _Cache | None:
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder / "numba" / _callee_digest(function))
    try:
        return _Cache(function)
    except RuntimeError:  # Numba found nowhere to write
        return None
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _announce() -> None:
    folder = cache_folder()
    kept = f"once; it is kept in {folder}" if folder else "every run; set GENEMECH_CACHE to keep it"
    say(f"compiling numerical code for this machine ({kept})")


def _callee_digest(function: Callable[..., Any]) -> str:
    """A digest of the other files whose kernels or vector instructions `function` can reach.

    Numba notices an edit to a kernel's own file only, and would keep stale inlined callees.
    """
    seen = {function.__code__.co_filename}
    digests = [_file_digest(str(path)) for path in (__file__, lanes.__file__, lane_code.__file__)]
    pending = [function]
    while pending:
        for value in list(pending.pop().__globals__.values()):
            if isinstance(value, _Kernel):
                path = value.py_func.__code__.co_filename
                if path not in seen:
                    seen.add(path)
                    digests.append(_file_digest(path))
                    pending.append(value.py_func)
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:12]


@cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()
