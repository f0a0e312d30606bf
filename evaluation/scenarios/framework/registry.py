"""The scenarios: each is a file with a function marked `@scenario(...)`."""

from typing import TYPE_CHECKING

from ....methods.framework.discovery import Paths, Registry

if TYPE_CHECKING:
    from .interface import Scenario

PAPER = "paper"
"""The scenario of a study that names none."""

SUPPLIED = ("seed", "cases", "reference", "population")
"""The parameters that the workflow fills. All others are options."""


class Scenarios(Registry["Scenario"]):
    """Scenarios by name."""

    kind = "scenario"
    package = "evaluation.scenarios"

    def __getitem__(self, name: str) -> "Scenario":
        from .interface import Scenario, ScenarioError

        found: Scenario = self._load(name, Scenario, ScenarioError)
        return found


def find_scenarios(paths: Paths = ()) -> Scenarios:
    """The built-in scenarios, those in `paths` (files or folders), and installed ones."""
    return Scenarios(paths)
