"""Net benefit and colonoscopies of any rule, on the search's own lives.

Two cards on one schedule part only after a finding, so common random numbers make their
difference precise. Two schedules part at once. So each schedule is also run, under the study's
surveillance table, on many more lives, and that corrects every rule that has the schedule.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from stratascope.analysis.search.archive import Archive, complete
from stratascope.simulation.tasks import Runner
from stratascope.study import Study
from stratascope.study.strategies import Strategy

MORE_LIVES = 10


class Measurer:
    def __init__(self, study: Study, people: int, folder: Path, runner: Runner) -> None:
        def archives(lives: int, kind: str) -> dict[str, Archive]:
            return {s: Archive(study.under(s), lives, folder / s / kind) for s in study.structures}

        self._size, self._runner = study.execution.strategies_per_task, runner
        self._few, many = archives(people, "rules"), archives(MORE_LIVES * people, "schedules")
        schedules = study.schedules(study.decision)
        complete(
            dict.fromkeys([*self._few.values(), *many.values()], schedules), self._size, runner
        )
        self._correction = {
            (structure, schedule.name): correction
            for structure, few in self._few.items()
            for schedule, correction in zip(
                schedules,
                many[structure].measures(schedules) - few.measures(schedules),
                strict=True,
            )
        }

    @property
    def simulated(self) -> int:
        """The rules that no earlier search had left."""
        return sum(archive.simulated for archive in self._few.values())

    def __call__(self, wanted: Mapping[str, Sequence[Strategy]]) -> dict[str, np.ndarray]:
        """For each structure's strategies: [strategy, measure]."""
        complete({self._few[s]: rules for s, rules in wanted.items()}, self._size, self._runner)
        return {
            structure: self._few[structure].measures(rules)
            + [self._correction.get((structure, rule.schedule), (0, 0)) for rule in rules]
            for structure, rules in wanted.items()
        }
