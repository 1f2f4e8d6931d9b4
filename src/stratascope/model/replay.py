"""The kernel's main loop: draw each life once, and replay every strategy on it.

Two facts make a replay cheap. Until something is found, a test's result at an age is the same under
every strategy. After that, the life depends on nothing but the age of the finding. So both are
worked out once per life, and each branch of the tree only books how it differs from its parent.
"""

from typing import NamedTuple

import numpy as np

from stratascope.inputs import END_AGE
from stratascope.model.compiled import inlined, kernel
from stratascope.model.draws import derive
from stratascope.model.events import Event
from stratascope.model.ledger import COURSE, ONE, cell, post
from stratascope.model.natural_history import LESION, Life, draw_life
from stratascope.model.parameters import People, Purpose, Tree
from stratascope.model.screening import (
    Model,
    attends,
    await_symptoms,
    colonoscopy,
    follow,
    has_polypectomy,
    is_positive,
)

# What a first colonoscopy at some age would lead to
FIRST_COLONOSCOPY = np.dtype(
    [("known", bool), ("polypectomy", bool), ("finding", bool)], align=True
)
UNKNOWN = -1


class Scratch(NamedTuple):
    lesions: np.ndarray
    unscreened: np.ndarray  # one course
    positive: np.ndarray  # [test, age]
    first_colonoscopy: np.ndarray  # by age
    course: np.ndarray  # after a first finding, by its age
    resume: np.ndarray  # the age from which each branch's children may invite again


def scratch_for(model: Model, tree: Tree, people: People) -> Scratch:
    return Scratch(
        lesions=np.zeros(people.lesions.max(initial=0), LESION),
        unscreened=np.zeros(1, COURSE),
        positive=np.zeros((len(model.protocol.tests), END_AGE), np.int8),
        first_colonoscopy=np.zeros(END_AGE, FIRST_COLONOSCOPY),
        course=np.zeros(END_AGE, COURSE),
        resume=np.zeros(len(tree.parent), np.int64),
    )


@kernel
def replay(
    model: Model, tree: Tree, people: People, scratch: Scratch, accounts: np.ndarray
) -> None:
    """Add these people to each branch's account."""
    for i in range(len(people.lesions)):
        key = derive(people.key, people.first + i)
        life = draw_life(model.disease, key, scratch.lesions[: people.lesions[i]], people.deaths[i])
        if life.symptoms < people.entry_age:
            continue
        accounts[0, cell(Event.ENROLLED.value, people.entry_age)] += ONE
        scratch.positive[:] = UNKNOWN
        for visit in scratch.first_colonoscopy:
            visit.known = False
        unscreened = scratch.unscreened[0]
        unscreened.entries = 0
        await_symptoms(model, life, life.symptoms, unscreened)
        post(unscreened, accounts[0], 1)
        for branch in range(1, len(tree.parent)):
            invitations = tree.invitations[tree.first[branch] : tree.first[branch + 1]]
            resume = scratch.resume[tree.parent[branch]]
            if resume < END_AGE:
                resume = screen(model, life, invitations, resume, scratch, accounts[branch])
            scratch.resume[branch] = resume


@inlined
def screen(
    model: Model,
    life: Life,
    invitations: np.ndarray,
    resume: int,
    scratch: Scratch,
    account: np.ndarray,
) -> int:
    """Book some invitations. Return the age from which screening goes on: END_AGE for never."""
    protocol = model.protocol
    for invitation in invitations:
        age, event = invitation.age, invitation.event
        if age >= min(life.symptoms, life.death):
            return END_AGE
        if age < resume or not attends(life, Purpose.INVITATION, age, protocol.invitation):
            continue
        if event != Event.SCREENING_COLONOSCOPY:
            positive = test_result(model, life, invitation.test, age, scratch)
            account[cell(event + positive, age)] += ONE
            if not (positive and attends(life, Purpose.FOLLOW_UP, age, protocol.follow_up)):
                continue
            event, resume = Event.FOLLOW_UP_COLONOSCOPY.value, age + protocol.pause
        visit = first_colonoscopy(model, life, age, scratch)
        account[cell(event + visit.polypectomy, age)] += ONE
        if visit.finding:
            post(scratch.unscreened[0], account, -1)
            post(scratch.course[age], account, 1)
            return END_AGE
    return resume


@inlined
def test_result(model: Model, life: Life, test: int, age: int, scratch: Scratch) -> int:
    if scratch.positive[test, age] == UNKNOWN:
        scratch.positive[test, age] = is_positive(model.protocol.tests[test], life, age)
    return scratch.positive[test, age]


@inlined
def first_colonoscopy(model: Model, life: Life, age: int, scratch: Scratch) -> np.record:
    visit = scratch.first_colonoscopy[age]
    if not visit.known:
        finding = colonoscopy(model.protocol, life, age)
        visit.known = True
        visit.polypectomy = has_polypectomy(model.protocol, life, age, finding)
        visit.finding = finding.cancer or finding.adenomas > 0
        if visit.finding:
            scratch.course[age].entries = 0
            follow(model, life, age, finding, scratch.course[age])
            for lesion in life.lesions:
                lesion.removed = False
    return visit
