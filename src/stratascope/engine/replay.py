"""The kernel's main loop: replay every strategy on each life.

The lanes of a branch go through a life as one party, until a finding puts some on another path.
Those then go on as a party of their own. Whoever comes counts as a negative test unless something
else is booked. So where everyone comes, the invitations that are sure to end in one are skipped.
"""

from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, kernel, signed
from stratascope.engine.detection import may_be_positive
from stratascope.engine.habits import HABIT, HABITS, hand_on, make_up_mind, respond, take_on
from stratascope.engine.lanes import EVERY_LANE, assign, at_most
from stratascope.engine.ledger import COURSE, Books, note, post
from stratascope.engine.lesions import Block
from stratascope.engine.life import Life
from stratascope.engine.paths import Paths, forget_findings, life_of, room_for
from stratascope.engine.protocol import Last, Setup
from stratascope.engine.screening import await_symptoms
from stratascope.engine.sets import WORD, below, smallest, without_smallest
from stratascope.engine.tally import book_tallies, count, tallies_for
from stratascope.engine.tree import Tree
from stratascope.engine.visit import Visit, invite, note_visit, note_wait
from stratascope.inputs import END_AGE
from stratascope.model.events import Event

START = np.dtype(
    [("branch", np.uint32), ("path", np.uint32), ("resume", np.uint32), ("habit", HABIT)]
)
PARTY = np.dtype([("lanes", np.int64), ("path", np.uint32), ("next_age", np.uint32)])
# Of the branch in hand. `resume` is the age from which each lane may be invited.
STANDING = np.dtype([("resume", np.uint8, WORD), ("habits", HABITS)], align=True)


class Scratch(NamedTuple):
    """Of the life in hand."""

    paths: Paths
    eventful: np.ndarray  # for each test, the set of years in which it may not just be negative
    coming: np.ndarray  # [uptake, age, Last]: whether to an invitation
    noted: np.ndarray  # one COURSE: what the invitation in hand books
    starts: np.ndarray  # a stack of START: the branches that are yet to be gone through
    parties: np.ndarray  # a stack of PARTY: likewise, in the branch in hand
    standing: np.ndarray  # one STANDING
    tallies: np.ndarray


def scratch_for(tree: Tree, most_lesions: int) -> Scratch:
    tests, invitations = len(tree.years), np.bitwise_count(tree.calendar["booking"]).sum(axis=1)
    findings = np.bincount(tree.branches["table"], invitations).max(initial=0)
    return Scratch(
        paths=room_for(int(findings), tests, most_lesions),
        eventful=np.zeros(tests, np.int64),
        coming=np.zeros((len(tree.uptakes), END_AGE, len(Last)), np.int8),
        noted=np.zeros(1, COURSE),
        starts=np.zeros(len(tree.branches), START),
        parties=np.zeros(WORD, PARTY),
        standing=np.zeros(1, STANDING),
        tallies=tallies_for(tree),
    )


@kernel
def replay(setup: Setup, tree: Tree, block: Block, scratch: Scratch, entries: np.ndarray) -> None:
    """Add these people to the books."""
    row, paths = 0, scratch.paths
    for i, lesions in enumerate(block.people.lesions):
        books = Books(entries, block.weights[i])
        if not books.weight:
            continue
        life = life_of(block.people, i, block.lesions[row : row + lesions], paths)
        row += lesions
        if life.symptoms < tree.entry_age:
            continue
        enrol(setup, life, tree.entry_age, paths.course[0], books)
        for test, years in enumerate(tree.years):
            used = setup.protocol.tests[test]
            scratch.eventful[test] = years and may_be_positive(used, life, years)
        for number, uptake in enumerate(tree.uptakes):
            make_up_mind(uptake, life, scratch.coming[number])
        table = -1
        for root in range(tree.roots):
            if tree.branches[root].table != table:
                table = tree.branches[root].table
                forget_findings(paths)
            start, starts = scratch.starts[0], 1
            start.branch, start.path, start.resume = root, 0, 0
            start.habit.last = start.habit.last_beside = Last.UNINVITED.value
            start.habit.missed = start.habit.fallback_from = 0
            while starts:
                starts = go_through(setup, tree, life, starts - 1, scratch, books)
    book_tallies(tree, scratch.tallies, entries)


@inlined
def enrol(setup: Setup, life: Life, age: int, course: np.record, books: Books) -> None:
    """Book the life without screening."""
    course.entries = 0
    note(course, Event.ENROLLED.value, age)
    await_symptoms(setup, life, age, course)
    post(course, books, 0)


@inlined
def go_through(
    setup: Setup, tree: Tree, life: Life, starts: int, scratch: Scratch, books: Books
) -> int:
    """The last branch that waits, party by party. Returns how many branches are waiting then."""
    start, standing = scratch.starts[starts], scratch.standing[0]
    in_hand, branch = start.branch, tree.branches[start.branch]
    assign(standing.resume, EVERY_LANE, start.resume)
    take_on(standing.habits, branch, start.habit)
    parties = set_out(scratch, 0, branch.lanes, start.path, start.resume)
    while parties:
        path = signed(scratch.parties[parties - 1].path)
        lanes, parties = screen(setup, tree, in_hand, life, parties - 1, scratch, books)
        for number in range(branch.children[0], branch.children[1]):
            lane = tree.branches[number].grows_from
            if lanes >> lane & 1:
                start, starts = scratch.starts[starts], starts + 1
                start.branch, start.path, start.resume = number, path, standing.resume[lane]
                hand_on(standing.habits, branch, lane, start.habit)
    return starts


@inlined
def set_out(scratch: Scratch, parties: int, lanes: int, path: int, next_age: int) -> int:
    """Add a party to those that are waiting, unless its screening is over. Returns their number."""
    party = scratch.parties[parties]
    party.lanes, party.path, party.next_age = lanes, path, next_age
    return parties + 1 if next_age < END_AGE else parties


@inlined
def screen(
    setup: Setup,
    tree: Tree,
    number: int,
    life: Life,
    parties: int,
    scratch: Scratch,
    books: Books,
) -> tuple[int, int]:
    """The last party that waits. Returns the lanes that stay on its path, and how many wait."""
    party, standing, courses = scratch.parties[parties], scratch.standing[0], scratch.paths.course
    lanes, path, noted = party.lanes, signed(party.path), scratch.noted[0]
    branch, calendar = tree.branches[number], tree.calendar[number]
    years = branch.years & scratch.eventful[branch.offer.test] if branch.skips else branch.years
    years &= below(courses[path].end - branch.origin)
    years &= ~below(signed(party.next_age) - branch.origin)
    while years and lanes:
        year, years = smallest(years), without_smallest(years)
        age = branch.origin + year
        visiting = coming = lanes & calendar[year].invited & at_most(standing.resume, age)
        if not branch.skips:
            invited, mind = visiting, scratch.coming[branch.uptake, age]
            coming, falling_back = respond(standing.habits, branch, invited, age, mind)
            count(scratch.tallies[number, year], invited, coming, books.weight)
            visiting = coming | falling_back
            if branch.after_missing > 1 and not branch.beside:
                again = recall_age(branch, age, branch.after_missing)
                assign(standing.resume, invited & ~visiting, again)
        while visiting:
            alike = visiting & coming or visiting
            comes, visiting = alike == coming, visiting & ~alike
            visit = invite(setup, life, branch, path, age, comes, scratch.paths)
            noted.entries, course = 0, courses[visit.path]
            note_visit(noted, branch, visit, age)
            resume = next_invitation(branch, visit, path, age, course, noted)
            booking = alike & calendar[year].booking if noted.entries or visit.path != path else 0
            while booking:
                account = calendar[year].account[smallest(booking)]
                booking = without_smallest(booking)
                post(noted, books, account)
                if visit.path != path:
                    post(course, books, account)
            if branch.beside or resume > age + 1:
                assign(standing.resume, alike, resume)
            if visit.path != path:
                parties = set_out(scratch, parties, alike, visit.path, max(resume, age + 1))
                lanes &= ~alike
    return lanes, parties


@inlined
def next_invitation(
    branch: np.record, visit: Visit, path: int, age: int, course: np.record, noted: np.record
) -> int:
    """The age from which there may be one, after a visit on this path. Any wait is noted."""
    if branch.beside:
        if not (visit.positive or visit.scoped or visit.path != path):
            return age
        note_wait(noted, age, age + 1)  # the year's main invitation does not go out
    if visit.scoped and visit.path != path:
        return course.resume
    if not (visit.positive and visit.scoped):
        return recall_age(branch, age, visit.years)
    resume = min(age + visit.years, course.end)  # the pause runs its course, in any phase
    note_wait(noted, age + 1, resume)
    return resume


@inlined
def recall_age(branch: np.record, age: int, years: int) -> int:
    return max(age + 1, min(age + years, branch.recall_until))
