"""Writing a life's events into the ledger.

Amounts are whole multiples of 1 / ONE. Integer sums do not depend on their order, so no result
depends on how strategies are split into tasks, or on which others are listed.
"""

from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, kernel
from stratascope.engine.life import Diagnosis
from stratascope.engine.tree import Accounts
from stratascope.inputs import CARE_YEARS, DISTAL_SITES, STAGES, YOUNGEST
from stratascope.model.events import AGES, FIRST_DURATION, Event

ONE = 1 << 24
COLUMNS = len(AGES) + 2  # a span that ends at the last age spills into two more
# People who would get an invitation. In a branch that skips, `settle` counts each as a negative
# test, so the kernel books only the exceptions.
IN_SCREENING = len(Event)
ANNIVERSARIES = IN_SCREENING + 1  # the first of them, if the books have any

# Screening's end, a diagnosis's six events, two lags, four spans, and the anniversaries
ENDING = 1 + 6 + 2 + 4 * 4 + CARE_YEARS - 1
# An ending taken back, a finding, a colonoscopy in every year, and an ending
MOST_ENTRIES = ENDING + 4 + len(AGES) + ENDING
DIAGNOSIS = np.dtype(
    [
        ("age", float),  # NEVER if death comes first
        ("stage", np.int8),
        ("site", np.int8),
        ("serrated", bool),
        ("by_screening", bool),
    ],
    align=True,
)
COURSE = np.dtype(
    [
        ("resume", np.int64),  # the age from which screening goes on: END_AGE for never
        ("end", np.int64),  # the first birthday after symptoms or death
        ("diagnosis", DIAGNOSIS),
        ("entries", np.uint32),
        ("ending", np.uint32),  # the first of the entries that hold only if nothing more is found
        ("cell", np.uint32, MOST_ENTRIES),
        ("amount", np.int32, MOST_ENTRIES),
    ],
    align=True,
)


class Books(NamedTuple):
    entries: np.ndarray  # by cell and account
    weight: int  # of the life in hand


def books_for(accounts: Accounts, anniversaries: int) -> np.ndarray:
    """By cell and account."""
    events = ANNIVERSARIES + anniversaries * len(STAGES)
    return np.zeros((events * COLUMNS, len(accounts.parent)), np.int64)


@inlined
def cell(event: int, age: float) -> int:
    return event * COLUMNS + int(age) - YOUNGEST


@inlined
def note(course: np.record, event: int, age: float, amount: int = ONE) -> None:
    """A course is a list of entries: worked out once, then added to many strategies."""
    course.cell[course.entries] = cell(event, age)
    course.amount[course.entries] = amount
    course.entries += 1


@inlined
def post(course: np.record, books: Books, account: int) -> None:
    for i in range(course.entries):
        books.entries[course.cell[i], account] += books.weight * course.amount[i]


@inlined
def take_back_ending(earlier: np.record, course: np.record) -> None:
    """Starts a course that follows on an earlier one."""
    course.entries = earlier.entries - earlier.ending
    for i in range(course.entries):
        course.cell[i] = earlier.cell[earlier.ending + i]
        course.amount[i] = -earlier.amount[earlier.ending + i]


@inlined
def note_years(course: np.record, event: int, start: float, end: float) -> None:
    """Only a span's two ends are noted. `settle` adds up the years in between."""
    if start < end:
        for age, sign in ((start, 1), (end, -1)):
            gone = int((age - int(age)) * ONE)
            note(course, event, age, sign * (ONE - gone))
            note(course, event, int(age) + 1, sign * gone)


@inlined
def note_care(course: np.record, diagnosis: Diagnosis, other_death: float) -> None:
    """Initial care is the first year and terminal care the last, which wins where they overlap."""
    age, stage = diagnosis.age, diagnosis.stage
    death = min(diagnosis.crc_death, other_death)
    last_year = max(age, death - 1)
    note_years(course, Event.INITIAL_1 + stage, age, min(age + 1, last_year))
    note_years(course, Event.CONTINUING_1 + stage, age + 1, last_year)
    if death == other_death:
        note_years(course, Event.TERMINAL_OTHER_1 + stage, last_year, death)
        return
    note_years(course, Event.TERMINAL_CRC_1 + stage, last_year, death)
    note_years(course, Event.YEARS_LOST.value, death, other_death)
    note(course, Event.CRC_DEATH.value, death)
    note(course, Event.CRC_DEATH_1 + stage, death)
    whole, after_birthday = death - last_year, death - max(last_year, int(death))
    lag = Event.TERMINAL_LAG_1 + stage
    note(course, lag, last_year, int((whole**2 - after_birthday**2) / 2 * ONE))
    note(course, lag, death, int(after_birthday**2 / 2 * ONE))


@inlined
def note_diagnosis(
    course: np.record, diagnosis: Diagnosis, by_screening: bool, other_death: float, years: int
) -> None:
    """With so many `years` of anniversaries."""
    kept = course.diagnosis
    kept.age, kept.stage, kept.site = diagnosis.age, diagnosis.stage, diagnosis.site
    kept.serrated, kept.by_screening = diagnosis.serrated, by_screening
    first = Event.SCREEN_DETECTED_1 if by_screening else Event.SYMPTOMATIC_1
    note(course, first + diagnosis.stage, diagnosis.age)
    if diagnosis.site < DISTAL_SITES:
        distal = Event.SCREEN_DETECTED_DISTAL if by_screening else Event.SYMPTOMATIC_DISTAL
        note(course, distal.value, diagnosis.age)
    note_care(course, diagnosis, other_death)
    for year in range(years):
        age = diagnosis.age + year + 1
        if age < min(diagnosis.crc_death, other_death):
            note(course, ANNIVERSARIES + year * len(STAGES) + diagnosis.stage, age)


def settle(books: np.ndarray, accounts: Accounts, first_age: int) -> np.ndarray:
    """From what each account adds to its parent, to totals as [strategy, event, age].

    Nothing may have been booked before `first_age`, at which the totals start. The books are spent.
    """
    books, ages = books.reshape(-1, COLUMNS, books.shape[1]), len(AGES) - AGES.index(first_age)
    totals = np.empty((len(accounts.of_strategy), len(books) - 1, ages))
    add_up(books, accounts, totals)
    return totals


@kernel
def add_up(books: np.ndarray, accounts: Accounts, totals: np.ndarray) -> None:
    """The books are by event, column and account. The totals are of the last ages."""
    first = accounts.negative.shape[1] - totals.shape[2]
    for event in range(len(books)):
        for column in range(first, first + totals.shape[2]):
            booked = books[event, column]
            for account in range(1, len(booked)):
                booked[account] += booked[accounts.parent[account]]
            if FIRST_DURATION <= event <= IN_SCREENING and column > first:
                for account in range(len(booked)):
                    booked[account] += books[event, column - 1, account]
    for event in range(totals.shape[1]):
        row = event if event < IN_SCREENING else event + 1
        for strategy, account in enumerate(accounts.of_strategy):
            for year in range(totals.shape[2]):
                totals[strategy, event, year] = books[row, first + year, account] / ONE
    for strategy, account in enumerate(accounts.of_strategy):
        for year, negative in enumerate(accounts.negative[strategy, first:]):
            if negative:
                totals[strategy, negative, year] += books[IN_SCREENING, first + year, account] / ONE
