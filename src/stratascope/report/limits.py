"""The best strategy within a capacity or a budget, in sentences and a table."""

import math
from collections.abc import Iterator

from stratascope.inputs import at
from stratascope.names import BEST_FIXED, BEST_WITHIN
from stratascope.report.cells import Rows, gain_cell
from stratascope.report.findings import Findings
from stratascope.report.programme import count, counted
from stratascope.storage.tables import Row
from stratascope.study.wording import capital, model_words

LIMITS = {
    "colonoscopies": "colonoscopies",
    "programme_colonoscopies": "programme colonoscopies",
    "screening_cost": "screening costs",
    "budget_impact": "extra costs",
    "cost": "costs",
}


def answers(findings: Findings) -> list[tuple[str, str]]:
    programme, (first, *others) = findings.study.programme, findings.study.structures
    if not (programme and programme.limits and findings.table("plans")):
        return []
    limits = [name for name in ("capacity", "budget") if getattr(programme, name)]
    question = (
        f"What is the best strategy for everyone within your {' and '.join(limits)}, in every year?"
    )
    within = [*_within(findings, first), *_elsewhere(findings, first, others)]
    found = [(question, " ".join(within))]
    if _screens_within(findings, first):
        where = findings.where(first, ", in")
        worth = (words for row in findings.table("limits") for words in _worth(findings, row))
        found.append((f"What would more {' or '.join(limits)} be worth{where}?", " ".join(worth)))
    return found


def _needed(findings: Findings, figure: str, amount: float) -> str:
    """Rounded up, so that it would do."""
    amount = math.ceil(amount)
    return (
        f"{amount:,.0f} {LIMITS[figure]}" if "colonoscopies" in figure else findings.money(amount)
    )


def _plan(findings: Findings, structure: str, role: str) -> Row | None:
    return next((r for r in findings.table("plans", structure) if r["role"] == role), None)


def _fitting(findings: Findings, structure: str | None = None) -> dict[str, Row]:
    """The plans that stay within the limits, by strategy."""
    return {row["strategy"]: row for row in findings.table("plans", structure) if row["within"]}


def _screens_within(findings: Findings, structure: str) -> bool:
    return any(name != "none" for name in _fitting(findings, structure))


def nearest(findings: Findings) -> Iterator[str]:
    """For each limit that no strategy that screens can keep."""
    limits = findings.study.programme.limits if findings.study.programme else {}
    for row in findings.table("limits"):
        figure, year = row["figure"], row["lightest_year"]
        if row["lightest"] and row["lightest_needs"] > at(limits[figure], year):
            yield (
                f"The nearest on {LIMITS[figure]} is {findings.in_words(row['lightest'])}, which "
                f"needs {_needed(findings, figure, row['lightest_needs'])} in {year:.0f}."
            )


def remedies(findings: Findings) -> str:
    """A slower change only keeps a running programme for longer."""
    slower = (
        ", phase in more slowly," if findings.study.programme and not findings.can_stop else ","
    )
    return f"Raise the limit{slower} or add lighter strategies."


def _within(findings: Findings, structure: str) -> Iterator[str]:
    limits, fitting = findings.table("limits"), _fitting(findings, structure)
    best, current = _plan(findings, structure, BEST_WITHIN), findings.study.decision.comparator
    where = findings.where(structure)
    if not best or not _screens_within(findings, structure):
        yield f"No strategy that screens stays within it{where}."
        if not (lightest := list(nearest(findings))) and any(row["lightest"] for row in limits):
            yield "Each limit can be kept alone, but not both."
        yield from lightest
        yield remedies(findings)
        return
    if best["strategy"] == current:
        yield f"The current policy is the best that stays within it{where}."
    else:
        yield f"The best{where} is {findings.in_words(best['strategy'])}."
        yield (
            f"It {findings.change(best)} against the current policy, which "
            f"{'also stays' if current in fitting else 'does not stay'} within it."
        )
    yield from findings.recalls(best["strategy"])
    if fixed := _plan(findings, structure, BEST_FIXED):
        gain = "" if fixed["strategy"] == current else f", which {findings.change(fixed)}"
        yield (
            "With no new rule for what follows a result, the best is "
            f"{findings.in_words(fixed['strategy'])}{gain}."
        )


def _worth(findings: Findings, row: Row) -> Iterator[str]:
    figure, is_capacity = row["figure"], "colonoscopies" in row["figure"]
    if not row["next_strategy"]:
        more = "capacity" if is_capacity else "budget"
        yield f"More {more} alone would buy no clearly better strategy of those tried."
        return
    if is_capacity:
        yield f"Room for one more colonoscopy is worth {findings.money(row['shadow_price'])}."
    else:
        worth = findings.money(100 * row["shadow_price"])
        yield f"Each further {findings.money(100)} of budget a year is worth {worth} a year."
    yield (
        f"Another {_needed(findings, figure, row['more_needed'])} a year would allow "
        f"{findings.in_words(row['next_strategy'])}, which {findings.change(row)} over the best."
    )


def _elsewhere(findings: Findings, first: str, others: list[str]) -> Iterator[str]:
    bests = {s: _plan(findings, s, BEST_WITHIN) for s in (first, *others)}
    names = {s: best["strategy"] if best else "none" for s, best in bests.items()}
    for other in others:
        if not _screens_within(findings, other):
            yield f"In {model_words(other)} no strategy that screens stays within it."
        elif names[other] == names[first] and _screens_within(findings, first):
            yield f"In {model_words(other)} the answer is the same."
        else:
            yield f"In {model_words(other)} the best is {findings.in_words(names[other])}."
    if len(set(names.values())) == 1:
        return
    fitting = {s: _fitting(findings, s) for s in names}
    shared = [n for n in fitting[first] if n != "none" and all(n in f for f in fitting.values())]
    if shared:
        name = max(shared, key=lambda name: sum(plans[name]["gain"] for plans in fitting.values()))
        changes = (
            f"in {model_words(s)} it {findings.change(plans[name])}" for s, plans in fitting.items()
        )
        yield (
            "Of those that stay within it in every disease model, the best on average is "
            f"{findings.in_words(name)}: {'; '.join(changes)}."
        )


def plan_rows(findings: Findings, most: int = 8) -> Rows:
    """The best strategies within the limits."""
    within = _fitting(findings).values()
    header = ["Strategy", "Gain a person", "Most colonoscopies", "Most screening costs"]
    return [header] + [
        [
            capital(findings.in_words(row["strategy"])),
            gain_cell(row),
            count(row[f"peak_{counted(findings)}"]),
            count(row["peak_screening_cost"]),
        ]
        for row in sorted(within, key=lambda row: -row["gain"])[:most]
    ]
