"""Figures of the probabilistic sensitivity analysis, and of the calibration that it starts from."""

import pandas as pd
from matplotlib.axes import Axes

from stratascope.calibration.targets import LABELS
from stratascope.report.charts.sources import Sources
from stratascope.report.figure import (
    BLUE,
    DASHES,
    HEIGHT,
    ORANGE,
    PALETTE,
    Figure,
    guide,
    legend,
    lines,
    name_axis,
    number_axis,
)
from stratascope.report.findings import POLICY_LABELS

TORNADO = 10  # parameters
CONTENDERS = POLICY_LABELS | {"stratified": "Stratified", "best_uniform": "Another uniform"}
CURVES = {
    "incidence": "Cases (per 100,000 person-years)",
    "prevalence": "People with an adenoma (share)",
    "detected": "People with an adenoma found (share)",
}


def _by_wtp(sources: Sources) -> dict[str, str]:
    return {"wtp": f"Willingness to pay ({sources.study.economics.currency} per QALY)"}


def acceptability(sources: Sources) -> Figure:
    data = sources.table("acceptability").replace({"policy": CONTENDERS})
    titles = _by_wtp(sources) | {"probability": "Chance of being best (share of draws)"}
    caption = "Each policy's chance of the highest net benefit."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "policy", points=False))


def evpi(sources: Sources) -> Figure:
    data, currency = sources.table("evpi"), sources.study.economics.currency
    titles = _by_wtp(sources) | {"evpi": f"EVPI ({currency} per 1000 people)"}
    caption = "The value of perfect information for choosing the policy."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, points=False))


def tornado(sources: Sources) -> Figure:
    data, currency = sources.table("evppi"), sources.study.economics.currency
    swing = (data.gain_max - data.gain_min).astype(float)
    data = data.loc[swing.nlargest(TORNADO).index]

    def draw(axes: Axes) -> None:
        places = range(len(data))
        axes.use_sticky_edges = False
        axes.barh(places, swing[data.index], left=data.gain_min, color=BLUE)
        axes.plot(data.gain_at_high, places, "o", color=ORANGE)
        guide(axes.axvline)
        axes.invert_yaxis()
        name_axis(axes.yaxis, [str(name).replace("_", " ") for name in data.parameter])
        number_axis(axes.xaxis, f"Gain over best uniform\n({currency} per 1000 people)")

    caption = (
        "The least and the most that stratifying gains across each parameter's 95% range. "
        "The dot is the gain at the parameter's high end."
    )
    return Figure(caption, data, draw, (220, 22 * max(len(data), 1)))


def calibration(sources: Sources, target: str) -> Figure:
    """A curve for each sex and site that the targets tell apart."""
    fit = sources.table("calibration").query("target == @target")
    who, _, age = (part for _, part in fit.group.astype(str).str.rpartition(" ").items())
    data = pd.DataFrame({"group": who, "age": age, "Model": fit.model, "Target": fit.observed})
    ages = sorted(set(age), key=lambda band: float(band.partition("-")[0]))

    def draw(axes: Axes) -> None:
        keys = {}
        for i, (group, rows) in enumerate(data.groupby("group", sort=False)):
            places, colour = rows.age.map(ages.index), PALETTE[i % len(PALETTE)]
            (line,) = axes.plot(places, rows.Model, DASHES[i % len(DASHES)], color=colour)
            axes.plot(places, rows.Target, "o", color=colour)
            keys[str(group).capitalize() or "Everyone"] = line
        axes.set_ylim(bottom=0)
        name_axis(axes.xaxis, ages, "Age (years)", most=7)
        number_axis(axes.yaxis, CURVES[target])
        legend(axes, keys)

    caption = f"{LABELS[target]}, without screening. Lines are the model, and dots its targets."
    return Figure(caption, data.melt(["group", "age"], var_name="kind"), draw, (340, HEIGHT))
