"""The figure of surveillance rules."""

from itertools import cycle
from typing import Any

from matplotlib.axes import Axes

from stratascope.names import CURRENT, GUIDELINE
from stratascope.report.figure import GREY, PALETTE, Figure, number_axis
from stratascope.report.findings import Findings
from stratascope.report.rules import role_words
from stratascope.study.wording import model_title


def frontier(findings: Findings) -> Figure:
    columns = ["structure", "strategy", "role", "chosen_in", "colonoscopies", "qalys_gained"]
    data = findings.results.table("rules")[[*columns, "efficient"]].fillna("")

    def draw(*panels: Axes) -> None:
        keys = {}
        for axes, (structure, rows) in zip(
            panels, data.groupby("structure", sort=False), strict=True
        ):
            line = rows[rows.efficient].sort_values("colonoscopies")
            axes.plot(rows.colonoscopies, rows.qalys_gained, ".", color="#b5b5b5", ms=5)
            (keys["Frontier"],) = axes.plot(line.colonoscopies, line.qalys_gained, color=GREY, lw=1)
            marked = rows[rows.role != ""]
            styles = zip(cycle(PALETTE[:-1]), cycle("os^vD"), strict=False)
            for row, (colour, marker) in zip(marked.to_dict("records"), styles, strict=False):
                style: dict[str, Any] = {"color": colour, "marker": marker, "ms": 8, "ls": ""}
                if row["role"] == CURRENT:
                    style |= {"color": "black", "marker": "X", "zorder": 3}
                elif row["role"] == GUIDELINE:
                    style |= {"fillstyle": "none", "mew": 1.5}
                (keys[role_words(findings, row)],) = axes.plot(
                    row["colonoscopies"], row["qalys_gained"], **style
                )
            # Around the marked rules: the cheapest schedules would crowd them into a corner.
            left, right = 0.75 * marked.colonoscopies.min(), 1.15 * marked.colonoscopies.max()
            shown = rows.qalys_gained[rows.efficient & (rows.colonoscopies <= right)]
            low, high = marked.qalys_gained.min(), max(marked.qalys_gained.max(), shown.max())
            margin = 0.15 * (high - low) or 1
            title = model_title(str(structure))
            axes.set(xlim=(left, right), ylim=(low - margin, high + margin), title=title)
            number_axis(axes.xaxis, "Colonoscopies (per 1000 people)")
            number_axis(axes.yaxis, f"{findings.health.benefit} (per 1000 people)")
        panels[-1].legend(
            keys.values(),
            keys,
            loc="upper center",
            bbox_to_anchor=(0.45, -0.22),
            ncols=1,
            columnspacing=0.5,
            handletextpad=0.2,
        )

    caption = (
        f"{findings.health.amount} against colonoscopies, if everyone gets one rule. Grey dots are "
        "other strategies."
    )
    return Figure(caption, data, draw, (380, 240), data.structure.nunique())
