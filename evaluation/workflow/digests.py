"""Digests of the code behind a job.

Snakemake does not look into imported modules. With a digest among a rule's parameters, a job runs
again exactly when its code, its arguments or its inputs change.
"""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from ...methods.framework.sources import PACKAGE, reachable_files


def digest(files: Iterable[Path]) -> str:
    """Of contents alone, so that a reinstallation or a switch of branches reruns nothing."""
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def code(*modules: str) -> str:
    """A digest of these modules, such as `inference.fit`, and of all that they import."""
    files = (PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules)
    return digest({found for file in files for found in reachable_files(file, PACKAGE)})


def digest_of(module: str) -> Callable[[Any], str]:
    """`code` as a rule's parameter, worked out only if a job of that rule is wanted."""
    return lambda wildcards: code(module)
