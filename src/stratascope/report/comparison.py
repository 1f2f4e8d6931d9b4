"""How two output folders differ, in lines of text."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from stratascope.analysis.variables import HEADLINE, group_axes
from stratascope.report.results import Results
from stratascope.study.differences import differences
from stratascope.study.schema import BASE

LONGEST = 40


def input_differences(one: Results, other: Results) -> list[list[str]]:
    def short(value: Any) -> str:
        text = f"{value:,.10g}" if isinstance(value, float) else str(value)
        return "not set" if value is None else text if len(text) <= LONGEST else "(a table)"

    found = differences(
        *(r.study.model_dump(mode="json", exclude={"sources"}) for r in (one, other))
    )
    return [[key, short(a), short(b)] for key, a, b in found]


def result_differences(one: Results, other: Results) -> Iterator[str]:
    if one.outcomes["weight"].dims != other.outcomes["weight"].dims:
        yield "Only one of the two is by sex, so their cubes cannot be compared."
        return
    a, b = xr.align(one.outcomes, other.outcomes, join="inner")
    for axis, size in a.sizes.items():
        extra = [results.outcomes.sizes[axis] - size for results in (one, other)]
        if any(extra):
            yield f"{axis}: {size} in common, {extra[0]} only here, {extra[1]} only there."
    if not a["cost"].size:
        return
    gaps = {name: float(abs(a[name] - b[name]).max(skipna=False)) for name in (*HEADLINE, "weight")}
    if same := [name for name, gap in gaps.items() if not gap]:
        yield f"The same in every common cell: {', '.join(same)}."
    for name, gap in gaps.items():
        if math.isnan(gap):
            yield f"{name} cannot be compared, as some cells are empty."
        elif gap:
            yield f"{name} differs by up to {gap:,.6g}."
    here, there = (
        results.policy.query(f"scenario == '{BASE}' and policy == 'stratified_wtp'")
        for results in (one, other)
    )
    both = here.merge(there, on=list(group_axes(a)))
    changed = both.weight_x[both.strategy_x != both.strategy_y].sum()
    yield f"{changed:.1%} of people get another schedule at the WTP."
