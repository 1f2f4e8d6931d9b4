"""What an invitation leads to, as in the twin's `invite`, and how that is booked."""

from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, signed
from stratascope.engine.ledger import IN_SCREENING, ONE, note
from stratascope.engine.life import Life
from stratascope.engine.paths import Paths, colonoscopy_result, test_result
from stratascope.engine.protocol import Setup
from stratascope.engine.screening import COLONOSCOPY, attends
from stratascope.model.events import Event
from stratascope.model.parameters import Purpose


class Visit(NamedTuple):
    came: bool  # to the test that was offered first
    tested: bool  # with either
    positive: bool  # on a test other than colonoscopy
    scoped: bool  # whether there was a colonoscopy, as the test or after it
    polypectomy: bool
    path: int  # on which the life goes on: a new one after a finding
    years: int  # to the next invitation, unless a colonoscopy's finding sets the course


@inlined
def invite(
    setup: Setup,
    life: Life,
    branch: np.record,
    path: int,
    age: int,
    comes: bool,
    paths: Paths,
) -> Visit:
    """Someone who comes, or else is offered the fallback."""
    protocol, offer, years = setup.protocol, branch.offer, max(branch.every, 1)
    service = protocol.service[branch.table, age]
    if not comes:
        offer, years = branch.fallback, branch.after_missing
        if not attends(life, Purpose.FALLBACK, age, service.fallback):
            return Visit(False, False, False, False, False, path, years)
    positive = False
    if offer.test != COLONOSCOPY:
        result = test_result(setup, life, path, offer.test, age, paths)
        if branch.every and comes:
            years = years_to_recall(branch, result.concentration)
        positive = result.positive or result.concentration >= offer.cutoff[life.sex]
        if not (positive and attends(life, Purpose.FOLLOW_UP, age, service.follow_up)):
            return Visit(comes, True, positive, False, False, signed(result.path), years)
        years = protocol.pause
    result = colonoscopy_result(setup, branch.table, life, path, age, paths)
    return Visit(comes, True, positive, True, result.positive, signed(result.path), years)


@inlined
def years_to_recall(branch: np.record, concentration: float) -> int:
    years = branch.every
    for band, lowest in enumerate(branch.band_from):
        years = branch.band_years[band] if concentration >= lowest else years
    return years


@inlined
def note_visit(course: np.record, branch: np.record, visit: Visit, age: int) -> None:
    """What it adds to a negative test or an absence, one of which is counted already."""
    offer = branch.offer if visit.came else branch.fallback
    if visit.came:
        if not (visit.positive or visit.polypectomy):
            return
        note(course, offer.negative, age, -ONE)
    if not visit.tested:
        note(course, offer.absent, age)
    else:
        note(course, offer.positive if visit.positive or visit.polypectomy else offer.negative, age)
    if visit.positive and visit.scoped:
        event = Event.FOLLOW_UP_POLYPECTOMY if visit.polypectomy else Event.FOLLOW_UP_COLONOSCOPY
        note(course, event.value, age)


@inlined
def note_wait(course: np.record, start: int, end: int) -> None:
    """No invitation counts from one age until the other."""
    if start < end:
        note(course, IN_SCREENING, start, -ONE)
        note(course, IN_SCREENING, end)
