"""The job that makes a batch of cohorts. Their truth is kept in another file."""

import json
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from ...cohort.cohort import INDEXES, Cohort
from ...datasets.reference import load_reference
from ...runtime.atomic import atomic_file
from ...sim.population import load_population
from ..scenarios.framework.registry import find_scenarios
from .store import save

_INPUTS = ("variants", "expression", "network")


def make_cohorts(
    *,
    scenario: str,
    paths: list[str],
    options: dict[str, Any],
    files: dict[str, str | list[str]],
    members: list[Any],
    quality_control: str | None,
    reference: str,
    population: str,
    cohorts: str,
    truth: str,
) -> None:
    """Make each member, given as its name, its number of cases and its seed.

    Args:
        scenario: the scenario's name; `paths` are where to look besides the usual places.
        options: its options, other than those that name `files`.
        quality_control: the `module:function` to pass each cohort through. It is named and not
            imported, so that an edit to it does not remake the cohorts that go without.
        reference: the file of reference data, or "" if the scenario takes none.
        population: the same for the paper's population.
    """
    found = find_scenarios(paths)[scenario]
    arguments = options | {
        name: Path(given) if isinstance(given, str) else [Path(one) for one in given]
        for name, given in files.items()
    }
    if reference:
        arguments["reference"] = load_reference(Path(reference))
    if population:
        arguments["population"] = load_population(Path(population))
    answers: dict[str, Any] = {}

    def made() -> Iterator[tuple[str, Cohort]]:
        for name, cases, seed in members:
            print(f"{name}: seed {seed}", flush=True)
            size = {} if cases is None else {"cases": cases}
            cohort, causal = found.run(seed=seed, **size, **arguments)
            cases = cases or int(cohort.is_case.sum())
            if quality_control:
                cohort = resolve_name(quality_control)(cohort)
            # Worked out here once, these are stored with the cohort and spared to every method.
            for index in INDEXES:
                getattr(cohort, index)
            positions = cohort.genes.get_indexer(causal).tolist()
            answers[name] = {"causal": positions, "cases": cases, "genes": len(cohort.genes)}
            answers[name]["lacks"] = [kind for kind in _INPUTS if getattr(cohort, kind) is None]
            yield name, cohort

    save(made(), Path(cohorts))
    about = {
        "label": found.label,
        "complete": found.complete,
        "reference": arguments["reference"].name if reference else "",
    }
    with atomic_file(Path(truth)) as scratch:
        scratch.write_text(json.dumps(about | {"cohorts": answers}))
