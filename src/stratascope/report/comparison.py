"""How two output folders differ: in their inputs, in each option, and in what they recommend."""

import math
from collections.abc import Iterator
from typing import Any

from stratascope.analysis.variables import group_axes
from stratascope.names import AT_WTP, BY_RISK, PER, WITHIN_CAP
from stratascope.report.cells import Rows, cell
from stratascope.report.choice import Choice
from stratascope.report.findings import Findings
from stratascope.report.options import advice, icer
from stratascope.report.results import Results
from stratascope.storage.tables import Row
from stratascope.structures import STRUCTURES
from stratascope.study.cases import BASE
from stratascope.study.differences import differences
from stratascope.study.dotted_keys import is_under
from stratascope.study.health import Health
from stratascope.study.wording import at_most, model_words

LONGEST = 40
MOST_NAMED = 6
FIGURES = {
    "cost": ("Cost", "+z,.0f", 1),
    "qalys_gained": ("{health.benefit}", "+z,.2f", 1),
    "colonoscopies": ("Colonoscopies", "+z,.0f", 1),
    "crc_deaths": ("Cancer deaths", "+z,.2f", 1),
    "net_benefit": ("Net benefit a person", "+z,.0f", PER),
}


def input_differences(one: Results, other: Results) -> Iterator[str]:
    """A line for each. What the calibration fits only follows from the others."""

    def short(value: Any) -> str:
        text = f"{value:,.10g}" if isinstance(value, float) else str(value).replace("'", "")
        return "not set" if value is None else text if len(text) <= LONGEST else ""

    studies = one.study, other.study
    fitted = [
        f"{kind.section}.{name}"
        for structure, kind in STRUCTURES.items()
        for name in kind.fitted
        if not any(name in s.calibration.kept(s.model(structure).history) for s in studies)
    ]
    dumps = (s.model_dump(mode="json", exclude={"sources", "varied", "found"}) for s in studies)
    for key, *values in differences(*dumps):
        if not is_under(key, *fitted):
            here, there = map(short, values)
            yield (
                f"{key}: {here or 'set'} here, {there or 'set'} there"
                if here or there
                else f"{key} differs"
            )


def result_differences(one: Findings, other: Findings) -> Iterator[str | Rows]:
    """Sentences and tables, for each structure that both have, or else for their first ones."""
    here, there = one.study, other.study
    shared = [(s, s) for s in here.structures if s in there.structures]
    if here.structures[0] != there.structures[0]:
        shared.insert(0, (here.structures[0], there.structures[0]))
    if here.economics.currency != there.economics.currency:
        currencies = f"{here.economics.currency} here, and {there.economics.currency} there"
        yield f"Money is in {currencies}. Nothing is converted."
    for ours, theirs in shared:
        if ours != theirs:
            yield f"By {model_words(ours)} here, and {model_words(theirs)} there:"
        elif len(shared) > 1:
            yield f"By {model_words(ours)}:"
        choices = one.choice(ours), other.choice(theirs)
        yield from _options(*choices, one.study.economics.health)
        yield _recommended(*choices, _moved(one, ours, other, theirs))


def _options(here: Choice, there: Choice, health: Health) -> Iterator[str | Rows]:
    pairs = [(row, same) for row in here.rows if (same := there.named(row["strategy"]))]
    if changed := [cells for pair in pairs if (cells := _changes(*pair))]:
        yield "Here minus there, per 1000 people, for each option that differs:"
        figures = (label.format(health=health) for label, *_ in FIGURES.values())
        yield [["Option", *figures, "ICER here", "ICER there"], *changed]
    elif pairs:
        yield f"The {len(pairs)} options that both have give the same results."
    for place, choice, rest in (("here", here, there), ("there", there, here)):
        if only := [row["strategy"] for row in choice.rows if not rest.named(row["strategy"])]:
            yield f"Only {place}: {at_most(MOST_NAMED, only)}."


def _recommended(here: Choice, there: Choice, moved: float) -> str:
    if advice(here) != advice(there):
        return f"The recommendation has changed: {advice(here)} here, but {advice(there)} there."
    if here.recommended and here.recommended["kind"] == BY_RISK and moved:
        who = "some" if math.isnan(moved) else f"{moved:.1%} of"
        return (
            f"The recommendation has changed in part: it is still {advice(here)}, but {who} "
            f"people {'may' if math.isnan(moved) else 'would'} get another schedule."
        )
    return f"The recommendation has not changed: {advice(here)}."


def _changes(here: Row, there: Row) -> list[str]:
    """Empty if there are none that the table would show."""
    gaps = {name: (here[name] - there[name]) / per for name, (_, _, per) in FIGURES.items()}
    cells = [cell(gaps[name], form) for name, (_, form, _) in FIGURES.items()]
    icers = [icer(here, ""), icer(there, "")]
    is_same = icers[0] == icers[1] and not any(text.strip("+0.,") for text in cells)
    return [] if is_same else [here["strategy"], *cells, *icers]


def _moved(one: Findings, ours: str, other: Findings, theirs: str) -> float:
    """The share of people whose schedule differs under the recommended policies by risk.

    NaN if that cannot be told, as when their groups differ.
    """
    tables = []
    for findings, structure in ((one, ours), (other, theirs)):
        row = findings.choice(structure).recommended
        if not row or row["strategy"] not in (AT_WTP, AT_WTP + WITHIN_CAP):
            return math.nan
        if row["strategy"] == AT_WTP:
            table = findings.results.table("policy", structure)
            table = table[(table.scenario == BASE) & (table.policy == AT_WTP)]
        else:
            table = findings.results.table("simple_assignments", structure)
            table = table.rename(columns={"unrestricted": "strategy"})
        tables.append(table.set_index(group_axes(findings.cube)))
    here, there = tables
    if not here.index.equals(there.index):
        return math.nan
    return here.weight[here.strategy != there.strategy].sum()
