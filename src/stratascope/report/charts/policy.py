"""Figures of who gets what, and of what that gains."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from stratascope.economics.menu import menu
from stratascope.economics.names import AT_WTP, BEST_UNIFORM, EQUAL_COST, STRATIFIED
from stratascope.economics.resampling import Samples
from stratascope.economics.variables import HEADLINE, PER
from stratascope.report.explorer import colours, intensity
from stratascope.report.figure import Figure, lines, number_axis, zero_line
from stratascope.report.findings import POLICY_LABELS, Findings
from stratascope.study import Study
from stratascope.study.schema import BASE

AXES = {"crc_risk": "Predicted CRC risk", "ccd_risk": "Competing-death risk"}
MORE_QALYS = "More QALYs (per 1000 people)"
Z = 2  # standard errors in an error bar


def axis_title(axis: str) -> str:
    return f"{AXES[axis]} (× the mean)"


def chosen(policy: pd.DataFrame, name: str) -> pd.DataFrame:
    return policy[(policy.scenario == BASE) & (policy.policy == name)]


def policy_map(samples: Samples, policy: pd.DataFrame) -> Figure:
    data = chosen(policy, AT_WTP)[["crc_risk", "ccd_risk", "weight", "strategy"]]
    cube = samples.cube
    strategies = pd.DataFrame(
        {"intensity": intensity(samples), "schedule": cube["schedule"]}, cube["strategy"].to_numpy()
    )
    data = data.join(strategies, on="strategy")
    used = data.sort_values("intensity").schedule.unique().tolist()
    ranks = data.schedule.map(used.index).to_numpy().reshape(cube["weight"].shape)
    grid = alt.Chart().encode(
        alt.X("crc_risk:O", title=axis_title("crc_risk")).axis(
            labelAngle=0, labelOverlap="greedy", labelSeparation=12, format=".3~g", ticks=False
        ),
        alt.Y("ccd_risk:O", title=axis_title("ccd_risk"), sort="descending").axis(
            labelOverlap=True, format=".3~g"
        ),
    )
    cells = grid.mark_rect().encode(
        alt.Color("schedule:N")
        .scale(domain=used, range=colours(ranks))
        .legend(orient="bottom", columns=2, symbolLimit=0, symbolType="square", symbolSize=200)
    )
    people = grid.mark_circle(color="white", stroke="black", strokeWidth=0.3, opacity=0.9).encode(
        alt.Size("weight:Q")
        .scale(range=[0, 90])
        .legend(title="Share of people", format=".1%", tickCount=2)
    )
    caption = "Each group's best schedule at the study's WTP."
    return Figure("policy_map", caption, data, (cells + people).properties(width=520, height=300))


def along_the_axes(samples: Samples, policy: pd.DataFrame, study: Study) -> Iterator[Figure]:
    """Among people who follow their schedule."""
    name = EQUAL_COST if len(chosen(policy, EQUAL_COST)) else AT_WTP
    stratified = chosen(policy, name)
    comparator = menu(samples.cube, study.decision, study.all_strategies).comparator
    uniform = stratified.assign(**dict(zip(HEADLINE, samples.mean[..., comparator], strict=False)))
    both = pd.concat([uniform.assign(policy="uniform"), stratified])
    titles = {
        "qalys_gained": "QALYs gained (per 1000 people)",
        "cost": f"Cost ({study.economics.currency} per 1000 people)",
        "colonoscopies": "Colonoscopies (per 1000 people)",
    }
    for axis in AXES:
        if both[axis].nunique() < 2:
            continue
        for variable, title in titles.items():
            sums = (
                both.assign(total=both.weight * both[variable])
                .groupby(["policy", axis], sort=False)[["total", "weight"]]
                .sum()
            )
            data = (sums.total / sums.weight).rename(variable).reset_index()
            data["policy"] = data.policy.map(POLICY_LABELS)
            chart = lines(data, {axis: axis_title(axis), variable: title}, "policy")
            caption = f"{HEADLINE[variable].label}, by {AXES[axis][0].lower()}{AXES[axis][1:]}."
            yield Figure(f"{variable}_by_{axis}", caption, data, chart)


def _with_bars(data: pd.DataFrame, *figures: str) -> pd.DataFrame:
    for name in figures:
        data[f"{name}_low"], data[f"{name}_high"] = (
            data[name] + sign * Z * data[f"{name}_se"] for sign in (-1, 1)
        )
    return data


def against_uniform(findings: Findings) -> Figure:
    figures = ("qalys_difference", "cost_difference")
    rows = pd.DataFrame(findings.exact(BASE, name) for name in (*STRATIFIED, BEST_UNIFORM))
    rows = rows.dropna(subset=list(figures))
    data = _with_bars(
        rows[["policy", *(f + twin for f in figures for twin in ("", "_se"))]].copy(), *figures
    )
    data["policy"] = data.policy.map(POLICY_LABELS)
    x = number_axis(alt.X, "qalys_difference", MORE_QALYS)
    y = number_axis(
        alt.Y, "cost_difference", f"More cost ({findings.study.economics.currency} per 1000 people)"
    )
    # With one domain, colour and shape share a legend.
    key: dict = {
        "legend": alt.Legend(direction="vertical"),
        "scale": alt.Scale(domain=list(data.policy)),
    }
    base = alt.Chart().encode(alt.Color("policy:N", **key))
    chart = alt.layer(
        zero_line("x"),
        zero_line("y"),
        base.mark_point(filled=True, size=90, opacity=1).encode(x, y, alt.Shape("policy:N", **key)),
        base.mark_rule().encode(y, x="qalys_difference_low:Q", x2="qalys_difference_high:Q"),
        base.mark_rule().encode(x, y="cost_difference_low:Q", y2="cost_difference_high:Q"),
    )
    caption = f"Each policy against the current one, the origin. Bars are {Z} standard errors."
    return Figure("against_uniform", caption, data, chart)


def by_scenario(findings: Findings) -> Iterator[Figure]:
    study = findings.study
    data = pd.DataFrame(
        {"scenario": name, "title": study.case_title(name)}
        | {column: rows[AT_WTP][column] / PER for column in ("gain", "gain_se")}
        for name, rows in findings.rows.items()
    )
    if len(data) < 2:
        return
    data = _with_bars(data, "gain")
    # Two scenarios may share a title.
    data.loc[data.title.duplicated(), "title"] += " (" + data.scenario + ")"
    y = alt.Y("title:N", title=None).scale(domain=data.title.tolist())
    x = number_axis(alt.X, "gain", f"Net benefit ({study.economics.currency} a person)")
    bars = alt.Chart().mark_bar().encode(x, y)
    errors = alt.Chart().mark_rule(color="black").encode(y, x="gain_low:Q", x2="gain_high:Q")
    yield Figure(
        "scenarios",
        "What stratifying gains over the best uniform strategy, after the risk test, by scenario.",
        data,
        (bars + errors + zero_line("x")).properties(width=280, height=alt.Step(20)),
    )


def simple_policies(schedules: pd.DataFrame, tiers: pd.DataFrame) -> Figure:
    kinds = {
        "Schedules, by both risks": schedules.rename(columns={"schedules": "k"}),
        "Tiers of CRC risk": tiers.rename(columns={"tiers": "k"}),
    }
    data = pd.concat(
        table[["k", "share_kept"]].assign(policy=kind) for kind, table in kinds.items()
    )
    data["percent_kept"] = 100 * data.pop("share_kept")
    chart = lines(
        data, {"k": "Schedules or tiers (number)", "percent_kept": "Gain kept (%)"}, "policy"
    )
    return Figure(
        "simple_policies",
        "How much of the gain from stratifying a simple policy keeps.",
        data,
        chart,
    )
