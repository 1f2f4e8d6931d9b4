"""Relative survival after diagnosis, by stage, age and optionally site."""

import re
from itertools import pairwise, product

from stratascope.inputs import END_AGE, SITES, STAGES, START_AGE, Survival, SurvivalCurve
from stratascope.tables import remarks
from stratascope.tables.account import accounted
from stratascope.tables.ages import AGE, age_bands, is_total, with_ages
from stratascope.tables.cells import is_number, quoted, words
from stratascope.tables.headings import SPREAD, phrase
from stratascope.tables.layout import find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.narrowing import narrowed
from stratascope.tables.reshaping import bare_figures
from stratascope.tables.sites import WHOLE, is_other_cancer, site_of
from stratascope.tables.source import Source, listed, warn_once
from stratascope.tables.table import Table, missing_columns
from stratascope.tables.totals import without_broad_bands

_STAGE = {"stage": "(tnm|ajcc|uicc|cancer)?stage(atdiagnosis|group)?"}
_OPTIONAL = {
    "age": f"{AGE}|fromage",
    "site": "location|subsite|(cancer|tumou?r)(site|type)?",
    "time": "(years?|months?|days|time)(since|after|from|of)(diagnosis|followup)"
    "|followup(time|years)?|years|months|days",
}
_STAGES = {
    f"{prefix}{name}": stage
    for prefix in ("", "stage ")
    for stage, numeral in enumerate(STAGES)
    for name in (numeral, stage + 1)
}
_NO_STAGE = r".*\b(all|total|overall|unknown|unstag\w+|missing|not|x|0|in situ|combined)\b.*"
_SITES = {site: site for site in SITES} | {"cecum": "caecum", "colon": "colon", "all": "all"}
_UNITS = {
    "months": r"months?|mo|m|mois|mes(?:es)?|mesi|monaten?|maanden",
    "days": r"days?",
    "years": r"years?|yrs?|y|ans?|años?|ann[io]|jahren?|jahr|jaar",
}
_IN_A_YEAR = {"months": 12, "days": 365.25, "years": 1}
_TIME = re.compile(rf"(?:survival|relative|net|at|{'|'.join(_UNITS.values())}|[%\s_()-])*")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_MONTHS = r"\b(months?|mois|meses|mesi|monaten?|maanden)\b"
_LONGEST_FOLLOW_UP = 30  # years; a bare number above it is more likely in months


@accounted
def read_survival(source: Source) -> Survival:
    layout = find_layout(source, lambda row: missing_columns(row, _STAGE, source), MAX_INPUT_ROWS)
    table = Table.of(source, bare_figures(layout, source)).filtered()
    table.name_columns(_STAGE | _OPTIONAL, also=["survival"])
    table = _with_curves(table)
    _check_remarks(table)
    if "time" in table:
        table = _with_years_across(table)
    places = _year_columns(table)
    table = narrowed(table, *table.columns, values=list(places.values()))
    sites = _sites(table)
    cases = list(zip(sites, _from_ages(table), table.choices("stage", _STAGES), strict=True))
    table.refuse_duplicates(cases, "stage and age")
    given = dict(zip(cases, _curves(table, list(places.values())), strict=True))

    curves = []
    wanted = (None,) if set(sites) == {"all"} else SITES
    for site, age, stage in product(wanted, sorted({age for _, age, _ in cases}), range(4)):
        # A site's own row comes before one for the colon, and that before one for all sites.
        covering = (site or "all", "all" if site == "rectum" else "colon", "all")
        found = [given[name, age, stage] for name in covering if (name, age, stage) in given]
        if not found:
            where = f" in the {site}" if site else ""
            table.fail(None, f"no row for stage {STAGES[stage]}{where} from age {age}. Add one.")
        curves.append(SurvivalCurve(site=site, from_age=age, stage=stage, survival=found[0]))
    return Survival(years=tuple(places), curves=tuple(curves))


def _with_curves(table: Table) -> Table:
    """Without the rows of other cancers, of no one stage, and of ages that finer bands cover."""
    if "site" in table:
        labels = table.text("site", blank=True)
        others = {cell for cell in labels if not site_of(cell) and phrase(cell) not in _SITES}
        if len(others) == len(set(labels)) == 1 and not is_other_cancer(labels[0]):
            del table.columns["site"]  # the cancer's name, in other words
        elif any(site_of(cell) >= WHOLE for cell in labels):
            rows = (row for row, cell in enumerate(labels) if cell in others)
            table = table.without(rows, listed(sorted(others), 4), "another site")
    stages = table.text("stage")
    others = {cell for cell in stages if re.fullmatch(_NO_STAGE, phrase(cell))}
    if others != set(stages):
        rows = (row for row, cell in enumerate(stages) if cell in others)
        table = table.without(rows, f"stage {listed(sorted(others))}", "not one of the four")
    if "age" not in table or all(map(is_total, table.cells("age"))):
        return table
    table, summaries = with_ages(table)
    return without_broad_bands(table, summaries, adds_up=False, is_everyone=False)


def _sites(table: Table) -> list[str]:
    if "site" not in table:
        return ["all"] * len(table)
    whole = {cell: "all" for cell in set(table.cells("site")) if site_of(cell) >= WHOLE}
    return table.choices("site", _SITES | whole)


def _with_years_across(table: Table) -> Table:
    """From a row for each time since diagnosis."""
    if "survival" in table.source.columns:
        places = [table.find(table.source.columns["survival"])]
    else:
        texts = {place: phrase(table.header[place]) for place in table.other_columns()}
        places = [
            place
            for place, text in texts.items()
            if re.search("survival|estimate|value", text) and not re.search(SPREAD, text)
            if any(map(is_number, table.cells(place)))
        ]
        places = [p for p in places if re.search(r"\b(net|relative)\b", texts[p])] or places
    if len(places) != 1:
        problem = f"no one column of survival among {listed(table.header)}. Say which it is."
        table.ask(problem, columns={"survival": "HEADING"})
    table = narrowed(table, *table.columns, values=places)
    names = [name for name in table.columns if name != "time"]
    keys = list(zip(*map(table.text, names), strict=True))
    times = table.text("time")
    table.refuse_duplicates(zip(keys, times, strict=True), "stage, age and time")
    figures = dict(zip(zip(keys, times, strict=True), table.cells(places[0]), strict=True))
    table.account.read(table.index, places[0])
    times = list(dict.fromkeys(times))
    unit = _unit_in(table.heading("time"))
    if not unit and all(map(is_number, times)):
        heading = table.heading("time")
        unit = _unit_of_bare(table, table.as_written("time")[0], {heading: "{} since diagnosis"})
    rows = [
        (table.layout.rows[keys.index(key)][0], [*key, *(figures.get((key, t), "") for t in times)])
        for key in dict.fromkeys(keys)
    ]
    headings = [f"{time} {unit}" if unit and is_number(time) else time for time in times]
    layout = table.layout.rebuilt([table.columns[name] for name in names], headings, rows)
    wide = Table.of(table.source, layout)
    wide.columns.update({name: place for place, name in enumerate(names)})
    return wide


def _year_columns(table: Table) -> dict[float, int]:
    times: dict[int, tuple[float, str]] = {}
    for place in table.other_columns():
        heading = table.header[place]
        if not (number := _NUMBER.search(heading)) or re.search(SPREAD, phrase(heading)):
            continue
        rest = heading.replace(number[0], " ", 1).casefold()
        if not _TIME.fullmatch(rest):
            table.ask(
                f"{quoted(heading)} is not a number of years after diagnosis. "
                "Give it a meaning like year_5, or `ignore` to leave it out.",
                labels={heading: "MEANING"},
            )
        times[place] = float(number[0].replace(",", ".")), " ".join(words(rest))
    if not times:
        table.fail_header("no survival columns. Name them like year_1, year_5 and year_10.")
    bare = {place: time for place, (time, rest) in times.items() if not _unit_in(rest)}
    advice = {table.header[place]: f"{time:g} {{}}" for place, time in bare.items()}
    unit = _unit_of_bare(table, list(bare.values()), advice) if bare else ""
    places: dict[float, int] = {}
    for place, (time, rest) in times.items():
        years = time / _IN_A_YEAR[_unit_in(rest) or unit]
        if time == 0 and len(times) > 1:
            table.leave_out(quoted(table.header[place]), "everyone is alive at diagnosis", place)
            continue
        if not 0 < years <= END_AGE or years in places:
            table.fail_header(
                f"{quoted(table.header[place])} is not a new number of years after diagnosis. "
                "Name it like year_5, or delete it."
            )
        places[years] = place
    return dict(sorted(places.items()))


def _unit_in(text: str) -> str:
    return next(
        (u for u, words in _UNITS.items() if re.search(rf"\b({words})\b", phrase(text))), ""
    )


def _unit_of_bare(table: Table, times: list[float], advice: dict[str, str]) -> str:
    """Of times that give none. `advice` has what each heading would mean, given the unit."""
    said = remarks.mention(table, _MONTHS, unless=r"\byears (since|after|from)\b")
    is_long = max(times) > _LONGEST_FOLLOW_UP
    like_months = max(times) >= 12 and all(time % 3 == 0 for time in times)
    if (
        said
        and max(times) <= 12 * _LONGEST_FOLLOW_UP
        and (is_long or (like_months and not said.is_note))
    ):
        table.note(f"times in months, as {said}")
        return "months"
    if said or is_long or like_months:
        is_clear = is_long and all(time % 6 == 0 for time in times) and max(times) <= 240
        reason = f", and {said}" if said else ""
        table.ask(
            f"the times {', '.join(f'{time:g}' for time in sorted(set(times))[:6])} may be months "
            f"or years, or days{reason}. Say which.",
            labels={
                text: words.format("months" if is_clear else "UNIT")
                for text, words in advice.items()
            },
        )
    return "years"


def _check_remarks(table: Table) -> None:
    if "site" not in table:
        remarks.refuse_other_sites(table)
    said = remarks.mention(table, r"conditional|(disease|progression|recurrence) free")
    if said and not said.is_note:
        remarks.refuse(table, said, "be of relative survival from diagnosis", "relative")
    doubts = [
        remarks.mention(
            table, "(overall|observed|crude) survival|all cause", "relative|net|specific"
        ),
        sex[0] if (sex := remarks.one_sex(table)) else None,
    ]
    for said in filter(None, doubts):
        warn_once(f"{table.layout.name}: {said}, but it is read as everyone's relative survival.")


def _from_ages(table: Table) -> list[int]:
    if "age" not in table or all(map(is_total, table.text("age"))):
        table.note("the same at all ages")
        return [0] * len(table)
    bands = age_bands(table)
    first, last = min(bands), max(bands)
    if first.start > START_AGE:
        table.fail(bands.index(first), f"no band below age {first.start}. Start by {START_AGE}.")
    if last.end < END_AGE and not is_number(table.cells("age")[bands.index(last)]):
        table.fail(bands.index(last), f"no band from age {last.end:g}. End with '{last.start}+'.")
    return [0 if band == first else band.start for band in bands]


def _curves(table: Table, places: list[int]) -> list[tuple[float, ...]]:
    columns = [table.numbers(place, minimum=0, maximum=100) for place in places]
    values = [value for column in columns for value in column]
    # By the majority, so that a single slip does not rescale the table.
    scale = 100 if sum(value > 1 for value in values) > len(values) / 2 else 1
    curves = [
        tuple(round(value / scale, 12) for value in row) for row in zip(*columns, strict=True)
    ]
    for row, curve in enumerate(curves):
        if scale == 100 and 0 < curve[0] <= 0.01:
            table.fail(row, "these look like shares among percentages. Use one of the two.")
        for place, (before, after) in zip(places, pairwise((1, *curve)), strict=True):
            if after > before:
                table.fail(
                    row,
                    f"survival rises from {before * scale:g} to {after * scale:g}. "
                    "It must fall or stay level, all in shares or all in percent.",
                    place,
                )
    return curves
