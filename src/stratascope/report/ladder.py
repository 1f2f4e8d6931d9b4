"""The ladder in each structure, side by side."""

from stratascope.names import PER
from stratascope.report.cells import Rows, cell, gain_cell
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.wording import model_title, model_words

STEPS = {
    "current": "The current policy",
    "best_uniform": "The best schedule for everyone",
    "sex": "Tailoring to sex",
    "group": "Tailoring to the group",
    "findings": "Tailoring to findings",
    "risk_score": "Tailoring to risk",
}


def by_step(findings: Findings) -> dict[str, dict[str, Row]]:
    """value.csv, by step and then by structure."""
    steps: dict[str, dict[str, Row]] = {"current": {}}
    for row in findings.table("value"):
        steps.setdefault(row["step"], {})[row["structure"]] = row
    return steps


def _intervals(findings: Findings) -> dict[tuple[str, str], str]:
    """By step and structure, a person. Only a structure with a stored posterior has them."""
    return {
        (row["step"], row["structure"]): " to ".join(
            cell(row[end] / PER, "z,.0f") for end in ("gain_low", "gain_high")
        )
        for row in findings.table("value_intervals")
    }


def gains(findings: Findings) -> Rows:
    """A row for each step, and a column for each structure and for any intervals that it has."""
    (_, *steps), intervals = by_step(findings).items(), _intervals(findings)
    study = findings.study
    whom = f"a person of {study.population.entry_age}" if findings.change_year else "a person"
    rows = [[f"Gain over the step above, {study.economics.currency} {whom}"]]
    rows += [[STEPS[step]] for step, _ in steps]
    for structure in findings.study.structures:
        columns = [[model_title(structure), *(gain_cell(each[structure]) for _, each in steps)]]
        if any(structure in key for key in intervals):
            columns.append(["Its 95% interval", *(intervals[s, structure] for s, _ in steps)])
        for row, *cells in zip(rows, *columns, strict=True):
            row += cells
    return rows


def side_by_side(findings: Findings) -> Rows:
    intervals = _intervals(findings)
    header = ["Step", "Disease model", "Gain a person", *(["95% interval"] if intervals else [])]
    return [[*header, findings.health.benefit, "Colonoscopies", "Deaths", "Strategy"]] + [
        [
            STEPS[step],
            model_title(structure),
            "" if step == "current" else gain_cell(row),
            *([intervals.get((step, structure), "")] if intervals else []),
            f"{row['qalys_gained']:.1f}",
            f"{row['colonoscopies']:,.0f}",
            f"{row['crc_deaths']:.1f}",
            findings.in_words(row["strategy"])
            if row["strategy"]
            else f"{row['schedules']:.0f} schedules",
        ]
        for step, rows in by_step(findings).items()
        for structure, row in rows.items()
    ]


def sureness(findings: Findings) -> list[tuple[str, str]]:
    """A question and its answer, if any step with intervals changes the policy."""
    rows = [row for row in findings.table("value_intervals") if row["gain_low"] or row["gain_high"]]
    if not rows:
        return []
    sentences = [
        f"We valued the same policies in {rows[0]['draws']} versions of "
        f"{model_words(rows[0]['structure'])} that also fit the screening evidence. Prices and "
        "all other inputs stayed as they are."
    ]
    for row in rows:
        low, high = (findings.money(row[end] / PER) for end in ("gain_low", "gain_high"))
        outcome = "may be a gain or a loss"
        if row["gain_low"] > 0 or row["gain_high"] < 0:
            outcome = "is a gain" if row["gain_low"] > 0 else "is a loss"
        sentences.append(
            f"{STEPS[row['step']]} {outcome}, with a 95% interval of {low} to {high} a person."
        )
    return [("How sure are these gains?", " ".join(sentences))]
