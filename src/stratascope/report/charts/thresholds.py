"""One-way and two-way analyses."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from stratascope.names import PER
from stratascope.report.figure import STRUCTURE_STYLES, Figure, guide, legend, number_axis
from stratascope.report.findings import Findings
from stratascope.report.input_names import SHARE
from stratascope.report.parameters import MONEY, varied_words
from stratascope.report.thresholds import sides
from stratascope.study.thresholds import Range
from stratascope.study.wording import capital, model_title

Z = 2  # standard errors in a band
WINS, LOSES = "#bfe3d6", "#f2f2f2"


def _input_axis(findings: Findings, axis: Axis, varied: Range) -> None:
    words, unit = varied_words(findings.study, varied)
    currency = f" ({findings.study.economics.currency})" if unit == MONEY else ""
    number_axis(axis, textwrap.fill(capital(words.removeprefix("the ")) + currency, 38))
    if unit == SHARE:
        axis.set_major_formatter(PercentFormatter(1, decimals=None))


def _sides(findings: Findings, name: str) -> list[str]:
    return list(sides(findings.study, findings.study.thresholds[name]).values())


def one_way(findings: Findings, name: str) -> Figure:
    study, curves = findings.study, findings.results.table("threshold_curves")
    data = curves[(curves["name"] == name) & curves.by_value.isna()].drop(columns="by_value")
    data[["gain", "gain_se"]] /= PER
    ties = {row["structure"]: row for row in findings.table("thresholds") if row["name"] == name}

    def draw(axes: Axes) -> None:
        keys = {}
        for structure, tie in ties.items():
            rows, (colour, dashes) = data[data.structure == structure], STRUCTURE_STYLES[structure]
            low, high = (rows.gain + sign * Z * rows.gain_se for sign in (-1, 1))
            axes.fill_between(rows.value, low, high, color=colour, alpha=0.2, lw=0)
            # The line goes through the ties, which lie between the grid's values.
            meets = [(float(value), 0) for value in (tie["value"], *tie["other_values"].split())]
            points = sorted(
                p for p in (*zip(rows.value, rows.gain, strict=True), *meets) if np.isfinite(p[0])
            )
            (line,) = axes.plot(*zip(*points, strict=True), dashes, color=colour)
            keys[model_title(structure)] = line
            axes.plot(tie["value"], 0, "o", color=colour, ms=7)
        guide(axes.axhline)
        if tie["low"] <= tie["own_value"] <= tie["high"]:
            guide(axes.axvline, tie["own_value"], ":")
        _input_axis(findings, axes.xaxis, study.thresholds[name])
        number_axis(axes.yaxis, f"Gain ({study.economics.currency} a person)")
        if len(keys) > 1:
            legend(axes, keys)

    caption = (
        "What {} gains over {}, in net benefit. The band is {} standard errors. Any dot marks a "
        "tie, and any dotted line the study's own value."
    )
    option, against = _sides(findings, name)
    return Figure(caption.format(option, against.rstrip(","), Z), data, draw)


def two_way(findings: Findings, name: str) -> Figure:
    study, curves = findings.study, findings.results.table("threshold_curves")
    data = curves[(curves["name"] == name) & curves.by_value.notna()].copy()
    data[["gain", "gain_se"]] /= PER
    threshold, inputs = study.thresholds[name], study.varied[name][1].inputs
    own = [np.nan if each.own_value is None else each.own_value for each in inputs]

    def draw(*panels: Axes) -> None:
        assert threshold.by
        for axes, structure in zip(panels, study.structures, strict=True):
            rows = data[data.structure == structure]
            gain = rows.pivot(index="by_value", columns="value", values="gain")
            grid, most = (gain.columns, gain.index, gain.to_numpy()), gain.abs().max(axis=None) + 1
            axes.contourf(*grid, levels=[-most, 0, most], colors=[LOSES, WINS])
            if np.ptp(np.sign(grid[2])) == 2:
                axes.contour(*grid, levels=[0], colors="black", linewidths=1.5)
            if _is_inside(own, grid):
                axes.plot(*own, "X", color="black", ms=9, clip_on=False)
            axes.set(xlim=threshold.between, ylim=threshold.by.between)
            _input_axis(findings, axes.xaxis, threshold)
            _input_axis(findings, axes.yaxis, threshold.by)
            if len(panels) > 1:
                axes.set_title(model_title(structure), loc="right")
        keys = [Patch(facecolor=colour, edgecolor="grey") for colour in (WINS, LOSES)]
        names = [textwrap.fill(capital(side.rstrip(",")), 44) for side in _sides(findings, name)]
        above = (0, 1.12 if len(panels) > 1 else 1.02)
        panels[0].legend(keys, names, loc="lower left", bbox_to_anchor=above, borderpad=0)

    caption = (
        "Which option is the better, as two inputs move. They tie along any line, and any cross "
        "marks the study's own values."
    )
    return Figure(caption, data, draw, panels=len(study.structures))


def _is_inside(point: list, grid: tuple) -> bool:
    return all(min(axis) <= at <= max(axis) for at, axis in zip(point, grid, strict=False))
