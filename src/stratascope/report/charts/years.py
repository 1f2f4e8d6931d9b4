"""Figures of a programme's calendar years, and of its limits."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from stratascope.inputs import at
from stratascope.names import BEST_WITHIN, NEVER_SCREENED, NO_SCREENING, PER, UNIFORM
from stratascope.report.figure import (
    BLUE,
    DASHES,
    GREEN,
    GREY,
    PURPLE,
    SKY,
    VERMILION,
    Figure,
    guide,
    legend,
    number_axis,
)
from stratascope.report.findings import POLICY_LABELS, Findings
from stratascope.report.limits import LIMITS
from stratascope.report.programme import counted, years_of
from stratascope.study.listing import NONE

CHOSEN = "Recommended"
TODAY, UNSCREENED = POLICY_LABELS[UNIFORM], POLICY_LABELS[NO_SCREENING]
NEVER = "Never screened"
COLOURS = {UNSCREENED: GREY, NEVER: GREY, TODAY: BLUE, CHOSEN: GREEN}
STYLES = {UNSCREENED: DASHES[-1], NEVER: DASHES[-1], TODAY: DASHES[0], CHOSEN: DASHES[1]}


def _years(findings: Findings, *figures: str, never: bool = True) -> pd.DataFrame:
    """With a past, `never` having screened takes the place of stopping."""
    names = {NEVER: NEVER_SCREENED} if never and findings.has_past else {UNSCREENED: NO_SCREENING}
    names[TODAY] = UNIFORM
    if (row := findings.choice().recommended) and not row["current"]:
        names[CHOSEN] = row["strategy"]
    rows = (row | {"policy": label} for label in names for row in years_of(findings, names[label]))
    return pd.DataFrame(rows)[["policy", "year", *figures]]


def _drawn(findings: Findings, data: pd.DataFrame) -> pd.DataFrame:
    """Without today's line where it would lie on that of no screening."""
    return data[data.policy != TODAY] if _is_first_programme(findings) else data


def _is_first_programme(findings: Findings) -> bool:
    return findings.study.decision.comparator == NONE and not findings.has_past


def _lines(axes: Axes, data: pd.DataFrame, figure: str, title: str) -> dict[str, Any]:
    keys = {}
    for policy, colour in COLOURS.items():
        if len(rows := data[data.policy == policy]):
            style = f"{STYLES[policy]}o" if len(rows) == 1 else STYLES[policy]
            (keys[policy],) = axes.plot(rows.year, rows[figure], style, color=colour)
    axes.update_datalim([(data.year.mean(), 0)])
    number_axis(axes.xaxis, "Year", whole=True)
    axes.xaxis.set_major_formatter("{x:.0f}")
    number_axis(axes.yaxis, title)
    return keys


def colonoscopies_by_year(findings: Findings) -> Figure:
    figure, programme = counted(findings), findings.study.programme
    assert programme
    data, capacity = _years(findings, figure), programme.capacity

    def draw(axes: Axes) -> None:
        keys = _lines(axes, _drawn(findings, data), figure, "Colonoscopies (a year)")
        if capacity:
            years = [year for year in programme.ahead if year >= min(capacity)]
            most = [at(capacity, year) for year in years]
            (keys["Capacity"],) = axes.step(years, most, where="mid", color=VERMILION, lw=1)
        legend(axes, keys)

    caption = "The programme's own colonoscopies in each year"
    if figure == "colonoscopies":
        caption += ", and one for each cancer with symptoms"
    return Figure(f"{caption}.", data, draw)


def budget_impact(findings: Findings) -> Figure:
    data, currency = _years(findings, "cost", never=False), findings.study.economics.currency
    data = data[data.year >= (findings.change_year or 0)].copy()
    others = {"over_no_screening": UNSCREENED, "over_current": TODAY}
    for column, other in others.items():
        data[column] = data.cost - data.year.map(data[data.policy == other].set_index("year").cost)

    words = {UNSCREENED: "stopping" if findings.can_stop else "no screening", TODAY: "today"}
    if _is_first_programme(findings):
        del others["over_current"]

    def draw(*panels: Axes) -> None:
        for axes, (column, other) in zip(panels, others.items(), strict=True):
            shown = data[~data.policy.isin([UNSCREENED, other])]
            shown = _drawn(findings, shown) if CHOSEN in set(shown.policy) else shown
            keys = _lines(axes, shown, column, f"Over {words[other]} ({currency} a year)")
            guide(axes.axhline)
            if other == UNSCREENED:
                legend(axes, keys)

    caption = "Budget impact: all costs, with cancer care and undiscounted. Below 0 is a saving."
    return Figure(caption, data, draw, (300, 170), panels=len(others))


def cancers_by_year(findings: Findings) -> Figure:
    data = _years(findings, "crc_cases", "crc_deaths")

    def draw(cases: Axes, deaths: Axes) -> None:
        legend(cases, _lines(cases, _drawn(findings, data), "crc_cases", "CRC cases (a year)"))
        _lines(deaths, _drawn(findings, data), "crc_deaths", "CRC deaths (a year)")

    return Figure("Cancers diagnosed, and deaths from them.", data, draw, (300, 170), panels=2)


def plans(findings: Findings) -> Figure:
    study = findings.study
    limits = study.programme.limits if study.programme else {}
    peaks = [f"peak_{figure}" for figure in limits]
    data = findings.results.table("plans")[["strategy", "role", "within", "gain", *peaks]].fillna(
        ""
    )
    marks = {
        "Within the limits": (data.within, ".", SKY, 6),
        "Beyond them": (~data.within, ".", "#b5b5b5", 6),
        "Best within": (data.role == BEST_WITHIN, "D", GREEN, 8),
        "Today": (data.strategy == study.decision.comparator, "X", PURPLE, 9),
    }

    def draw(*panels: Axes) -> None:
        for axes, figure in zip(panels, limits, strict=True):
            keys = {}
            for name, (rows, marker, colour, size) in marks.items():
                x, y = data[f"peak_{figure}"][rows], data.gain[rows] / PER
                (keys[name],) = axes.plot(x, y, marker, color=colour, ms=size)
            if len(levels := set(limits[figure].values())) == 1:
                guide(axes.axvline, levels.pop())
            number_axis(axes.xaxis, f"{LIMITS[figure].capitalize()} in the busiest year")
            number_axis(axes.yaxis, f"Gain ({study.economics.currency} a person)")
            if axes is panels[0]:
                legend(axes, keys)

    caption = "Each strategy's net benefit over the current policy, against what it needs."
    return Figure(caption, data, draw, (380, 240), len(limits))
