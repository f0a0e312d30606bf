"""`python -m genemech.cli.job MODULE:FUNCTION [NAME=TEXT | JSON]...`: one job of the workflow.

Snakemake's `script:` would do the same, but imports Snakemake again in every job.
"""

import ctypes
import gc
import json
import sys
import traceback
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from ..runtime.errors import InputError

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def main(function: str, *words: str) -> int:
    """Call the function with these keywords. If it fails, end the log with one line on why."""
    arguments: dict[str, Any] = {}
    for word in words:
        arguments |= json.loads(word) if word.startswith("{") else dict([word.split("=", 1)])
    try:
        resolve_name(f"genemech.{function}")(**arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except Exception as error:
        traceback.print_exc()
        print(f"error: {type(error).__name__}: {error}", file=sys.stderr)
        return 1
    return 0


def _keep_freed_memory() -> None:
    """glibc would hand each large array's pages back, and fault them in again for the next."""
    with suppress(AttributeError, OSError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


if __name__ == "__main__":
    _keep_freed_memory()
    # Imports make many objects and little garbage, and the collector would walk them all
    # several times on the way in and once more on the way out.
    gc.set_threshold(100_000)
    status = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(status)
