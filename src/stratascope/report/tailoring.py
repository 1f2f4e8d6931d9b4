"""What each kind of tailoring is worth, in sentences."""

import math
from collections.abc import Iterator
from itertools import takewhile

from stratascope.inputs import RiskGroups
from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_GROUP,
    BY_SEX,
    EQUAL_COST,
    EQUAL_QALY,
    GAIN,
    LOSS,
    PER,
    TIE,
    UNIFORM,
)
from stratascope.report import ladder, rules
from stratascope.report.cells import standard_error
from stratascope.report.charts.names import accuracies
from stratascope.report.findings import Findings
from stratascope.report.verdict import judge
from stratascope.storage.tables import Row
from stratascope.study.cases import BASE
from stratascope.study.wording import model_words

MOST_OF_THE_GAIN = 0.9
UNUSED_CAP = 0.05  # a smaller share of it is not worth a sentence
FAR_FROM_ONE = 0.15


def answers(findings: Findings) -> list[tuple[str, str]]:
    """Each step of the ladder, under its question."""
    first, *others = findings.study.structures

    def of_first(question: str, words: str) -> tuple[str, str]:
        return f"{question[:-1]}{findings.where(first, ', in')}?", words

    schedule, by_risk = judge(findings)[:2]
    found = [of_first(schedule.question, schedule.words)]
    if BY_SEX in findings.rows[BASE]:
        found.append(of_first("Should men and women be screened differently?", _sex(findings)))
    if BY_GROUP in findings.rows[BASE]:
        found.append(of_first("Should the groups get different schedules?", _group(findings)))
    found += rules.answers(findings)
    if not by_risk:
        return found + ladder.sureness(findings)
    found.append(of_first(by_risk.question, by_risk.words))
    if (cap := findings.study.simple_policies.max_colonoscopies) is not None:
        question = f"And within your cap of {cap:,.0f} colonoscopies per 1000 people?"
        found.append(of_first(question, " ".join(_within_cap(findings, cap, first))))
        for other in others:
            words = " ".join(_within_cap(findings, cap, other))
            found.append((f"And in {model_words(other)}?", words))
    rest = [*_matched(findings), *_by_auc(findings), *_simple(findings), *_certainty(findings)]
    return [*found, ("", " ".join(rest)), *ladder.sureness(findings)]


def _sex(findings: Findings) -> str:
    row = findings.rows[BASE][BY_SEX]
    best = findings.in_words(row["strategy"])
    if len(set(row["strategy"].split(" / "))) == 1:
        return f"No. The best for both is {best}."
    lead = "Yes" if row["verdict"] == GAIN else "It is a tie"
    return f"{lead}. The best pair {findings.change(row)} over the best for everyone: {best}."


def _group(findings: Findings) -> str:
    row = findings.rows[BASE][BY_GROUP]
    below = "the best for each sex" if BY_SEX in findings.rows[BASE] else "the best for everyone"
    if not row["gain"]:
        aside = " Measures for some groups are left aside here." if findings.study.measures else ""
        return f"No. Of the schedules listed, no group has a better one than {below}.{aside}"
    lead, best = (
        "Yes" if row["verdict"] == GAIN else "It is a tie",
        findings.in_words(row["strategy"]),
    )
    return f"{lead}. The best choice {findings.change(row)} over {below}: {best}."


def _within_cap(findings: Findings, cap: float, structure: str) -> Iterator[str]:
    is_first, rows = structure == findings.study.structures[0], findings.rows[BASE]
    if not is_first:
        summary = findings.table("summary", structure)
        rows = {row["policy"]: row for row in summary if row["scenario"] == BASE}
    steps = {row["step"]: row for row in findings.table("capped", structure)}
    names = {UNIFORM: "current", BEST_UNIFORM: "best uniform", BY_SEX: "by sex"}
    names |= {BY_GROUP: "by group", BY_FINDINGS: "by findings", AT_WTP: "stratified"}
    over = [name for key, name in names.items() if key in rows and rows[key]["colonoscopies"] > cap]
    if not over:
        yield "The cap does not bind: the answers above hold within it."
        return
    if is_first:
        yield "The answers above ignore the cap."
    yield f"These policies exceed it: {', '.join(over)}."
    if single := steps.get("best_uniform"):
        yield (
            f"Within it the best uniform strategy is {findings.in_words(single['strategy'])}, "
            f"which {findings.change(single)} against the current one."
        )
    else:
        yield "No uniform strategy stays within it."
    below = "that" if single else "the current policy"
    leads = {"sex": "By sex", "group": "By group", "findings": "With any surveillance table"}
    for step, lead in leads.items():
        if row := steps.get(step):
            best_words = findings.in_words(row["strategy"])
            if step == "group":
                yield f"A schedule for each group {findings.change(row)} against {below}."
                yield from _by_filling(row, steps, cap)
            else:
                yield f"{lead} it is {best_words}, which {findings.change(row)} against {below}."
            below = "that"
    if row := steps.get("risk_score"):
        outcome = {GAIN: "pays", TIE: "ties", LOSS: "does not pay"}[row["verdict"]]
        yield (
            f"Within it stratifying {outcome}: it {findings.change(row)} against "
            f"{'that strategy' if below == 'that' else below}, after the risk test."
        )
        yield from _by_filling(row, steps, cap)


def _by_filling(row: Row, steps: dict[str, Row], cap: float) -> Iterator[str]:
    below = takewhile(lambda each: each is not row, steps.values())
    used = max((each["colonoscopies"] for each in below), default=0)
    if row["verdict"] == GAIN and row["colonoscopies"] - used > UNUSED_CAP * cap:
        yield (
            "Some or all of that comes from using more of the cap than one strategy for "
            "everyone can, which a mix of strategies would do with no test."
        )


def _matched(findings: Findings) -> Iterator[str]:
    parts, gains, units = [], findings.health.gains, findings.health.plural
    for policy, lead, less, more in (
        (EQUAL_COST, f"at equal cost it {gains}", f"fewer {units}", f"more {units}"),
        (EQUAL_QALY, f"at equal {units} it costs", "less", "more"),
    ):
        change, error = findings.percent(BASE, policy)
        if not math.isnan(change):
            amount = f"{abs(change):.2f}% {less if round(change, 2) < 0 else more}"
            parts.append(f"{lead} {amount} ({standard_error(error, '{:.2f}'.format)})")
        elif note := findings.rows[BASE][policy]["note"]:
            note = note.replace("uniform screening's", "the current policy's")
            yield note.replace("WTP", "threshold")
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
    within = "" if findings.study.simple_policies.max_colonoscopies is None else " within the cap"
    if (capped[0] if within and capped else findings.rows[BASE][AT_WTP])["verdict"] == GAIN:
        for row in findings.table("simple_policies"):
            if row["share_kept"] >= MOST_OF_THE_GAIN and row["gain_after_risk_test"] > 0:
                yield (
                    f"A policy of {row['schedules']:.0f} schedules keeps {row['share_kept']:.0%} "
                    f"of what tailoring gains{within} before the test's price."
                )
                return


def _certainty(findings: Findings) -> Iterator[str]:
    gains = {
        structure: row
        for structure in findings.study.structures
        for row in findings.table("uncertainty", structure)
        if (row["policy"], row["figure"]) == ("stratified", "gain")
    }
    below, aside = findings.below_risk_test(BASE), " and with no limit" if findings.limits else ""
    for structure, row in gains.items():
        share = f"{row['probability_positive']:.0%}"
        low, high = (findings.money(row[end] / PER) for end in ("low", "high"))
        if structure == findings.study.structures[0]:
            lead = f"Chosen anew in each draw{aside}, stratifying{findings.where(structure)}"
            yield (
                f"{lead} beats {below} in {share} of {findings.study.uncertainty.draws} "
                f"draws of the uncertain inputs, with a 95% interval of {low} to {high} a person."
            )
        else:
            model = model_words(structure)
            yield f"In {model} it does in {share}, with an interval of {low} to {high}."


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
