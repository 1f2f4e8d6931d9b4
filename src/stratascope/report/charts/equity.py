"""Health gained against inequality."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stratascope.names import is_open
from stratascope.report.equity import by_option, shortlist
from stratascope.report.figure import BLUE, GREEN, GREY, SKY, Figure, guide, number_axis
from stratascope.report.findings import Findings
from stratascope.report.options import in_short, marked

COLUMNS = ["strategy", "inequality_reduction", "net_health", "within", "recommended", "current"]
LONGEST = 110  # characters of an option's name in the key


def equity_plane(findings: Findings) -> Figure:
    shown = shortlist(findings)
    data = pd.DataFrame(by_option(findings).values())[COLUMNS]
    data["number"] = data.strategy.map({row["strategy"]: i for i, row in enumerate(shown, 1)})
    data = data.astype({"number": "Int64"})
    rest = data[data.number.isna() & ~data.current]

    def draw(axes: Axes) -> None:
        (today,) = axes.plot(0, 0, "s", color="black", mfc="none", ms=11, zorder=100)
        keys = [(today, "The current policy")]
        for number, row in enumerate(shown, 1):
            colour = GREEN if row["recommended"] else BLUE if is_open(row) else GREY
            x, y = row["inequality_reduction"], row["net_health"]
            axes.plot(x, y, "o", color=colour, mec="white", ms=17, zorder=3 + number)
            style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 11}
            axes.text(x, y, str(number), color="white", zorder=3.5 + number, **style)
            name = textwrap.shorten(in_short(row), LONGEST, placeholder=" ...")
            words = marked(row | {"schedule": name})
            key = Line2D([], [], marker="o", ls="", color=colour)
            keys.append((key, textwrap.fill(f"{number}  {words}", 50, subsequent_indent="    ")))
        axes.margins(0.12)
        if shown:  # options such as stopping would squeeze these into a corner
            axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        across, up = axes.get_xlim(), axes.get_ylim()
        in_view = rest.inequality_reduction.between(*across) & rest.net_health.between(*up)
        if in_view.any() or (len(rest) and not shown):
            (others,) = axes.plot(rest.inequality_reduction, rest.net_health, ".", color=SKY, ms=4)
            keys.append((others, "Other options, as far as they lie in view"))
        guide(axes.axhline)
        guide(axes.axvline)
        number_axis(axes.xaxis, f"Fall in inequality ({findings.health.years} per 1000 people)")
        number_axis(axes.yaxis, f"Net health ({findings.health.years} per 1000 people)")
        axes.legend(
            *zip(*keys, strict=True), loc="upper left", bbox_to_anchor=(-0.15, -0.14), borderpad=0
        )

    where = findings.where(findings.study.structures[0], ", in")
    caption = (
        f"Each option against the current policy{where}. Higher up, it gives more health in all. "
        "Further right, more of that goes to the worse off."
    )
    return Figure(caption, data, draw, (380, 320))
