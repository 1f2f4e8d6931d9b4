"""What every figure shares: its look, and being saved as SVG beside its data."""

from pathlib import Path
from typing import Any, NamedTuple

import altair as alt
import pandas as pd
import vl_convert

from stratascope.files import write_text
from stratascope.storage.csv import write_csv

# Okabe and Ito's colours, which colour-blind readers can tell apart
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
WIDTH, HEIGHT = 300, 220  # of one panel: still readable when scaled to a phone
# Text is laid out with vl-convert's Liberation Sans, which has Arial's widths.
CONFIG = {
    "font": "Arial, Liberation Sans, Helvetica, sans-serif",
    "background": "white",
    "view": {"continuousWidth": WIDTH, "continuousHeight": HEIGHT, "stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "gridColor": "#eee",
        "labelLimit": 0,
    },
    "legend": {"orient": "top", "title": None, "labelFontSize": 12, "labelLimit": 0},
    "header": {"labelFontSize": 13, "titleFontSize": 13, "labelLimit": 0},
    "range": {"category": list(PALETTE)},
    "mark": {"color": BLUE},
}


class Figure(NamedTuple):
    name: str
    """Of its files."""
    caption: str
    data: pd.DataFrame
    chart: Any
    """An Altair chart, built on `alt.Chart()` with no data of its own."""

    def svg(self) -> str:
        spec = self.chart.properties(data=alt.NamedData("figure")).to_dict(validate=False)
        rows = self.data.astype(object).where(self.data.notna(), None).to_dict("records")
        spec |= {"config": CONFIG, "datasets": {"figure": rows}}
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])

    def save(self, folder: Path) -> str:
        """Write NAME.svg and NAME.csv, and return the SVG."""
        write_text(folder / f"{self.name}.svg", svg := self.svg())
        write_csv(self.data, folder / f"{self.name}.csv")
        return svg


def number_axis(channel: Any, field: str, title: str | list[str]) -> Any:
    """With few ticks, and thousands and millions as k and M."""
    short = "abs(datum.value) >= 1e4 ? format(datum.value, '~s') : format(datum.value, ',~g')"
    return channel(f"{field}:Q", title=title).axis(labelExpr=short, tickCount=5)


def lines(data: pd.DataFrame, titles: dict[str, str], by: str = "", points: bool = True) -> Any:
    """`titles` names the x and the y column. Lines differ in their dashes as well as in colour."""
    x, y = titles.items()
    base = alt.Chart().encode(number_axis(alt.X, *x).scale(zero=False), number_axis(alt.Y, *y))
    line = base.mark_line()
    if by:
        order = data[by].unique().tolist()
        legend = alt.Legend(symbolType="stroke", symbolSize=400, columns=2 if len(order) < 5 else 5)
        base = base.encode(alt.Color(f"{by}:N", legend=legend).scale(domain=order))
        line = base.mark_line().encode(alt.StrokeDash(f"{by}:N", legend=legend).scale(domain=order))
    return alt.layer(line, *([base.mark_circle(size=16, opacity=1)] if points else []))


def zero_line(channel: str) -> alt.Chart:
    return alt.Chart().mark_rule(color=GREY).encode(**{channel: alt.datum(0)})
