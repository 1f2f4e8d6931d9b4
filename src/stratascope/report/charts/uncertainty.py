"""Figures of the probabilistic sensitivity analysis."""

from matplotlib.axes import Axes

from stratascope.report.figure import (
    BLUE,
    ORANGE,
    Figure,
    guide,
    lines,
    name_axis,
    number_axis,
)
from stratascope.report.findings import POLICY_LABELS, Findings

TORNADO = 10  # parameters
CONTENDERS = POLICY_LABELS | {"stratified": "Stratified", "best_uniform": "Another uniform"}


def _by_wtp(findings: Findings) -> dict[str, str]:
    return {"wtp": f"Willingness to pay ({findings.study.economics.currency} per QALY)"}


def acceptability(findings: Findings) -> Figure:
    data = findings.results.table("acceptability").replace({"policy": CONTENDERS})
    titles = _by_wtp(findings) | {"probability": "Chance of being best (share of draws)"}
    caption = "Each policy's chance of the highest net benefit."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, "policy", points=False))


def evpi(findings: Findings) -> Figure:
    data, currency = findings.results.table("evpi"), findings.study.economics.currency
    titles = _by_wtp(findings) | {"evpi": f"EVPI ({currency} per 1000 people)"}
    caption = "The value of perfect information for choosing the policy."
    return Figure(caption, data, lambda axes: lines(axes, data, titles, points=False))


def tornado(findings: Findings) -> Figure:
    data, currency = findings.results.table("evppi"), findings.study.economics.currency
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
        number_axis(axes.xaxis, f"Gain from the risk test\n({currency} per 1000 people)")

    caption = (
        "The least and the most that stratifying gains across each parameter's 95% range. "
        "The dot is the gain at the parameter's high end."
    )
    return Figure(caption, data, draw, (220, 22 * max(len(data), 1)))
