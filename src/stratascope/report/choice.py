"""One incremental table, as the report reads it."""

from typing import NamedTuple

from stratascope.names import BY_RISK, FOR_EVERYONE, MEASURE, TIE, is_open, verdict
from stratascope.storage.tables import Row
from stratascope.study.listing import NONE

SHORT_LIST = 10  # ways of screening. So few may well miss a gain.


class Choice(NamedTuple):
    rows: list[Row]
    """Of options.csv, for one structure and one case."""

    def named(self, name: str) -> Row | None:
        return next((row for row in self.rows if row["strategy"] == name), None)

    @property
    def recommended(self) -> Row | None:
        """None if no way of screening stays within the limits."""
        return next((row for row in self.rows if row["recommended"]), None)

    @property
    def current(self) -> Row:
        return next(row for row in self.rows if row["current"])

    @property
    def within(self) -> list[Row]:
        return [row for row in self.rows if row["within"]]

    @property
    def is_limited(self) -> bool:
        """Whether a limit rules out any option."""
        return len(self.within) < len(self.rows)

    @property
    def screens_today(self) -> bool:
        return self.current["strategy"] != NONE

    @property
    def ways_of_screening(self) -> int:
        return sum(row["kind"] in FOR_EVERYONE and row["strategy"] != NONE for row in self.rows)

    @property
    def frontier(self) -> list[Row]:
        """Among the options that are open."""
        return [row for row in self.rows if row["status_within"] == "frontier"]

    @property
    def next_step(self) -> Row | None:
        """The option on that frontier whose ICER is against the recommended one."""
        name = self.recommended and self.recommended["strategy"]
        return next((row for row in self.frontier if row["icer_against_within"] == name), None)

    @property
    def rival(self) -> Row | None:
        """The best other option that is open, but for any that does just the same."""
        others = (row for row in filter(is_open, self.rows) if row["lead"] or row["lead_se"])
        return max(others, key=lambda row: row["lead"], default=None)

    @property
    def best_untested(self) -> Row | None:
        """The best option within the limits that needs no risk test, and is no measure."""
        untested = (row for row in self.within if row["kind"] not in (BY_RISK, MEASURE))
        return max(untested, key=lambda row: row["net_benefit"], default=None)

    @property
    def is_close(self) -> bool:
        """Whether the simulation's noise could reverse the order of those two."""
        rival = self.rival
        return bool(rival and verdict(rival["lead"], rival["lead_se"]) == TIE)

    def around(self, steps: int) -> list[Row]:
        """The frontier near the recommended option, with that, today's and no screening.

        A short frontier leaves room for the best of the rest.
        """
        frontier, chosen = self.frontier, self.recommended or self.current
        middle = sum(row["cost"] < chosen["cost"] for row in frontier)
        first = max(min(middle - steps, len(frontier) - 2 * steps - 1), 0)
        shown = [*frontier[first : first + 2 * steps + 1], chosen, self.current]
        names = {row["strategy"] for row in shown} | {chosen["icer_against_within"] or NONE}
        for row in sorted(filter(is_open, self.rows), key=lambda row: -row["net_benefit"]):
            if len(names) <= 2 * steps:
                names.add(row["strategy"])
        return [row for row in self.rows if row["strategy"] in (NONE, *names)]

    def is_same(self, other: "Choice") -> bool:
        """Whether both recommend the same. Policies by risk differ in who gets what."""
        one, another = self.recommended, other.recommended
        if not (one and another):
            return one is another
        same = all(one[column] == another[column] for column in ("strategy", "schedule"))
        return same and one["kind"] != BY_RISK
