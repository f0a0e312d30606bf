"""Run `genemech` as a user does, but in this process."""

import contextlib
import io
from typing import NamedTuple
from unittest import mock

from genemech.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def error(self):
        """The message of a run that was refused, which must be one line."""
        assert self.status == 1
        (line,) = self.err.splitlines()
        assert line.startswith("error: ")
        return line


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["genemech", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return Outcome(stop.code, out.getvalue(), err.getvalue())
    return Outcome(0, out.getvalue(), err.getvalue())


def contents(folder):
    """Everything under a folder, to show that nothing changed."""
    paths = folder.rglob("*")
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in paths}
