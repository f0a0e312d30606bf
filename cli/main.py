"""The entry point: finds the subcommands and turns bad input into one line."""

import sys
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand

from .. import __version__
from ..runtime.errors import InputError

COMMANDS = ("simulate", "fit", "score", "methods", "reproduce")


class _Command(TyperCommand):
    """Refuses a repeated option, of which the parser would keep the last value without a word."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = [word.partition("=")[0] for word in args]
        for option in self.params:
            if not option.multiple and sum(map(given.count, option.opts)) > 1:
                raise InputError(
                    f"{option.opts[0]} is given more than once; it takes one value, so join "
                    "several files into one, or several columns with commas"
                )
        return super().parse_args(ctx, args)


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The application. Each command is the function of its name in the module of its name."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name in commands:
        module = import_module(f".{name}", __package__)
        settings = getattr(module, "CONTEXT_SETTINGS", None)
        app.command(name, cls=_Command, context_settings=settings)(getattr(module, name))
    return app


def main() -> None:
    """Run `genemech`. Only the command asked for is imported, to start quickly."""
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    try:
        build_app(asked or COMMANDS)(prog_name="genemech")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"genemech {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Find disease genes from exome variants, gene expression and a protein network."""
