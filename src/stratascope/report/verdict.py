"""The two questions that every study answers."""

from typing import NamedTuple

from stratascope.analysis.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_SEX,
    GAIN,
    LOSS,
    PER,
    TIE,
    verdict,
)
from stratascope.report.findings import Findings
from stratascope.study import Study
from stratascope.study.economics import Decision
from stratascope.study.schema import BASE
from stratascope.study.strategies import label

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
    tailoring: Answer
    best_uniform: str
    break_even_price: float

    def __str__(self) -> str:
        return f"{self.schedule}\n{self.tailoring}"


def judge(findings: Findings, scenario: str = BASE) -> Verdict:
    rows = findings.rows[scenario]
    return Verdict(
        _schedule(findings, scenario),
        _tailoring(findings, scenario),
        rows[BEST_UNIFORM]["strategy"],
        findings.break_even(scenario),
    )


def _schedule(findings: Findings, scenario: str) -> Answer:
    study, row = findings.study, findings.rows[scenario][BEST_UNIFORM]
    wtp = findings.money(study.cases[scenario].economics.wtp, scenario)
    best = study.strategy(row["strategy"]).words
    if row["strategy"] == row["comparator"]:
        answer, words = YES, f"Yes. {_unbeaten(study, study.cases[scenario].decision, wtp)}"
    else:
        answer, lead = (NO, "No") if row["verdict"] == GAIN else (TIE, "It is a tie")
        words = (
            f"{lead}. At {wtp} per QALY, {best} {findings.change(row, scenario=scenario)} over it."
        )
    question = "Is the current schedule the best one for everyone?"
    return Answer(question, answer, row["gain"] / PER, row["gain_se"] / PER, words)


def _unbeaten(study: Study, decision: Decision, wtp: str) -> str:
    strategies = study.strategies_in(study.structures[0])
    allowed = [s for s in strategies if decision.allows(s)]
    compared = [s for s in allowed if decision.keeps_table(s)]
    left_out = {t for s in strategies for t in s.tests} - {t for s in allowed for t in s.tests}
    words = (
        f"At {wtp} per QALY it has the most net benefit of the {len(compared)} strategies allowed"
    )
    if len(compared) == 1:
        words = "It is the only strategy allowed"
    if compared != allowed:
        words += " with the current surveillance"
    tests = " or ".join(map(label, sorted(left_out)))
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
    if row["schedules"] == 1:
        sentences.append("Everyone would get the same schedule.")
    if (price := round(findings.break_even(scenario), 2)) > 0:
        sentences.append(f"It breaks even at a test price of {findings.money(price, scenario)}.")
    else:
        sentences.append("Even a free test would gain nothing.")
    if answer == YES and verdict(row["gain_crossfit"], row["gain_se"]) != GAIN:
        corrected = findings.money(row["gain_crossfit"] / PER, scenario)
        sentences.append(
            f"Corrected for optimisation bias the gain is {corrected}, so raise simulation.people."
        )
    low, medium, high, uniform = (share for _, share in case.decision.participation)
    if {low, medium, high} != {uniform}:
        sentences.append(
            f"This includes a change in participation, from {uniform:.0%} to {low:.0%}, "
            f"{medium:.0%} and {high:.0%} at low, medium and high risk."
        )
    whom = "each sex" if BY_SEX in findings.rows[scenario] else "everyone"
    what = "rule" if BY_FINDINGS in findings.rows[scenario] else "schedule"
    question = f"Does tailoring to risk beat the best {what} for {whom}?"
    return Answer(question, answer, row["gain"] / PER, row["gain_se"] / PER, " ".join(sentences))
