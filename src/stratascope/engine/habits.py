"""Who comes to an invitation, as in the twin's `invite`, for all the lanes of a branch at once."""

import numpy as np

from stratascope.engine.compiled import inlined
from stratascope.engine.draws import uniform
from stratascope.engine.lanes import EVERY_LANE, assign
from stratascope.engine.life import Life
from stratascope.engine.protocol import Last
from stratascope.engine.sets import WORD, only_if, smallest, without_smallest
from stratascope.engine.tree import NO_TEST
from stratascope.model.parameters import Purpose

# What earlier invitations mean for the next, in one lane
HABIT = np.dtype(
    [
        ("last", np.uint8),  # as in Last
        ("last_beside", np.uint8),
        ("missed", np.uint8),  # rounds in a row, while a fallback waits for some
        ("fallback_from", np.uint8),  # the age from which it may be offered again
    ]
)
# The same in each lane of the branch in hand
HABITS = np.dtype(
    [
        ("missed", np.uint8, WORD),
        ("fallback_from", np.uint8, WORD),
        # Sets of lanes, by what they did at their last invitation of the branch's kind
        ("attended", np.int64),
        ("absent", np.int64),
        ("other_last", np.uint8),  # at those of the other kind: beside, or main
    ],
    align=True,
)


@inlined
def make_up_mind(uptake: np.record, life: Life, coming: np.ndarray) -> None:
    """[age, Last]: every lane or none. One draw makes a habit, whatever the test."""
    habit = uniform(life.key, Purpose.HABIT)
    always, sometimes = habit < uptake.always, habit < 1 - uptake.never
    for age in range(uptake.ages[0], uptake.ages[1]):
        draw = uniform(life.key, Purpose.INVITATION, age)
        for last, chance in enumerate(uptake.chance):
            coming[age, last] = EVERY_LANE if always | (sometimes & (draw < chance)) else 0


@inlined
def take_on(habits: np.record, branch: np.record, habit: np.record) -> None:
    """In all the lanes of a branch. Unless it keeps the habit, it offers another test."""
    last, habits.other_last = habit.last, habit.last_beside
    if branch.beside:
        last, habits.other_last = habit.last_beside, habit.last
    habits.attended = EVERY_LANE if branch.keeps_habit and last == Last.ATTENDED else 0
    habits.absent = EVERY_LANE if branch.keeps_habit and last == Last.MISSED else 0
    assign(habits.missed, EVERY_LANE, habit.missed if branch.keeps_habit or branch.beside else 0)
    assign(habits.fallback_from, EVERY_LANE, habit.fallback_from)


@inlined
def hand_on(habits: np.record, branch: np.record, lane: int, habit: np.record) -> None:
    """That of one lane, at the end of its branch."""
    last = Last.UNINVITED.value
    if (habits.attended | habits.absent) >> lane & 1:
        last = Last.ATTENDED.value if habits.attended >> lane & 1 else Last.MISSED.value
    habit.last = habits.other_last if branch.beside else last
    habit.last_beside = last if branch.beside else habits.other_last
    habit.missed, habit.fallback_from = habits.missed[lane], habits.fallback_from[lane]


@inlined
def respond(
    habits: np.record, branch: np.record, invited: int, age: int, coming: np.ndarray
) -> tuple[int, int]:
    """The lanes in which the person comes, and those in which they are offered the fallback."""
    comes = ~(habits.attended | habits.absent) & coming[Last.UNINVITED.value]
    comes |= habits.attended & coming[Last.ATTENDED.value]
    comes |= habits.absent & coming[Last.MISSED.value]
    comes, stays_away = invited & comes, invited & ~comes
    habits.attended = habits.attended & ~invited | comes
    habits.absent = habits.absent & ~invited | stays_away
    if branch.beside:
        return comes, 0
    assign(habits.missed, comes if branch.fallback_after > 1 else invited, 0)
    if branch.fallback.test == NO_TEST:
        return comes, 0
    falls_back = 0
    while stays_away:
        lane, stays_away = smallest(stays_away), without_smallest(stays_away)
        falls_back |= only_if(is_fallback_due(habits, branch, lane, age), lane)
    if branch.fallback_every > 1:
        assign(habits.fallback_from, falls_back, age + branch.fallback_every)
    return comes, falls_back


@inlined
def is_fallback_due(habits: np.record, branch: np.record, lane: int, age: int) -> bool:
    """After one more missed round."""
    if branch.fallback_after > 1:
        habits.missed[lane] += 1
        if habits.missed[lane] < branch.fallback_after:
            return False
    return age >= habits.fallback_from[lane]
