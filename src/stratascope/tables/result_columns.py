"""Which columns of a table of strategies hold the cost and the effect."""

import math
import re
from itertools import combinations
from typing import NamedTuple, NoReturn

from stratascope.tables import headings
from stratascope.tables.cells import is_number, quoted
from stratascope.tables.source import listed
from stratascope.tables.table import Table

# The likelier meaning first.
KINDS = {
    "cost": (r"costs?",),
    "effect": (
        r"qal(ys?|yg|e)|quality adjusted life (years?|expectancy)",
        r"dalys?",
        r"eff|effects?|effectiveness",
        r"life ?years?|ly[gs]?|life expectancy",
    ),
}
_NETTED = r"\b(net of|less|minus|after|incl\w*)\b"
_SAVED = (
    r"\b(savings?|offsets?)\b|\bcosts?\b.*\b(averted|avoided|saved)\b|(averted|avoided) .*costs?"
)
# Words that leave a column the whole of its kind, where 'screening' makes it a part.
_NEUTRAL = (
    r"tot(al)?|net|(un ?)?disc\w*|mean|average|avg|expected|lifetime|gained|averted|lost|in|at|of"
    r"|per|x|person|people|patient|capita|usd?|eur|gbp|chf|[ac][au]d|[km]|thousands?|[mb]illions?"
    r"|\d+\w?"
)
_INTERVAL = re.compile(r"[(\[](?:\d\d ?% ?)?(?:CI|UI|CrI|SD|SE|range)[)\]]", re.I)
_DERIVED = (
    r"\b(inc|incr\w*|delta|diff\w*|icer|ratio|nmb|c e)\b|δ|cost.*(qaly|daly|eff|\bly|life year)|"
    + headings.SPREAD
)
_UNDISCOUNTED = r"\b(un|non|not|no)[ -]?disc|(?<![\d.,])0 ?%"
_SMALLEST_COHORT, _MOST_PARTS = 10, 8


class Twins(NamedTuple):
    """Two columns with the same figure."""

    for_one: int
    for_cohort: int
    people: float


class Rank(NamedTuple):
    """Lower is likelier to be the cost or the effect."""

    is_derived: bool
    is_part: bool
    unit: int
    discounting: tuple[bool, bool]
    """Whether it is said to be undiscounted, and whether it is not said to be discounted."""
    wording: tuple[bool, bool, bool]
    """Net before gross, a total before a plain heading, and a level before a gain."""


def is_saving(heading: str) -> bool:
    text = headings.phrase(heading)
    return bool(re.search(_SAVED, text)) and not re.search(_NETTED, text)


def rank(heading: str, kind: str) -> Rank | None:
    heading = _INTERVAL.sub("", heading)
    text = headings.phrase(heading)
    saves = kind == "cost" and is_saving(heading)
    units = [i for i, unit in enumerate(KINDS[kind]) if re.search(rf"\b({unit})\b", text)]
    if not units and not saves:
        return None
    rest = re.sub(rf"\b({'|'.join(KINDS[kind])}|{_NEUTRAL})\b", "", text).strip()
    is_undiscounted = bool(re.search(_UNDISCOUNTED, f"{heading.casefold()} {text}"))
    is_gross = kind == "cost" and "net" not in text.split()
    return Rank(
        is_derived=bool(re.search(_DERIVED, text)),
        is_part=bool(rest) or saves,
        unit=-1 if text == "effect" else min(units, default=0),
        discounting=(is_undiscounted, not re.search(r"disc|\d ?%", heading.casefold())),
        wording=(is_gross, "tot" not in text, "gained" in text),
    )


def pick_columns(table: Table) -> dict[str, int]:
    """A cost and an effect that are for the same number of people."""
    effect = _pick(table, "effect")
    picked = {"cost": _pick(table, "cost", headings.per(table.header[effect])), "effect": effect}
    if not table.source.columns.keys() >= KINDS.keys():
        picked = _for_the_same_people(table, picked)
    if "cost" not in table.source.columns:
        _check_total_cost(table, picked["cost"])
    for kind, place in picked.items():
        if headings.phrase(table.header[place]) != kind and kind not in table.source.columns:
            table.note(f"{kind} from {listed([table.header[place]])}")
    return picked


def _ranks(table: Table, kind: str) -> dict[int, Rank]:
    return {p: found for p in table.other_columns() if (found := rank(table.header[p], kind))}


def _pick(table: Table, kind: str, per: float | None = None) -> int:
    """Of whole costs, one that is `per` as many people as the effect goes first."""
    if kind in table.source.columns:
        return table.find(table.source.columns[kind])
    every = _ranks(table, kind)
    ranks = {place: found for place, found in every.items() if not found.is_derived}
    if not ranks:
        _ask(table, kind, [table.header[place] for place in every])
    wholes = {place: found for place, found in ranks.items() if not found.is_part}
    wholes = {
        p: r for p, r in wholes.items() if per and headings.per(table.header[p]) == per
    } or wholes
    places = [place for place in wholes if wholes[place] == min(wholes.values())] or list(ranks)
    names = [table.header[place] for place in places]
    # A remark in brackets is harmless on the only candidate.
    bare = rank(names[0].partition("(")[0], kind)
    if len(places) > 1 or not (wholes or (bare and not bare.is_part)):
        _ask(table, kind, names)
    saved = [table.header[place] for place in ranks if is_saving(table.header[place])]
    if kind == "cost" and saved and not re.search(r"\b(net|tot)", headings.phrase(names[0])):
        table.ask(
            f"{listed(names)} may be before or after {listed(saved)}. If it is net of that, name "
            "it alone. If not, name both, and the saving is taken off.",
            columns={kind: "HEADING"},
        )
    return places[0]


def _ask(table: Table, kind: str, names: list[str]) -> NoReturn:
    """The advice names columns only if they are what is spent and what is saved."""
    saved = [name for name in names if is_saving(name)]
    is_clear = kind == "cost" and len(saved) == 1 and len(names) == 2
    table.ask(
        f"no single column is clearly the whole {kind}, among {listed(names or table.header)}. "
        f"Name it{', or each part; savings are taken off' if kind == 'cost' else ''}. "
        "Increments do only if all are against one strategy.",
        columns={kind: sorted(names, key=saved.__contains__) if is_clear else "HEADING"},
    )


def _check_total_cost(table: Table, place: int) -> None:
    """Its parts may overlap or leave some out, but must not simply add up to more."""
    heading, ranks = table.header[place], _ranks(table, "cost")
    parts = [
        other
        for other, found in ranks.items()
        if found.is_part and not found.is_derived and found.discounting == ranks[place].discounting
        if headings.per(table.header[other]) == headings.per(heading) and other != place
    ]
    if not 1 < len(parts) <= _MOST_PARTS or any(is_saving(table.header[p]) for p in parts):
        return
    if not all(is_number(cell) for column in (place, *parts) for cell in table.cells(column)):
        return
    columns = [_scaled(table, column) for column in (place, *parts)]
    for row, (total, *each) in enumerate(zip(*columns, strict=True)):
        sums = (sum(some) for n in range(len(each)) for some in combinations(each, n + 1))
        if sum(each) > total and not any(
            math.isclose(s, total, rel_tol=0.01, abs_tol=len(each)) for s in sums
        ):
            table.fail(
                row,
                f"the cost is {total:,.10g}, but {listed([table.header[p] for p in parts])} add up "
                f"to {sum(each):,.10g}. Correct the figures, or name the cost with --cost.",
                place,
            )


def _for_the_same_people(table: Table, picked: dict[str, int]) -> dict[str, int]:
    """A column that is a multiple of another is the same figure for a whole cohort."""
    if all(headings.per(table.header[place]) for place in picked.values()):
        return picked
    twins = {kind: _twins(table, kind, place) for kind, place in picked.items()}
    cost, effect = twins.values()
    if cost and effect and math.isclose(cost.people, effect.people, rel_tol=0.01):
        pairs = [
            {"cost": cost.for_one, "effect": effect.for_one},
            {"cost": cost.for_cohort, "effect": effect.for_cohort},
        ]
        named = [kind for kind in picked if kind in table.source.columns]
        return next(pair for pair in pairs if all(pair[kind] == picked[kind] for kind in named))
    for kind, found in twins.items():
        if found and kind not in table.source.columns:
            one, cohort = (quoted(table.header[place]) for place in found[:2])
            table.ask(
                f"{cohort} is {found.people:,.6g} times {one}. Name the one that is for as many "
                "people as the other figure.",
                columns={kind: "HEADING"},
            )
    return picked


def _twins(table: Table, kind: str, place: int) -> Twins | None:
    own = rank(table.header[place], kind)
    for other, found in _ranks(table, kind).items():
        if other == place or not own or found.is_derived or found.is_part:
            continue
        if found.discounting != own.discounting:
            continue
        if not all(map(is_number, table.cells(other) + table.cells(place))):
            continue
        first, second = (_scaled(table, column) for column in (place, other))
        ratios = [b / a for a, b in zip(first, second, strict=True) if a and b]
        if ratios and math.isclose(min(ratios), max(ratios), rel_tol=0.01):
            if ratios[0] >= _SMALLEST_COHORT:
                return Twins(place, other, ratios[0])
            if 0 < ratios[0] <= 1 / _SMALLEST_COHORT:
                return Twins(other, place, 1 / ratios[0])
    return None


def _scaled(table: Table, place: int) -> list[float]:
    return [value * headings.scale(table.header[place]) for value in table.as_written(place)[0]]
