"""`genemech biobank`: a fit whose genotype files are each read by a job of their own."""

import hashlib
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import typer

from ..cohort.formats.filesets import Fileset, filesets, main_file, shard_name
from ..cohort.sources import Sources, by_name
from ..runtime.errors import InputError
from .fit import fit
from .reproduce import CONTEXT_SETTINGS, sets_cores, snakemake_command

__all__ = ["CONTEXT_SETTINGS", "Plan", "biobank", "without_braces"]

_GENEMECH = [sys.executable, "-P", "-m", "genemech"]
_LINKS = Path(".snakemake", "genemech-links")
_AFTER_READING = {
    *("expression", "platform", "network", "string_names", "species", "aliases", "gene_priors"),
    *("gene_features", "threads", "quality_control", "drop_relatives"),
    *("adjust_ancestry", "adjust_sex", "layers", "gene_counts", "n_cases", "n_controls"),
    *("n_trios", "count_group", "mutation_rates"),
}
"""The options that no shard depends on, so that changing them reruns only the fit."""


def biobank(context: typer.Context) -> None:
    """Fit many genotype files, a job for each, here or on a cluster.

    All arguments go to Snakemake. The config's keys are the options of `genemech fit`:

    genemech biobank --configfile cohort.yaml --profile config/slurm
    """
    command = biobank_command(context.args)
    os.execve(command[0], command, os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})


def biobank_command(arguments: list[str]) -> list[str]:
    """Snakemake's command. A run on this machine has all its cores, unless it is told otherwise."""
    command = snakemake_command(arguments, Path(__file__).with_suffix(".smk"), "biobank")
    if not sets_cores(command[len(command) - len(arguments) :]):
        command.insert(command.index("--snakefile"), "--cores=all")
    return command


def without_braces(path: str | Path) -> Path:
    """The path, or a link to it if Snakemake would take part of it for a wildcard.

    A file gets a new link whenever it changes, so that Snakemake sees a new input.
    """
    path = Path(path)
    if not re.search("[{}]", str(path)):
        return path
    if not path.exists():  # Only the folder of shards can be absent.
        path.mkdir(parents=True, exist_ok=True)
    stamp = (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None
    link = _LINKS / hashlib.sha256(repr((path.resolve(), stamp)).encode()).hexdigest()[:16]
    _LINKS.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(path.resolve())
    return link


@dataclass(frozen=True)
class Plan:
    """The jobs of a config: a command to read each genotype file, and one to fit.

    Attributes:
        options: those of `genemech fit`, by their names in Python.
        role: `vcf` or `plink`.
        files: the genotype files, by the name of their shard.
    """

    options: dict[str, Any]
    role: str
    files: dict[str, Fileset]

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self:
        """Check a config, so that a mistake shows before any job is queued."""
        flags = _flags()
        # A key may be spelled as the flag, such as `layer`, or as in Python, `layers`.
        names = {flag.opts[0][2:].replace("-", "_"): name for name, flag in flags.items()}
        options: dict[str, Any] = {}
        for key, value in config.items():
            name = names.get(key.replace("-", "_"), key.replace("-", "_"))
            if name in options:
                raise InputError(f"the config gives {name!r} twice, in two spellings")
            if isinstance(value, Mapping):
                options[name] = [f"{label}={item}" for label, item in value.items()]
            elif value is not None:
                options[name] = value
        if unknown := sorted(options.keys() - flags.keys()):
            raise InputError(f"the config's {unknown[0]!r} is not an option of genemech fit")
        role = next((name for name in ("vcf", "plink") if name in options), None)
        if role is None or "out" not in options:
            raise InputError("give --configfile, with the keys out, and vcf or plink")
        options.setdefault("pieces", str(Path(options["out"]) / "pieces"))
        sources = Sources(**_of_sources(options)).resolved()
        options["samples"] = str(sources.samples)
        files = {shard_name(fileset): fileset for fileset in filesets(options[role], role)}
        options[role] = [str(main_file(fileset)) for fileset in files.values()]
        return cls(options, role, files)

    @property
    def record(self) -> Path:
        """The file that a finished fit leaves: the record of its run, or the traits' summary."""
        many = len(Sources(trait=self.options.get("trait")).traits) > 1
        return Path(self.options["out"]) / ("summary.tsv" if many else "run.json")

    def inputs(self, shard: str | None = None) -> list[str]:
        """The files, beside genotypes, that the fit needs; or all that one shard needs."""
        options = self.options if shard is None else self._for_shard(shard)
        skipped = self.role, "out", "pieces", "trait"
        given = [value for key, value in options.items() if key not in skipped]
        words = [
            word for value in given for word in (value if isinstance(value, list) else [value])
        ]
        words += by_name(options.get("layers"), "layers").values()
        paths = [word for word in words if isinstance(word, str) and Path(word).is_file()]
        # An absent genotype file is left for its job to name, so that the others still run.
        genotypes = (
            [] if shard is None else [path for path in self.files[shard].values() if path.exists()]
        )
        return list(dict.fromkeys([*paths, *map(str, genotypes)]))

    def read_command(self, shard: str) -> list[str]:
        """The command that makes one shard."""
        return [*_GENEMECH, "fit", *_arguments(self._for_shard(shard)), "--only-shards"]

    def fit_command(self) -> list[str]:
        """The command that joins the shards and fits."""
        options = {key: value for key, value in self.options.items() if key != "threads"}
        return [*_GENEMECH, "fit", *_arguments(options)]

    def _for_shard(self, shard: str) -> dict[str, Any]:
        options = {
            key: value
            for key, value in _of_sources(self.options).items()
            if key not in _AFTER_READING
        }
        return options | {"out": self.options["out"], self.role: str(main_file(self.files[shard]))}


def _of_sources(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key.name: options[key.name] for key in fields(Sources) if key.name in options}


def _flags() -> dict[str, Any]:
    """The options of `genemech fit`, by name."""
    app = typer.Typer(add_completion=False)
    app.command()(fit)
    options = typer.main.get_command(app).params
    return {option.name or "": option for option in options if option.opts[0].startswith("--")}


def _arguments(options: Mapping[str, Any]) -> list[str]:
    flags, words = _flags(), []
    for name, value in options.items():
        flag = flags[name]
        if isinstance(value, bool) and flag.is_flag:
            words += (flag.opts if value else flag.secondary_opts)[:1]
        else:
            values = list(map(str, value if isinstance(value, list) else [value]))
            words += [
                f"{flag.opts[0]}={item}"
                for item in (values if flag.multiple else [",".join(values)])
            ]
    return words
