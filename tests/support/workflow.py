"""Configs, and Snakemake in a folder of its own."""

import re
import subprocess
from pathlib import Path

import yaml

from genemech.cli.reproduce import PACKAGE, snakemake_command
from genemech.evaluation.workflow.plan import Plan
from genemech.evaluation.workflow.settings import read_settings


def merged(config, changes):
    """As Snakemake lays one config over another."""
    result = dict(config)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both else value
    return result


def shipped(name):
    return yaml.safe_load((PACKAGE / "config" / f"{name}.yaml").read_text())


def plan_of(**changes):
    return Plan(read_settings(merged(shipped("default"), changes)))


def start_snakemake(folder: Path, *arguments):
    """In a session of its own, so that it can be killed with all its jobs."""
    return subprocess.Popen(
        snakemake_command(list(arguments)),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def snakemake(folder: Path, *arguments, succeeds=True):
    """What it printed."""
    with start_snakemake(folder, *arguments) as process:
        printed, _ = process.communicate()
    assert (process.returncode == 0) == succeeds, printed
    return printed


def jobs_in(printed):
    """The first two words of each job's message."""
    return set(re.findall(r"^Job \d+: (\S+ \S+)", printed, re.MULTILINE))
