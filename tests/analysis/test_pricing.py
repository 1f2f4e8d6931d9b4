"""Costs and QALYs of lives worked by hand, from the kernel's own bookkeeping to the price."""

from types import SimpleNamespace

import numpy as np
import pytest

from stratascope.analysis.pricing import Pricing, survival_ages
from stratascope.analysis.variables import VARIABLES
from stratascope.engine import ledger
from stratascope.engine.compiled import kernel
from stratascope.engine.life import Diagnosis
from stratascope.engine.tree import Offered, grow
from stratascope.model.events import Event
from stratascope.study.economics import FlatComplication
from stratascope.study.phases import Invitation
from stratascope.study.strategies import NO_SCREENING, Strategy

AGES = range(40, 100)
FIT = Strategy.of([Invitation(50, "fit")])


@kernel
def book(courses, diagnosis, death, accounts):
    ledger.note_care(courses[0], diagnosis, death)
    ledger.post(courses[0], ledger.Books(accounts, 1), 0)


def care(age, stage, crc_death, death=100.0):
    _, accounts = grow([NO_SCREENING], [0], Offered(SimpleNamespace(distinct=[]), []), 40)
    books = ledger.books_for(accounts, 0)
    book(np.zeros(1, ledger.COURSE), Diagnosis(age, stage - 1, 0, False, crc_death), death, books)
    return ledger.settle(books, accounts, 40)[0]


def events(*entries):
    table = np.zeros((len(Event), len(AGES)))
    for event, age in entries:
        table[event, age - 40] += 1
    return table


def price(
    study, table, survival=lambda age: 1.0 + 0 * age, strategy=NO_SCREENING, sex=0, **changes
):
    economics = study.economics.model_copy(update={"discount_rate": 0} | changes)
    pricing = Pricing(economics, sex, survival(survival_ages(100 - table.shape[1]))[None])
    values = pricing.value(table[None, None], [strategy], list(VARIABLES))
    return dict(zip(VARIABLES, values.ravel(), strict=True))


@pytest.mark.parametrize(
    ("life", "cost", "qalys_lost"),
    [
        # Stage III at 50, dead of it at 54.5: initial 1, continuing 2.5, terminal 1
        ((50.0, 3, 54.5), 106670 + 2.5 * 9586 + 123305, 45.5 + 3.5 * 0.24 + 0.7),
        # Terminal care wins where it overlaps initial care
        ((70.25, 4, 71.75), 0.5 * 117416 + 114855, 28.25 + 1.5 * 0.7),
        ((70.5, 4, 70.75), 0.25 * 114855, 29.25 + 0.25 * 0.7),
        # Medicare starts a quarter into the initial year; cured, and dead of other causes at 80
        (
            (64.75, 1, np.inf, 80.0),
            0.25 * 51774 + 0.75 * 38351 + 13.25 * 3946 + 20326,
            0.12 + 14.25 * 0.05,
        ),
        # Other causes come before the CRC death
        ((60.0, 2, 63.0, 61.5), 0.5 * 73418 + 29528, 0.5 * 0.18 + 0.05),
        # Nobody lives past 100, so the last year is terminal
        ((97.0, 2, 104.0), 54384 + 4590 + 21872, 0.18 + 0.05 + 0.05),
    ],
)
def test_care_phases(gera, life, cost, qalys_lost):
    priced = price(gera, care(*life))
    assert priced["cost"] == priced["cost_care"] == pytest.approx(cost, rel=1e-6)
    assert priced["qalys_gained"] == pytest.approx(-qalys_lost, rel=1e-6)


def test_weighting_by_survival_equals_dying_at_that_age(gera):
    weighted = price(gera, care(64.75, 1, np.inf), lambda age: 1.0 * (age < 80))
    assert weighted == pytest.approx(price(gera, care(64.75, 1, np.inf, 80.0)))


@pytest.mark.parametrize("life", [(80.0, 4, 80.6), (80.3, 3, 83.2), (90.0, 2, np.inf)])
def test_weighting_by_survival_equals_averaging_over_deaths(gera, life):
    hazard, start = 0.08, life[0]
    deaths = np.minimum(start - np.log((np.arange(4000) + 0.5) / 4000) / hazard, 100)
    lived = np.mean([care(*life, death) for death in deaths], axis=0)
    averaged = price(gera, lived * np.exp(-hazard * (start - 40)))
    weighted = price(gera, care(*life), lambda age: np.exp(-hazard * (age - 40)))
    for variable in ("cost", "qalys_gained"):
        # One life's events lie up to half a year from the middle of their year.
        assert weighted[variable] == pytest.approx(averaged[variable], rel=hazard / 4)


def test_tests_are_priced_by_age_and_discounted_to_40(gera):
    table = events(
        (Event.FIRST_TEST_POSITIVE, 64),
        (Event.FOLLOW_UP_COLONOSCOPY, 64),
        (Event.FIRST_TEST_NEGATIVE, 65),
        (Event.SURVEILLANCE_COLONOSCOPY, 65),
    )
    priced = price(gera, table, strategy=FIT, discount_rate=0.03, effect_discount_rate=0.015)
    assert priced["cost_screening"] == pytest.approx(
        (23.79 + 1330.14) / 1.03**24 + 21.82 / 1.03**25
    )
    assert priced["cost_surveillance"] == pytest.approx(845.53 / 1.03**25)
    lost = (0.00133 + 0.000496) / 1.015**24 + (0.000063 + 0.000496) / 1.015**25
    assert priced["qalys_gained"] == pytest.approx(-lost)
    assert (priced["colonoscopies"], priced["other_tests"]) == (2, 2)


def test_a_polypectomy_carries_its_complications(gera):
    priced = price(gera, events((Event.SCREENING_POLYPECTOMY, 70)))
    chances = np.array(
        [
            1 / (np.exp(a - b * 70) + 1) - 1 / (np.exp(c - b * 70) + 1)
            for a, b, c in [
                (9.27953, 0.06105, 10.78719),
                (8.81404, 0.05903, 9.61197),
                (9.09053, 0.07056, 9.38297),
            ]
        ]
    )
    assert priced["cost"] == pytest.approx(1222.71 + chances @ [8085, 6116, 6584])
    assert priced["life_years_gained"] == pytest.approx(-1.91e-5 * 30)
    lost = 0.001401 + chances @ [0.0055, 0.0027, 0.0048] + 1.91e-5 * 30
    assert priced["qalys_gained"] == pytest.approx(-lost)


def test_prices_of_one_age_can_hold_at_all_ages(gera):
    assert price(gera, events((Event.SCREENING_COLONOSCOPY, 45)), prices_at_age=65)["cost"] == 898.1


def test_overdiagnosis_is_dying_within_the_lead_time(gera):
    table = events(
        (Event.SCREEN_DETECTED_1, 70), (Event.LEAD_TIME_STARTS, 70), (Event.LEAD_TIME_ENDS, 75)
    )
    priced = price(gera, table, lambda age: 1 - (age - 40) / 100)
    assert priced["crc_cases"] == pytest.approx(0.7)
    assert priced["overdiagnoses"] == pytest.approx(0.055)


def test_an_invitation_is_paid_for_whether_or_not_anyone_comes(gera):
    table = events(
        (Event.FIRST_TEST_ABSENT, 50),
        (Event.FIRST_TEST_NEGATIVE, 52),
        (Event.COLONOSCOPY_ABSENT, 54),
    )
    prices = {"invitation": {40: 5}, "fit_invitation": {40: 17}}
    priced = price(gera, table, strategy=FIT, price_changes=prices)
    assert priced["cost"] == pytest.approx(2 * 17 + 23.79 + 5)
    assert (priced["invitations"], priced["other_tests"], priced["colonoscopies"]) == (3, 1, 0)


def test_years_lost_weigh_by_the_utility_of_their_age_and_sex(gera):
    utilities = {"male": {45: 0.9, 80: 0.5}, "female": {0: 0.8}}
    men, women = (price(gera, care(70.5, 4, 70.75), sex=s, utilities=utilities) for s in (0, 1))
    assert men["qalys_gained"] == pytest.approx(-9.25 * 0.9 - 20 * 0.5 - 0.25 * 0.7)
    assert women["qalys_gained"] == pytest.approx(-29.25 * 0.8 - 0.25 * 0.7)
    assert men["life_years_gained"] == women["life_years_gained"] == pytest.approx(-29.25)


@pytest.mark.parametrize("entry", [20, 55])
def test_discounting_starts_at_entry(gera, entry):
    table = np.zeros((len(Event), 100 - entry))
    table[Event.SCREENING_COLONOSCOPY, [0, 10]] = 1
    later = 898.1 if entry == 55 else 1330.14
    assert price(gera, table, discount_rate=0.03)["cost"] == pytest.approx(
        1330.14 + later / 1.03**10
    )


def test_a_complication_of_any_colonoscopy_and_a_price_for_symptoms(gera):
    table = events((Event.FOLLOW_UP_COLONOSCOPY, 50), (Event.SYMPTOMATIC_1, 60))
    priced = price(
        gera,
        table,
        complications={"cardiovascular": FlatComplication(per_colonoscopy=0.002)},
        price_changes={"symptomatic_colonoscopy": {40: 688}},
    )
    assert priced["cost"] == pytest.approx(1330.14 + 0.002 * 8889 + 688)
