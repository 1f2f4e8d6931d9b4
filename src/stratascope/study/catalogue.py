"""A study's strategies, as far as they are known before the search has run."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from stratascope.study.economics import Decision
from stratascope.study.search import Winner
from stratascope.study.strategies import Strategy


class Catalogue(NamedTuple):
    listed: tuple[Strategy, ...]
    """No screening comes first."""
    searched: tuple[Strategy, ...] = ()
    """The schedules that the search's winning cards are put on."""
    pause: int = 0
    """The wait of whoever such a card sends back to screening."""

    def allowed_by(self, decision: Decision) -> Self:
        """No screening, and whatever the decision may choose."""
        return self._replace(
            listed=tuple(s for s in self.listed if not s.tests or decision.allows(s)),
            searched=tuple(filter(decision.allows, self.searched)),
        )

    def with_winners(self, found: Mapping[str, Winner], structure: str) -> tuple[Strategy, ...]:
        """Every winner, and this structure's winning cards on every schedule.

        Those are there because a risk test is to be valued when findings are used well.
        """
        strategies = list(self.listed)
        for name, winner in found.items():
            on_every_schedule = winner.structure == structure and not winner.reserve
            for schedule in self.searched:
                if on_every_schedule or schedule.name == winner.schedule:
                    strategies.append(winner.card.applied(schedule, name, self.pause))
        return tuple({strategy.name: strategy for strategy in strategies}.values())
