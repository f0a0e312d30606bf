"""The time and memory of a job, as the last line of its log."""

import re
import resource
import sys
from pathlib import Path
from typing import NamedTuple

_LINE = re.compile(r"finished in ([\d.]+) s, with ([\d.]+) s of CPU and (\d+) MB\n\Z")


class Usage(NamedTuple):
    """What a job used."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def usage_line(seconds: float) -> str:
    """The usage of this process and of the programs that it ran."""
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu = sum(part.ru_utime + part.ru_stime for part in used)
    peak = max(part.ru_maxrss for part in used) * (1 if sys.platform == "darwin" else 1024)
    return f"finished in {seconds:.1f} s, with {cpu:.1f} s of CPU and {peak / 1e6:.0f} MB"


def read_usage(log: Path) -> Usage | None:
    """None if the log is gone or its job did not finish."""
    found = _LINE.search(log.read_text(errors="replace")) if log.is_file() else None
    return Usage(*map(float, found.groups())) if found else None
