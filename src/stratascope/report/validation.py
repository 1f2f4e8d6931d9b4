"""The validation table as text, as a figure, and as the manual's page."""

import pandas as pd
from matplotlib.axes import Axes

from stratascope.report.figure import BLUE, VERMILION, Figure, guide, legend, name_axis, number_axis
from stratascope.report.templating import render


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def readable(table: pd.DataFrame) -> pd.DataFrame:
    text = table[["published", "low", "high", "model"]].map(_number)
    shown = table.assign(**text, match_from=text.low + " to " + text.high)
    return shown[["source", "quantity", "published", "match_from", "model", "basis", "verdict"]]


def tally(table: pd.DataFrame) -> str:
    misses = (table.verdict == "MISS").groupby(table.basis)
    counts = [f"{rows.sum()} of {len(rows)} {basis}" for basis, rows in misses]
    return f"The model misses {' and '.join(reversed(counts))} figures."


def sections(table: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """The misses and then the matches, each by source."""
    shown = readable(table)
    return {
        title: dict(list(shown[shown.verdict == verdict].groupby("source", sort=False)))
        for title, verdict in (("Misses", "MISS"), ("Matches", "match"))
    }


def markdown(table: pd.DataFrame) -> str:
    return render("validation.md", sections=sections(table), tally=tally(table))


def figure(table: pd.DataFrame) -> Figure:
    data, sources = (
        table.assign(ratio=table.model / table.published),
        table.source.unique().tolist(),
    )

    def draw(axes: Axes) -> None:
        keys = {}
        for verdict, marker, colour in (("match", "o", BLUE), ("MISS", "^", VERMILION)):
            rows = data[data.verdict == verdict]
            places = rows.source.map(sources.index)
            (keys[verdict],) = axes.plot(rows.ratio, places, marker, color=colour, fillstyle="none")
        guide(axes.axvline, 1)
        axes.set_ylim(len(sources) - 0.5, -0.5)
        name_axis(axes.yaxis, sources)
        number_axis(axes.xaxis, "Model / published (ratio)")
        legend(axes, keys)

    return Figure("Each comparison with outside evidence.", data, draw, (420, 30 * len(sources)))
