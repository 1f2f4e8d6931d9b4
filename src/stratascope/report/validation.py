"""The validation table as text, as figures, and as the manual's page."""

import pandas as pd
from matplotlib.axes import Axes

from stratascope.evidence.validation import ESTABLISHED, SOURCES, columns
from stratascope.report.figure import (
    BLUE,
    GREY,
    PALETTE,
    VERMILION,
    Figure,
    guide,
    legend,
    name_axis,
    number_axis,
)
from stratascope.report.templating import render
from stratascope.structures import STRUCTURES


def _number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def sections(table: pd.DataFrame, miss: str) -> dict[str, list[list[str]]]:
    """Each source's rows as text, the header first, and then the misses. `miss` marks those."""
    text = pd.DataFrame({"Quantity": table.quantity, "Basis": table.basis})
    text["Published"] = table.published.map(_number)
    text["A match"] = table.low.map(_number) + " to " + table.high.map(_number)
    for structure in STRUCTURES:
        figure, verdict = (table[name] for name in columns(structure))
        shown = figure.map(_number)
        text[structure] = shown.mask(verdict == "MISS", shown.map(miss.format))
    text[ESTABLISHED] = table[ESTABLISHED].map(_number)
    found = {}
    for source, rows in text.groupby(table.source, sort=False):
        if source != SOURCES["trials"]:  # those stay in the forest plot's order
            rows = rows.loc[_matched(table)[rows.index].sort_values(kind="stable").index]
        rows = rows.loc[:, (rows != "").any()]
        found[str(source)] = [list(rows), *rows.to_numpy().tolist()]
    return found


def _matched(table: pd.DataFrame) -> pd.Series:
    """In at least one structure."""
    return (table[[columns(structure)[1] for structure in STRUCTURES]] == "match").any(axis=1)


def tally(table: pd.DataFrame) -> str:
    sentences = []
    for structure in STRUCTURES:
        verdicts = table[columns(structure)[1]].dropna()
        misses = (verdicts == "MISS").groupby(table.basis)
        counts = [f"{rows.sum()} of {len(rows)} {basis}" for basis, rows in misses]
        sentences.append(f"`{structure}` misses {' and '.join(reversed(counts))} figures.")
    trials = _matched(table)[table.source == SOURCES["trials"]]
    inside = f"{trials.sum()} are inside their interval in at least one structure"
    return f"{' '.join(sentences)} Of {len(trials)} trial results, {inside}."


def markdown(table: pd.DataFrame, forest: str = "trials.svg") -> str:
    """`forest` is where the page finds that figure."""
    found = sections(table, "**{}** (miss)")
    by_key = {key: found.get(title, []) for key, title in SOURCES.items()}
    return render("validation.md", rows=by_key, titles=SOURCES, tally=tally(table), forest=forest)


def shipped_table(table: pd.DataFrame) -> str:
    """The CSV file that a report's summary is made from: a row for each figure of a structure."""
    keys, parts = {title: key for key, title in SOURCES.items()}, []
    for structure in STRUCTURES:
        figure, verdict = (table[name] for name in columns(structure))
        part = table[["quantity", "basis", "published", "low", "high"]].assign(
            model=figure, within=verdict == "match"
        )
        part.insert(0, "source", table.source.map(keys))
        part.insert(0, "structure", structure)
        parts.append(part[verdict.notna()])
    rows = pd.concat(parts).to_csv(index=False, float_format="%.6g", lineterminator="\n")
    return f"# Written by `stratascope validate --table`, for the summary in each report.\n{rows}"


def overview(table: pd.DataFrame) -> Figure:
    data, sources = table.assign(ratio=table.model / table.published), list(table.source.unique())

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

    caption = "Each comparison of `stages` with outside evidence."
    return Figure(caption, data, draw, (420, 30 * len(sources)))


def forest(table: pd.DataFrame) -> Figure:
    data = table[table.source == SOURCES["trials"]].reset_index(drop=True)

    def draw(axes: Axes) -> None:
        spans = [data.published - data.low, data.high - data.published]
        bars = axes.errorbar(data.published, data.index, xerr=spans, fmt="s", color="black", lw=1)
        keys = {"Trial, 95% interval": bars[0]}
        for structure, colour, marker in zip(STRUCTURES, PALETTE, "o^Dv", strict=False):
            figures = data[columns(structure)[0]]
            (keys[structure],) = axes.plot(figures, data.index + 0.25, marker, color=colour)
        known = data[ESTABLISHED].dropna(axis=1, how="all")
        for name, marker in zip(known, "x+*.", strict=False):
            (keys[name],) = axes.plot(known[name], data.index - 0.25, marker, color=GREY)
        guide(axes.axvline, 1)
        axes.set_ylim(len(data) - 0.3, -0.7)
        name_axis(axes.yaxis, data.quantity)
        number_axis(axes.xaxis, "Invited against controls (ratio)")
        legend(axes, keys, 3)

    return Figure("Trials, and what the models predict.", data, draw, (420, 32 * len(data)))
