"""The kernel against the plain-Python twin, person by person."""

from itertools import pairwise

import numpy as np
import pytest

from stratascope.engine.panel import as_changed
from stratascope.engine.simulator import Simulator
from stratascope.engine.tree import LANES
from stratascope.inputs import SITES, Survival
from stratascope.model import twin
from stratascope.model.events import Event, anniversary
from stratascope.model.parameters import People
from stratascope.paths import CONFIG
from stratascope.simulation.cohorts import Cohorts
from stratascope.structures import STRUCTURES
from stratascope.study import load_study
from stratascope.study.layers import Replacing

KEY = 2024
ABSENCES = {Event.FIRST_TEST_ABSENT, Event.SECOND_TEST_ABSENT, Event.COLONOSCOPY_ABSENT}
OTHER_TESTS = {
    "screening.tests.scope": {
        "specificity": 0.87,
        "sensitivity": dict(zip(twin.STATES, (0.7, 0.8, 0.9, 0.9, 0.9), strict=True)),
        "reach": {"site": "sigmoid", "complete": 0.8},
        "endoscopic": True,
        "removes_up_to": 2,
    },
    "screening.tests.assay": {
        "specificity": 0.9,
        "sensitivity": dict(zip(twin.STATES, (0.1, 0.2, 0.4, 0.8, 0.9), strict=True)),
        "per": "person",
    },
    "economics.price_changes": {"scope": 1, "assay": 1},
    "economics.disutilities": {
        f"{test}_{result}": 0 for test in ("scope", "assay") for result in ("negative", "positive")
    },
    "strategies.fit": None,
    "strategies.colonoscopy": {"start": [40, 55], "end": [70, 85]},
    "strategies.switch": {
        "test": "assay",
        "start": 45,
        "end": 80,
        "every": [1, 3],
        "then": {
            "test": "scope",
            "once": [55, 60],
            "then": {"test": "colonoscopy", "ages": [65, 99]},
        },
    },
    "screening.adherence": {"invitation": 0.7, "follow_up": 0.8, "surveillance": 0.6},
    "screening.cap_surveillance": True,
}


def ledger_of(story, strategy, symptoms, death, entry, anniversaries=0):
    """The ledger, by brute force from what the twin tells."""
    years = np.arange(entry, 100)
    ledger = np.zeros((len(Event) + 4 * anniversaries, len(years)))
    ledger[Event.ENROLLED, 0] = 1

    def span(event, start, end):
        ledger[event] += np.clip(np.minimum(end, years + 1) - np.maximum(start, years), 0, None)

    crc_death = next((h.age for h in story if h.what == "crc_death"), None)
    for h in story:
        year = int(h.age) - entry
        if h.result and h.what != "surveillance":
            cancer = any(x.what == "screen_detected" and x.age == h.age for x in story)
            adenomas = [lesion for lesion in h.removed if not lesion.serrated]
            large = any(x.state(h.age) == "large" or x.histology <= h.age for x in adenomas)
            ledger[Event.ADENOMA_FOUND, year] += bool(adenomas)
            ledger[Event.LARGE_FOUND, year] += large and not cancer
            ledger[Event.CANCER_FOUND, year] = cancer
        if h.what in (tests := strategy.tests_at(h.age)):
            which = ("FIRST", "SECOND")[tests.index(h.what)]
            ledger[Event[f"{which}_TEST_{h.result.upper()}"], year] += 1
        elif h.result == "absent":
            ledger[Event.COLONOSCOPY_ABSENT, year] += 1
        elif h.result:
            kind = "POLYPECTOMY" if h.result == "polypectomy" else "COLONOSCOPY"
            ledger[Event[f"{h.what.upper()}_{kind}"], year] += 1
        elif h.stage is not None:
            how = "SYMPTOMATIC" if h.what == "symptoms" else "SCREEN_DETECTED"
            ledger[Event[f"{how}_{h.stage + 1}"], year] += 1
            ledger[Event[f"{how}_DISTAL"], year] += h.site in ("rectum", "sigmoid")
            if how == "SCREEN_DETECTED" and h.age < symptoms:
                ledger[Event.LEAD_TIME_STARTS, year] += 1
            if how == "SCREEN_DETECTED" and h.age < symptoms < death:
                ledger[Event.LEAD_TIME_ENDS, int(symptoms) - entry] += 1
            end = crc_death or death
            span(Event.INITIAL_1 + h.stage, h.age, min(h.age + 1, end - 1))
            span(Event.CONTINUING_1 + h.stage, h.age + 1, end - 1)
            terminal = Event.TERMINAL_CRC_1 if crc_death else Event.TERMINAL_OTHER_1
            span(terminal + h.stage, max(h.age, end - 1), end)
            for since in range(1, anniversaries + 1):
                if h.age + since < end:
                    ledger[anniversary(since) + h.stage, year + since] += 1
            if crc_death:
                ledger[[Event.CRC_DEATH, Event.CRC_DEATH_1 + h.stage], int(end) - entry] += 1
                span(Event.YEARS_LOST, end, death)
                middle = (np.maximum(max(h.age, end - 1), years) + np.minimum(end, years + 1)) / 2
                ledger[Event.TERMINAL_LAG_1 + h.stage] = ledger[terminal + h.stage] * (end - middle)
    return ledger


def compare(study, counts, deaths, structure="stages", strategies=(), stories=None):
    """Returns the events that occurred. `stories` gets each of the twin's, with its strategy."""
    model, strategies = study.model(structure), strategies or study.strategies_in(structure)
    history, entry = model.history, study.population.entry_age
    simulator = Simulator(*model, strategies, entry)
    changed, total = as_changed(history, study.screening, strategies), 0
    for number, (count, death) in enumerate(zip(counts, deaths, strict=True)):
        fast = simulator.run(
            [People(np.uint64(KEY), number, number % 2, np.array([count]), np.array([death]))]
        )
        key = twin.derive(KEY, number)
        lesions = twin.draw_lesions(history, number % 2, key, int(count))
        for ledger, strategy in zip(fast, strategies, strict=True):
            person = twin.Person(key, lesions, changed[None], study.survival, number % 2, changed)
            symptoms = person.symptoms()
            story = person.live(strategy, death) if symptoms >= entry else None
            years = model.survival.anniversaries
            plain = story is not None and ledger_of(story, strategy, symptoms, death, entry, years)
            if stories is not None and story:
                stories.append((strategy, story))
            assert np.abs(ledger - plain).max() < 1e-6, (number, strategy.name)
        total += fast.sum(axis=(0, 2))
    return {event for event in Event if total[event]}


def people(size):
    random = np.random.default_rng(1)
    return random.integers(0, 25, size), np.minimum(random.uniform(50, 130, size), 100)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.quick_cases("stages")
def test_default_strategies_match_the_twin(gera, structure):
    seen = compare(gera, *people(150 if structure == "stages" else 250), structure)
    assert set(Event) - seen <= {
        Event.SECOND_TEST_NEGATIVE,
        Event.SECOND_TEST_POSITIVE,
        Event.TERMINAL_OTHER_4,
        Event.CRC_DEATH_1,
        *ABSENCES,
    }


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.quick_cases("growth")
def test_other_tests_adherence_switches_and_sites_match_the_twin(structure):
    study = load_study(settings=OTHER_TESTS)
    by_site = [
        curve.model_copy(update={"site": site, "survival": tuple(s**power for s in curve.survival)})
        for curve in study.survival.curves
        for power, site in enumerate(SITES, 1)
    ]
    survival = Survival(years=study.survival.years, curves=by_site)
    seen = compare(study.model_copy(update={"survival": survival}), *people(300), structure)
    assert {Event.SECOND_TEST_POSITIVE, Event.SURVEILLANCE_POLYPECTOMY, Event.CRC_DEATH} <= seen


@pytest.mark.parametrize(
    ("structure", "count"),
    [("stages", 70), ("stages", 1100), ("growth", 300), ("growth", 1100), ("pathways", 300)],
)
def test_very_many_lesions_overrun_nothing(tmp_path, tiny, structure, count):
    """A colonoscopy in every year of life is the longest course there can be."""
    table = tmp_path / "yearly.csv"
    table.write_text(
        "min_adenomas,large,high_risk,interval,interval_after_high_risk\n0,no,no,1,1\n"
    )
    study = tiny(
        f"screening.surveillance={table}",
        "screening.surveillance_end=99",
        "strategies.colonoscopy.once=40",
        f"natural_history.mean_dwell={count * 50}",
        "growth.growth_scale=[300, 300]",
        "pathways={adenomas: {cancer_at: 100}, serrated: {cancer_at: 100}}",
    )
    assert Event.SURVEILLANCE_POLYPECTOMY in compare(study, [count] * 3, [100.0] * 3, structure)


RULES = """\
min_adenomas,or_any_large,with_large,before,from_age,high_risk,interval,back_to_screening,stop_age
0,no,no,any,,no,6,no,
0,no,no,clean,,no,2,yes,
0,no,no,low_risk,70,no,9,no,92
0,no,no,screening,55,no,12,yes,
0,no,no,screening,72,no,4,no,80
1,no,no,screening,,no,1,yes,
2,no,no,any,,no,4,no,70
2,no,yes,any,,yes,2,no,
4,no,no,any,60,yes,3,no,99
1,no,no,high_risk,,yes,1,no,
"""


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("settings", [{}, OTHER_TESTS], ids=["default", "other tests"])
def test_guidelines_and_every_kind_of_rule_match_the_twin(tmp_path, gera, structure, settings):
    (tmp_path / "rules.csv").write_text(RULES)
    guidelines = [*gera.screening.guidelines, "own"]
    families = {
        "colonoscopy": {"test": "colonoscopy", "start": 45, "end": [65, 85], "every": [5, 10]},
        "fit": {"test": "fit", "start": 50, "end": [60, 80], "every": 1},
    }
    settings = settings | {"screening.guidelines.own": tmp_path / "rules.csv"}
    for name, family in families.items():
        settings[f"strategies.{name}"] = Replacing(family, surveillance=guidelines)
    if "strategies.switch" in settings:
        settings["strategies.switch.surveillance"] = "own"
    study = load_study(settings=settings)
    assert {"col_45_85_10@own", "fit_50_80_1@esge_2020"} <= {
        s.name for s in study.listed_strategies
    }
    assert Event.SURVEILLANCE_POLYPECTOMY in compare(study, *people(100), structure)


SERRATED_RULES = """\
lesions,min_adenomas,or_any_large,with_large,or_advanced_histology,before,high_risk,interval,back_to_screening
any,0,no,no,no,any,no,6,no
any,0,no,no,no,clean,no,2,yes
serrated,1,no,no,no,screening,no,1,yes
adenomas,2,no,no,no,low_risk,no,3,no
any,3,no,no,no,any,no,4,no
serrated,2,no,no,no,any,yes,5,no
any,2,no,yes,no,any,yes,2,no
adenomas,6,no,no,yes,any,yes,1,no
serrated,4,yes,no,no,screening,no,7,no
"""
# Far more of each than was fitted, so that few people show them all
MECHANISMS = {
    "pathways.serrated": {"onset": Replacing({20: 0.02, 60: 0.02}), "years_to_large": 20},
    "pathways.adenomas.histology": [0.1, 0.3],
    "screening.tests.colonoscopy": {
        "lasting": 0.5,
        "endoscopist_sd": 0.7,
        "skill": -0.2,
        "left_behind": {"small": 0.2, "medium": 0.3, "large": 0.4},
    },
    "screening.tests.fit": {"lasting": 0.7, "serrated": {"small": 0.05, "large": 0.3}},
    "screening.tests.qfit": {"serrated_ratio": 2, "before_cancer_ratio": 30},
    "screening.tests.assay.serrated": {"medium": 0.15, "large": 0.6},
}


@pytest.mark.parametrize("structure", ["stages", "pathways"])
def test_serrated_rules_and_imperfect_endoscopy_match_the_twin(tmp_path, structure):
    (tmp_path / "rules.csv").write_text(SERRATED_RULES)
    stool = {"start": 50, "end": 80, "every": 2}
    settings = {
        "structures": structure,
        "screening.adherence": Replacing(),
        "screening.surveillance": tmp_path / "rules.csv",
        "strategies.fit": Replacing(stool, test="fit"),
        "strategies.qfit": stool | {"test": "qfit", "cutoff": 15},
    }
    study = load_study(settings=OTHER_TESTS | MECHANISMS | settings)
    assert Event.SURVEILLANCE_POLYPECTOMY in compare(study, *people(200), structure)


FIT = {"test": "qfit", "start": [50, 55], "end": [69, 75], "every": [1, 2]}
PROGRAMMES = {
    "screening.surveillance": "netherlands",
    "screening.pause": 4,
    "screening.recalls.own": {2: 4, 5: 1, 30: 2},
    "scenarios": None,
    "strategies": Replacing(
        cutoffs=FIT | {"cutoff": [10, 47, {"male": 80, "female": 20}, {50: 47, 64: 5}]},
        recalled=FIT
        | {"cutoff": [20, {50: 100, 60: 10}], "recall": ["perfect_fit", "own"], "every": [2, 3]},
        both=FIT | {"cutoff": 30, "recall": "own", "surveillance": "us_2012", "fallback": "blood"},
        declined={"test": "colonoscopy", "ages": [50, 60, 70], "fallback": "qfit15"},
        scoped=FIT | {"cutoff": 20, "fallback": "colonoscopy"},
        switch=FIT
        | {
            "cutoff": 20,
            "then": {"test": "fit", "ages": [60, 61], "then": FIT | {"start": 62, "cutoff": 9}},
        },
    ),
}
HABITS = {
    "screening.adherence": {
        "invitation": {"always": 0.3, "never": 0.1, "chance": 0.6},
        "fallback": 0.5,
        "follow_up": 0.84,
    },
    "screening.tests.qfit.attendance": {
        "chance": 0.7,
        "after_attending": 0.9,
        "after_missing": 0.3,
    },
    "screening.tests.fit.attendance": 1,
}


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("habits", [{}, HABITS], ids=["all come", "habits"])
@pytest.mark.quick_cases("all come-stages", "habits-pathways")
def test_cut_offs_recall_rules_and_attendance_match_the_twin(structure, habits):
    study = load_study(settings=PROGRAMMES | habits)
    names = {s.name for s in study.listed_strategies}
    assert {"qfit80m20f_55_75_2", "qfit30_55_75_2_or_blood@us_2012+own"} <= names
    seen = compare(study, *people(80), structure)
    assert {Event.FIRST_TEST_POSITIVE, Event.SCREEN_DETECTED_1} <= seen
    assert seen & ABSENCES == (ABSENCES if habits else set())


EARLY = {"test": "qfit", "cutoff": 20, "start": 45, "end": [55, 70], "every": 2}
LATE = EARLY | {"start": [58, 61], "end": 76, "every": [2, 3]}
COLONOSCOPIES = {"test": "colonoscopy", "ages": [60, 70, 80]}
PHASES = {
    "screening.recalls.slow": {0: 7, 5: 1, 12: 4},
    "screening.pause": 3,
    "scenarios": None,
    "strategies": Replacing(
        tables={
            "test": "colonoscopy",
            "ages": [45, 50, 55],
            "surveillance": ["default", "odd"],
            "then": COLONOSCOPIES | {"surveillance": ["default", "odd", "netherlands"]},
        },
        recalls=EARLY
        | {"recall": ["none", "slow"], "then": LATE | {"recall": ["none", "slow", "perfect_fit"]}},
        fallbacks=EARLY | {"fallback": "blood", "then": COLONOSCOPIES | {"fallback": "qfit10"}},
        removing=EARLY | {"recall": "slow", "fallback": "scope"},
        three=EARLY
        | {
            "recall": "slow",
            "fallback": "colonoscopy",
            "then": LATE
            | {
                "start": 56,
                "surveillance": "odd",
                "then": COLONOSCOPIES | {"recall": "none", "fallback": "none"},
            },
        },
    ),
} | {key: OTHER_TESTS[key] for key in OTHER_TESTS if key.startswith(("screening.t", "economics"))}


@pytest.mark.parametrize(
    ("structure", "more"),
    [("stages", {}), ("stages", HABITS), ("growth", HABITS | {"screening.cap_surveillance": True})],
    ids=["all come", "habits", "capped"],
)
def test_phases_with_rules_of_their_own_match_the_twin(tmp_path, structure, more):
    (tmp_path / "rules.csv").write_text(RULES)
    settings = PHASES | more | {"screening.guidelines.odd": tmp_path / "rules.csv"}
    study = load_study(settings=settings)
    assert {len(s.phases) for s in study.strategies_in(structure)} == {0, 1, 2, 3}
    assert {Event.SURVEILLANCE_POLYPECTOMY, Event.SCREEN_DETECTED_1} <= compare(
        study, *people(80), structure
    )


YEARLY = {"test": "fit", "start": 50, "end": [60, 75], "every": [1, 2]}
SCOPES = {"test": "scope", "start": [45, 55], "end": 80, "every": 5}
TWO_TESTS = PHASES | {
    "screening.recalls.again": {"missed": 1},
    "screening.recalls.slow": {"missed": 5, 0: 3, 12: 1},
    "strategies": Replacing(
        rare=YEARLY | {"fallback": {"test": "blood", "every": 3}},
        late=YEARLY | {"fallback": {"test": "qfit10", "after": 2}},
        both=EARLY
        | {
            "fallback": {"test": "colonoscopy", "every": 7, "after": 3},
            "then": LATE
            | {"fallback": {"test": "fit", "every": 4, "after": 2}, "then": COLONOSCOPIES},
        },
        again=EARLY | {"recall": ["again", "slow"], "fallback": {"test": "blood", "every": 5}},
        scope_first=YEARLY | {"beside": SCOPES, "fallback": {"test": "colonoscopy", "after": 2}},
        stool_first=SCOPES | {"beside": EARLY | {"then": LATE}},
        scoped=YEARLY | {"beside": COLONOSCOPIES, "then": LATE | {"surveillance": "us_2012"}},
        between=COLONOSCOPIES | {"beside": YEARLY},
    ),
}


@pytest.mark.parametrize(
    ("structure", "more"), [("stages", {}), ("pathways", HABITS)], ids=["all come", "habits"]
)
def test_waiting_fallbacks_and_two_tests_in_a_year_match_the_twin(structure, more):
    uptake = {"chance": 0.5, "after_attending": 0.8, "after_missing": 0.3}
    more = more and more | {"screening.tests.fit.attendance": uptake}
    stories = []
    compare(load_study(settings=TWO_TESTS | more), *people(60), structure, stories=stories)
    taken = ([h.age for h in story if h.result == "negative"] for _, story in stories)
    assert sum(len(set(ages)) < len(ages) for ages in taken) > 100


CHANGE = 2020
PAST = {
    2003: {"policy": "guaiac_56_70_2", "surveillance": "odd", "uptake": 1},
    2008: {"beside": "scope_55", "until": 2016, "phasing": {2008: 0.5, 2016: 0.5}},
    2011: {"policy": "fit_56_74_2", "uptake": {"chance": 0.6, "after_missing": 0.2}},
    2014: {"policy": "qfit40_54_74_2@slow", "surveillance": "us_2012"},
    2016: {"policy": "qfit30_54_74_2", "uptake": {"chance": 0.8, "after_attending": 0.95}},
    2018: {"pause": 0.5},
}
OPTIONS = {"test": "qfit", "cutoff": 10, "start": [50, 57], "end": 80, "every": 2}
RUNNING = PHASES | {
    "strategies": Replacing(
        stool=OPTIONS | {"recall": ["none", "slow"], "surveillance": ["default", "netherlands"]},
        fallback=OPTIONS | {"start": 50, "fallback": "blood"},
        scoped={"test": "colonoscopy", "start": 50, "end": 80, "every": 4, "surveillance": "odd"},
    ),
    "decision": {"comparator": "qfit30_54_74_2", "tests": ["colonoscopy", "qfit", "blood"]},
    "economics.price_changes": {"scope": 1, "assay": 1}
    | {f"year_1_stage_{stage}": 1 for stage in (1, 2, 3, 4)},
    "programme": {
        "population": CONFIG / "tables/netherlands_population.csv",
        "population_year": 2015,
        "past": PAST,
        "change": {"year": CHANGE, "phasing": {2020: 0.5}},
    },
}


@pytest.mark.parametrize(
    ("structure", "more"),
    [("stages", {}), ("pathways", HABITS | {"screening.cap_surveillance": True})],
    ids=["all come", "habits"],
)
def test_a_change_of_policy_matches_the_twin(tmp_path, structure, more):
    (tmp_path / "rules.csv").write_text(RULES)
    odd = {"screening.guidelines.odd": tmp_path / "rules.csv"}
    study = load_study(settings=RUNNING | more | odd)
    cohorts, born = (
        Cohorts(study.models(study.structures[0]), study.base_strategies, study.course),
        {},
    )
    for strategy, year in zip(cohorts.strategies, cohorts.lives, strict=True):
        if year in (1942, 1947, 1954, 1955, 1961):
            born[strategy] = year
    assert max(len(strategy.referring_tests) for strategy in born) == 5
    stories = []
    compare(study, *people(60), structure, list(born), stories)

    def is_under_surveillance_at_the_change(strategy, story):
        visits = [h for h in story if h.what in ("follow_up", "surveillance")]
        return any(
            earlier.age < CHANGE - born[strategy] <= later.age and later.what == "surveillance"
            for earlier, later in pairwise(visits)
        )

    assert sum(is_under_surveillance_at_the_change(*each) for each in stories) > 100


@pytest.mark.parametrize("entry", [20, 33, 75])
def test_any_entry_age_matches_the_twin(entry):
    ages = {"start": [20, 31], "end": [38, 99]}
    families = Replacing(
        colonoscopy=ages | {"test": "colonoscopy", "every": [1, 10]},
        fit=ages | {"test": "fit", "every": 3},
        qfit=ages | {"test": "qfit", "cutoff": 10, "every": 2, "recall": "perfect_fit"},
    )
    settings = {"population.entry_age": entry, "strategies": families, "scenarios": None}
    counts, deaths = people(100)
    seen = compare(load_study(settings=settings), 2 * counts, np.maximum(deaths, entry + 1))
    assert {Event.SURVEILLANCE_POLYPECTOMY, Event.FIRST_TEST_POSITIVE} <= seen


def test_more_schedules_of_one_kind_than_a_branch_holds_match_the_twin():
    ages = {"start": list(range(41, 56)), "end": [70, 85], "every": [2, 3, 7]}
    families = Replacing(colonoscopy=ages | {"test": "colonoscopy"}, fit=ages | {"test": "fit"})
    study = load_study(settings={"strategies": families, "scenarios": None})
    assert sum(s.name.startswith("fit") for s in study.listed_strategies) > LANES
    assert Event.FOLLOW_UP_POLYPECTOMY in compare(study, *people(40))
