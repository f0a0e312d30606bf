"""`cohort.json`: a cohort folder's format version, its files, and where its data came from."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..runtime.errors import InputError

MANIFEST = "cohort.json"
FORMAT_VERSION = 1


def read_manifest(folder: Path) -> dict[str, Any]:
    """`files` and `provenance`, both empty for a folder that has no manifest."""
    path = folder / MANIFEST
    if not path.is_file():
        return {"files": [], "provenance": {}}
    try:
        stored = json.loads(path.read_bytes())
        version = stored["format_version"]
        files, provenance = list(stored.get("files", [])), dict(stored.get("provenance", {}))
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path}: is not a JSON object with a format_version") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: has format_version {version!r}; this genemech reads version 1")
    return {"files": files, "provenance": provenance}


def write_manifest(folder: Path, provenance: Mapping[str, Any]) -> None:
    """Describe the files now in `folder`."""
    files = sorted(path.name for path in folder.iterdir())
    stored = {"format_version": FORMAT_VERSION, "files": files, "provenance": dict(provenance)}
    (folder / MANIFEST).write_text(json.dumps(stored, indent=2) + "\n", encoding="utf-8")
