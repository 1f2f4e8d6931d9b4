"""Figures of test sensitivity and entry into the preclinical state, by age."""

import altair as alt

from stratascope.estimators.sojourn import SojournResult
from stratascope.report.figure import Figure

BAND = "Posterior median, and 95% credible band at each age."


def figures(result: SojournResult) -> list[Figure]:
    return [
        _by_age(
            result,
            "sensitivity",
            f"The chance that a screen finds a preclinical cancer. {BAND}",
            alt.Y(title="Sensitivity (%)").axis(format=".0%").scale(domain=[0, 1]),
        ),
        _by_age(
            result,
            "transition",
            f"Entry into the preclinical state, per year of age. {BAND}",
            alt.Y(title="Become preclinical (% a year)").axis(format="~%"),
        ),
    ]


def _by_age(result: SojournResult, quantity: str, caption: str, y: alt.Y) -> Figure:
    """A panel for each group, since the bands are wide enough to hide each other."""
    data = result.curves[result.curves.quantity == quantity].drop(columns="quantity")
    age = alt.X("age:Q", title="Age (years)").scale(zero=False, nice=False)
    base = alt.Chart().encode(age.axis(tickMinStep=1, format="d"))
    band = base.mark_area(opacity=0.25).encode(y.field("low").type("quantitative"), y2="high:Q")
    line = base.mark_line().encode(y.field("median").type("quantitative"))
    panels = alt.Facet("group:N", title=None, sort=list(data.group.unique()))
    chart = alt.layer(band, line, data=alt.NamedData("figure")).facet(panels, columns=2)
    return Figure(f"sojourn_{quantity}", caption, data, chart)
