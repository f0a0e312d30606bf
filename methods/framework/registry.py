"""The methods: each is a file with a function marked `@method(...)`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .discovery import Paths, Registry
from .options import checked_options

if TYPE_CHECKING:
    from .interface import Method


class Methods(Registry["Method"]):
    """Methods by name."""

    kind = "method"
    package = "methods"

    def __getitem__(self, name: str) -> "Method":
        from .interface import Method, MethodError

        found: Method = self._load(name, Method, MethodError)
        return found

    def options(self, name: str) -> dict[str, Any] | None:
        """A method's options and their defaults, or None if its file does not parse."""
        declared = self.declaration(name)
        if declared is None:
            return None
        return {option: value for option, value in declared.defaults.items() if option != "seed"}


def find_methods(paths: Paths = ()) -> Methods:
    """The built-in methods, those in `paths` (files or folders), and installed ones."""
    return Methods(paths)


def method_sources(name: str, paths: Paths = ()) -> list[Path]:
    """The method's file, then the other files that its results depend on."""
    return Methods(paths).sources(name)


def check_options(name: str, options: Mapping[str, Any], paths: Paths = ()) -> dict[str, Any]:
    """Options with text turned into values, or InputError, without importing the method."""
    defaults = Methods(paths).options(name)
    return dict(options) if defaults is None else checked_options(name, options, defaults)
