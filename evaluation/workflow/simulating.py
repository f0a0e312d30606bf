"""The job that simulates a batch of cohorts."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...cohort.cohort import Cohort
from ...datasets.reference import load_reference
from ...runtime.atomic import atomic_file
from ...sim.design import Design
from ...sim.population import load_population
from ...sim.simulation import simulate_cohort
from .cohort_store import save_cohorts


def simulate_batch(
    *, members: list[Any], reference: str, population: str, cohorts: str, truth: str
) -> None:
    """Simulate each member, given as its name, its design and its seed."""
    data, people = load_reference(Path(reference)), load_population(Path(population))
    causal: dict[str, list[int]] = {}

    def simulated() -> Iterator[tuple[str, Cohort]]:
        for name, design, seed in members:
            print(f"{name}: seed {seed}", flush=True)
            simulation = simulate_cohort(data, people, Design(**design), seed=seed)
            causal[name] = data.index.get_indexer(simulation.truth).tolist()
            yield name, simulation.cohort

    save_cohorts(simulated(), data, Path(cohorts))
    with atomic_file(Path(truth)) as scratch:
        scratch.write_text(json.dumps(causal))
