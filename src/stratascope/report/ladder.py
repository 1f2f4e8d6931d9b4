"""The ladder in each structure, side by side."""

from stratascope.report.cells import Rows, gain_cell
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.wording import model_title

STEPS = {
    "current": "The current policy",
    "best_uniform": "The best schedule for everyone",
    "sex": "Tailoring to sex",
    "findings": "Tailoring to findings",
    "risk_score": "Tailoring to risk",
}


def by_step(findings: Findings) -> dict[str, dict[str, Row]]:
    """value.csv, by step and then by structure."""
    steps: dict[str, dict[str, Row]] = {"current": {}}
    for row in findings.table("value"):
        steps.setdefault(row["step"], {})[row["structure"]] = row
    return steps


def gains(findings: Findings) -> Rows:
    """A row for each step, and a column for each structure."""
    _, *steps = by_step(findings).items()
    models = (model_title(name) for name in findings.study.structures)
    return [
        [f"Gain over the step above, {findings.study.economics.currency} a person", *models]
    ] + [[STEPS[step], *map(gain_cell, rows.values())] for step, rows in steps]


def side_by_side(findings: Findings) -> Rows:
    header = ["Step", "Disease model", "Gain a person", "QALYs gained", "Colonoscopies", "Deaths"]
    return [[*header, "Strategy"]] + [
        [
            STEPS[step],
            model_title(structure),
            "" if step == "current" else gain_cell(row),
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
