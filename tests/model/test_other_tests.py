"""The shipped tests besides colonoscopy and FIT, and adherence, against their definitions."""

import numpy as np
import pytest

from stratascope import load_study
from stratascope.engine.simulator import Simulator
from stratascope.errors import InputError
from stratascope.model.events import Event
from stratascope.model.parameters import People
from stratascope.study.strategies import Invitation, Strategy

SIZE = 200_000
# Every adenoma is there by 21, large at once, and harmless.
LARGE = (
    "natural_history.onset=!replace {20: 1, 21: 0}",
    "natural_history.progressive=!replace {0: 0}",
    "natural_history={years_to_medium: 0.001, years_to_large: 0.001, nonprogressive_to_large: 1}",
    "natural_history={rectum_odds: !replace {0: 1}, rectum_sex_ratio: 1}",
)


def rates(study, test, lesions):
    strategy = Strategy.of([Invitation(50, test)])
    simulator = Simulator(study.natural_history, study.survival, study.screening, [strategy])
    people = People(np.uint64(1), 0, 0, np.full(SIZE, lesions), np.full(SIZE, 100.0))
    return simulator.run([people])[0] / SIZE


@pytest.mark.parametrize(
    ("test", "lesions", "positive"),
    [
        ("stool_dna", 0, 0.09),
        ("stool_dna", 3, 0.42),  # per person, however many lesions
        ("blood", 1, 0.132),
        ("fit", 2, 1 - 0.964 * (1 - 0.159) ** 2),
        ("guaiac", 1, 1 - 0.98 * (1 - 0.048)),
        # 21% are in the rectum and 36% in the sigmoid, and 11% of examinations end on the way.
        ("sigmoidoscopy", 1, 1 - 0.87 * (1 - 0.95 * (0.57 - 0.11 * (0.21 / 4 + 0.36 * 3 / 4)))),
    ],
)
def test_positivity(tiny, test, lesions, positive):
    found = rates(tiny(*LARGE), test, lesions)[Event.FIRST_TEST_POSITIVE].sum()
    assert found == pytest.approx(positive, abs=0.004)


def test_each_adherence_acts_at_its_own_step(tiny):
    adherence = "screening.adherence={invitation: 0.6, follow_up: 0.8, surveillance: 0.5}"
    study = tiny(*LARGE, adherence, "screening.tests.colonoscopy.reach.complete=1")
    ledger = rates(study, "stool_dna", 1)

    def count(event, age):
        return ledger[event : event + 2, age - 40].sum()

    assert count(Event.FIRST_TEST_NEGATIVE, 50) == pytest.approx(0.6, abs=0.004)
    assert count(Event.FOLLOW_UP_COLONOSCOPY, 50) == pytest.approx(0.6 * 0.42 * 0.8, abs=0.004)
    due = 0.6 * 0.42 * 0.8 * 0.95
    assert count(Event.SURVEILLANCE_COLONOSCOPY, 53) == pytest.approx(due * 0.5, abs=0.003)
    assert count(Event.SURVEILLANCE_COLONOSCOPY, 56) == pytest.approx(due * 0.25, abs=0.003)


@pytest.mark.parametrize("name", ["gera", "polygenic", "netherlands"])
def test_every_shipped_test_has_a_price_and_disutilities(name):
    study = load_study(name)
    for test in study.screening.tests.keys() - {"colonoscopy"}:
        assert study.economics.all_prices[test][40] > 0
        assert {f"{test}_negative", f"{test}_positive"} <= study.economics.disutilities.keys()


def test_a_price_that_we_lack_is_asked_for(tiny):
    states = "small: 0, medium: 0, large: 0, early_cancer: 1, late_cancer: 1"
    breath = f"screening.tests.breath={{specificity: 1, sensitivity: {{{states}}}}}"
    with pytest.raises(InputError, match=r"no price for breath.*economics\.price_changes\.breath"):
        tiny(breath, "strategies.new={test: breath, once: 50}")
