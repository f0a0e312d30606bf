"""Finding methods: in this folder, at given paths, and through entry points.

A method is a file with a function marked `@method(...)`, and has that file's name. Nothing here
imports a method, or NumPy, before the method itself is asked for.
"""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module, util
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ...runtime.errors import InputError
from .options import checked_options
from .sources import PACKAGE, declared_options, reachable_files

if TYPE_CHECKING:
    from .interface import Method

ENTRY_POINT_GROUP = "genemech.methods"

Paths = Iterable[str | Path]

_MARK = re.compile(rb"^@(\w+\.)*method\(", re.MULTILINE)


@dataclass(frozen=True)
class _Place:
    """A method's file, the folder that its absolute imports start from, and its module name."""

    file: Path
    top: Path
    module: str | None


class Methods(Mapping[str, "Method"]):
    """Methods by name. Each is imported when it is looked up."""

    def __init__(self, paths: Paths = ()) -> None:
        self._places = {
            file.stem: _Place(file, PACKAGE, f"genemech.methods.{file.stem}")
            for file in _method_files(PACKAGE / "methods")
        }
        for file in (file for path in paths for file in _method_files(Path(path))):
            first = self._places.setdefault(file.stem, _Place(file, file.parent, None))
            if first.file != file:
                raise InputError(f"{file}: the name {file.stem} is taken by {first.file}")

    def __getitem__(self, name: str) -> "Method":
        from .interface import Method, MethodError

        place = self.place(name)
        module = _import(place)
        found = {
            value
            for value in vars(module).values()
            if isinstance(value, Method) and value.function.__module__ == module.__name__
        }
        if len(found) != 1:
            raise MethodError(f"{place.file} must define one method, and defines {len(found)}")
        return replace(found.pop(), name=name)

    def __contains__(self, name: object) -> bool:
        return name in self._places or name in self._entry_points

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*self._places, *self._entry_points}))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def place(self, name: str) -> _Place:
        """Where the method is."""
        if name in self._places:
            return self._places[name]
        if name in self._entry_points:
            return _installed(name, self._entry_points[name])
        raise UnknownMethodError(f"no method {name!r} (there are {', '.join(self)})")

    @cached_property
    def _entry_points(self) -> dict[str, str]:
        from importlib.metadata import entry_points

        return {point.name: point.module for point in entry_points(group=ENTRY_POINT_GROUP)}


class UnknownMethodError(InputError, KeyError):
    """No method has this name."""

    __str__ = Exception.__str__


def find_methods(paths: Paths = ()) -> Methods:
    """The built-in methods, those in `paths` (files or folders), and installed ones."""
    return Methods(paths)


def method_sources(name: str, paths: Paths = ()) -> list[Path]:
    """The method's file, then the other files that its results depend on.

    These are the modules of genemech and of the method's own folder or package that it imports,
    transitively, and any file beside them that they name in a string, such as an R script.
    """
    place = Methods(paths).place(name)
    return reachable_files(place.file, place.top)


def method_options(name: str, paths: Paths = ()) -> dict[str, Any]:
    """The method's options and their defaults, without importing it."""
    return declared_options(Methods(paths).place(name).file) or {}


def check_options(name: str, options: Mapping[str, Any], paths: Paths = ()) -> dict[str, Any]:
    """Options with text turned into values, or InputError, without importing the method."""
    defaults = declared_options(Methods(paths).place(name).file)
    return dict(options) if defaults is None else checked_options(name, options, defaults)


def _method_files(path: Path) -> list[Path]:
    if path.is_dir():
        files = sorted(path.resolve().glob("[!_.]*.py"))
        return [file for file in files if _MARK.search(file.read_bytes())]
    if not path.is_file():
        raise InputError(f"{path}: no such file or folder of methods")
    if path.suffix != ".py" or not _MARK.search(path.read_bytes()):
        raise InputError(f"{path}: not a Python file with a function marked @method(...)")
    return [path.resolve()]


def _installed(name: str, module: str) -> _Place:
    try:
        spec = util.find_spec(module)
    except ImportError:
        spec = None
    if spec is None or spec.origin is None:
        raise InputError(f"the entry point of method {name} names {module}, which is not installed")
    file = Path(spec.origin).resolve()
    return _Place(file, file.parents[module.count(".") + (file.stem == "__init__")], module)


def _import(place: _Place) -> ModuleType:
    if place.module is not None:
        return import_module(place.module)
    digest = hashlib.sha256(bytes(place.file) + place.file.read_bytes()).hexdigest()[:12]
    name = f"_genemech_method_{digest}"
    if name not in sys.modules:
        # Last in the search, so that the method's neighbours can shadow no installed module.
        if str(place.top) not in sys.path:
            sys.path.append(str(place.top))
        spec = util.spec_from_file_location(name, place.file)
        assert spec is not None and spec.loader is not None  # noqa: PT018
        sys.modules[name] = util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
