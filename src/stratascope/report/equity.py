"""Who gains and who is left behind, in sentences and tables."""

import math
from collections.abc import Iterator

from stratascope.names import GAIN, LOSS, MEASURE, MIX, TIE, is_open, verdict
from stratascope.report.cells import Rows, cell, plus_minus, rounded
from stratascope.report.findings import Findings
from stratascope.report.options import in_short, marked
from stratascope.storage.tables import Row
from stratascope.study.economics import MOST_AVERSION
from stratascope.study.listing import NONE
from stratascope.study.wording import capital, joined, model_words, small

MOST_SHOWN = 12  # options that get a table by group, and a number in the figure
VAGUE = 1  # of aversion, between the first lead and a clear one
ENGLAND = 10.95  # Robson et al. 2017


def by_option(findings: Findings, structure: str | None = None) -> dict[str, Row]:
    """Each option's rows of options.csv and equity.csv together."""
    structure = structure or findings.study.structures[0]
    rows, choice = findings.table("equity", structure), findings.choice(structure)
    return {row["strategy"]: (choice.named(row["strategy"]) or {}) | row for row in rows}


def _judged(row: Row, figure: str) -> str:
    return verdict(row[figure], row[f"{figure}_se"])


def _ends(findings: Findings, row: Row) -> tuple[str, str]:
    titles = findings.study.population.titles
    return titles[row["worst_off"]], titles[row["best_off"]]


def _fairest(rows: dict[str, Row]) -> Row | None:
    """Within the limits, of those that clearly narrow inequality and lose no health in all."""
    fair = (r for r in rows.values() if is_open(r) and _judged(r, "inequality_reduction") == GAIN)
    return max(
        (r for r in fair if r["net_health"] >= 0),
        key=lambda r: r["inequality_reduction"],
        default=None,
    )


def _overtaking(rows: dict[str, Row]) -> Row | None:
    """The option within the limits that is the first to beat the recommended one."""
    passing = (r for r in rows.values() if is_open(r) and not math.isnan(r["overtakes_at"]))
    return min(passing, key=lambda row: row["overtakes_at"], default=None)


def shortlist(findings: Findings) -> list[Row]:
    """The options that the answers name, then the mixes and measures, then the best others."""
    rows = by_option(findings)
    named = [
        *(row for row in rows.values() if row["recommended"]),
        _fairest(rows),
        _overtaking(rows),
    ]
    ranked = sorted(rows.values(), key=lambda row: (not is_open(row), -row["net_benefit"]))
    own = [row for row in ranked if row["kind"] in (MIX, MEASURE)]
    others = [row for row in ranked if is_open(row) and row not in own and row["strategy"] != NONE]
    found = {
        row["strategy"]: row for row in (*named, *own, *others[:2]) if row and not row["current"]
    }
    return list(found.values())[:MOST_SHOWN]


def in_brief(findings: Findings, chosen: Row, subject: str) -> str:
    """What the recommended option does to inequality. Empty if that is the current policy."""
    if chosen["current"]:
        return ""
    row = by_option(findings)[chosen["strategy"]]
    does = {GAIN: "narrows", LOSS: "widens", TIE: "does not clearly change"}
    change = does[_judged(row, "inequality_reduction")]
    return f"{subject} {change} the inequality in {findings.health.years} between the groups."


def _called(row: Row) -> str:
    return "the current policy" if row["current"] else in_short(row)


def with_own_aversion(findings: Findings) -> str:
    """Empty unless the study states an aversion that clearly changes the choice."""
    if (aversion := findings.study.decision.aversion) is None:
        return ""
    rows = sorted(filter(is_open, by_option(findings).values()), key=lambda r: -r["weighted_lead"])
    best = [row for row in rows if _judged(row, "weighted_lead") != LOSS]
    if not findings.choice().recommended or any(row["recommended"] for row in best):
        return ""
    words = f"With your aversion to inequality of {aversion:g}, the choice would be"
    if len(best) == 1:
        return f"{words} {_called(best[0])}."
    return f"{words} {_called(best[0])}, or {_called(best[1])}, which is too close to tell from it."


def _are_as_healthy(findings: Findings) -> bool:
    return len({row["healthy_years"] for row in findings.table("groups")}) == 1


def turning_point(findings: Findings, structure: str | None = None) -> str:
    """The aversion at which the choice changes. Empty if there is none."""
    if not (row := _overtaking(by_option(findings, structure))):
        return ""
    if not (aversion := row["overtakes_at"]):
        return f"At any aversion to inequality, however small, {_called(row)} would be better."
    words = f"At an aversion to inequality of {rounded(aversion, 2)}, the choice changes to"
    if row["clearly_from"] - aversion < VAGUE:
        return f"{words} {_called(row)}."
    clear = rounded(row["clearly_from"], 2)
    return f"{words} {_called(row)}, though its lead is within the noise until {clear}."


def _aversion(findings: Findings) -> Iterator[str]:
    _, *others = findings.study.structures
    if _are_as_healthy(findings):
        yield (
            "No. All groups have the same life expectancy here, so no weights tell them apart. "
            "Give each its own life table, or its healthy years."
        )
        return
    never = f"No other option is clearly better at any aversion up to {MOST_AVERSION}."
    yield f"It can. {turning}" if (turning := turning_point(findings)) else f"No. {never}"
    for other in others:
        words = turning_point(findings, other) or never
        yield f"In {model_words(other)}, {small(words)}"
    if (aversion := findings.study.decision.aversion) is not None:
        yield (
            with_own_aversion(findings)
            or f"Your aversion of {aversion:g} does not clearly change the choice."
        )
    healths = [row["healthy_years"] for row in findings.table("groups")]
    weight = rounded((max(healths) / min(healths)) ** ENGLAND, 2)
    yield (
        f"The aversion is Atkinson's parameter. At 0 every {findings.health.name} counts alike, as "
        f"in the recommendation. At {ENGLAND}, which a survey in England found (Robson et al. "
        f"2017), one for the worst off counts {weight} times as much as one for the best off."
    )


def _gap(gap: float, ratio: float) -> str:
    if not round(gap, 1):
        return "as many"
    return f"{abs(gap):.1f} {'more' if gap > 0 else 'fewer'} ({ratio:.2f} times as many)"


def _deaths(findings: Findings) -> Iterator[str]:
    rows, choice = by_option(findings), findings.choice()
    today = rows[choice.current["strategy"]]
    worst, best = _ends(findings, today)
    without = "if screening stopped" if findings.can_stop else "with no screening"
    unscreened = _gap(today["death_gap_unscreened"], today["death_ratio_unscreened"])
    yield f"We compare the worst off ({worst}) with the best off ({best})."
    have = "would have" if choice.screens_today else "have"
    yield f"In cancer deaths for each 1,000 people: {without}, the worst off {have} {unscreened}."
    if choice.screens_today:
        gap = _gap(today["death_gap"], today["death_ratio"])
        yield f"Under the current policy they have {gap}."
    if (chosen := choice.recommended) and not chosen["current"]:
        row = rows[chosen["strategy"]]
        gap = _gap(row["death_gap"], row["death_ratio"])
        yield f"Under the recommended option they would have {gap}."


def _gainers(findings: Findings, chosen: Row) -> Iterator[str]:
    titles, first = findings.study.population.titles, findings.study.structures[0]
    rows = [row for row in findings.table("groups", first) if row["strategy"] == chosen["strategy"]]
    if losers := [titles[row["group"]] for row in rows if _judged(row, "net_health") == LOSS]:
        whom = "every group" if len(losers) == len(rows) else joined(losers)
        yield f"Net health falls in {whom}, once the health that spending displaces is counted."
    elif all(_judged(row, "net_health") == GAIN for row in rows):
        yield "Every group gains, even after its part of the health that spending displaces."
    else:
        yield "No group clearly loses."
    by_name, row = {each["group"]: each for each in rows}, by_option(findings)[chosen["strategy"]]
    worst, best = (by_name[row[end]]["net_health"] for end in ("worst_off", "best_off"))
    if not math.isnan(worst):
        ends = _ends(findings, row)
        yield (
            f"For each 1,000 people, net health changes by {worst:+z.1f} {findings.health.years} "
            f"in {ends[0]}, and by {best:+z.1f} in {ends[1]}."
        )
    yield in_brief(findings, chosen, "It")
    for drawn in findings.table("option_uncertainty"):
        if drawn["strategy"] == chosen["strategy"]:
            yield f"It narrows inequality in {drawn['probability_narrows']:.0%} of the draws."


def _most_narrowing(findings: Findings) -> str:
    within = " within the limit" if findings.choice().is_limited else ""
    if not (row := _fairest(by_option(findings))):
        return f"No option{within} clearly narrows it without a loss of health in all."
    return (
        f"Of the options{within} that lose no health in all, the one that narrows it most is "
        f"{in_short(row)}. The slope index, which is explained below, falls by "
        f"{rounded(row['inequality_reduction'], 2)} {findings.health.years} for each 1,000 people."
    )


def answers(findings: Findings) -> list[tuple[str, str]]:
    found = [("How large is the gap in cancer deaths?", " ".join(_deaths(findings)))]
    if (chosen := findings.choice().recommended) and not chosen["current"]:
        found.append(
            ("Who gains from the recommended option?", " ".join(_gainers(findings, chosen)))
        )
    found.append(("What would narrow the inequality in health?", _most_narrowing(findings)))
    if chosen:
        found.append(
            ("Would weights for the worse off change the choice?", " ".join(_aversion(findings)))
        )
    return found


def _with_error(row: Row, figure: str, form: str = "+z.2f") -> str:
    return plus_minus(cell(row[figure], form), row[f"{figure}_se"], ".2f")


def options_table(findings: Findings, shown: list[Row] | None = None) -> Rows:
    """No screening, the current policy and those that are `shown`. By default, all."""
    rows = by_option(findings)
    if shown is not None:
        firsts = [row for row in rows.values() if row["current"] or row["strategy"] == NONE]
        rows = {row["strategy"]: row for row in (*firsts, *shown)}
    weighted = [] if findings.study.decision.aversion is None else ["weighted_net_health"]
    header = [
        "Option",
        "Net health",
        "Fall in inequality",
        *("With your weights" for _ in weighted),
    ]
    table = [[*header, "Gap in deaths", "Change in that gap"]]
    for row in rows.values():
        changes = ["net_health", "inequality_reduction", *weighted, "death_gap_difference"]
        *health, gap = ("" if row["current"] else _with_error(row, figure) for figure in changes)
        table.append([marked(row), *health, cell(row["death_gap"], "z.2f"), gap])
    return table


def by_group(findings: Findings, option: Row) -> Rows:
    name, titles = option["strategy"], findings.study.population.titles
    rows = findings.table("groups", findings.study.structures[0])
    today = {r["group"]: r for r in rows if r["strategy"] == findings.choice().current["strategy"]}
    drawn = {r["group"]: r for r in findings.table("group_uncertainty") if r["strategy"] == name}
    header = ["Group", "People", findings.health.benefit, "Opportunity cost", "Net health"]
    table = [
        [
            *header,
            *(["Its 95% interval"] if drawn else []),
            "Deaths, unscreened",
            "Deaths today",
            "Deaths with it",
        ]
    ]
    for row in (each for each in rows if each["strategy"] == name):
        group = row["group"]
        ends = [
            cell(drawn[group][f"net_health_{end}"], "+z.2f") for end in ("low", "high") if drawn
        ]
        deaths = (
            row["standardised_deaths_unscreened"],
            today[group]["standardised_deaths"],
            row["standardised_deaths"],
        )
        table.append(
            [
                capital(titles[group]),
                f"{row['share']:.1%}",
                cell(row["qalys_gained_difference"], "+z.2f"),
                cell(row["opportunity_cost"], "z.2f"),
                _with_error(row, "net_health"),
                *([" to ".join(ends)] if drawn else []),
                *(cell(each, ".1f") for each in deaths),
            ]
        )
    return table
