"""Figures of the population's risks, and of what a more accurate test is worth."""

from collections.abc import Iterator

import altair as alt
import numpy as np
import pandas as pd
import xarray as xr

from stratascope.economics.names import AT_WTP, EQUAL_QALY, TIE_PRICE
from stratascope.report.charts.policy import AXES, axis_title
from stratascope.report.figure import GREY, Figure, lines, number_axis
from stratascope.report.findings import Findings
from stratascope.risk.cohort import risk_groups
from stratascope.risk.copula import LEEWAY, TrueRisk, true_risk
from stratascope.study import Study
from stratascope.study.population import Auc, Population

RESHAPED = 0.001  # a smaller share is not worth a sentence
QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


def distributions(cube: xr.Dataset) -> Iterator[Figure]:
    for axis, other in (("crc_risk", "ccd_risk"), ("ccd_risk", "crc_risk")):
        if cube.sizes[axis] > 1:
            data = (
                (100 * cube["weight"].sum(other, skipna=False))
                .to_series()
                .rename("percent")
                .reset_index()
            )
            chart = (
                alt.Chart()
                .mark_bar(size=min(24, 280 / len(data)))
                .encode(
                    number_axis(alt.X, axis, axis_title(axis)).scale(domainMin=0),
                    alt.Y("percent:Q", title="People (%)"),
                )
            )
            yield Figure(f"distribution_of_{axis}", f"{AXES[axis]} in the population.", data, chart)


def _true_risk(study: Study, population: Population) -> TrueRisk:
    history = study.natural_history
    groups = risk_groups(population, history)
    return true_risk(groups, history.risk_variance, population.calibration_slope)


def mappings(study: Study) -> Iterator[str]:
    """Says where the copula was not enough."""
    titles: dict[str, tuple[str, Population]] = {}
    for name, case in study.cases.items():
        titles.setdefault(case.population.model_dump_json(), (name, case.population))
    for name, population in titles.values():
        if (risk := _true_risk(study, population)).shifted:
            yield (
                f"{study.case_title(name)}: the copula would put a group's true CRC risk "
                f"{risk.copula_error:.0%} off its predicted one, where we allow {LEEWAY:.0%}. "
                "So a mapping that keeps each group's mean is used instead."
            )
        if risk.reshaped > RESHAPED:
            yield (
                "The groups differ by more than the model's distribution of true risk allows, so "
                f"that distribution is changed for {risk.reshaped:.1%} of people."
            )


def copula(study: Study) -> Iterator[Figure]:
    groups = risk_groups(study.population, study.natural_history)
    if len(groups.crc_risk) < 2:
        return
    risk = _true_risk(study, study.population)
    bands = [
        np.interp(list(QUANTILES.values()), np.cumsum(row) - row / 2, risk.z)
        for row in risk.probability
    ]
    data = pd.DataFrame(bands, columns=list(QUANTILES)).assign(
        crc_risk=groups.crc_risk, mean=risk.mean
    )
    base = alt.Chart().encode(number_axis(alt.X, "crc_risk", axis_title("crc_risk")))
    title = "True CRC risk (× the mean)"
    chart = alt.layer(
        *(
            base.mark_area(opacity=0.2).encode(alt.Y(f"{low}:Q", title=title), y2=f"{high}:Q")
            for low, high in (("p05", "p95"), ("p25", "p75"))
        ),
        base.mark_line(color=GREY, strokeDash=[4, 3]).encode(y="crc_risk:Q"),
        base.mark_line().encode(y="mean:Q"),
    )
    mapping = "means kept" if risk.shifted else f"copula correlation {risk.correlation:.2f}"
    caption = (
        f"True risk behind predicted risk ({mapping}): the "
        "mean, and the middle 50% and 90% of people. The dashed line is the prediction."
    )
    yield Figure("copula", caption, data, chart)


def by_auc(findings: Findings, policy: pd.DataFrame) -> Iterator[Figure]:
    study, rows, groups = findings.study, [], []
    for name, case in study.cases.items():
        if (
            isinstance(source := case.population.risk_groups, Auc)
            and case.economics == study.economics
        ):
            decision, row = case.decision, findings.rows[name]
            changes = {
                f"{decision.tiers} tiers": decision.tiers,
                "Nobody unscreened": not decision.allow_no_screening,
            }
            variant = (
                ", ".join(label for label, applies in changes.items() if applies) or "All groups"
            )
            known = decision.model_copy(
                update={
                    "tiers": study.decision.tiers,
                    "allow_no_screening": study.decision.allow_no_screening,
                }
            )
            if known == study.decision:
                rows.append(
                    {"auc": source.auc, "variant": variant}
                    | {"break_even_price": row[AT_WTP][TIE_PRICE]}
                    | {"cost_difference": row[EQUAL_QALY]["cost_difference_exact"]}
                )
            if decision == study.decision:
                own = policy[(policy.scenario == name) & (policy.policy == EQUAL_QALY)]
                groups.append(own.assign(auc=f"{source.auc:.2f}", percent=100 * own.weight))
    data, currency = pd.DataFrame(rows), study.economics.currency
    if len(groups) < 2:
        return
    fee = study.economics.risk_test_cost
    price = lines(
        data,
        {
            "auc": "Accuracy of the risk test (AUC)",
            "break_even_price": f"Break-even test price ({currency})",
        },
        "variant",
    )
    price += alt.Chart().mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=alt.datum(fee))
    yield Figure(
        "price_by_auc",
        "The price at which stratifying ties with the best uniform strategy. The dashed line is "
        "the test's price.",
        data,
        price,
    )
    cost = lines(
        data,
        {
            "auc": "Accuracy of the risk test (AUC)",
            "cost_difference": f"More cost ({currency} per 1000 people)",
        },
        "variant",
    )
    yield Figure(
        "cost_by_auc", "Total cost against the current policy, at equal QALYs.", data, cost
    )
    for variable, title, caption in (
        ("percent", "People (%)", "Predicted risk in the population, by AUC."),
        (
            "colonoscopies",
            "Colonoscopies (per 1000 people)",
            "Colonoscopies at equal QALYs, by predicted risk and AUC.",
        ),
    ):
        table = pd.concat(groups)[["auc", "crc_risk", "strategy", variable]]
        yield Figure(
            f"{variable}_by_risk_and_auc",
            caption,
            table,
            lines(
                table, {"crc_risk": axis_title("crc_risk"), variable: title}, "auc", points=False
            ),
        )
