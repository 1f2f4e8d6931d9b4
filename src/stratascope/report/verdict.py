"""Is the current schedule the best one for everyone, and does a risk test beat the best?"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    GAIN,
    LOSS,
    PER,
    TIE,
    verdict,
)
from stratascope.report.choice import SHORT_LIST
from stratascope.report.findings import Findings
from stratascope.study import Study
from stratascope.study.cases import BASE
from stratascope.study.economics import Decision
from stratascope.study.wording import words_for_test

YES, NO = "yes", "no"


class Answer(NamedTuple):
    question: str
    answer: str
    """One of yes, no and tie."""
    gain: float
    """In net benefit a person, over the step below."""
    gain_se: float
    words: str

    def __str__(self) -> str:
        return f"{self.question} {self.words}"


class Verdict(NamedTuple):
    schedule: Answer
    tailoring: Answer | None
    """None without a risk score, and the price is then NaN."""
    best_uniform: str
    break_even_price: float

    def __str__(self) -> str:
        return "\n".join(map(str, filter(None, (self.schedule, self.tailoring))))


def judge(findings: Findings, scenario: str = BASE) -> Verdict:
    rows = findings.rows[scenario]
    return Verdict(
        _schedule(findings, scenario),
        _tailoring(findings, scenario) if AT_WTP in rows else None,
        rows[BEST_UNIFORM]["strategy"],
        findings.break_even(scenario) if AT_WTP in rows else math.nan,
    )


def risk_test(findings: Findings) -> str:
    """In brief. Empty without a risk score, and under a limit, which that price would ignore."""
    choice = findings.choice()
    if AT_WTP not in findings.rows[BASE] or choice.is_limited:
        return ""
    row, fee = findings.rows[BASE][AT_WTP], findings.money(findings.study.economics.risk_test_cost)
    outcome = {GAIN: "pays", TIE: "may or may not pay", LOSS: "does not pay"}[row["verdict"]]
    return " ".join(
        [
            f"The risk test {outcome} at {fee}: it {findings.change(row)} against "
            f"{findings.below_risk_test(BASE)}.",
            *_break_even(findings, BASE),
        ]
    )


def _break_even(findings: Findings, scenario: str) -> Iterator[str]:
    study, row = findings.study, findings.rows[scenario][AT_WTP]
    if row["schedules"] == 1:
        yield "Everyone would get the same schedule."
    if (price := round(findings.break_even(scenario), 2)) > 0:
        yield f"The risk test breaks even at a price of {findings.money(price, scenario)}."
    decision = study.case(scenario).decision
    count = sum(bool(s.tests) and decision.may_tailor_with(s) for s in study.all_strategies)
    if count < SHORT_LIST and row["verdict"] != GAIN:
        ways = "one way" if count == 1 else f"{count} ways"
        yield (
            f"With only {ways} of screening to choose from, the list may be too short to show a "
            "gain from a risk test. Add lighter and heavier schedules."
        )
    elif price <= 0:
        yield "Even a free risk test would gain nothing."


def _schedule(findings: Findings, scenario: str) -> Answer:
    study, row = findings.study, findings.rows[scenario][BEST_UNIFORM]
    wtp = findings.money(study.cases[scenario].economics.wtp, scenario)
    wtp += f" per {findings.health.name}"
    best = findings.in_words(row["strategy"])
    if row["strategy"] == row["comparator"]:
        answer, words = YES, f"Yes. {_unbeaten(study, study.cases[scenario].decision, wtp)}"
    else:
        answer, lead = (NO, "No") if row["verdict"] == GAIN else (TIE, "It is a tie")
        change = findings.change(row, scenario=scenario)
        words = f"{lead}. At {wtp}, {best} {change} over it."
    question = "Is the current schedule the best one for everyone?"
    return Answer(question, answer, row["gain"] / PER, row["gain_se"] / PER, words)


def _unbeaten(study: Study, decision: Decision, wtp: str) -> str:
    strategies = [s for s in study.strategies_in(study.structures[0]) if not s.measure]
    allowed = [s for s in strategies if decision.may_tailor_with(s)]
    compared = [s for s in allowed if decision.keeps_table(s)]
    left_out = {t for s in strategies for t in s.tests} - {t for s in allowed for t in s.tests}
    words = f"At {wtp} it has the most net benefit of the {len(compared)} strategies allowed"
    if len(compared) == 1:
        words = "It is the only strategy allowed"
    if compared != allowed:
        words += " with the current surveillance"
    if any(s.mix and s not in allowed for s in study.listed_strategies):
        words += ", measures and mixes aside"
    tests = " or ".join(map(words_for_test, sorted(left_out)))
    return f"{words}. None of those uses {tests}." if tests else f"{words}."


def _tailoring(findings: Findings, scenario: str) -> Answer:
    case, row = findings.study.cases[scenario], findings.rows[scenario][AT_WTP]
    answer, lead = {
        GAIN: (YES, "Yes. Stratified screening pays: it"),
        TIE: (TIE, "It is a tie. Stratified screening"),
        LOSS: (NO, "No. Stratified screening does not pay: it"),
    }[row["verdict"]]
    fee = findings.money(case.economics.risk_test_cost, scenario)
    sentences = [
        f"{lead} {findings.change(row, scenario=scenario)} against "
        f"{findings.below_risk_test(scenario)}, after {fee} for the risk test."
    ]
    sentences += _break_even(findings, scenario)
    if answer == YES and verdict(row["gain_crossfit"], row["gain_se"]) != GAIN:
        corrected = findings.money(row["gain_crossfit"] / PER, scenario)
        sentences.append(
            f"Corrected for optimisation bias the gain is {corrected}, so simulate more people."
        )
    low, medium, high, uniform = (share for _, share in case.decision.participation)
    if {low, medium, high} != {uniform}:
        sentences.append(
            f"This includes a change in participation, from {uniform:.0%} to {low:.0%}, "
            f"{medium:.0%} and {high:.0%} at low, medium and high risk."
        )
    question = f"Does tailoring to risk beat {findings.below_risk_test(scenario)}?"
    return Answer(question, answer, row["gain"] / PER, row["gain_se"] / PER, " ".join(sentences))
