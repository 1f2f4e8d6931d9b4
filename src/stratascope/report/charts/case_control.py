"""Figures of the case-control analysis."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from stratascope.estimators.case_control import CaseControlResult
from stratascope.report.figure import PALETTE, Figure, guide, legend, lines, name_axis

SIZE = 480, 220


def figures(result: CaseControlResult) -> dict[str, Figure]:
    found = {"case_control_odds_ratios": _odds_ratios(result)}
    return found | ({"case_control_rates": _rates(result)} if len(result.cumulative) else {})


def _odds_ratios(result: CaseControlResult) -> Figure:
    data = result.odds_ratios
    data = data.assign(ages="Ages " + data.from_age.astype(str) + "-" + data.to_age.astype(str))
    ratios = data[["corrected", "corrected_low", "corrected_high"]].to_numpy()
    # An interval that is all but unbounded would squeeze the rest flat.
    low, high = np.log2(np.clip([ratios.min(), ratios.max()], 2**-6, 2**6))
    ticks = [2.0**power for power in range(min(int(low // 1), -1), max(int(high // 1), 0) + 2)]
    periods, bands = data.days.unique().tolist(), data.ages.unique().tolist()

    def draw(*panels: Axes) -> None:
        keys = {}
        for axes, (outcome, rows) in zip(panels, data.groupby("outcome", sort=False), strict=True):
            for band, aged in rows.groupby("ages", sort=False):
                i = bands.index(band)
                x = aged.days.map(periods.index) + 0.6 * ((i + 0.5) / len(bands) - 0.5)
                colour = PALETTE[i % len(PALETTE)]
                ends = np.clip([aged.corrected_low, aged.corrected_high], ticks[0], ticks[-1])
                axes.vlines(x, ends[0], ends[1], colour, linewidth=1)
                (keys[band],) = axes.plot(x, aged.corrected, "o", color=colour)
            guide(axes.axhline, 1, "--")
            axes.set(yscale="log", ylim=(ticks[0], ticks[-1]))
            axes.minorticks_off()
            axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
            axes.set_ylabel("Corrected odds ratio (log scale)")
            axes.set_title(outcome, loc="right", fontweight="bold")
            name_axis(axes.xaxis, periods, "Time since the last test (days)")
        legend(panels[0], keys, 3)
        _footnote(panels[-1], result.notes[0])

    caption = (
        "Odds of colorectal cancer by time since the last test, corrected for self-selection, "
        f"with 95% intervals. {result.notes[0]}"
    )
    return Figure(caption, data, draw, SIZE, data.outcome.nunique())


def _rates(result: CaseControlResult) -> Figure:
    names = {"rate_without": "Without the programme", "rate_with": "Tested in every round"}
    data = (
        result.by_age.dropna(subset="rate_without")
        .rename(columns=names)
        .melt(["outcome", "age"], list(names.values()), "programme", "rate_per_100000")
    )
    source = f"Population rates: {result.rates_source}."

    def draw(*panels: Axes) -> None:
        titles = {"age": "Age (years)", "rate_per_100000": "Cases per 100,000 person-years"}
        for axes, (outcome, rows) in zip(panels, data.groupby("outcome", sort=False), strict=True):
            lines(axes, rows, titles, "programme")
            axes.set_title(outcome, loc="right", fontweight="bold")
        _footnote(panels[-1], source)

    caption = f"Incidence by age with and without the programme. {source}"
    return Figure(caption, data, draw, SIZE, data.outcome.nunique())


def _footnote(axes: Axes, text: str) -> None:
    axes.text(0, -0.24, textwrap.fill(text, 90), transform=axes.transAxes, va="top", fontsize=11)
