"""Any table of strategies with a cost and an effect each."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stratascope.tables import headings
from stratascope.tables.cells import is_number, key, quoted
from stratascope.tables.layout import find_layout
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table, refuse_total

_STRATEGY = "strategies|(strategy)?name|intervention|option|policy"
# The likelier meaning first.
_KINDS = {
    "cost": (r"costs?",),
    "effect": (
        r"qal(ys?|yg|e)|quality adjusted life (years?|expectancy)",
        r"dalys?",
        r"eff|effects?|effectiveness",
        r"life ?years?|ly[gs]?|life expectancy",
    ),
}
# Words that leave a column the whole of its kind, where 'screening' makes it a part.
_NEUTRAL = (
    r"tot(al)?|net|(un ?)?disc\w*|mean|average|avg|expected|lifetime|gained|averted|lost|in|at|of"
    r"|per|x|person|people|patient|usd?|eur|gbp|chf|[ac][au]d|[km]|thousands?|[mb]illions?"
    r"|\d+\w?"
)
_DERIVED = (
    r"\b(inc|incr\w*|delta|diff\w*|icer|ratio|nmb|c e)\b|δ|cost.*(qaly|daly|eff|\bly|life year)|"
    + headings.SPREAD
)
_UNDISCOUNTED = r"\b(un|non|not|no)[ -]?disc|(?<![\d.,])0 ?%"
_HARM, _REVERSED = r"daly|lost|loss|death|cases|\byll", r"avert|avoid|prevent|saved|gained|reduc"
_MAX_STRATEGIES = 10_000
# Leaves room to take differences and products without overflow.
_LARGEST = 1e100


class StrategyResults(NamedTuple):
    names: list[str]
    cost: list[float]
    effect: list[float]
    lower_is_better: bool = False


def read_strategy_results(
    file: Path | Source, parts: Sequence[str] = (), scales: Sequence[float | None] = (None, None)
) -> StrategyResults:
    """`parts` are further cost columns to add. `scales` stand in for the headings' own."""
    source = Source.of(file)

    def missing(header: list[str]) -> list[str]:
        named = [kind for kind, name in source.columns.items() if key(name) in map(key, header)]
        lacking = [k for k in _KINDS if k not in named and not any(_rank(h, k) for h in header)]
        if not lacking and len(list(filter(None, header))) < 2:
            return ["strategy"]
        return lacking

    table = Table(source, find_layout(source, missing, _MAX_STRATEGIES)).filtered()
    table.name_columns({"strategy": _STRATEGY}, also=_KINDS)
    if "strategy" not in table:  # R gives the column of row names no heading
        if is_number(table.cells(0)[0]):
            table.ask(
                f"no column 'strategy' among {listed(table.header)}.",
                columns={"strategy": "HEADING"},
            )
        table.columns["strategy"] = 0
    table.columns |= {kind: _pick(table, kind) for kind in _KINDS}
    table = table.narrowed("strategy")
    refuse_total(table)
    names = table.text("strategy")
    table.refuse_duplicates(names, "strategy name")
    said = re.search(
        r"\bin \W?(thousands|[mb]illions)|\W000s?\b", table.layout.remarks.replace(",000", "")
    )
    if said and not any(scales) and {headings.scale(table.heading(k)) for k in _KINDS} == {1}:
        table.ask(
            f"a title or note says {quoted(said[0])}. Say what a cost of 1 stands for.",
            cost_scale="NUMBER",
        )
    costs = [_values(table, table.find(c), scales[0]) for c in (table.heading("cost"), *parts)]
    effect = headings.phrase(table.heading("effect"))
    return StrategyResults(
        names,
        list(map(sum, zip(*costs, strict=True))),
        _values(table, "effect", scales[1]),
        bool(re.search(_HARM, effect)) and not re.search(_REVERSED, effect),
    )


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


def _rank(heading: str, kind: str) -> tuple[bool | int, ...] | None:
    """Lower is likelier: a whole, then the unit, then discounted, then a total."""
    text = headings.phrase(heading)
    units = [i for i, unit in enumerate(_KINDS[kind]) if re.search(rf"\b({unit})\b", text)]
    if not units:
        return None
    is_part = bool(re.sub(rf"\b({'|'.join(_KINDS[kind])}|{_NEUTRAL})\b", "", text).strip())
    undiscounted = bool(re.search(_UNDISCOUNTED, f"{heading.casefold()} {text}"))
    unit = -1 if text == "effect" else units[0]
    discounted = bool(re.search(r"disc|\d ?%", heading.casefold()))
    derived = bool(re.search(_DERIVED, text))
    return derived, is_part, unit, undiscounted, not discounted, "tot" not in text, "gained" in text


def _pick(table: Table, kind: str) -> int:
    if kind in table.source.columns:
        return table.find(table.source.columns[kind])
    ranks = {p: rank for p in table.other_columns() if (rank := _rank(table.header[p], kind))}
    best = min(ranks.values(), default=(True, True))
    places = [p for p in ranks if ranks[p] == best or (best[1] and not ranks[p][0])]
    names = [table.header[place] for place in places]
    # A remark in brackets is harmless on the only candidate.
    is_part = best[1] and not any(
        (_rank(name.partition("(")[0], kind) or best)[1] == 0 for name in names
    )
    if len(places) != 1 or best[0] or is_part:
        table.ask(
            f"no single column is clearly the whole {kind}, among {listed(names or table.header)}. "
            "Name it, or each part of a cost. Increments do only if all are against one strategy.",
            columns={kind: "HEADING"},
        )
    if headings.phrase(names[0]) != kind:
        table.note(f"{kind} from {quoted(names[0])}")
    return places[0]
