"""The kernel's main loop: replay every strategy on each life.

The lanes of a branch go through a life as one party, until an invitation changes something for
those that it is for. They then go on as a party of their own. An invitation counts as a negative
test unless something else is booked, so those that are sure to end in one can be passed over.
"""

from typing import NamedTuple

import numpy as np

from stratascope.engine.paths import (
    NEGATIVE,
    POSITIVE,
    Paths,
    colonoscopy_outcome,
    forget_findings,
    life_of,
    room_for,
    test_result,
)
from stratascope.engine.tree import NO_TEST, Tree
from stratascope.inputs import END_AGE
from stratascope.model.compiled import inlined, kernel, signed
from stratascope.model.detection import may_be_positive
from stratascope.model.events import Event
from stratascope.model.ledger import COURSE, IN_SCREENING, ONE, note, post
from stratascope.model.lesions import Block
from stratascope.model.life import Life
from stratascope.model.parameters import Last, Purpose
from stratascope.model.screening import COLONOSCOPY, Model, attends, await_symptoms, make_up_mind
from stratascope.model.sets import below, smallest, without_smallest

PARTY = np.dtype(
    [
        ("lanes", np.int64),
        ("branch", np.uint32),
        ("path", np.uint32),
        ("resume", np.uint32),
        ("last", np.uint32),
    ]
)


class Place(NamedTuple):
    """Where a party stands."""

    path: int
    resume: int  # the age from which it may be invited
    last: int  # as in Last


class Scratch(NamedTuple):
    """Of the life in hand."""

    paths: Paths
    eventful: np.ndarray  # for each test, the set of years in which it may not just be negative
    coming: np.ndarray  # [test, age, Last]: whether to an invitation
    visit: np.ndarray  # one COURSE: what the invitation in hand books
    waiting: np.ndarray  # a stack of PARTY


def scratch_for(tree: Tree, most_lesions: int) -> Scratch:
    tests, invitations = len(tree.years), np.bitwise_count(tree.calendar["booking"]).sum(axis=1)
    findings = np.bincount(tree.branches["table"], invitations).max(initial=0)
    return Scratch(
        paths=room_for(int(findings), tests, most_lesions),
        eventful=np.zeros(tests, np.int64),
        coming=np.zeros((tests, END_AGE, len(Last)), bool),
        visit=np.zeros(1, COURSE),
        waiting=np.zeros(np.bitwise_count(tree.branches["lanes"]).sum(), PARTY),
    )


@kernel
def replay(model: Model, tree: Tree, block: Block, scratch: Scratch, books: np.ndarray) -> None:
    """Add these people to the books, which are by cell and account."""
    row, paths, start = 0, scratch.paths, Place(0, 0, Last.UNINVITED.value)
    for i, count in enumerate(block.people.lesions):
        life, row = life_of(block.people, i, block.lesions[row : row + count], paths), row + count
        if life.symptoms < tree.entry_age:
            continue
        enrol(model, life, tree.entry_age, paths.course[0], books)
        for test, years in enumerate(tree.years):
            used = model.protocol.tests[test]
            scratch.eventful[test] = years and may_be_positive(used, life, years)
            make_up_mind(used, life, tree.ages[test], scratch.coming[test])
        table = -1
        for root in range(tree.roots):
            if tree.branches[root].table != table:
                table = tree.branches[root].table
                forget_findings(paths)
            waiting = wait(scratch, 0, root, tree.branches[root].lanes, start)
            while waiting:
                waiting = screen(model, tree, life, waiting - 1, scratch, books)


@inlined
def enrol(model: Model, life: Life, age: int, course: np.record, books: np.ndarray) -> None:
    """Book the life without screening."""
    course.entries = 0
    note(course, Event.ENROLLED.value, age)
    await_symptoms(model, life, age, course)
    post(course, books, 0)


@inlined
def wait(scratch: Scratch, waiting: int, branch: int, lanes: int, place: Place) -> int:
    """Add a party to those that are waiting, unless its screening is over. Returns their number."""
    party = scratch.waiting[waiting]
    party.branch, party.lanes = branch, lanes
    party.path, party.resume, party.last = place
    return waiting + (place.resume < END_AGE)


@inlined
def screen(
    model: Model, tree: Tree, life: Life, waiting: int, scratch: Scratch, books: np.ndarray
) -> int:
    """Take the last party that waits through its branch. Returns how many are waiting then."""
    party, courses = scratch.waiting[waiting], scratch.paths.course
    number, lanes = party.branch, party.lanes
    place = Place(signed(party.path), signed(party.resume), signed(party.last))
    branch, visit = tree.branches[number], scratch.visit[0]
    years = branch.years & scratch.eventful[branch.offer.test] if branch.skips else branch.years
    years &= below(courses[place.path].end - branch.origin) & ~below(place.resume - branch.origin)
    while years and lanes:
        year, years = smallest(years), without_smallest(years)
        calendar, age = tree.calendar[number, year], branch.origin + year
        invited = lanes & calendar.invited
        if not invited:
            continue
        after = invite(model, life, branch, place, age, scratch)
        booking = invited & calendar.booking
        while booking:
            account, booking = calendar.account[smallest(booking)], without_smallest(booking)
            post(visit, books, account)
            if after.path != place.path:
                post(courses[after.path], books, account)
        if after.path != place.path or after.resume > age + 1 or after.last != place.last:
            waiting, lanes = wait(scratch, waiting, number, invited, after), lanes & ~invited
    for number in range(branch.children[0], branch.children[1]):
        child = tree.branches[number]
        if lanes >> child.grows_from & 1:
            last = place.last if child.same_test else Last.UNINVITED.value
            waiting = wait(
                scratch, waiting, number, child.lanes, Place(place.path, place.resume, last)
            )
    return waiting


@inlined
def invite(
    model: Model, life: Life, branch: np.record, place: Place, age: int, scratch: Scratch
) -> Place:
    """Where an invitation leads. The visit notes how it differs from a negative test."""
    protocol, paths, visit = model.protocol, scratch.paths, scratch.visit[0]
    offer, path, last, years = branch.offer, place.path, place.last, max(branch.every, 1)
    visit.entries, event, outcome, comes = 0, offer.event, NEGATIVE, True
    if not branch.skips:
        comes = scratch.coming[offer.test, age, last]
        last = Last.ATTENDED.value if comes else Last.MISSED.value
    if not comes:
        event = offer.absent
        if branch.fallback.test != NO_TEST:
            note(visit, offer.absent, age)
            offer = branch.fallback
            comes = attends(life, Purpose.FALLBACK, age, protocol.fallback)
            event = offer.event if comes else offer.absent
    scoped = comes and offer.test == COLONOSCOPY
    if comes and not scoped:
        result = test_result(model, life, path, offer.test, age, paths)
        outcome = POSITIVE if result.concentration >= offer.cutoff[life.sex] else result.outcome
        if branch.every and last == Last.ATTENDED.value:
            years = years_to_recall(branch, result.concentration)
        if outcome == POSITIVE:
            event += 1
            scoped = attends(life, Purpose.FOLLOW_UP, age, protocol.follow_up)
            if scoped:
                note(visit, event, age)
                event, years = Event.FOLLOW_UP_COLONOSCOPY.value, protocol.pause
    if scoped:
        outcome = colonoscopy_outcome(model, branch.table, life, path, age, paths)
        event += outcome == POSITIVE or (outcome > NEGATIVE and paths.course[outcome].polypectomy)
    if event != branch.offer.event:
        note(visit, branch.offer.event, age, -ONE)
        note(visit, event, age)
    if outcome > NEGATIVE:
        return Place(outcome, paths.course[outcome].resume, last)
    resume = min(age + years, paths.course[path].end)
    if resume > age + 1:
        note(visit, IN_SCREENING, age + 1, -ONE)
        note(visit, IN_SCREENING, resume)
    return Place(path, resume, last)


@inlined
def years_to_recall(branch: np.record, concentration: float) -> int:
    years = branch.every
    for band, lowest in enumerate(branch.band_from):
        years = branch.band_years[band] if concentration >= lowest else years
    return years
