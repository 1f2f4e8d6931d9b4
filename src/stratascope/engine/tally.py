"""Invitations in the branches that visit each of them: counted by lane, and booked in the end.

With imperfect attendance they are far too many to book one by one.
"""

import numpy as np

from stratascope.engine.compiled import inlined
from stratascope.engine.lanes import add_to
from stratascope.engine.ledger import ONE, cell
from stratascope.engine.sets import WORD, smallest, without_smallest
from stratascope.engine.tree import Tree

# By lane. A block has too few people to overflow them.
TALLY = np.dtype([("came", np.int32, WORD), ("stayed_away", np.int32, WORD)])


def tallies_for(tree: Tree) -> np.ndarray:
    """[branch, year]"""
    return np.zeros(tree.calendar.shape, TALLY)


@inlined
def count(tally: np.record, invited: int, coming: int, weight: int) -> None:
    add_to(tally.came, coming, weight)
    add_to(tally.stayed_away, invited & ~coming, weight)


@inlined
def book_tallies(tree: Tree, tallies: np.ndarray, entries: np.ndarray) -> None:
    """Whoever came counts as a negative test. The tallies are left empty."""
    for number, branch in enumerate(tree.branches):
        years = 0 if branch.skips else branch.years
        while years:
            year, years = smallest(years), without_smallest(years)
            calendar, tally = tree.calendar[number, year], tallies[number, year]
            booking, age = calendar.booking, branch.origin + year
            while booking:
                lane, booking = smallest(booking), without_smallest(booking)
                account = calendar.account[lane]
                entries[cell(branch.offer.negative, age), account] += ONE * tally.came[lane]
                entries[cell(branch.offer.absent, age), account] += ONE * tally.stayed_away[lane]
            tally.came[:] = tally.stayed_away[:] = 0
