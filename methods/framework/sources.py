"""What a method's file depends on and declares, read from its syntax without running it."""

import ast
import os
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from ... import _HOMES

PACKAGE = Path(__file__).resolve().parents[2]

_PUBLIC = {PACKAGE / name: PACKAGE.joinpath(*home.split(".")) for name, home in _HOMES.items()}


def reachable_files(path: Path, top: Path) -> list[Path]:
    """`path`, then the files of genemech and under `top` that it imports or names, transitively."""
    found, pending = {path}, [path]
    while pending:
        current = pending.pop()
        if current.suffix == ".py":
            fresh = _direct_files(current, top, current.stat().st_mtime_ns) - found
            found |= fresh
            pending += fresh
    return [path, *sorted(found - {path})]


def declared_options(path: Path) -> dict[str, Any] | None:
    """The options of the file's `@method` function, or None if the file does not parse.

    A default that is not a literal is given as None.
    """
    for node in _syntax(path).body:
        if isinstance(node, ast.FunctionDef) and any(map(_marks_method, node.decorator_list)):
            pairs = zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
            return {name.arg: _literal(value) for name, value in pairs if name.arg != "seed"}
    return None


@lru_cache(maxsize=1024)
def _direct_files(path: Path, top: Path, modified: int) -> frozenset[Path]:
    candidates: list[Path] = []
    nodes = list(ast.walk(_syntax(path)))
    modules = [PACKAGE / name for name in _package_attributes(nodes)]
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules += _imported(node, path, top)
        elif isinstance(node, ast.Constant) and _could_name_file(node.value):
            candidates.append(path.parent / str(node.value))
    # The package imports its public names lazily, so only the homes of those in use count.
    for module in (_PUBLIC.get(module, module) for module in modules if module != PACKAGE):
        candidates += [module.with_name(f"{module.name}.py"), module / "__init__.py"]
    # Unlike Path.is_file, this never raises on a string that is no valid path.
    return frozenset(file.resolve() for file in candidates if os.path.isfile(file))  # noqa: PTH113


def _package_attributes(nodes: list[ast.AST]) -> Iterator[str]:
    """Each x of `genemech.x`, under whatever name the package was imported."""
    aliases = {"genemech"}
    aliases |= {n.asname or n.name for n in nodes if isinstance(n, ast.alias) and n.name in aliases}
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases:
            yield node.attr


def _imported(node: ast.Import | ast.ImportFrom, path: Path, top: Path) -> Iterator[Path]:
    """Where each module that the statement may import would be, without its suffix."""
    names = [alias.name for alias in node.names]
    level = 0
    if isinstance(node, ast.ImportFrom):
        level, module = node.level, node.module or ""
        names = [module, *(f"{module}.{name}".lstrip(".") for name in names)]
    for name in names:
        first, *rest = name.split(".")
        if level:
            yield path.joinpath(*[".."] * level, first, *rest).resolve()
        elif first == "genemech":
            yield PACKAGE.joinpath(*rest)
        elif top != PACKAGE:
            yield top.joinpath(first, *rest)


def _could_name_file(value: object) -> bool:
    return isinstance(value, str) and "." in value and "\n" not in value and value[0] != "/"


def _syntax(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        # The fault is reported when the method runs, so that it stops no other method.
        return ast.Module([], [])


def _marks_method(decorator: ast.expr) -> bool:
    return isinstance(decorator, ast.Call) and ast.unparse(decorator.func).endswith("method")


def _literal(node: ast.expr | None) -> Any:
    try:
        return None if node is None else ast.literal_eval(node)
    except ValueError:
        return None
