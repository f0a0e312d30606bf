"""Print docs/api.md from the docstrings of the public names. `make docs` writes it."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import genemech
from genemech.cohort.sources import Sources
from genemech.methods.external import run_command
from genemech.sim.design import Design

INTRODUCTION = """\
# API reference

Made from the docstrings by `make docs`. These names are the whole public API, and a program that
uses them keeps working in later releases. Everything else in the package is internal."""

KEYWORDS = {"load_cohort": Sources, "simulate": Design}
"""Functions whose further keywords are the fields of a class."""


def page() -> str:
    """The whole reference."""
    parts = [INTRODUCTION]
    for name in sorted(genemech.__all__, key=str.lower):
        parts += _entry(f"genemech.{name}", getattr(genemech, name))
        if name in KEYWORDS:
            parts += ["### Its keywords", _markdown(KEYWORDS[name])]
    parts += _entry("genemech.methods.external.run_command", run_command)
    return "\n\n".join(parts)


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"## `{name}`"
    if inspect.isfunction(value) or dataclasses.is_dataclass(value):
        yield f"```python\n{name.rpartition('.')[2]}{_signature(value)}\n```"
    yield _markdown(value)
    if inspect.isclass(value) and (members := list(_members(value))):
        yield "\n".join(["| member | meaning |", "| --- | --- |", *members])


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        is_function = inspect.isfunction(member)
        if name[0] != "_" and (is_function or isinstance(member, property | cached_property)):
            summary = " ".join((inspect.getdoc(member) or "").split())
            yield f"| `{name}{_signature(member) if is_function else ''}` | {summary} |"


def _signature(function: Any) -> str:
    """Without annotations, which print differently from one version of a library to the next."""
    parameters = inspect.signature(function).parameters.values()
    plain = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return str(inspect.Signature(plain))


def _markdown(value: Any) -> str:
    """Sections such as `Args:` become lists."""
    text = inspect.getdoc(value) or ""
    text = re.sub(r"^(Args|Attributes|Returns|Raises):$", r"**\1**\n", text, flags=re.MULTILINE)
    text = re.sub(r"^    (\**\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)
    text = re.sub(r"^    (?=\S)", "", text, flags=re.MULTILINE)
    return re.sub(r"^ {8}", "  ", text, flags=re.MULTILINE)


if __name__ == "__main__":
    print(page())
