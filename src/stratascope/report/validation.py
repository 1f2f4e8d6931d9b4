"""The validation table as text, as a figure, and as the manual's page."""

import altair as alt
import pandas as pd

from stratascope.report.figure import BLUE, VERMILION, Figure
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
    verdicts = ["match", "MISS"]
    chart = (
        alt.Chart()
        .mark_point(size=50)
        .encode(
            alt.X("ratio:Q", title="Model / published (ratio)"),
            alt.Y("source:N", title=None, sort=None),
            alt.Color("verdict:N").scale(domain=verdicts, range=[BLUE, VERMILION]),
            alt.Shape("verdict:N").scale(domain=verdicts, range=["circle", "triangle"]),
        )
        .properties(height=alt.Step(30))
    )
    data = table.assign(ratio=table.model / table.published)
    return Figure("validation", "Each comparison with outside evidence.", data, chart)
