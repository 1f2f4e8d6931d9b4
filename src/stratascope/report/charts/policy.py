"""Figures of who gets what, and of what that gains."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from stratascope.analysis.variables import label_of
from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    EQUAL_COST,
    PER,
    STRATIFIED,
    UNIFORM,
)
from stratascope.report.explorer import colours
from stratascope.report.figure import (
    BLUE,
    PALETTE,
    STRUCTURE_STYLES,
    Figure,
    guide,
    legend,
    lines,
    name_axis,
    number_axis,
)
from stratascope.report.findings import Findings
from stratascope.report.ladder import STEPS
from stratascope.study.cases import BASE
from stratascope.study.wording import capital, in_words, model_title, small

AXES = {"crc_risk": "Predicted CRC risk", "ccd_risk": "Competing-death risk"}
Z = 2  # standard errors in an error bar


def axis_title(axis: str) -> str:
    return f"{AXES[axis]} (× the mean)"


def policy_map(findings: Findings) -> Figure:
    cube, weight = findings.cube, findings.cube["weight"].to_numpy()
    intensity = np.tensordot(weight, cube["colonoscopies"].to_numpy(), weight.ndim) / PER
    names = cube["strategy"].to_numpy()
    words = [in_words(strategy) for strategy in findings.study.all_strategies]
    strategies = pd.DataFrame({"intensity": intensity, "schedule": words}, names)
    data = findings.groups(AT_WTP)[[*cube["weight"].dims, "weight", "strategy"]]
    data = data.join(strategies, on="strategy")
    used = data.sort_values("intensity").schedule.unique().tolist()
    weight = weight.reshape(-1, *weight.shape[-2:])  # a panel for each named group and sex
    whom = findings.study.population.audience.classes
    ranks = data.schedule.map(used.index).to_numpy().reshape(weight.shape)
    shades = colours(np.concatenate(ranks))

    def draw(*panels: Axes) -> None:
        for place, axes in enumerate(panels):
            image = np.array(list(map(to_rgb, shades)))[ranks[place].T]
            axes.imshow(image, origin="lower", aspect="auto", interpolation="none")
            x, y = np.nonzero(weight[place] > weight.max() / 100)
            sizes = 80 * weight[place, x, y] / weight.max()
            axes.scatter(x, y, sizes, "white", edgecolors="black", lw=0.3)
            if len(panels) > 1:
                axes.set_title(capital(whom[place]))
            for axis, name in zip((axes.xaxis, axes.yaxis), AXES, strict=True):
                name_axis(axis, [f"{risk:.3g}" for risk in cube[name].values], axis_title(name), 8)
        keys = [Patch(color=shade) for shade in shades]
        names = [textwrap.fill(words, 48) for words in used]
        panels[0].legend(keys, names, loc="upper left", bbox_to_anchor=(1, 1), borderaxespad=0.5)

    caption = "Each group's best schedule at your threshold. The dots show where people are."
    return Figure(caption, data, draw, (520, 380), len(weight))


def along_axis(findings: Findings, variable: str, axis: str) -> Figure:
    """Among people who follow their schedule."""
    study = findings.study
    stratified = findings.groups(EQUAL_COST)
    stratified = stratified if len(stratified) else findings.groups(AT_WTP)
    current = findings.cube[variable].sel(strategy=study.decision.comparator).to_numpy().ravel()
    both = pd.concat([stratified.assign(policy=UNIFORM, **{variable: current}), stratified])
    both["total"] = both.weight * both[variable]
    sums = both.groupby(["policy", axis], sort=False)[["total", "weight"]].sum()
    data = (sums.total / sums.weight).rename(variable).reset_index()
    data["policy"] = data.policy.map(findings.policy_labels)
    title = {
        "qalys_gained": f"{findings.health.benefit} (per 1000 people)",
        "cost": f"Cost ({study.economics.currency} per 1000 people)",
        "colonoscopies": "Colonoscopies (per 1000 people)",
    }[variable]
    titles = {axis: axis_title(axis), variable: title}
    caption = f"{label_of(variable, findings.health)}, by {small(AXES[axis])}."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "policy"))


def ladder(findings: Findings) -> Figure:
    data = findings.results.table("value").query("step != 'current'")[
        ["structure", "step", "gain", "gain_se"]
    ]
    data[["gain", "gain_se"]] /= PER
    steps, structures = list(data.step.unique()), list(data.structure.unique())

    def draw(axes: Axes) -> None:
        keys, height = {}, 0.8 / len(structures)
        for i, (structure, rows) in enumerate(data.groupby("structure", sort=False)):
            places = rows.step.map(steps.index) - 0.4 + (i + 0.5) * height
            colour, _ = STRUCTURE_STYLES[str(structure)]
            style = {"xerr": Z * rows.gain_se, "color": colour, "error_kw": {"lw": 1}}
            bars = axes.barh(places, rows.gain, height, **style)
            keys[model_title(str(structure))] = bars
            axes.bar_label(bars, [f"{gain:z,.0f}" for gain in rows.gain], padding=3)
        guide(axes.axvline)
        axes.margins(x=0.15)
        axes.set_ylim(len(steps) - 0.5, -0.5)
        name_axis(axes.yaxis, [textwrap.fill(STEPS[step], 18) for step in steps])
        number_axis(
            axes.xaxis, f"Gain in net benefit ({findings.study.economics.currency} a person)"
        )
        legend(axes, keys)

    caption = (
        "What each step gains over the one before it, after the price of its information. The "
        f"first is against the current policy. Bars are {Z} standard errors."
    )
    return Figure(caption, data, draw, (300, 24 * len(steps) * (1 + len(structures))))


def against_uniform(findings: Findings) -> Figure:
    shown = [p for p in (*STRATIFIED, BEST_UNIFORM, BY_FINDINGS) if p in findings.rows[BASE]]
    rows = (findings.exact(BASE, name) for name in shown)
    columns = [f"{f}_difference{twin}" for f in ("qalys", "cost") for twin in ("", "_se")]
    data = pd.DataFrame(rows)[["policy", *columns]].dropna(subset="cost_difference")
    data["policy"] = data.policy.map(findings.policy_labels)

    def draw(axes: Axes) -> None:
        keys = {}
        for row, colour, marker in zip(
            data.itertuples(index=False), PALETTE, "os^Dv", strict=False
        ):
            label, x, x_error, y, y_error = row
            bars = axes.errorbar(x, y, Z * y_error, Z * x_error, marker, color=colour, ms=8, lw=1)
            keys[label] = bars[0]
        guide(axes.axhline)
        guide(axes.axvline)
        number_axis(axes.xaxis, f"More {findings.health.amount} (per 1000 people)")
        number_axis(axes.yaxis, f"More cost ({findings.study.economics.currency} per 1000 people)")
        legend(axes, keys, 1)

    caption = f"Each policy against the current one, the origin. Bars are {Z} standard errors."
    return Figure(caption, data, draw)


def scenarios(findings: Findings) -> Figure:
    study = findings.study
    data = pd.DataFrame(
        {"scenario": name, "title": study.case_title(name)}
        | {column: rows[AT_WTP][column] / PER for column in ("gain", "gain_se")}
        for name, rows in findings.rows.items()
        if AT_WTP in rows
    )

    def draw(axes: Axes) -> None:
        axes.barh(data.index, data.gain, xerr=Z * data.gain_se, color=BLUE, error_kw={"lw": 1})
        guide(axes.axvline)
        axes.set_ylim(len(data) - 0.5, -0.5)
        name_axis(axes.yaxis, data.title)
        number_axis(axes.xaxis, f"Net benefit ({study.economics.currency} a person)")

    below = findings.below_risk_test(BASE)
    caption = f"What stratifying gains over {below}, after the risk test."
    return Figure(caption, data, draw, (280, 20 * len(data)))


def simple_policies(findings: Findings) -> Figure:
    kinds = {"Schedules, by both risks": "simple_policies", "Tiers of CRC risk": "risk_tiers"}
    tables = {kind: findings.results.table(name) for kind, name in kinds.items()}
    data = pd.concat(
        pd.DataFrame({"k": rows.iloc[:, 0], "policy": kind, "percent_kept": 100 * rows.share_kept})
        for kind, rows in tables.items()
    )
    titles = {"k": "Schedules or tiers (number)", "percent_kept": "Gain kept (%)"}
    caption = "How much of the gain from stratifying a simple policy keeps."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "policy"))
