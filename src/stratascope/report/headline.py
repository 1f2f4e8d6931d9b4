"""The tables beside the answer, as text with their header first."""

import math

from stratascope.analysis.names import (
    AT_WTP,
    BEST_UNIFORM,
    EQUAL_COST,
    EQUAL_QALY,
    GAIN,
    LADDER,
    LOSS,
    TIE,
    UNIFORM,
)
from stratascope.report.cells import Rows, cell, gain_cell, plus_minus
from stratascope.report.findings import POLICY_LABELS, Findings
from stratascope.storage.tables import Row
from stratascope.study.schema import BASE

STOOL_TESTS = {"fit", "qfit", "fit_per_person", "guaiac", "stool_dna"}
PAYS = {GAIN: "yes", TIE: "tie", LOSS: "no"}
ROUNDING = 1e-8  # of the ten digits in a table


def _icer(row: Row, current: Row) -> str:
    cost, qalys = (
        0 if math.isclose(row[c], current[c], rel_tol=ROUNDING) else row[c] - current[c]
        for c in ("total_cost", "qalys_gained")
    )
    if cost * qalys > 0:
        return f"{cost / qalys:,.0f}*" if qalys < 0 else f"{cost / qalys:,.0f}"
    return "dominant" if qalys > cost else "dominated" if qalys < cost else ""


def policies(findings: Findings) -> Rows:
    used = {test for s in findings.study.base_strategies for test in s.referring_tests}
    columns = {
        "colonoscopies": ("Colonoscopies", ",.0f"),
        "other_tests": ("Stool tests" if used <= STOOL_TESTS else "Other tests", ",.0f"),
        "crc_cases": ("Cases", ".1f"),
        "crc_deaths": ("Deaths", ".1f"),
        "qalys_gained": ("QALYs gained", ".1f"),
        "total_cost": ("Total cost", ",.0f"),
    }
    capped = {LADDER[row["step"]]: row for row in findings.table("capped")}
    rows = {}
    for policy, label in POLICY_LABELS.items():
        if policy in findings.rows[BASE]:
            rows[label] = findings.exact(BASE, policy)
        if policy in capped and findings.study.simple_policies.max_colonoscopies is not None:
            rows[f"{label}, within cap"] = capped[policy]
    current = findings.rows[BASE][UNIFORM]
    return [["Policy", *(label for label, _ in columns.values()), "ICER"]] + [
        [label, *(cell(row[c], form) for c, (_, form) in columns.items()), _icer(row, current)]
        for label, row in rows.items()
    ]


def policy_units(findings: Findings) -> str:
    study = findings.study
    structure = "" if study.structures == ("stages",) else f", under {study.structures[0]}"
    starred = any(row[-1].endswith("*") for row in policies(findings))
    star = "; * is a saving for each QALY lost" if starred else ""
    return (
        f"Per 1000 {study.population.entry_age}-year-olds, in {study.economics.currency}"
        f"{structure}. The current policy is "
        f"{study.strategy(study.decision.comparator).words}. ICERs are against it{star}."
    )


def _gain(row: Row) -> str:
    return gain_cell(row) if row["gain"] else "0"


def scenarios(findings: Findings) -> Rows:
    """Under their keys, which commands take."""
    header = ["Scenario", "Best uniform gains", "Tailoring gains", "Pays", "Break-even test price"]
    return [header] + [
        [
            name,
            _gain(rows[BEST_UNIFORM]),
            _gain(rows[AT_WTP]),
            PAYS[rows[AT_WTP]["verdict"]],
            cell(findings.break_even(name), "z,.0f"),
        ]
        for name, rows in findings.rows.items()
    ]


def titled_scenarios(findings: Findings) -> Rows:
    """With the best uniform strategy, and the matches to the current policy."""
    header, *rows = scenarios(findings)
    table = [[*header, "QALYs at equal cost", "Cost at equal QALYs", "Best uniform strategy"]]
    for name, *cells in rows:
        changes = (findings.percent(name, policy) for policy in (EQUAL_COST, EQUAL_QALY))
        matched = [
            "no match" if math.isnan(change) else plus_minus(f"{change:+z.2f}%", error, ".2f")
            for change, error in changes
        ]
        best = findings.study.strategy(findings.rows[name][BEST_UNIFORM]["strategy"])
        table.append([findings.study.case_title(name), *cells, *matched, best.words])
    return table


def scenario_units(findings: Findings) -> str:
    return (
        f"Net benefit in {findings.study.economics.currency} a person, ± standard error. The best "
        "uniform strategy is set against the current policy, and tailoring against "
        f"{findings.below_risk_test(BASE)}, after the risk test."
    )
