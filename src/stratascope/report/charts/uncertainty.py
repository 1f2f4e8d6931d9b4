"""Figures of the probabilistic sensitivity analysis."""

import textwrap
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from stratascope.names import PER
from stratascope.report.figure import (
    BLUE,
    DASHES,
    ORANGE,
    PALETTE,
    Figure,
    guide,
    lines,
    name_axis,
    number_axis,
)
from stratascope.report.findings import Findings
from stratascope.report.parameters import parameter_words
from stratascope.study.wording import capital

TORNADO = 10  # parameters
CURVES = 6  # options, besides the recommended and the current one


def _wtp_title(findings: Findings) -> str:
    return f"Willingness to pay ({findings.study.economics.currency} per {findings.health.name})"


def _curves(
    findings: Findings, data: pd.DataFrame, column: str, title: str, caption: str
) -> Figure:
    """For the options that are most often best at some WTP."""
    choice = findings.choice()
    peaks = data.groupby("strategy", sort=False).probability_best.max()
    named = {row["strategy"] for row in (choice.recommended, choice.current) if row}
    named |= set(peaks[peaks > 0].nlargest(CURVES).index)
    shown = [row for row in choice.within if row["strategy"] in named]
    data = data.assign(expected_loss=data.expected_loss / PER)

    def draw(axes: Axes) -> None:
        for row, colour, dashes in zip(shown, cycle(PALETTE), cycle(DASHES), strict=False):
            curve, label = data[data.strategy == row["strategy"]], capital(row["schedule"])
            style: dict = {"color": colour, "lw": 3 if row["recommended"] else 1.5}
            axes.plot(curve.wtp, curve[column], dashes, label=textwrap.fill(label, 52), **style)
        guide(axes.axvline, findings.study.economics.wtp, ":")
        number_axis(axes.xaxis, _wtp_title(findings))
        number_axis(axes.yaxis, title)
        if column == "probability_best":
            axes.set_ylim(-0.03, 1.03)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        elif len(least := data.groupby("wtp").expected_loss.min()) and least.max() > 0:
            axes.set_ylim(0, 5 * least.max())  # poor options would flatten the rest
        if shown:
            axes.legend(loc="upper left", bbox_to_anchor=(-0.2, -0.22), fontsize=11)

    return Figure(f"{caption} The dotted line is your threshold.", data, draw)


def acceptability(findings: Findings) -> Figure:
    data = findings.results.table("option_acceptability")
    words = {row["strategy"]: row["schedule"] for row in findings.choice().rows}
    data = data.assign(policy=data.strategy.map(words), probability=data.probability_best)
    caption = "The leading options' chances of being the best, at each willingness to pay."
    return _curves(findings, data, "probability_best", "Chance of being best", caption)


def expected_loss(findings: Findings) -> Figure:
    data = findings.results.table("option_acceptability")
    title = f"Expected loss ({findings.study.economics.currency} a person)"
    caption = "What each loses on average against the best option of each draw. Lowest is best."
    return _curves(findings, data, "expected_loss", title, caption)


def evpi(findings: Findings) -> Figure:
    data, currency = findings.results.table("evpi"), findings.study.economics.currency
    shown = data.assign(evpi=data.evpi.fillna(0) / PER)
    titles = {"wtp": _wtp_title(findings), "evpi": f"Value ({currency} a person)"}
    caption = "What it would be worth to know every uncertain input before choosing."
    return Figure(caption, data, lambda axes: lines(axes, shown, titles, points=False))


def tornado(findings: Findings) -> Figure:
    study, data = findings.study, findings.results.table("evppi").dropna(subset="lead_max")
    data = data.loc[(data.lead_max - data.lead_min).nlargest(TORNADO).index]
    names = [capital(parameter_words(study, str(name))) for name in data.parameter]

    def draw(axes: Axes) -> None:
        places, swing = range(len(data)), (data.lead_max - data.lead_min) / PER
        axes.use_sticky_edges = False
        axes.barh(places, swing, 0.6, left=data.lead_min / PER, color=BLUE)
        axes.plot(data.lead_at_high / PER, places, "o", color=ORANGE)
        guide(axes.axvline)
        axes.invert_yaxis()
        wrapped = (textwrap.fill(name, 30, max_lines=3, placeholder="…") for name in names)
        name_axis(axes.yaxis, list(wrapped))
        axes.tick_params("y", labelsize=11)
        number_axis(axes.xaxis, f"Lead ({study.economics.currency} a person)")

    caption = (
        "The recommended option's lead over the best other one, across each input's 95% range. "
        "Below 0 the choice changes. The dot is the lead at the input's high end."
    )
    if data.empty:
        caption = "With no second option to choose, no input can change the choice."
    return Figure(caption, data, draw, (200, 42 * max(len(data), 1)))
