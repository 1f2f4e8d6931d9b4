"""The recommendation's words, for tables whose figures the test sets."""

import math
import textwrap

import pytest

from stratascope.report import scenarios
from stratascope.report.agreement import in_brief, in_full
from stratascope.report.brief import brief
from stratascope.report.choice import Choice
from stratascope.report.findings import Findings
from stratascope.report.recommendation import recommend
from stratascope.report.results import Results
from stratascope.storage.tables import TABLES

BLANK = {n: {str: "", bool: False}.get(k, math.nan) for n, k in TABLES["options"].columns.items()}


def options(chosen, deaths=-2.0, over=(), words="the new test"):
    """No screening, today's test, and a new one at $50,000 a QALY more."""
    names = {"none": "no screening", "old": "the old test", "new": words}
    rows, cheaper = [], ""
    for step, (name, schedule) in enumerate(names.items()):
        changes = {"cost": 5e5, "qalys_gained": 10, "colonoscopies": 100, "crc_deaths": deaths}
        row = BLANK | {"strategy": name, "schedule": schedule, "kind": "single"}
        row |= {key: step * change for key, change in changes.items()}
        row |= {f"{key}_difference": (step - 1) * change for key, change in changes.items()}
        row |= {"current": name == "old", "recommended": name == chosen, "best": name == "new"}
        row |= {"lead": 0 if name == chosen else -5e5, "lead_se": 0 if name == chosen else 1e3}
        if name not in over:
            row |= {"within": True, "status_within": "frontier", "icer_against_within": cheaper}
            row["icer_within"], cheaper = 50_000 if cheaper else math.nan, name
        rows.append(row | {"net_benefit": row["lead"]})
    return Choice(rows)


@pytest.fixture
def findings(tiny):
    def findings(*choices, settings=(), **tables):
        structures = ["stages", "growth", "pathways"][: len(choices)]
        study = tiny(f"structures={structures}", "population.risk_groups=null", *settings)
        made = Findings(Results("nowhere", study), [{"scenario": "base", "policy": "uniform"}])
        made.choice = lambda structure=None: choices[structures.index(structure or "stages")]
        made.table = lambda name, structure=None: tables.get(name, [])
        return made

    return findings


def test_a_change_says_what_it_gives_and_costs(findings):
    assert str(recommend(findings(options("new")))) == (
        "Change to the new test. Against today, for 1,000 people aged 40 it prevents 2 cancer "
        "deaths, gains 10 quality-adjusted life years (QALYs), costs $500,000 more and needs 100 "
        "more colonoscopies. Each QALY gained over today costs $50,000, under your threshold of "
        "$100,000."
    )
    assert "it adds 2 cancer deaths" in str(recommend(findings(options("new", deaths=2.0))))


@pytest.mark.parametrize(
    ("choice", "wtp", "words"),
    [
        (options("old"), 40_000, "Keep the current policy: the old test. The next more effective"),
        (options("old"), 60_000, "No other option is clearly better value at your threshold"),
        (
            options("none"),
            1000,
            "Stop screening. Against today, for 1,000 people aged 40 it adds 2",
        ),
        (options("old", over=["new"]), 100_000, "No other option within the limit gains more"),
        (options("", over=["old", "new"]), 100_000, "None of these ways of screening stays"),
        (options("", over=["none", "old", "new"]), 100_000, "Raise the limit, or add lighter"),
    ],
)
def test_where_the_answer_is_no_it_says_no(findings, choice, wtp, words):
    settings = f"economics.wtp={wtp}", "simple_policies.max_colonoscopies=1"
    made = findings(choice, settings=settings[: 2 if len(choice.within) < 3 else 1])
    assert words in (told := "\n".join(brief(made)))
    assert "Change to" not in told
    assert "nan" not in told


@pytest.mark.parametrize(
    ("other", "briefly", "fully"),
    [
        (options("new", deaths=-9.0), "Both disease models agree.", "Yes."),
        (
            options("new", deaths=1.0),
            "same choice, but differs on whether deaths rise",
            "Only in part",
        ),
        (options("old"), "disagrees: there the current policy is $500 a person better", "No."),
        (options("old", over=["new"]), "disagrees: there this option exceeds the limit", "No."),
    ],
)
def test_structures_agree_only_on_the_choice_and_on_every_sign(findings, other, briefly, fully):
    made = findings(options("new"), other)
    assert briefly in in_brief(made)
    assert next(in_full(made)).startswith(fully)


def test_the_other_models_are_told_together_only_if_they_say_the_same(findings):
    lead, other = options("new"), options("old", words="a newer test")
    assert (
        in_brief(findings(lead, other, other)) == "The other disease models favour other options."
    )
    assert in_brief(findings(lead, other, lead)) == (
        "The growth-curve model disagrees, and favours another option."
    )


def test_what_the_draws_favour_is_named_and_never_called_it(findings):
    drawn = [{"strategy": "old", "probability_best": 1, "expected_loss": 0}]
    made = findings(options("old"), settings=["economics.wtp=40000"], option_uncertainty=drawn)
    assert "your threshold of $40,000. The current policy is the best option in 100%" in str(
        recommend(made)
    )


def test_a_scenario_that_turns_only_the_second_structure_is_told(findings):
    made = findings(options("new"), options("new"), scenario_options=[{}])
    made.choice = lambda structure, name="": options(
        "old" if name and structure == "growth" else "new"
    )
    assert scenarios.in_brief(made) == (
        "In the size-class model the choice holds in the scenario. In the growth-curve model the "
        "choice changes in the scenario 'Test cost 0', to the old test."
    )


def test_nor_do_they_if_a_step_of_tailoring_pays_in_only_one(findings):
    value = [
        {"step": "findings", "structure": structure, "verdict": verdict}
        for structure, verdict in (("stages", "tie"), ("growth", "gain"))
    ]
    made = findings(options("new"), options("new"), value=value)
    assert "but differ on whether tailoring pays" in in_brief(made)
    assert "Tailoring to findings pays only in the growth-curve model." in in_full(made)


@pytest.mark.parametrize("length", [1, 39, 300])
def test_long_names_and_many_warnings_never_outgrow_the_screen(findings, length):
    choice = options("new", words=" ".join(["colonoscopy"] * length))
    choice.rows[-1]["at_edge"] = "earliest start (40); latest end (85)"
    made = findings(choice, options("old"))
    made.cautions = lambda: ["Something is amiss. " * (20 * length)] * length
    told = recommend(made)
    assert len(str(told).split()) <= 120
    assert "earliest start" in " ".join([str(told), *told.notes])
    assert "disagrees" in " ".join([str(told), *told.notes[:1]])
    lines = brief(made)
    assert str(told) in lines
    assert sum(len(textwrap.wrap(line, 80)) or 1 for line in lines) <= 38
