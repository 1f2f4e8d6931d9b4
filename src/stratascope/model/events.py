"""What the ledger counts, by year of age. Kept apart from the kernel, so it needs no numba."""

from enum import IntEnum

from stratascope.inputs import END_AGE, START_AGE

AGES = range(START_AGE, END_AGE)


class Event(IntEnum):
    """Add the stage, 0 to 3, to an event that ends in _1."""

    # On a birthday. People undiagnosed at the start, who alone have events:
    ENROLLED = 0
    # A strategy's first and second test besides colonoscopy
    FIRST_TEST_NEGATIVE = 1
    FIRST_TEST_POSITIVE = 2
    SECOND_TEST_NEGATIVE = 3
    SECOND_TEST_POSITIVE = 4
    # Colonoscopies, without and with polypectomy
    SCREENING_COLONOSCOPY = 5
    SCREENING_POLYPECTOMY = 6
    FOLLOW_UP_COLONOSCOPY = 7
    FOLLOW_UP_POLYPECTOMY = 8
    SURVEILLANCE_COLONOSCOPY = 9
    SURVEILLANCE_POLYPECTOMY = 10
    SCREEN_DETECTED_1 = 11
    SCREEN_DETECTED_2 = 12
    SCREEN_DETECTED_3 = 13
    SCREEN_DETECTED_4 = 14
    SCREEN_DETECTED_DISTAL = 15
    # Screening finds a cancer in someone who would not yet have been diagnosed without it.
    LEAD_TIME_STARTS = 16

    # During the year
    SYMPTOMATIC_1 = 17
    SYMPTOMATIC_2 = 18
    SYMPTOMATIC_3 = 19
    SYMPTOMATIC_4 = 20
    SYMPTOMATIC_DISTAL = 21
    # They would have been diagnosed now.
    LEAD_TIME_ENDS = 22
    CRC_DEATH = 23
    # The sum over TERMINAL_CRC's time of the years left until the death, which others may forestall
    TERMINAL_LAG_1 = 24
    TERMINAL_LAG_2 = 25
    TERMINAL_LAG_3 = 26
    TERMINAL_LAG_4 = 27

    # Person-years
    INITIAL_1 = 28
    INITIAL_2 = 29
    INITIAL_3 = 30
    INITIAL_4 = 31
    CONTINUING_1 = 32
    CONTINUING_2 = 33
    CONTINUING_3 = 34
    CONTINUING_4 = 35
    TERMINAL_CRC_1 = 36
    TERMINAL_CRC_2 = 37
    TERMINAL_CRC_3 = 38
    TERMINAL_CRC_4 = 39
    TERMINAL_OTHER_1 = 40
    TERMINAL_OTHER_2 = 41
    TERMINAL_OTHER_3 = 42
    TERMINAL_OTHER_4 = 43
    YEARS_LOST = 44


FIRST_DURING_YEAR = Event.SYMPTOMATIC_1
FIRST_DURATION = Event.INITIAL_1
