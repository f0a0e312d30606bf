"""`cohort.json`: a cohort folder's format version, its files, and where its data came from."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..runtime.errors import InputError

MANIFEST = "cohort.json"
TEXT_VERSION, BINARY_VERSION = 1, 2
BINARY_FILES = {
    "variants": "variants.parquet",
    "genotypes": "genotypes.npz",
    "expression": "expression.parquet",
}
"""What takes the place of these tables' text in a folder of `BINARY_VERSION`."""


def read_manifest(folder: Path) -> dict[str, Any]:
    """At least `format_version`, `files` and `provenance`. A folder with none is of text."""
    path = folder / MANIFEST
    if not path.is_file():
        return {"format_version": TEXT_VERSION, "files": [], "provenance": {}}
    try:
        stored = json.loads(path.read_bytes())
        version = stored["format_version"]
        files, provenance = list(stored.get("files", [])), dict(stored.get("provenance", {}))
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path}: is not a JSON object with a format_version") from None
    if version not in (TEXT_VERSION, BINARY_VERSION):
        raise InputError(f"{path}: has format_version {version!r}; this genemech reads 1 and 2")
    return {**stored, "files": files, "provenance": provenance}


def write_manifest(folder: Path, version: int, facts: Mapping[str, Any]) -> None:
    """Describe the files now in `folder`."""
    files = sorted(path.name for path in folder.iterdir())
    stored = {"format_version": version, "files": files, **facts}
    (folder / MANIFEST).write_text(json.dumps(stored, indent=2) + "\n", encoding="utf-8")
