"""The incremental table as text, with its header first, and what the scenarios make of it."""

from stratascope.names import BY_GROUP, BY_RISK, only_fills_limit
from stratascope.report.cells import Rows, cell, gain_cell
from stratascope.report.choice import Choice
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.health import Health
from stratascope.study.wording import capital

STATUS = {"dominated": "dominated", "extended_dominated": "ruled out"}
LONGEST = 30  # words


def header(health: Health) -> list[str]:
    counts = "Colonoscopies", "Cancer deaths"
    return ["Option", "Cost", health.benefit, *counts, f"Cost per {health.name}"]


def label(row: Row) -> str:
    marks = [mark for mark in ("recommended", "current") if row[mark]]
    return capital(row["schedule"]) + (f" ({', '.join(marks)})" if marks else "")


def in_short(row: Row) -> str:
    """For a sentence, which has no room for a schedule for each of many groups."""
    is_long = row["kind"] == BY_GROUP and len(row["schedule"].split()) > LONGEST
    return "a schedule for each group" if is_long else row["schedule"]


def marked(row: Row) -> str:
    """A short label that also says why the option cannot be recommended."""
    why = " (only fills the limit)" if only_fills_limit(row) else ""
    return label(row | {"schedule": in_short(row)}) + (
        why if row["within"] else " (over the limit)"
    )


def icer(row: Row, among: str = "_within") -> str:
    """By default, among the options that stay within the limits."""
    if not (status := row[f"status{among}"]):
        return "fills limit" if row["within"] else "over limit"
    if status == "dominated" and not (row["current"] or row["gain"] or row["gain_se"]):
        return "as today"
    return STATUS.get(status) or cell(row[f"icer{among}"], "z,.0f") or "cheapest"


def figures(row: Row) -> list[str]:
    forms = {"cost": ",.0f", "qalys_gained": "z.1f", "colonoscopies": ",.0f", "crc_deaths": ".1f"}
    return [label(row), *(cell(row[name], form) for name, form in forms.items())]


def _cells(row: Row, among: str) -> list[str]:
    return [*figures(row), icer(row, among)]


def leading(findings: Findings, steps: int = 2) -> Rows:
    """The recommended option, and so many `steps` of the frontier on each side."""
    return [
        header(findings.health),
        *(_cells(row, "_within") for row in findings.choice().around(steps)),
    ]


def units(findings: Findings, shown: Rows) -> str:
    """What a reader needs to read that table."""
    study, choice, icers = findings.study, findings.choice(), {row[-1] for row in shown}
    within = " within the limit" if choice.is_limited else ""
    whom = f"1,000 people followed for life from age {study.population.entry_age}"
    if findings.change_year:
        whom = f"each 1,000 of {findings.everyone}, for the rest of their lives"
    words = [
        f"For {whom}, in {study.economics.currency}{findings.where(study.structures[0], ', by')}.",
        f"Cost per {findings.health.name} is against the next cheaper efficient option{within}.",
    ]
    if findings.can_stop:
        ending = "that invitations are phased out" if findings.is_phased else "no invitations"
        words.append(f"No screening means {ending} from {findings.change_year}.")
    if "dominated" in icers:
        words.append("Dominated: another option gains more for less.")
    if "ruled out" in icers:
        words.append("Ruled out: a mix of two others would gain more for less.")
    if len(shown) <= len(choice.rows):
        words.append(f"These are {len(shown) - 1} of {len(choice.rows)} options.")
    return " ".join(words)


def whole(choice: Choice, health: Health) -> Rows:
    """Every option, whatever the limits."""
    is_limited = choice.is_limited
    more = [f"Cost per {health.name} within the limit"] if is_limited else []
    young = ["Gain for the youngest"] if choice.current["people"] > 0 else []
    rows = [[*header(health), "Gain a person", *young, *more]]
    for row in choice.rows:
        fits = [icer(row)] if is_limited else []
        gains = [gain_cell(row), *(gain_cell(row, "cohort_gain") for _ in young)]
        rows.append([*_cells(row, ""), *("" if row["current"] else each for each in gains), *fits])
    return rows


def advice(choice: Choice) -> str:
    """What it recommends. A policy by risk counts as one option, however its schedules fall."""
    if not (row := choice.recommended):
        return "no way of screening, as none stays within the limit"
    return "screening by a risk test" if row["kind"] == BY_RISK else row["schedule"]
