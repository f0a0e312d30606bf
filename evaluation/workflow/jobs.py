"""What the Snakefile needs to know of each job: its command and the code that decides its result.

A job is a function that takes JSON. Its arguments and a digest of its code are the rule's
parameters, so Snakemake runs a job again exactly when they or its input files change.
"""

import hashlib
import json
import shlex
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...inference.settings import MODELS
from ...methods.framework.sources import PACKAGE, reachable_files
from .batches import derive_seed
from .plan import Plan

# -P keeps the working folder off the import path. A crash, even a kill, ends the log with FAILED.
PYTHON = f"{shlex.quote(sys.executable)} -P -m genemech.cli.job"
FAILED = "failed with exit status"
COMMAND = (
    f"{PYTHON} {{params.call:q}} > {{log:q}} 2>&1"
    f' || {{{{ echo "{FAILED} $?" >> {{log:q}}; exit 1; }}}}'
)


def call(function: str, **arguments: Any) -> str:
    """The argument of `genemech.cli.job` that calls `module:function` of this package."""
    return json.dumps([function, arguments], default=str)


def code(*modules: str) -> str:
    """A digest of these modules, such as `evaluation.scoring`, and of all that they import."""
    files = (PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules)
    return _digest({found for file in files for found in reachable_files(file, PACKAGE)})


def _digest(files: Iterable[Path]) -> str:
    """Of contents alone, so that a reinstallation or a switch of branches reruns nothing."""
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


class Jobs:
    """The calls of a plan's jobs. Snakemake gives each the wildcards of its job."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.layout, self.seed = plan, plan.layout, plan.settings.seed
        self.config = plan.settings.model_dump(exclude_unset=True)
        self._genes = None if self.layout.reference_data else plan.settings.stand_in_genes
        self._method_code = {key: _digest(one.sources) for key, one in plan.methods.items()}

    def method_code(self, wildcards: Any) -> str:
        """A digest of the method's own code."""
        return self._method_code[wildcards.method]

    def urgency(self, wildcards: Any) -> int:
        """The models' long jobs start first, so that no core waits for one of them at the end."""
        runs = len(self.plan.runs(wildcards.method, wildcards.batch))
        return runs + (self.plan.methods[wildcards.method].entry.base in MODELS)

    def score_files(self, *methods: str) -> list[Path]:
        """The scores of these methods, or of all."""
        methods = methods or tuple(self.plan.methods)
        batches = self.plan.batches_for
        return [self.layout.scores(name, batch) for name in methods for batch in batches(name)]

    def download(self, wildcards: Any) -> str:
        """Fetch a public data set."""
        cache = self.layout.downloads
        return call(
            "evaluation.workflow.downloading:download", dataset=wildcards.dataset, cache=cache
        )

    def reference(self, _: Any) -> str:
        """Read or generate the reference data."""
        return call(
            "evaluation.workflow.preparing:prepare_reference",
            folder=self.layout.reference_data,
            stand_in_genes=self._genes,
            out=self.layout.reference,
        )

    def population(self, _: Any) -> str:
        """Simulate the population."""
        return call(
            "evaluation.workflow.preparing:prepare_population",
            seed=derive_seed(self.seed, "population"),
            stand_in_genes=self._genes,
            out=self.layout.population,
        )

    def simulate(self, wildcards: Any) -> str:
        """Simulate a batch. A cohort's seed follows from its name, which no study is part of."""
        members = [
            (member.name, asdict(member.design), derive_seed(self.seed, "cohort", member.name))
            for member in self.plan.batches[wildcards.batch].members()
        ]
        return call(
            "evaluation.workflow.simulating:simulate_batch",
            members=members,
            reference=self.layout.reference,
            population=self.layout.population,
            cohorts=self.layout.cohorts(wildcards.batch),
            truth=self.layout.truth(wildcards.batch),
        )

    def score(self, wildcards: Any) -> str:
        """Run a method on a batch. Its seeds fit the 31 bits that R allows."""
        entry, batch = self.plan.methods[wildcards.method].entry, wildcards.batch
        names = [member.name for member in self.plan.batches[batch].members()]
        return call(
            "evaluation.workflow.scoring:score_batch",
            method=entry.base,
            paths=entry.paths,
            runs=self.plan.runs(entry.key, batch),
            seeds={name: derive_seed(self.seed, "method", name, bits=31) for name in names},
            cohorts=self.layout.cohorts(batch),
            out=self.layout.scores(entry.key, batch),
        )

    def metrics(self, _: Any) -> str:
        """Evaluate every method."""
        return self.metrics_of(list(self.plan.methods), self.layout.metrics)

    def metrics_of(self, methods: list[str], out: Path) -> str:
        """Evaluate these methods."""
        function = "evaluation.workflow.gathering:gather_metrics"
        return call(function, config=self.config, methods=methods, out=out)

    def breast_cancer(self, _: Any) -> str:
        """Compare the tumour subtypes."""
        return call(
            "evaluation.breast_cancer.study:run_study",
            folder=self.layout.breast_cancer_data,
            reference_folder=self.layout.reference_data,
            seed=derive_seed(self.seed, "breast_cancer", bits=31),
            out=self.layout.breast_cancer,
        )

    def draw_breast_cancer(self, _: Any) -> str:
        """Draw that comparison."""
        tables, folder = self.layout.breast_cancer, self.layout.figures
        return call("figures.benchmark.breast_cancer:publish", tables=tables, folder=folder)

    def draw(self, _: Any) -> str:
        """Draw the metrics."""
        metrics, folder = self.layout.metrics, self.layout.figures
        return call("figures.publishing:draw_results", metrics=metrics, folder=folder)

    def diagrams(self, _: Any) -> str:
        """Draw the figures that show no result."""
        return call("figures.publishing:draw_diagrams", folder=self.layout.figures)

    def claims(self, _: Any) -> str:
        """Judge the claims and the targets."""
        return call("evaluation.workflow.judging:judge", **self._verdict_files())

    def figures(self, _: Any) -> str:
        """Make again all that follows from the metrics alone."""
        folder = self.layout.figures
        return call("figures.publishing:redraw", folder=folder, **self._verdict_files())

    def report(self, _: Any) -> str:
        """Gather everything on one page."""
        return call("figures.reports.workflow_report:write_report", config=self.config)

    def _verdict_files(self) -> dict[str, Path]:
        return {name: getattr(self.layout, name) for name in ("metrics", "claims", "targets")}
