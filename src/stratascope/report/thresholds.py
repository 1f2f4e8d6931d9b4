"""Where options tie, in sentences and a table."""

import math
from collections.abc import Iterator

from stratascope.names import AT_WTP, BEST_UNIFORM, BY_FINDINGS, BY_SEX, TIE, verdict
from stratascope.names import NO_SCREENING as NOBODY
from stratascope.names import UNIFORM as TODAY
from stratascope.report.cells import rounded, standard_error
from stratascope.report.findings import Findings
from stratascope.report.input_names import SHARE
from stratascope.report.parameters import MONEY, varied_words
from stratascope.storage.tables import Row
from stratascope.study import Study
from stratascope.study.wording import capital, in_words, model_words

POLICIES = {
    NOBODY: "no screening",
    TODAY: "the current policy",
    BEST_UNIFORM: "the best schedule for everyone",
    BY_SEX: "the best schedule for each sex",
    BY_FINDINGS: "tailoring to findings",
    AT_WTP: "screening by a risk test",
}


def option_words(study: Study, name: str) -> str:
    """As a threshold names it."""
    strategy = study.strategy_called(name)
    return in_words(strategy) if strategy else POLICIES.get(name, name.replace("_", " "))


def value_words(findings: Findings, value: float, unit: str, digits: int = 4) -> str:
    if unit == MONEY:
        return findings.money(value, digits=digits)
    if unit == SHARE:
        return f"{rounded(100 * value, digits - 1)}%"
    return f"{rounded(value, digits - 1)} {unit if unit in ('years', 'µg/g') else ''}".strip()


def _one_way(findings: Findings, row: Row) -> list[Row]:
    points = findings.table("threshold_curves", row["structure"])
    return [p for p in points if p["name"] == row["name"] and math.isnan(p["by_value"])]


def _sentences(findings: Findings, name: str) -> Iterator[str]:
    """In full for the first structure, and briefly for each other."""
    study, threshold = findings.study, findings.study.thresholds[name]
    what, unit = varied_words(study, threshold)
    if threshold.vary.startswith(f"strategies.{threshold.option}.") and not threshold.label:
        what = what.replace("the ", "its ", 1)
    sides = {side: option_words(study, side) for side in (threshold.option, threshold.against)}
    option, against = sides.values()

    def amount(value: float, digits: int = 4) -> str:
        return value_words(findings, value, unit, digits)

    def no_tie(row: Row, span: str) -> str:
        curve, winner = _one_way(findings, row), sides[row["wins_at_low"]]
        if not any(point["gain"] for point in curve):
            return f"{option} does just what {against} does{span}"
        loser = against if row["wins_at_low"] == threshold.option else option
        close = [p["value"] for p in curve if verdict(p["gain"], p["gain_se"]) == TIE]
        doubt = f", though not clearly at {amount(close[0])}" if close else ""
        return f"there is no tie: {winner} beats {loser} throughout{span}{doubt}"

    def tie(row: Row) -> str:
        error = standard_error(row["value_se"], lambda se: amount(se, 2 if unit == MONEY else 3))
        return f"{amount(row['value'])} ({error})"

    def side(row: Row) -> str:
        if row["ties"] > 1:
            return f"and at {row['ties'] - 1} more of the values in the range"
        return (
            f"and is better {'below' if row['wins_at_low'] == threshold.option else 'above'} that"
        )

    first, *others = (row for row in findings.table("thresholds") if row["name"] == name)
    where = findings.where(first["structure"], "In")
    if math.isnan(first["value"]):
        low, high = (amount(first[end], 10) for end in ("low", "high"))
        words = no_tie(first, f", for {what} from {low} to {high}")
    else:
        words = f"{option} ties with {against} when {what} is {tie(first)}, {side(first)}"
    yield capital(f"{where}, {words}." if where else f"{words}.")
    for row in others:
        if not math.isnan(row["value"]):
            differs = math.isnan(first["value"]) or side(row) != side(first)
            words = f"it ties at {tie(row)}" + (f", {side(row)}" if differs else "")
        elif math.isnan(first["value"]) and row["wins_at_low"] == first["wins_at_low"]:
            words = "that holds too"
        else:
            words = no_tie(row, "")
        yield f"In {model_words(row['structure'])} {words}."
    if not math.isnan(first["own_value"]):
        yield f"The study has {amount(first['own_value'], 10)}."


def sentences(findings: Findings) -> list[str]:
    """A paragraph for each threshold."""
    names = findings.study.thresholds if findings.table("thresholds") else ()
    return [" ".join(_sentences(findings, name)) for name in names]
