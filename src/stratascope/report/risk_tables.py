"""Tables of what a risk test gains, as text with their header first."""

import math

from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    EQUAL_COST,
    EQUAL_QALY,
    GAIN,
    LADDER,
    LOSS,
    TIE,
)
from stratascope.report.cells import Rows, cell, gain_cell, plus_minus
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.cases import BASE

STOOL_TESTS = {"fit", "qfit", "fit_per_person", "guaiac", "stool_dna", "stool_dna_2"}
PAYS = {GAIN: "yes", TIE: "tie", LOSS: "no"}


def policies(findings: Findings) -> Rows:
    used = {test for s in findings.study.base_strategies for test in s.referring_tests}
    columns = {
        "colonoscopies": ("Colonoscopies", ",.0f"),
        "other_tests": ("Stool tests" if used <= STOOL_TESTS else "Other tests", ",.0f"),
        "crc_cases": ("Cases", ".1f"),
        "crc_deaths": ("Deaths", ".1f"),
        "qalys_gained": (findings.health.benefit, ".1f"),
        "total_cost": ("Total cost", ",.0f"),
    }
    capped = {LADDER[row["step"]]: row for row in findings.table("capped")}
    rows = {}
    for policy, label in findings.policy_labels.items():
        if policy in findings.rows[BASE]:
            rows[label] = findings.exact(BASE, policy)
        if policy in capped and findings.study.simple_policies.max_colonoscopies is not None:
            rows[f"{label}, within cap"] = capped[policy]
    return [["Policy", *(label for label, _ in columns.values())]] + [
        [label, *(cell(row[c], form) for c, (_, form) in columns.items())]
        for label, row in rows.items()
    ]


def policy_units(findings: Findings) -> str:
    study = findings.study
    return f"Per 1000 {study.population.entry_age}-year-olds, in {study.economics.currency}."


def _gain(row: Row) -> str:
    return gain_cell(row) if row["gain"] else "0"


def scenarios(findings: Findings) -> Rows:
    """Those that have a risk score."""
    header = ["Scenario", "Best for everyone gains", "Tailoring gains", "Pays"]
    equal = f"{findings.health.amount} at equal cost", f"Cost at equal {findings.health.plural}"
    table = [[*header, "Break-even test price", *equal]]
    for name, rows in findings.rows.items():
        if AT_WTP in rows:
            changes = (findings.percent(name, policy) for policy in (EQUAL_COST, EQUAL_QALY))
            matched = [
                "no match" if math.isnan(change) else plus_minus(f"{change:+z.2f}%", error, ".2f")
                for change, error in changes
            ]
            gains = _gain(rows[BEST_UNIFORM]), _gain(rows[AT_WTP]), PAYS[rows[AT_WTP]["verdict"]]
            price = cell(findings.break_even(name), "z,.0f")
            table.append([findings.study.case_title(name), *gains, price, *matched])
    return table


def scenario_units(findings: Findings) -> str:
    return (
        f"Net benefit in {findings.study.economics.currency} a person, ± standard error. The best "
        "schedule for everyone is set against the current policy, and tailoring against "
        f"{findings.below_risk_test(BASE)}, after the risk test."
    )
