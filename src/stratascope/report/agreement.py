"""The ladder in each structure: side by side, and where they agree."""

from collections.abc import Iterator

from stratascope.analysis.names import GAIN, PER
from stratascope.report.cells import Rows, gain_cell
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row

STEPS = {
    "current": "The current policy",
    "best_uniform": "The best schedule for everyone",
    "sex": "Tailoring to sex",
    "findings": "Tailoring to findings",
    "risk_score": "Tailoring to risk",
}


def by_step(findings: Findings) -> dict[str, dict[str, Row]]:
    """value.csv, by step and then by structure."""
    steps: dict[str, dict[str, Row]] = {}
    for row in findings.table("value"):
        steps.setdefault(row["step"], {})[row["structure"]] = row
    return steps


def agreement(findings: Findings) -> Iterator[str]:
    """They agree on a step if it pays in all of them, or in none."""
    (_, current), *steps = by_step(findings).items()
    split = [s for s, rows in steps if len({row["verdict"] == GAIN for row in rows.values()}) > 1]
    differ = [s for s, rows in steps if len({row["strategy"] for row in rows.values()}) > 1]
    yield "No." if len(split) == len(steps) else "In part." if split or differ else "Yes."
    for step, rows in steps:
        paying = [structure for structure, row in rows.items() if row["verdict"] == GAIN]
        if step in split:
            where = f"only in {' and '.join(paying)}"
        else:
            where = "in each" if paying else "in none"
        yield f"{STEPS[step]} pays {where}: a person {_changes(findings, rows)}."
        if step in differ and step == "best_uniform":
            words = (f"{findings.in_words(r['strategy'])} in {s}" for s, r in rows.items())
            yield f"It is {', but '.join(words)}."
        if step == "risk_score":
            prices = (f"{findings.money(r['break_even_price'])} in {s}" for s, r in rows.items())
            yield f"The risk test breaks even at {' and '.join(prices)}."
    qalys = " and ".join(f"{row['qalys_gained']:.0f} in {s}" for s, row in current.items())
    yield f"The current policy's QALYs gained per 1000 people are {qalys}."


def _changes(findings: Findings, rows: dict[str, Row]) -> str:
    """Such as "gains $5 in stages and loses $3 in growth"."""
    words, last = [], ""
    for structure, row in rows.items():
        verb = "loses " if round(row["gain"] / PER, 2) < 0 else "gains "
        amount = f"{findings.money(abs(row['gain']) / PER)} in {structure}"
        words.append(amount if verb == last else verb + amount)
        last = verb
    return " and ".join(words)


def gains(findings: Findings) -> Rows:
    """A row for each step, and a column for each structure."""
    _, *steps = by_step(findings).items()
    return [["Gain over the step above", *findings.study.structures]] + [
        [STEPS[step], *map(gain_cell, rows.values())] for step, rows in steps
    ]


def side_by_side(findings: Findings) -> Rows:
    header = [
        "Step",
        "Structure",
        "Gain a person",
        "QALYs gained",
        "Colonoscopies",
        "Deaths",
        "Strategy",
    ]
    return [header] + [
        [
            STEPS[step],
            structure,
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
