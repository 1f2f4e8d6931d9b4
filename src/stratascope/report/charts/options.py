"""The cost-effectiveness plane."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from stratascope.report.figure import BLUE, GREEN, GREY, SKY, Figure, guide, number_axis
from stratascope.report.findings import Findings

COLUMNS = ["strategy", "qalys_gained_difference", "cost_difference", "status_within", "within"]


def plane(findings: Findings) -> Figure:
    study, choice = findings.study, findings.choice()
    data = pd.DataFrame(choice.rows)[[*COLUMNS, "recommended", "current"]]
    x, y, wtp = data.qalys_gained_difference, data.cost_difference, study.economics.wtp
    efficient, chosen = data.status_within == "frontier", choice.recommended or choice.current
    marks: dict[str, tuple[Any, dict[str, Any]]] = {
        "Over the limit": (~data.within, {"marker": "x", "color": "#b5b5b5", "ms": 4, "ls": ""}),
        "Other options": (
            data.within & ~efficient,
            {"marker": "o", "color": SKY, "ms": 4, "ls": ""},
        ),
        "Efficient options": (efficient, {"marker": "o", "color": BLUE, "ms": 5}),
        "Current policy": (
            data.current,
            {"marker": "s", "color": "black", "mfc": "none", "ms": 14, "ls": ""},
        ),
        "Recommended": (data.recommended, {"marker": "D", "color": GREEN, "ms": 9, "ls": ""}),
    }

    def draw(axes: Axes) -> None:
        keys = {}
        for name, (rows, style) in marks.items():
            if rows.any():
                (keys[name],) = axes.plot(x[rows], y[rows], lw=1.5, **style)
        axes.margins(0.08)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        through = chosen["qalys_gained_difference"], chosen["cost_difference"]
        threshold = f"{findings.money(wtp)} a {findings.health.name}"
        keys[threshold] = axes.axline(through, slope=wtp, color=GREY, ls="--", lw=1)
        guide(axes.axhline)
        guide(axes.axvline)
        against = "today" if choice.screens_today else "no screening"
        number_axis(axes.xaxis, f"{findings.health.benefit} over {against} (per 1000 people)")
        currency = textwrap.shorten(study.economics.currency, 20)
        number_axis(axes.yaxis, f"Extra cost ({currency} per 1000 people)")
        axes.legend(
            keys.values(), keys, loc="lower left", bbox_to_anchor=(-0.1, 1), ncols=2, borderpad=0
        )

    caption = (
        f"Each option's cost and health gain{findings.where(study.structures[0], ', in')}. The "
        "dashed line has the slope of your threshold: an option above it is worse value than the "
        "one that it passes through."
    )
    return Figure(caption, data, draw, (330, 250))
