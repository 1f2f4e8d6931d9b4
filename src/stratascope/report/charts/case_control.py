"""Figures of the case-control analysis."""

import textwrap
from typing import Any

import altair as alt
import numpy as np

from stratascope.estimators.case_control import CaseControlResult
from stratascope.report.figure import BLUE, GREY, Figure


def figures(result: CaseControlResult) -> list[Figure]:
    return [odds_ratio_figure(result), *([rates_figure(result)] if len(result.cumulative) else [])]


def odds_ratio_figure(result: CaseControlResult) -> Figure:
    data = result.odds_ratios
    data = data.assign(ages="Ages " + data.from_age.astype(str) + "-" + data.to_age.astype(str))
    ratios = data[["corrected", "corrected_low", "corrected_high"]].to_numpy()
    # An interval that is all but unbounded would squeeze the rest flat.
    low, high = np.log2(np.clip([ratios.min(), ratios.max()], 2**-6, 2**6))
    ticks = [2.0**power for power in range(min(int(low // 1), -1), max(int(high // 1), 0) + 2)]
    scale = alt.Scale(type="log", domain=[ticks[0], ticks[-1]], nice=False, clamp=True)
    axis = alt.Axis(values=ticks, format="~g", title="Corrected odds ratio (log scale)")
    marks = alt.Chart().encode(
        x=alt.X(
            "days:N", sort=list(data.days.unique()), title="Time since the last test (days)"
        ).axis(labelAngle=0),
        xOffset="ages:N",
        color=alt.Color("ages:N").legend(columns=4, symbolType="circle"),
    )
    chart = alt.layer(
        alt.Chart().mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=alt.datum(1)),
        marks.mark_rule().encode(
            y=alt.Y("corrected_low:Q", scale=scale, axis=axis), y2="corrected_high:Q"
        ),
        marks.mark_circle(size=45, opacity=1).encode(y=alt.Y("corrected:Q", axis=axis)),
    )
    return Figure(
        "case_control_odds_ratios",
        "Odds of colorectal cancer by time since the last test, corrected for self-selection, "
        f"with 95% intervals. {result.notes[0]}",
        data,
        _by_outcome(chart, result.notes[0]),
    )


def rates_figure(result: CaseControlResult) -> Figure:
    names = {"rate_without": "Without the programme", "rate_with": "Tested in every round"}
    data = (
        result.by_age.dropna(subset="rate_without")
        .rename(columns=names)
        .melt(["outcome", "age"], list(names.values()), "programme", "rate_per_100000")
    )
    lines = (
        alt.Chart()
        .mark_line(point=True)
        .encode(
            x=alt.X("age:Q", title="Age (years)").scale(zero=False, nice=False).axis(format="d"),
            y=alt.Y("rate_per_100000:Q", title="Cases per 100,000 person-years"),
            color=alt.Color("programme:N").scale(domain=list(names.values()), range=[GREY, BLUE]),
        )
    )
    source = f"Population rates: {result.rates_source}."
    return Figure(
        "case_control_rates",
        f"Incidence by age with and without the programme. {source}",
        data,
        _by_outcome(lines, source).resolve_scale(y="independent"),
    )


def _by_outcome(chart: Any, footnote: str) -> alt.FacetChart:
    header = alt.Header(title=None, labelOrient="top", labelFontWeight="bold")
    footer = alt.Title(
        textwrap.wrap(footnote, 90), orient="bottom", fontSize=11, fontWeight="normal", offset=12
    )
    panels = chart.properties(width=440, height=220).facet(
        row=alt.Row("outcome:N", sort=None, header=header), data=alt.NamedData("figure")
    )
    return panels.resolve_axis(x="independent").properties(title=footer)
