"""What every scenario inherits. GENEMECH_SCENARIO_PATH adds paths, separated as in PATH."""

import os
from dataclasses import replace
from itertools import count

import pytest

from genemech import InputError, scenario
from genemech.evaluation.scenarios.framework.registry import find_scenarios
from support import scenarios as contract
from support.methods import full_cohort

PATHS = [path for path in os.environ.get("GENEMECH_SCENARIO_PATH", "").split(os.pathsep) if path]
SCENARIOS = find_scenarios(PATHS)
marked = scenario(label="Faulty", citation="none")


@pytest.mark.parametrize("check", contract.CONTRACT)
@pytest.mark.parametrize("name", SCENARIOS)
def test_contract(name, check):
    check(SCENARIOS[name])


def test_the_guides_scenario_keeps_the_contract(tmp_path):
    contract.follow_the_guide(tmp_path)
    founder = find_scenarios([tmp_path / "my_scenarios"])["founder"]
    for check in contract.CONTRACT:
        check(founder)


@pytest.mark.parametrize(
    ("check", "function"),
    [
        (contract.is_decided_by_its_seed, lambda *, seed: (full_cohort(), [])),
        (contract.is_decided_by_its_seed, lambda n=count(): (full_cohort(), [f"G{next(n)}"])),  # noqa: B008
        (contract.has_the_size_asked_for, lambda *, cases: (full_cohort(), [])),
        (contract.hides_its_genes, lambda: (full_cohort(), ["G00", "G01", "G02"])),
        (
            contract.is_well_formed,
            lambda: (replace(full_cohort(), genotypes=full_cohort().genotypes * 3), []),
        ),
    ],
)
def test_each_check_catches_its_fault(check, function):
    with pytest.raises(AssertionError):
        check(marked(function))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda: full_cohort(), "must return a cohort and its causal genes"),
        (lambda: (["G01"], full_cohort()), "returned list, not a Cohort"),
        (lambda: (full_cohort(), "G01"), "as a list of names"),
        (lambda: (full_cohort(), [1, 2]), "as a list of names"),
        (lambda: (full_cohort(), ["G01", "G01"]), "lists a causal gene twice"),
        (lambda: (full_cohort().with_status(full_cohort().is_case | True), []), "lacks cases or"),
    ],
)
def test_a_wrong_return_is_named(function, message):
    with pytest.raises(InputError, match=message):
        marked(function).run()
