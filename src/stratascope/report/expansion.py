"""A first programme: whether to start, with what, and what more capacity would buy."""

import math

from stratascope.report.cells import Rows, counted, rounded
from stratascope.report.findings import Findings
from stratascope.report.options import in_short
from stratascope.report.programme import count, spending
from stratascope.storage.tables import Row
from stratascope.study.listing import NONE
from stratascope.study.wording import capital, joined

IN_BRIEF = (
    "Colonoscopies are a year's. The rest is what each further 1,000 of them a year buy, over "
    "people's lives."
)


def _words(findings: Findings, step: Row) -> str:
    return in_short(findings.choice().named(step["strategy"]) or {})


def _share(step: Row) -> str:
    """Rounded down, so that it would fit."""
    percent = 100 * step["share"]
    return f"{int(percent)}%" if percent >= 1 else "under 1%"


def nothing_pays(findings: Findings) -> bool:
    """Whether every way of screening would lose, even with no limit."""
    choice = findings.choice()
    is_open = bool(findings.table("expansion")) and choice.ways_of_screening > 0
    return is_open and all(row["gain"] <= 0 for row in choice.rows)


def nearest_to_paying(findings: Findings) -> str:
    health, wtp = findings.health, findings.money(findings.study.economics.wtp)
    if not (helping := [row for row in findings.choice().rows if row["qalys_gained"] > 0]):
        return f"None {health.gains} any {health.long}s ({health.plural})."
    prices = [row["cost_difference"] / row["qalys_gained"] for row in helping]
    best = helping[prices.index(min(prices))]
    return (
        f"The best value is {in_short(best)}, at {findings.money(min(prices), digits=3)} for each "
        f"{health.spelt_out} {health.gained}. Your threshold is {wtp}. More colonoscopies would "
        "not change that."
    )


def in_part(findings: Findings) -> str:
    """The advice, if the capacity is too small to offer anything to everyone."""
    steps = findings.table("expansion")
    if not steps or steps[0]["share"] == 1:
        return ""
    return (
        f"From {findings.change_year}, start with {_share(steps[0])} of the population, such as "
        f"one area, and offer them {_words(findings, steps[0])}."
    )


def of_that_part(findings: Findings) -> str:
    start, *_ = findings.table("expansion")
    effects = _effects(findings, start, "", findings.health.long)
    return (
        "None of the options stays within your capacity if everyone is offered it. That share "
        f"uses all of it in the busiest year. Over people's lives it {effects}."
    )


def _effects(findings: Findings, step: Row, ending: str, unit: str) -> str:
    health = findings.health
    deaths, qalys, cost = (step[f + ending] for f in ("deaths_prevented", "qalys_gained", "cost"))
    return joined(
        [
            f"{'adds' if deaths < 0 else 'prevents'} {counted(deaths, 'cancer death')}",
            f"{health.loses if qalys < 0 else health.gains} {counted(qalys, unit)}",
            spending(findings, cost),
        ]
    )


def answer(findings: Findings) -> str:
    """Empty for a study that has no such plan, or in which no option would be worth its cost."""
    start, *steps = findings.table("expansion") or [{}]
    if not start or nothing_pays(findings):
        return ""
    if not steps:
        if not findings.choice().recommended:
            return ""
        if not findings.choice().is_limited:
            return "Your capacity allows every one of these options, so more would buy nothing."
        return (
            "More colonoscopies would buy nothing that is clearly worth its cost, of these options."
        )
    first, last = steps[0], steps[-1]
    offer = _words(findings, first)
    if start["share"] < 1:
        offer = "everyone to be invited"
    words = (
        f"Another {math.ceil(first['more_needed']):,} colonoscopies a year would allow {offer}. "
        "Over people's lives, each further 1,000 a year "
        f"{_effects(findings, first, '_per_thousand', findings.health.name)}."
    )
    end = f"Growing stays worth its cost up to {count(last['capacity'])} a year"
    if last["capacity"] >= max(row[_peak(findings)] for row in findings.choice().rows):
        return f"{words} {end}, the most that any of these options needs."
    return f"{words} {end}, and no further."


def _peak(findings: Findings) -> str:
    assert findings.study.programme
    return f"peak_{findings.study.programme.capacity_for}"


def table(findings: Findings, most: int | None = None, brief: bool = False) -> Rows:
    """Empty unless it has a step that screens. `most` is a number of steps after the start."""
    steps = [step for step in findings.table("expansion") if step["strategy"] != NONE]
    figures = (
        "Deaths averted",
        findings.health.benefit,
        f"Cost, {findings.study.economics.currency}",
    )
    rows = [["Step", "Colonoscopies", *figures]]
    if not brief:
        rows = [
            ["Step", "Colonoscopies a year", *(f"{each}, for each 1,000 more" for each in figures)]
        ]
    for step in steps if most is None else steps[: most + 1]:
        whom = f", for {_share(step)}" if step["share"] < 1 else ""
        lead = f"{step['step']}. " if step["step"] else "Start: "
        deaths, qalys, cost = (
            step[f"{name}_per_thousand"] for name in ("deaths_prevented", "qalys_gained", "cost")
        )
        rows.append(
            [
                f"{lead}{capital(_words(findings, step))}{whom}",
                count(step["capacity"]),
                *(rounded(figure, 2) for figure in (deaths, qalys, cost)),
            ]
        )
    return rows if steps else []


def units(findings: Findings) -> str:
    return (
        "Colonoscopies are those of the busiest year. The last three columns are what each further "
        "1,000 colonoscopies a year buy, against the row above or no screening, over the lives of "
        f"{findings.everyone}. Costs and {findings.health.plural} are discounted, and a cost "
        "below 0 is a saving. Each step is the option that gains most for each further "
        "colonoscopy. On the way to one, more and more of the country can change to it."
    )
