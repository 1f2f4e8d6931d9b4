"""Figures of the population's risks, and of what a more accurate test is worth."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stratascope.analysis.names import AT_WTP, EQUAL_QALY
from stratascope.population.groups import cohort, risk_groups, whole_true_risk
from stratascope.report.charts.names import accuracies
from stratascope.report.charts.policy import AXES, axis_title
from stratascope.report.charts.sources import Sources
from stratascope.report.figure import BLUE, GREY, Figure, guide, lines, number_axis
from stratascope.study.population import Auc

QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
AUC = {"auc": "Accuracy of the risk test (AUC)"}


def distribution(sources: Sources, axis: str) -> Figure:
    people = cohort(sources.study.population, sources.study.history)
    others = tuple(i for i, name in enumerate(people.labels) if name != axis)
    risks, shares = people.labels[axis], people.weight.sum(axis=others)
    data = pd.DataFrame({axis: risks, "percent": 100 * shares})

    def draw(axes: Axes) -> None:
        width = min(0.85 * np.diff(risks).min(initial=np.inf), risks.max() / 12)
        axes.bar(risks, data.percent, width, color=BLUE)
        axes.set_xlim(left=0)
        number_axis(axes.xaxis, axis_title(axis))
        number_axis(axes.yaxis, "People (%)")

    return Figure(f"{AXES[axis]} in the population.", data, draw)


def copula(sources: Sources) -> Figure:
    population, history = sources.study.population, sources.study.history
    risk = whole_true_risk(population, history)
    bands = [
        np.interp(list(QUANTILES.values()), np.cumsum(row) - row / 2, risk.z)
        for row in risk.probability
    ]
    data = pd.DataFrame(bands, columns=list(QUANTILES)).assign(
        crc_risk=risk_groups(population, history).crc_risk, mean=risk.mean
    )

    def draw(axes: Axes) -> None:
        for low, high in (("p05", "p95"), ("p25", "p75")):
            axes.fill_between(data.crc_risk, data[low], data[high], color=BLUE, alpha=0.2, lw=0)
        axes.plot(data.crc_risk, data.crc_risk, "--", color=GREY)
        titles = {"crc_risk": axis_title("crc_risk"), "mean": "True CRC risk (× the mean)"}
        lines(axes, data, titles, points=False)

    mapping = "means kept" if risk.shifted else f"copula correlation {risk.correlation:.2f}"
    caption = (
        f"True risk behind predicted risk ({mapping}): the mean, and the middle 50% and 90% of "
        "people. The dashed line is the prediction."
    )
    return Figure(caption, data, draw)


def _variants(sources: Sources) -> pd.DataFrame:
    """The cases that differ in their AUC, and in how the groups may be treated."""
    study, rows = sources.study, []
    usual = study.decision.model_dump(include={"tiers", "allow_no_screening"})
    for name, (population, economics, decision) in study.cases.items():
        comparable = (economics, decision.model_copy(update=usual)) == study.cases["base"][1:]
        if comparable and isinstance(source := population.risk_groups, Auc):
            changes = [f"{decision.tiers} tiers"] * bool(decision.tiers)
            changes += ["Nobody unscreened"] * (not decision.allow_no_screening)
            policies = sources.findings.rows[name]
            rows.append(
                {
                    "auc": source.auc,
                    "variant": ", ".join(changes) or "All groups",
                    "break_even_price": sources.findings.break_even(name),
                    "cost_difference": policies[EQUAL_QALY]["cost_difference_exact"],
                }
            )
    return pd.DataFrame(rows)


def price_by_auc(sources: Sources) -> Figure:
    data, economics = _variants(sources), sources.study.economics

    def draw(axes: Axes) -> None:
        titles = AUC | {"break_even_price": f"Break-even test price ({economics.currency})"}
        lines(axes, data, titles, "variant")
        guide(axes.axhline, economics.risk_test_cost, "--")

    caption = (
        "The price at which stratifying ties with the best uniform strategy. The dashed line is "
        "the test's price."
    )
    return Figure(caption, data, draw)


def cost_by_auc(sources: Sources) -> Figure:
    data, currency = _variants(sources), sources.study.economics.currency
    titles = AUC | {"cost_difference": f"More cost ({currency} per 1000 people)"}
    caption = "Total cost against the current policy, at equal QALYs."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "variant"))


def by_risk_and_auc(sources: Sources, variable: str) -> Figure:
    policy, title, caption = {
        "percent": (AT_WTP, "People (%)", "Predicted risk in the population, by AUC."),
        "colonoscopies": (
            EQUAL_QALY,
            "Colonoscopies (per 1000 people)",
            "Colonoscopies at equal QALYs, by predicted risk and AUC.",
        ),
    }[variable]
    groups = pd.concat(
        sources.groups(policy, name).assign(auc=f"{auc:.2f}")
        for name, auc in accuracies(sources.study).items()
    )
    groups = groups.assign(
        percent=100 * groups.weight, colonoscopies=groups.colonoscopies * groups.weight
    )
    data = groups.groupby(["auc", "crc_risk"], sort=False, as_index=False).agg(  # over any sexes
        {"strategy": " / ".join, variable: "sum", "weight": "sum"}
    )
    weight = data.pop("weight")
    data[variable] /= weight if variable == "colonoscopies" else 1
    titles = {"crc_risk": axis_title("crc_risk"), variable: title}
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "auc", points=False))
