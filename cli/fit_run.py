"""The steps of `genemech fit`: read, save the cohort if asked, fit, and write the results."""

import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

from ..cohort.cohort import Cohort
from ..cohort.load import load
from ..cohort.reconciliation import some
from ..cohort.sources import Sources
from ..cohort.storage.folder import has_saved_sheet, write_cohort
from ..cohort.storage.manifest import MANIFEST
from ..figures.reports.cohort_report import render_report
from ..figures.reports.traits_report import read_traits, write_traits
from ..inference.analysis import Analysis
from ..inference.checks import check
from ..inference.folder import (
    REPORT,
    SUMMARY_PAGE,
    SUMMARY_TABLE,
    check_destination,
    checksums,
    write_results,
)
from ..inference.permutations import check_can_permute, check_permutations
from ..inference.run import log
from ..inference.settings import Settings
from ..runtime.atomic import atomic_file
from ..runtime.errors import InputError
from ..runtime.progress import step
from .fit_log import print_inputs, print_results, print_trait

_SAVED_COHORT_RECORD = "saved_cohort.txt"
"""A file among the shards that names the cohort folder saved from them, which a rerun replaces."""


@dataclass(frozen=True, kw_only=True)
class FitRun:
    """One invocation of `genemech fit`. The attributes are its options."""

    sources: Sources
    settings: Settings
    out: Path
    save_cohort: Path | None
    permutations: int
    seed: int
    report: bool
    verbose: bool

    def execute(self) -> None:
        """Check the options, and then fit one trait or several."""
        check_permutations(self.permutations, self.seed, fewest=0)
        self._check_cohort_destination()
        # The fit's warnings are printed with its results, once the progress bar has gone.
        log.addHandler(logging.NullHandler())
        if len(self.sources.traits) > 1:
            self._fit_traits()
        else:
            self._fit_trait()

    def _fit_trait(self) -> None:
        sources, out = self.sources, self.out
        check_destination(out, vars(sources).values())
        started = perf_counter()
        cohort, reconciliation = load(sources)
        inputs = checksums(reconciliation)
        read_seconds = perf_counter() - started
        print_inputs(reconciliation, cohort, verbose=self.verbose)
        self._save_cohort(cohort, reconciliation.provenance)
        check(cohort, self.settings)
        check_can_permute(cohort, self.permutations)
        analysis = Analysis.of(cohort, self.settings, inputs, sources.settings(), read_seconds)
        trait = next(iter(sources.traits), None)
        results = analysis.results(cohort, trait, self.permutations, self.seed)
        with step("Writing the results"):
            page = render_report(results, cohort) if self.report else None
            write_results(results, out, report=page)
        print_results(results, out / REPORT if self.report else out)

    def _fit_traits(self) -> None:
        traits, analysis = read_traits(self.sources, self.settings, self.out)
        shared = traits.reconciliation
        print_inputs(shared, None, verbose=self.verbose)
        self._save_cohort(traits.everyone, shared.provenance)
        permutations = self.permutations, self.seed
        show = partial(print_trait, printed=shared.warnings)
        outcomes = write_traits(traits, analysis, self.out, permutations, show, report=self.report)
        summary = self.out / (SUMMARY_PAGE if self.report else SUMMARY_TABLE)
        print(f"\nresults: {summary}", flush=True)
        if failed := [outcome.trait for outcome in outcomes if outcome.error is not None]:
            raise InputError(
                f"{len(failed)} of {len(outcomes)} traits failed ({some(failed)}); {summary} has "
                "each one's cause, and the results of any others"
            )

    def _save_cohort(self, cohort: Cohort, provenance: dict[str, Any]) -> None:
        if self.save_cohort is None:
            return
        if self.sources.pieces is not None:
            with atomic_file(Path(self.sources.pieces, _SAVED_COHORT_RECORD)) as scratch:
                scratch.write_bytes(bytes(self.save_cohort.resolve()))
        write_cohort(cohort, self.save_cohort, provenance=provenance, binary=True)

    def _check_cohort_destination(self) -> None:
        """Refuse a `--save-cohort` folder that holds anything this run could not write again."""
        if (folder := self.save_cohort) is None:
            return
        others = [Path(path).resolve() for path in (self.out, self.sources.folder) if path]
        if folder.resolve() in others or (folder.exists() and not self._saved_earlier(folder)):
            raise InputError(f"{folder}: --save-cohort needs a new folder of its own")

    def _saved_earlier(self, folder: Path) -> bool:
        """Whether a run with the same shards saved this folder, which has not been edited since."""
        if self.sources.pieces is None:
            return False
        record = Path(self.sources.pieces, _SAVED_COHORT_RECORD)
        if not record.is_file() or record.read_bytes() != bytes(folder.resolve()):
            return False
        if (folder / MANIFEST).exists():
            return has_saved_sheet(folder)
        return not any(folder.glob("[!.]*"))  # A run that is killed while saving leaves it empty.
