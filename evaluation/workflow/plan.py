"""From the config to the work: which cohorts to simulate, and which runs to make on them.

The Snakefile imports this, so it imports no method and nothing numerical.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...inference.settings import MODELS
from ...methods.framework.registry import check_options, method_options, method_sources
from ...runtime.errors import InputError
from .batches import Batch, batches_of
from .layout import Layout
from .settings import MethodSettings, Settings, StudySettings

TOLD_THE_TRUE_COUNT = "paper"
"""This model is given d = P, as in the paper. No other method learns anything of the design."""


@dataclass(frozen=True)
class Contender:
    """A method of the config, found and with its options checked."""

    entry: MethodSettings
    options: dict[str, Any]
    defaults: dict[str, Any]
    sources: list[Path]


class Row(NamedTuple):
    """A study's use of one method on one batch, under one variation."""

    study: str
    batch: Batch
    method: str
    without: tuple[str, ...]
    expected_genes: int | None
    run: str
    """JSON of the inputs withheld and the options. Rows that agree in it share their scores."""


class Plan:
    """Everything that the workflow will do."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.layout = Layout.of(settings)
        self._listed = _contenders(settings)
        studies = settings.active_studies.items()
        self.rows = [row for name, study in studies for row in self._study_rows(name, study)]
        if not self.rows:
            raise InputError("config: studies: none is left that these methods take part in")
        running = {row.method for row in self.rows}
        self.methods = {key: one for key, one in self._listed.items() if key in running}
        self.batches = {row.batch.name: row.batch for row in self.rows}

    def batches_for(self, method: str) -> list[str]:
        """The batches that a method runs on."""
        return list(dict.fromkeys(row.batch.name for row in self.rows if row.method == method))

    def runs(self, method: str, batch: str) -> list[str]:
        """The distinct runs of a method on each cohort of a batch."""
        rows = (row for row in self.rows if row.method == method and row.batch.name == batch)
        return sorted({row.run for row in rows})

    def scenarios(self) -> list[tuple[str, float, bool]]:
        """Each study with each of its λ, and whether it has variations."""
        varying = {row.study for row in self.rows if row.without or row.expected_genes}
        shares = dict.fromkeys((r.study, r.batch.scenario.expression_share) for r in self.rows)
        return [(study, share, study in varying) for study, share in shares]

    def _study_rows(self, name: str, study: StudySettings) -> Iterator[Row]:
        methods = {key: one for key, one in self._listed.items() if one.entry.takes_part_in(name)}
        varied = _varied(name, study, methods)
        variations: list[tuple[tuple[str, ...], int | None]] = [((), None)]
        variations += [(tuple(inputs), None) for inputs in study.without]
        variations += [((), d) for d in study.expected_genes]
        if not varied and len(variations) > 1:
            return
        cases = study.cases or self.settings.cases
        replicates = study.replicates or self.settings.replicates
        for design in study.designs:
            for batch in batches_of(design.scenario, cases, replicates):
                for key, method in methods.items():
                    for without, d in variations if key in varied else variations[:1]:
                        options = _options(method, design.causal_genes, d)
                        run = json.dumps([without, options], sort_keys=True)
                        yield Row(name, batch, key, without, d, run)


def _varied(name: str, study: StudySettings, methods: dict[str, Contender]) -> list[str]:
    if study.vary is None:
        return [key for key, method in methods.items() if method.entry.base in MODELS]
    for key in study.vary:
        if key not in methods:
            raise InputError(f"config: studies.{name}.vary: {key!r} is not among its methods")
        if study.expected_genes and "expected_genes" not in methods[key].defaults:
            raise InputError(f"config: studies.{name}.vary: {key} takes no expected_genes")
    return study.vary


def _contenders(settings: Settings) -> dict[str, Contender]:
    found: dict[str, Contender] = {}
    for section in ("methods", "extra_methods"):
        for number, entry in enumerate(getattr(settings, section)):
            try:
                if entry.key in found:
                    raise InputError(f"{entry.key} is listed twice; give one another name")
                for study in entry.studies or ():
                    if study not in settings.studies:
                        raise InputError(f"studies: there is no study {study!r}")
                found[entry.key] = Contender(
                    entry,
                    check_options(entry.base, entry.options, entry.paths),
                    method_options(entry.base, entry.paths),
                    method_sources(entry.base, entry.paths),
                )
            except InputError as error:
                raise InputError(f"config: {section}.{number}: {error}") from None
    return found


def _options(method: Contender, causal_genes: int, expected_genes: int | None) -> dict[str, Any]:
    """The options of one run, less those at their defaults, so that equal runs look equal."""
    options = dict(method.options)
    if expected_genes:
        options["expected_genes"] = expected_genes
    elif causal_genes and method.entry.base == TOLD_THE_TRUE_COUNT:
        options.setdefault("expected_genes", causal_genes)
    defaults = method.defaults
    return {k: v for k, v in options.items() if defaults.get(k) is None or v != defaults[k]}
