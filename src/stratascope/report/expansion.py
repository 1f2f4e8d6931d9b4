"""A first programme: whether to start, with what, and what more capacity would buy."""

import math

from stratascope.report import options, sureness
from stratascope.report.cells import Rows, counted, rounded
from stratascope.report.findings import Findings
from stratascope.report.programme import count, spending
from stratascope.storage.tables import Row
from stratascope.study.listing import NONE
from stratascope.study.wording import capital, joined

IN_BRIEF = "What each further 1,000 colonoscopies a year would buy, over people's lives:"


def _words(findings: Findings, step: Row) -> str:
    return options.in_short(findings.choice().named(step["strategy"]) or {})


def _share(step: Row) -> str:
    """Rounded down, so that it would fit."""
    percent = 100 * step["share"]
    return f"{int(percent)}%" if percent >= 1 else "under 1%"


def nothing_pays(findings: Findings) -> bool:
    """Whether every way of screening would lose, even with no limit."""
    choice = findings.choice()
    is_open = bool(findings.table("expansion")) and choice.ways_of_screening > 0
    return is_open and all(row["gain"] <= 0 for row in choice.rows)


def best_value(findings: Findings) -> Row | None:
    """Against no screening, whatever the limits."""
    helping = [row for row in findings.choice().rows if row["qalys_gained"] > 0]
    return min(helping, key=_price, default=None)


def _price(row: Row) -> float:
    return row["cost_difference"] / row["qalys_gained"]


def value_words(findings: Findings) -> str:
    health, wtp = findings.health, findings.money(findings.study.economics.wtp)
    if not (best := best_value(findings)):
        return f"None {health.gains} any {health.long}s ({health.plural})."
    price = findings.money(_price(best), digits=3)
    return (
        f"The best value is {options.in_short(best)}, at {price} for each "
        f"{health.spelt_out} {health.gained}. Your threshold is {wtp}."
    )


def offered_to_some(findings: Findings) -> Row | None:
    """The option of a start that is for a share of the people."""
    steps = findings.table("expansion")
    return findings.choice().named(steps[0]["strategy"]) if in_part(findings) else None


def leading(findings: Findings) -> Rows:
    """No screening beside the option that the answer names, if that is not the recommended one."""
    named = best_value(findings) if nothing_pays(findings) else offered_to_some(findings)
    if not named or not (none := findings.choice().named(NONE)):
        return []
    today = none | {"recommended": none["recommended"] and nothing_pays(findings)}
    price = "saves" if _price(named) < 0 else f"{_price(named):,.0f}"
    return [
        options.header(findings.health),
        [*options.figures(today), ""],
        [*options.figures(named), price],
    ]


def leading_units(findings: Findings) -> str:
    return (
        f"For each 1,000 of {findings.everyone}, for the rest of their lives and if all were "
        f"invited, in {findings.study.economics.currency}. Cost per {findings.health.name} is "
        "against no screening."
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
    plan = next(row for row in findings.table("plans") if row["strategy"] == start["strategy"])
    most = start["share"] * plan["peak_screening_cost"]
    return (
        "No option that is worth its cost stays within your capacity if everyone is offered it. "
        "That share uses all of it in the busiest year, and up to "
        f"{findings.money(most, digits=2)} a year for screening. Over people's lives it {effects}."
    )


def part_in_draws(findings: Findings) -> str:
    option = offered_to_some(findings)
    if not (row := option and sureness.drawn(findings, option)):
        return ""
    return (
        f"The option that the plan starts with beats no screening in {row['probability_gain']:.0%} "
        f"of {findings.study.uncertainty.draws:,} draws of the uncertain inputs."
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
