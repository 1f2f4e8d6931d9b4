"""Any table of strategies with a cost and an effect each."""

import re
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from stratascope.tables import headings, remarks
from stratascope.tables.account import accounted
from stratascope.tables.cells import is_number, key, quoted
from stratascope.tables.layout import find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.narrowing import narrowed, pooled
from stratascope.tables.reshaping import bare_figures
from stratascope.tables.result_columns import KINDS, is_saving, pick_columns, rank
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table, refuse_total

_STRATEGY = "strategies|(strategy)?names?|intervention|option|policy"
_DRAW = "(psa|mc)?(sample|draw|sim(ulation)?|iter(ation)?|run|rep(licate)?|trial)(id|no|number)?"
_FEWEST_DRAWS = 5
# Beyond these, a figure is hardly that of one person.
_MOST_FOR_ONE = {"cost": 500_000, "effect": 150}
_HARM, _REVERSED = r"daly|lost|loss|death|cases|\byll", r"avert|avoid|prevent|saved|gained|reduc"
_MAX_STRATEGIES = 10_000
# Leaves room to take differences and products without overflow.
_LARGEST = 1e100


class StrategyResults(NamedTuple):
    names: list[str]
    cost: list[float]
    effect: list[float]
    lower_is_better: bool = False


@accounted
def read_strategy_results(
    source: Source, parts: Sequence[str] = (), scales: Sequence[float | None] = (None, None)
) -> StrategyResults:
    """`parts` are further cost columns to add. `scales` stand in for the headings' own."""
    table = _open(source)
    table.columns |= pick_columns(table)
    costs = list(dict.fromkeys([table.columns["cost"], *map(table.find, parts)]))
    table = _one_row_each(table, [*costs, table.columns["effect"]])
    refuse_total(table)
    names = table.text("strategy")
    if len(names) > _MAX_STRATEGIES:
        table.fail(None, f"more than {_MAX_STRATEGIES:,} rows. Keep only those that are needed.")
    table.refuse_duplicates(names, "strategy name")
    if not any(scales):
        _refuse_unclear_units(table)
    _refuse_steps(table)
    effect = headings.phrase(table.heading("effect"))
    return StrategyResults(
        names,
        list(map(sum, zip(*(_cost(table, place, scales[0]) for place in costs), strict=True))),
        _values(table, "effect", scales[1]),
        bool(re.search(_HARM, effect)) and not re.search(_REVERSED, effect),
    )


def _open(source: Source) -> Table:
    def missing(header: list[str]) -> list[str]:
        named = [kind for kind, name in source.columns.items() if key(name) in map(key, header)]
        lacking = [k for k in KINDS if k not in named and not any(rank(h, k) for h in header)]
        if not lacking and len(list(filter(None, header))) < 2:
            return ["strategy"]
        # 'Cost per QALY' names both, also at the start of a row of figures.
        is_figures = all(is_number(cell) for cell in header[1:] if cell)
        return lacking or (["cost"] if is_figures and not named else [])

    layout = find_layout(source, missing, MAX_INPUT_ROWS, may_be_turned=True)
    table = Table.of(source, bare_figures(layout, source)).filtered()
    table.account.other_columns = "not the cost or the effect"
    has_names = any(headings.is_named(heading, _STRATEGY) for heading in table.header)
    table.name_columns({"strategy": _STRATEGY if has_names else "strategyid"}, also=KINDS)
    if "strategy" not in table:  # R gives the column of row names no heading
        if is_number(table.cells(0)[0]):
            table.ask(
                f"no column 'strategy' among {listed(table.header)}.",
                columns={"strategy": "HEADING"},
            )
        table.columns["strategy"] = 0
    return table


def _draws(table: Table) -> list[int]:
    """The column that numbers them, if there is one."""
    if table.source.pool:
        return [table.find(table.source.pool)]
    if len(set(table.cells("strategy"))) == len(table):
        return []
    for place in table.other_columns():
        heading, labels = table.header[place], set(table.cells(place))
        if headings.is_named(heading, _DRAW) and len(labels) > 1:
            return [place]
        in_order = labels == {str(number + 1) for number in range(len(labels))}
        if in_order and _FEWEST_DRAWS <= len(labels) < len(table) and "strateg" not in key(heading):
            table.ask(
                f"{quoted(heading)} runs from 1 to {len(labels):,}. If these are draws, average "
                "them. If not, choose one with --where.",
                pool=heading,
            )
    return []


def _one_row_each(table: Table, values: list[int]) -> Table:
    """Draws are averaged, so that an ICER is that of the mean costs and effects."""
    draws = _draws(table)
    table = narrowed(table, "strategy", *draws, values=values)
    for place in draws:
        count = len(set(table.cells(place)))
        table.note(f"the mean of {count:,} draws in {quoted(table.heading(place))}")
        table = pooled(table, place, [table.columns["strategy"]], values, fmean)
    return table


def _refuse_unclear_units(table: Table) -> None:
    titles = {kind: table.heading(kind) for kind in KINDS}
    if {*map(headings.scale, titles.values())} == {1} and (found := remarks.unit(table)):
        table.ask(f"{found[0]}. Say what a cost of 1 stands for.", cost_scale="NUMBER")
    for said in () if any(map(headings.per, titles.values())) else remarks.lines(table):
        text = headings.phrase(said.line)
        named = [
            kind for kind, units in KINDS.items() if re.search(rf"\b({'|'.join(units)})\b", text)
        ]
        denominators = set(headings.denominators(said.line))
        if (
            named
            and max(denominators, default=1) > 1
            and (len(named) == 1 or len(denominators) > 1)
        ):
            table.ask(
                f"{said}. Give the factor on costs that makes them for as many people as the "
                "effect, if only 1.",
                cost_scale="NUMBER",
            )
    for kind, other in (("cost", "effect"), ("effect", "cost")):
        if headings.per(titles[other]) == 1 and not headings.per(titles[kind]):
            largest = max(map(abs, table.as_written(kind)[0])) * headings.scale(titles[kind])
            if largest > _MOST_FOR_ONE[kind]:
                table.ask(
                    f"{quoted(titles[other])} is for one person, but {quoted(titles[kind])} "
                    f"reaches {largest:,.10g}. Give the factor that makes it one person's, "
                    "if only 1.",
                    **{f"{kind}_scale": "NUMBER"},
                )


def _refuse_steps(table: Table) -> None:
    """A title may say that the figures are increments, where no heading does."""
    said = remarks.mention(table, r"\b(next|previous|preceding)\b", unless="icer|ratio")
    has_increments = any(re.search(r"\b(inc|icer|delta)", headings.phrase(h)) for h in table.header)
    if said and not said.is_note and not has_increments:
        table.fail_header(
            f"{said}, but all figures must be totals, or against one strategy. Add them up. "
            "Only if those words mislead, give them the meaning `ignore` with --label."
        )


def _cost(table: Table, place: int, scale: float | None) -> list[float]:
    values = _values(table, place, scale)
    # Savings are written as amounts, or already as negative costs.
    if is_saving(table.heading(place)) and sum(values) > 0:
        table.note(f"less {quoted(table.heading(place))}")
        return [0 - value for value in values]
    return values


def _values(table: Table, column: str | int, scale: float | None) -> list[float]:
    """For as many people as the effect is."""
    per, wanted = headings.per(table.heading(column)), headings.per(table.heading("effect"))
    if not (per and wanted) and (per or wanted or 1) != 1:
        if not scale:
            table.ask(
                "cost and effect are not per the same number of people, by their headings. "
                "Give the factor on costs that makes them so, if only 1.",
                cost_scale="NUMBER",
            )
        per = wanted
    scale = (scale or headings.scale(table.heading(column))) * ((wanted or 1) / (per or 1))
    return table.numbers(column, minimum=-_LARGEST, maximum=_LARGEST, scale=scale)
