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


def opening(findings: Findings) -> Opening:
    recommendation, table = recommend(findings), options.leading(findings)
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
    return Opening(cautions, recommendation, table, options.units(findings, table), notes)
