"""The folders of a run: one for each structure, and as many for each scenario that runs apart.

Each is named from the output folder, with a closing slash: "", "growth/", "scenarios/low_uptake/"
and "scenarios/low_uptake/growth/". That name is the value of the rules' wildcard.
"""

from collections.abc import Iterable
from typing import NamedTuple

from stratascope.structures import STRUCTURES
from stratascope.study import Study
from stratascope.study.scenario import SCENARIOS, folder_of

PATTERN = rf"(?:{SCENARIOS}/[a-z0-9_-]+/)?(?:{'|'.join(f'{name}/' for name in STRUCTURES)})?"


class Place(NamedTuple):
    study: Study
    """In a folder that has others in it, this has their structures too."""
    scenario: str
    """Empty for the study's own folders."""
    home: str
    """The study's own folder for this structure."""

    @property
    def structure(self) -> str:
        return self.study.structures[0]


class Folders:
    def __init__(self, study: Study) -> None:
        self.own = ["", *(f"{name}/" for name in study.structures[1:])]
        self.places = {
            (folder_of(scenario) if scenario else "") + home: Place(
                each.under(home[:-1]) if home else each, scenario, home
            )
            for scenario, each in (("", study), *study.apart.items())
            for home in self.own
        }

    def label(self, folder: str) -> str:
        """To follow a step's name, such as " in growth"."""
        place = self.places[folder]
        scenario = f" for {folder.split('/')[1]}" if place.scenario else ""
        return scenario + (f" in {place.structure}" if place.home else "")

    def below(self, folder: str) -> list[str]:
        """Those of further structures, if this is the first one's."""
        return [] if self.places[folder].home else [folder + home for home in self.own[1:]]

    def of_scenarios(self, folder: str, scenarios: Iterable[str]) -> list[str]:
        return [folder_of(scenario) + folder for scenario in scenarios]

    def lenders(self, folder: str) -> list[str]:
        """Whose ledgers a scenario's may share strategies with: the base case's, and the first
        scenario's that has the same model."""

        def model(place: Place) -> tuple:
            study = place.study
            lives = study.calibration, study.simulation, study.population.entry_age
            return place.home, study.model(place.structure), lives

        if not (here := self.places[folder]).scenario:
            return []
        alike = next(name for name, place in self.places.items() if model(place) == model(here))
        return [name for name in dict.fromkeys([here.home, alike]) if name != folder]
