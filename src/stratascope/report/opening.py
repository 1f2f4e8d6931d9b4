"""What the terminal, the page and a notebook show first."""

from typing import NamedTuple

from stratascope.report import (
    buys,
    equity,
    expansion,
    local_figures,
    options,
    scenarios,
    sureness,
    thresholds,
)
from stratascope.report.burden import yearly_burden
from stratascope.report.cells import Rows
from stratascope.report.findings import Findings
from stratascope.report.recommendation import Recommendation, recommend
from stratascope.report.verdict import risk_test


class Opening(NamedTuple):
    cautions: dict[str, str]
    """Each with any further advice, which is for the modeller and not for the page."""
    recommendation: Recommendation
    table: Rows
    units: str
    notes: list[str]
    """The study's other answers, those that it asked for by name first."""


def first_table(findings: Findings, steps: int = 2) -> tuple[Rows, str]:
    """And what a reader needs to read it."""
    if rows := expansion.leading(findings):
        return rows, expansion.leading_units(findings)
    rows = options.leading(findings, steps)
    return rows, options.units(findings, rows)


def opening(findings: Findings) -> Opening:
    recommendation = recommend(findings)
    notes = [*thresholds.sentences(findings)]
    notes += filter(None, [expansion.answer(findings), local_figures.answer(findings)])
    notes += filter(None, [yearly_burden(findings.study), *recommendation.notes])
    notes += filter(None, [buys.in_brief(findings)])
    if findings.compares_groups:
        notes += filter(None, [equity.turning_point(findings)])
    if (tested := risk_test(findings)) and findings.change_year:
        tested = f"For {findings.study.population.entry_age}-year-olds alone: {tested}"
    notes += filter(None, [tested, scenarios.in_brief(findings)])
    cautions = dict.fromkeys(findings.cautions(), "") | dict(sureness.cautions(findings))
    return Opening(cautions, recommendation, *first_table(findings), notes)
