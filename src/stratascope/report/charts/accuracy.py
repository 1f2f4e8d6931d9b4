"""Figures of what a more accurate test is worth."""

import pandas as pd
from matplotlib.axes import Axes

from stratascope.names import AT_WTP, EQUAL_QALY
from stratascope.report.charts.names import accuracies
from stratascope.report.charts.policy import axis_title
from stratascope.report.figure import Figure, guide, lines
from stratascope.report.findings import Findings
from stratascope.study.population import Auc

AUC = {"auc": "Accuracy of the risk test (AUC)"}


def _variants(findings: Findings) -> pd.DataFrame:
    """The cases that differ in their AUC, and in how the groups may be treated."""
    study, rows = findings.study, []
    usual = study.decision.model_dump(include={"tiers", "allow_no_screening"})
    for name, (population, economics, decision) in study.cases.items():
        comparable = (economics, decision.model_copy(update=usual)) == study.cases["base"][1:]
        if comparable and isinstance(source := population.risk_groups, Auc):
            changes = [f"{decision.tiers} tiers"] if decision.tiers else []
            if not decision.allow_no_screening:
                changes.append("Nobody unscreened")
            policies = findings.rows[name]
            rows.append(
                {
                    "auc": source.auc,
                    "variant": ", ".join(changes) or "All groups",
                    "break_even_price": findings.break_even(name),
                    "cost_difference": policies[EQUAL_QALY]["cost_difference_exact"],
                }
            )
    return pd.DataFrame(rows)


def price_by_auc(findings: Findings) -> Figure:
    data, economics = _variants(findings), findings.study.economics

    def draw(axes: Axes) -> None:
        titles = AUC | {"break_even_price": f"Break-even test price ({economics.currency})"}
        lines(axes, data, titles, "variant")
        guide(axes.axhline, economics.risk_test_cost, "--")

    caption = (
        "The price at which stratifying ties with the best uniform strategy. The dashed line is "
        "the test's price."
    )
    return Figure(caption, data, draw)


def cost_by_auc(findings: Findings) -> Figure:
    data, currency = _variants(findings), findings.study.economics.currency
    titles = AUC | {"cost_difference": f"More cost ({currency} per 1000 people)"}
    caption = f"Total cost against the current policy, at equal {findings.health.plural}."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "variant"))


def by_risk_and_auc(findings: Findings, variable: str) -> Figure:
    policy, title, caption = {
        "percent": (AT_WTP, "People (%)", "Predicted risk in the population, by AUC."),
        "colonoscopies": (
            EQUAL_QALY,
            "Colonoscopies (per 1000 people)",
            f"Colonoscopies at equal {findings.health.plural}, by predicted risk and AUC.",
        ),
    }[variable]
    groups = pd.concat(
        findings.groups(policy, name).assign(auc=f"{auc:.2f}")
        for name, auc in accuracies(findings.study).items()
    )
    groups = groups.assign(
        percent=100 * groups.weight, colonoscopies=groups.colonoscopies * groups.weight
    )
    data = groups.groupby(["auc", "crc_risk"], sort=False, as_index=False).agg(  # over any sexes
        {"strategy": " / ".join, variable: "sum", "weight": "sum"}
    )
    weight = data.pop("weight")
    if variable == "colonoscopies":
        data[variable] /= weight
    titles = {"crc_risk": axis_title("crc_risk"), variable: title}
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "auc", points=False))
