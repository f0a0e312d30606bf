"""Cohorts that one job simulates, their names and their seeds."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...sim.design import Design

REPLICATES_PER_BATCH = 10
"""Few, large jobs: starting Python costs more than most methods spend on a cohort."""


def derive_seed(*parts: object, bits: int = 63) -> int:
    """A seed that depends on `parts` alone, and so not on the order of jobs."""
    digest = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()
    return int.from_bytes(digest[:8]) >> (64 - bits)


class Member(NamedTuple):
    """One cohort of a batch."""

    name: str
    design: Design
    replicate: int


@dataclass(frozen=True)
class Scenario:
    """A disease and a way to study it, at any number of cases.

    `departures` holds only the settings that differ from the paper's, in sorted order, so that
    equal scenarios have equal seeds however they were written down.
    """

    causal_genes: int
    expression_share: float
    departures: tuple[tuple[str, Any], ...] = ()

    @property
    def description(self) -> str:
        """The departures as text, such as `lengths=real`."""
        return ",".join(f"{key}={_plain(value)}" for key, value in self.departures)

    @property
    def name(self) -> str:
        """A name for files, such as `P10_L0.5_lengths-real`."""
        words = [f"P{self.causal_genes}", f"L{self.expression_share}"]
        return "_".join(words + [f"{key}-{_plain(value)}" for key, value in self.departures])

    def design(self, cases: int) -> Design:
        """The simulator's settings for this many cases."""
        settings = dict(self.departures)
        controls = round(cases * settings.pop("controls_per_case", 1))
        design = Design(causal_genes=self.causal_genes, expression_share=self.expression_share)
        return replace(design, cases=cases, controls=controls, **settings)


@dataclass(frozen=True)
class Batch:
    """Some replicates of a scenario, at each number of cases."""

    scenario: Scenario
    cases: tuple[int, ...]
    replicates: range

    @property
    def name(self) -> str:
        """A name for files, such as `P10_L0.5_n50-100_r1-10`."""
        sizes = "-".join(map(str, self.cases))
        return f"{self.scenario.name}_n{sizes}_r{self.replicates[0]}-{self.replicates[-1]}"

    def members(self) -> Iterator[Member]:
        """Its cohorts."""
        for cases in self.cases:
            for replicate in self.replicates:
                name = f"{self.scenario.name}_n{cases}_r{replicate}"
                yield Member(name, self.scenario.design(cases), replicate)


def batches_of(scenario: Scenario, cases: list[int], replicates: int) -> list[Batch]:
    """Replicates 1 to `replicates`, cut so that asking for more keeps the full batches."""
    numbers = range(1, replicates + 1)
    return [
        Batch(scenario, tuple(sorted(cases)), numbers[start : start + REPLICATES_PER_BATCH])
        for start in range(0, replicates, REPLICATES_PER_BATCH)
    ]


def _plain(value: object) -> str:
    return str(value).lower().removesuffix(".0")
