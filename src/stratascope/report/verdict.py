"""A run's answer in sentences, for the terminal, the report and the API."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stratascope.analysis.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_SEX,
    EQUAL_COST,
    EQUAL_QALY,
    GAIN,
    LOSS,
    PER,
    TIE,
    UNIFORM,
    verdict,
)
from stratascope.inputs import RiskGroups
from stratascope.report import limits, programme, rules
from stratascope.report.agreement import agreement
from stratascope.report.charts.names import accuracies
from stratascope.report.findings import Findings
from stratascope.study import Study
from stratascope.study.economics import Decision
from stratascope.study.schema import BASE
from stratascope.study.strategies import label

MOST_OF_THE_GAIN = 0.9
FAR_FROM_ONE = 0.15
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
    allowed = [s for s in study.all_strategies if decision.allows(s) and decision.keeps_table(s)]
    left_out = {t for s in study.all_strategies for t in s.tests} - {
        t for s in allowed for t in s.tests
    }
    words = (
        f"At {wtp} per QALY it has the most net benefit of the {len(allowed)} strategies allowed"
    )
    if len(allowed) == 1:
        words = "It is the only strategy allowed"
    tests = " or ".join(map(label, sorted(left_out)))
    return f"{words}. None of those uses {tests}." if tests else f"{words}."


def _sex(findings: Findings) -> str:
    row = findings.rows[BASE][BY_SEX]
    best = findings.in_words(row["strategy"])
    if len(set(row["strategy"].split(" / "))) == 1:
        return f"No. The best for both is {best}."
    lead = "Yes" if row["verdict"] == GAIN else "It is a tie"
    return f"{lead}. With {best}, it {findings.change(row)} over the best uniform strategy."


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


def paragraphs(findings: Findings) -> list[tuple[str, str]]:
    """The whole answer, each part with its question, if it has one."""
    first, *others = findings.study.structures

    def of_first(question: str, words: str) -> tuple[str, str]:
        return (f"{question[:-1]}, in {first}?" if others else question), words

    schedule, tailoring = _schedule(findings, BASE), _tailoring(findings, BASE)
    found = [of_first(schedule.question, schedule.words)]
    found += [*programme.answers(findings), *limits.answers(findings)]
    if BY_SEX in findings.rows[BASE]:
        found.append(of_first("Should men and women be screened differently?", _sex(findings)))
    found += [*rules.answers(findings), of_first(tailoring.question, tailoring.words)]
    if others:
        found.append(("Do the natural histories agree?", " ".join(agreement(findings))))
    if (cap := findings.study.simple_policies.max_colonoscopies) is not None:
        question = f"And within your cap of {cap:,.0f} colonoscopies per 1000 people?"
        found.append((question, " ".join(_within_cap(findings, cap))))
    rest = [*_matched(findings), *_by_auc(findings), *_simple(findings), _certainty(findings)]
    return [*found, ("", " ".join(rest))]


def _within_cap(findings: Findings, cap: float) -> Iterator[str]:
    rows, steps = findings.rows[BASE], {row["step"]: row for row in findings.table("capped")}
    names = {UNIFORM: "current", BEST_UNIFORM: "best uniform", BY_SEX: "by sex"}
    names |= {BY_FINDINGS: "by findings", AT_WTP: "stratified"}
    over = [name for key, name in names.items() if key in rows and rows[key]["colonoscopies"] > cap]
    if not over:
        yield "The cap does not bind: the answers above hold within it."
        return
    yield f"The answers above ignore the cap. These policies exceed it: {', '.join(over)}."
    if single := steps.get("best_uniform"):
        best = findings.study.strategy(single["strategy"])
        yield (
            f"Within it the best uniform strategy is {best.words}, "
            f"which {findings.change(single)} against the current one."
        )
    else:
        yield "No uniform strategy stays within it."
    if rule := steps.get("findings"):
        yield (
            f"With any surveillance table it is {findings.in_words(rule['strategy'])}, which "
            f"{findings.change(rule)} against {'that' if single else 'the current policy'}."
        )
    if row := steps.get("risk_score"):
        outcome = {GAIN: "pays", TIE: "ties", LOSS: "does not pay"}[row["verdict"]]
        yield (
            f"Within it stratifying {outcome}: it {findings.change(row)} against "
            f"{'that strategy' if single or rule else 'the current policy'}, after the risk test."
        )


def _matched(findings: Findings) -> Iterator[str]:
    parts = []
    for policy, lead, words in (
        (EQUAL_COST, "at equal cost it gains", ("fewer QALYs", "more QALYs")),
        (EQUAL_QALY, "at equal QALYs it costs", ("less", "more")),
    ):
        change, error = findings.percent(BASE, policy)
        if not math.isnan(change):
            amount = f"{abs(change):.2f}% {words[round(change, 2) >= 0]}"
            parts.append(f"{lead} {amount} (standard error {error:.2f})")
        elif note := findings.rows[BASE][policy]["note"]:
            yield note.replace("uniform screening's", "the current policy's")
    if parts:
        yield f"Stratifying against the current policy: {', and '.join(parts)}."
        rows = findings.rows[BASE]
        if rows.get(BY_FINDINGS, {}).get("verdict") == GAIN:
            yield "That includes what tailoring to findings would give with no risk test."
        elif rows[BEST_UNIFORM]["verdict"] == GAIN:
            yield "That includes what a better uniform schedule would give with no risk test."


def _by_auc(findings: Findings) -> Iterator[str]:
    study = findings.study
    cases = {auc: name for name, auc in accuracies(study).items()}
    rows = {auc: findings.rows[name][AT_WTP] for auc, name in cases.items()}
    if len(rows) > 1:
        paying = [f"from AUC {auc:.2f}" for auc in sorted(rows) if rows[auc]["verdict"] == GAIN]
        prices = (
            f"{findings.money(findings.break_even(cases[auc]))} at AUC {auc:.2f}"
            for auc in sorted(rows)
        )
        yield (
            f"Of the accuracies tried, a test at {findings.money(study.economics.risk_test_cost)} "
            f"pays {paying[0] if paying else 'at none'}. It breaks even at {', '.join(prices)}."
        )


def _simple(findings: Findings) -> Iterator[str]:
    """Only of a policy that pays, and never of one that is too simple to."""
    capped = [row for row in findings.table("capped") if row["step"] == "risk_score"]
    within = " within the cap" * (findings.study.simple_policies.max_colonoscopies is not None)
    if (capped[0] if within and capped else findings.rows[BASE][AT_WTP])["verdict"] == GAIN:
        for row in findings.table("simple_policies"):
            if row["share_kept"] >= MOST_OF_THE_GAIN and row["gain_after_risk_test"] > 0:
                yield (
                    f"A policy of {row['schedules']:.0f} schedules keeps {row['share_kept']:.0%} "
                    f"of what tailoring gains{within} before the test's price."
                )
                return


def _certainty(findings: Findings) -> str:
    rows = {(row["policy"], row["figure"]): row for row in findings.table("uncertainty")}
    draws, row = findings.study.uncertainty.draws, rows.get(("stratified", "gain"))
    if not (draws and row):
        return "The errors are Monte Carlo errors: they leave out uncertainty in the inputs."
    low, high = (findings.money(row[end] / PER) for end in ("low", "high"))
    below = "rule for everyone" if BY_FINDINGS in findings.rows[BASE] else "uniform strategy"
    return (
        f"Stratifying beats the best {below} in {row['probability_positive']:.0%} of "
        f"{draws} draws of the uncertain inputs, with a 95% interval of {low} to {high} a person."
    )


def population(findings: Findings) -> list[str]:
    """What a reader should know about the predicted risks."""
    groups = findings.study.population.risk_groups
    if not isinstance(groups, RiskGroups):
        return []
    sentences, about = [], groups.description
    for axis, kind in (("crc_risk", "CRC"), ("ccd_risk", "competing-death")):
        if f"{axis}_median" in about:
            median, low, high = (about[f"{axis}_{part}"] for part in ("median", "q1", "q3"))
            sentences.append(
                f"Among {about['people']:,.0f} individuals, relative {kind} risk has median "
                f"{median:.2f} (interquartile range {low:.2f} to {high:.2f})."
            )
    if "correlation" in about:
        sentences.append(f"The two risks have correlation {about['correlation']:.2f}.")
    if abs((mean := groups.crc_moments[0]) - 1) > FAR_FROM_ONE:
        sentences.append(
            f"Predicted CRC risk averages {mean:.2f}, but true risk is held at a mean of 1. "
            "For a population at another level of risk, set natural_history.multiplier."
        )
    return sentences
