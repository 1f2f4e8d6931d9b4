"""Which local figure to collect first, and whether the recommendation could turn on it."""

import math
from itertools import accumulate

from stratascope.names import PER
from stratascope.report.cells import Rows, cell
from stratascope.report.findings import Findings
from stratascope.report.parameters import parameter_words
from stratascope.storage.tables import Row
from stratascope.study.wording import at_most, capital, joined

SURE = 0.8  # the chance that the first to collect is among those that are named
MOST_NAMED = 3
ENDS = ("low", "high")


def _name(findings: Findings, row: Row) -> str:
    return parameter_words(findings.study, row["parameter"])


def _plan(findings: Findings) -> str:
    if chosen := findings.choice().recommended:
        return str(chosen["strategy"])
    return next((step["strategy"] for step in findings.table("expansion")), "")


def _turns(findings: Findings, row: Row) -> dict[str, str]:
    """By end of the figure's range: the other option that is best there, in words."""
    best = {end: row[f"best_at_{end}"] for end in ENDS}
    return {e: findings.option_words(name) for e, name in best.items() if name != _plan(findings)}


def answer(findings: Findings) -> str:
    """Empty for a study that names no figure to collect."""
    if not findings.study.uncertainty.to_collect:
        return ""
    first, *_ = (rows := findings.table("local_figures")) or [{}]
    if not first or (math.isnan(first["gain_at_low"]) and not _turns(findings, first)):
        return "There are too few draws to tell which local figure to collect first."
    chances = accumulate(row["probability_first"] for row in rows)
    count = next((n for n, chance in enumerate(chances, 1) if chance >= SURE), len(rows))
    rivals = [_name(findings, row) for row in rows[1:count] if row["probability_first"]]
    words = [f"The local figure to collect first is {_name(findings, first)}."]
    if rivals:
        words.append(f"The draws cannot rank it clearly above {joined(rivals[:MOST_NAMED], 'or')}.")
    if turns := _turns(findings, first):
        cases = (
            f"if it is {end}, {option} would be the better plan" for end, option in turns.items()
        )
        words.append(f"The recommendation could turn on it: {'; '.join(cases)}.")
    else:
        low, high = sorted(first[f"gain_at_{end}"] / PER for end in ENDS)
        what = "the plan"
        if first["strategy"] != _plan(findings):
            what = findings.option_words(first["strategy"])
        words.append(
            f"The recommendation is unlikely to turn on any one figure, but this moves the gain of "
            f"{what} most: from "
            f"{findings.money(low, digits=2)} to {findings.money(high, digits=2)} a person."
        )
    if others := [_name(findings, row) for row in rows[1:] if _turns(findings, row)]:
        words.append(f"It could also turn on {at_most(MOST_NAMED, others)}.")
    return " ".join(words)


def _range(row: Row, figure: str, per: float, form: str) -> str:
    if math.isnan(row[f"{figure}_at_low"]):
        return "unclear"
    return " to ".join(cell(row[f"{figure}_at_{end}"] / per, form) for end in ENDS)


def table(findings: Findings) -> Rows:
    if not (rows := findings.table("local_figures")):
        return []
    capacity = ["Capacity needed"] if findings.table("expansion") else []
    header = ["Local figure", "Worth knowing", "Gain a person", *capacity, "Another choice"]
    return [header] + [
        [
            capital(_name(findings, row)),
            cell(row["worth"] / PER, ",.2f") if row["worth"] > row["worth_by_chance"] else "",
            _range(row, "gain", PER, "z,.1f"),
            *(_range(row, "load", 1, "z,.0%") for _ in capacity),
            "; ".join(f"If {end}: {option}" for end, option in _turns(findings, row).items()),
        ]
        for row in rows
    ]


def units(findings: Findings) -> str:
    if not (rows := findings.table("local_figures")):
        return ""
    return (
        "Each figure goes from the low to the high end of its 95% range, with the others as in the "
        f"base case. The ranges are of {findings.option_words(rows[0]['strategy'])}, for everyone. "
        "Unclear means too small for so few draws to measure. "
        "Worth knowing is what choosing again with that figure would gain on average, and is empty "
        f"where chance could explain it. Money is in {findings.study.economics.currency} a person."
    )
