"""Figures of the probabilistic sensitivity analysis, and of the calibration that it starts from."""

from matplotlib.axes import Axes

from stratascope.report.charts.sources import Sources
from stratascope.report.figure import (
    BLUE,
    HEIGHT,
    ORANGE,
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
    swing = (data.gain_at_high - data.gain_at_low).astype(float)
    data = data.loc[swing.abs().nlargest(TORNADO).index]

    def draw(axes: Axes) -> None:
        places = range(len(data))
        axes.barh(places, swing[data.index], left=data.gain_at_low, color=BLUE)
        axes.plot(data.gain_at_high, places, "o", color=ORANGE)
        guide(axes.axvline)
        axes.use_sticky_edges = False
        axes.invert_yaxis()
        name_axis(axes.yaxis, [str(name).replace("_", " ") for name in data.parameter])
        number_axis(axes.xaxis, f"Gain over best uniform\n({currency} per 1000 people)")

    caption = "What stratifying gains across each parameter's 95% range. The dot is the high end."
    return Figure(caption, data, draw, (220, 22 * max(len(data), 1)))


def calibration(sources: Sources, target: str) -> Figure:
    fit = sources.table("calibration")
    names = {"group": "age", "observed": "Target", "model": "Model"}
    rows = fit[fit.target == target].rename(columns=names).reset_index(drop=True)

    def draw(axes: Axes) -> None:
        (model,) = axes.plot(rows.Model, color=BLUE)
        (observed,) = axes.plot(rows.Target, "o", color=ORANGE)
        axes.set_ylim(bottom=0)
        name_axis(axes.xaxis, rows.age, "Age (years)", most=7)
        number_axis(axes.yaxis, CURVES[target])
        legend(axes, {"Model": model, "Target": observed})

    data = rows.melt("age", ["Model", "Target"], "kind")
    return Figure(f"The fit to {target} without screening.", data, draw, (340, HEIGHT))
