"""A function's options, checked against its defaults. Needs only the standard library."""

import json
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from ...runtime.errors import InputError

_TRUTH_VALUES = {"true": True, "yes": True, "false": False, "no": False}


def checked_options(
    method: str, given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """The given options, each with the type of its default."""
    checked = {}
    for name, value in given.items():
        if name not in defaults:
            choices = ", ".join(defaults) or "none"
            raise InputError(f"{method} has no option {name!r} (its options: {choices})")
        checked[name] = _like(defaults[name], value, f"option {name} of {method}")
    return checked


def widened(default: Any, annotation: object) -> Any:
    """The default as its annotation means it: `risk: float = 4` also takes 2.5."""
    return float(default) if type(default) is int and annotation in (float, "float") else default


def _like(default: Any, given: Any, place: str) -> Any:
    value = _parsed(given) if isinstance(given, str) and not isinstance(default, str) else given
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise InputError(f"{place} must be true or false, not {given!r}")
    elif isinstance(default, Integral):
        if not is_number or not float(value).is_integer():
            raise InputError(f"{place} must be a whole number, not {given!r}")
        return int(value)
    elif isinstance(default, Real):
        if not is_number:
            raise InputError(f"{place} must be a number, not {given!r}")
        return float(value)
    return value


def _parsed(text: str) -> Any:
    """The value that text from a command line stands for."""
    if text.lower() in _TRUTH_VALUES:
        return _TRUTH_VALUES[text.lower()]
    for parse in (json.loads, float):
        try:
            return parse(text)
        except ValueError:
            continue
    return text
