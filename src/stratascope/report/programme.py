"""A programme's calendar years, in sentences and tables."""

from collections.abc import Iterator

from stratascope.names import NEVER_SCREENED, NO_SCREENING, UNIFORM
from stratascope.report.cells import Rows, cell, rounded
from stratascope.report.findings import Findings
from stratascope.storage.tables import CHANCES, Row
from stratascope.study.listing import NONE
from stratascope.study.wording import capital, model_title

HEADINGS = {
    "invitations": "Invited",
    "tests": "Tested",
    "colonoscopies": "Colonoscopies",
    "screen_detected": "Found by screening",
    "crc_cases": "Cases",
    "crc_deaths": "Deaths",
    "cost": "Cost",
}
OBSERVED = HEADINGS | {
    "positive_tests": "Positive tests",
    "programme_colonoscopies": "Programme colonoscopies",
    "surveillance_colonoscopies": "Surveillance colonoscopies",
}
SUMMED = ("crc_cases", "crc_deaths", "cost")
CHANGES = {
    "colonoscopies": "Colonoscopies",
    "crc_cases": "Cases",
    "cases_stage_4": "Cases in stage IV",
    "crc_deaths": "Deaths",
    "qalys_gained": "{health.amount}",
    "cost": "Cost",
}
COLONOSCOPIES = {
    "colonoscopies": "Colonoscopies are the programme's own, for screening, follow-up and "
    "surveillance, and one for each cancer that is found through symptoms. No others are counted, "
    "such as those for symptoms that prove harmless.",
    "programme_colonoscopies": "Programme colonoscopies are those for screening, follow-up and "
    "surveillance. Where all colonoscopies are given, they add one for each cancer that is found "
    "through symptoms, and no others.",
}


def count(number: float) -> str:
    return rounded(round(number, 0))


def span(findings: Findings) -> str:
    return findings.study.programme.span if findings.study.programme else ""


def against(findings: Findings, than: str) -> str:
    if than == UNIFORM:
        return "the current policy"
    return f"stopping in {findings.change_year}" if findings.can_stop else "no screening"


def counted(findings: Findings) -> str:
    """The column of the colonoscopies that a capacity is for."""
    return findings.study.programme.capacity_for if findings.study.programme else "colonoscopies"


def years_of(findings: Findings, name: str, structure: str | None = None) -> list[Row]:
    """Of a policy or a strategy."""
    table = "years_unscreened" if name == NEVER_SCREENED else "years"
    if by_policy := [row for row in findings.table(table, structure) if row["policy"] == name]:
        return by_policy
    return [r for r in findings.table("years_by_strategy", structure) if r["strategy"] == name]


def _is_counted(findings: Findings, name: str, structure: str) -> bool:
    return not findings.differs_in(structure, name) and bool(years_of(findings, name, structure))


def _ahead(findings: Findings, name: str, structure: str | None = None) -> list[Row]:
    first = findings.change_year or 0
    return [row for row in years_of(findings, name, structure) if row["year"] >= first]


def _more(findings: Findings, name: str, than: str, figure: str, structure: str | None) -> list:
    """In each year ahead, under one option than under another."""
    pairs = zip(*(_ahead(findings, each, structure) for each in (name, than)), strict=False)
    return [one[figure] - other[figure] for one, other in pairs]


def _told(findings: Findings) -> dict[str, tuple[str, str]]:
    """By their words: the options whose years are told, and what each is set against."""
    choice, told = findings.choice(), {}
    if screens_today := choice.screens_today:
        told["the current policy"] = UNIFORM, NO_SCREENING
    row = choice.recommended
    if row and not row["current"] and (row["strategy"] != NONE or findings.can_stop):
        told["the recommended option"] = row["strategy"], UNIFORM if screens_today else NO_SCREENING
    return told


def quoted(findings: Findings, structure: str) -> Iterator[tuple[str, str, float]]:
    """The changes over all the years that the sentences give, with their option and figure."""
    for pair in _told(findings).values() if findings.study.programme else ():
        for figure in SUMMED if _is_counted(findings, pair[0], structure) else ():
            yield pair[0], figure, sum(_more(findings, *pair, figure, structure))


def spending(findings: Findings, cost: float) -> str:
    amount = findings.money(round(abs(cost), 2), digits=3)
    return f"costs {amount} more" if cost >= 0 else f"saves {amount}"


def _fewer(number: float) -> str:
    return f"{count(abs(number))} {'more' if number > 0 else 'fewer'}"


def against_today(findings: Findings, option: Row) -> str:
    """Without a change, net benefit is a young cohort's, so the years may tell another story."""
    name = option["strategy"]
    deaths, cost = (sum(_more(findings, name, UNIFORM, f, None)) for f in ("crc_deaths", "cost"))
    if findings.change_year:
        spent = f"undiscounted, {spending(findings, cost)}"
        return f"From {span(findings)} it gives {_fewer(deaths)} cancer deaths and, {spent}."
    words = (
        f"from {span(findings)}, among people of all ages, it gives {_fewer(deaths)} cancer "
        f"deaths and {spending(findings, cost)}."
    )
    age = findings.study.population.entry_age
    return f"But it is chosen for {age}-year-olds alone: {words}" if deaths > 0 else capital(words)


def _so_far(findings: Findings, structure: str) -> str:
    """The past, against never having screened."""
    both = (years_of(findings, name, structure) for name in (UNIFORM, NEVER_SCREENED))
    pairs = [
        pair for pair in zip(*both, strict=True) if pair[0]["year"] < (findings.change_year or 0)
    ]
    cases, deaths, cost = (sum(one[f] - other[f] for one, other in pairs) for f in SUMMED)
    return (
        f"{findings.where(structure, 'In') or 'Over those years'} it gave {_fewer(cases)} cases "
        f"and {_fewer(deaths)} deaths than never screening, and "
        f"{spending(findings, cost).replace('costs', 'cost').replace('saves', 'saved')}."
    )


def answers(findings: Findings) -> list[tuple[str, str]]:
    found, study = [], findings.study
    if (
        study.programme
        and findings.has_past
        and (past := study.programme.ahead[0] - 1) >= study.programme.start
    ):
        question = f"What has the programme given, from {study.programme.start} to {past}?"
        found.append((question, " ".join(_so_far(findings, s) for s in study.structures)))
    for words, pair in _told(findings).items():
        structures = [s for s in study.structures if _is_counted(findings, pair[0], s)]
        sentences = [each for s in structures for each in _takes_and_gives(findings, *pair, s)]
        invited = (row["invitations"] for s in structures for row in _ahead(findings, pair[0], s))
        if pair[0] != NONE and not any(invited):
            sentences = ["Nobody is screened in those years."]
        found.append(
            (f"What does {words} take and give, from {span(findings)}?", " ".join(sentences))
        )
    return found


def _takes_and_gives(findings: Findings, name: str, than: str, structure: str) -> Iterator[str]:
    years, figure = _ahead(findings, name, structure), counted(findings)
    cases, deaths, costs = (_more(findings, name, than, f, structure) for f in SUMMED)
    peak = max(years, key=lambda row: row[figure])
    yield (
        f"{findings.where(structure, 'In') or 'Over those years'} it gives {_fewer(sum(cases))} "
        f"cases and {_fewer(sum(deaths))} deaths than {against(findings, than)}, and "
        f"{spending(findings, sum(costs))}, with up to {count(peak[figure])} "
        f"{figure.replace('_', ' ')} a year, in {peak['year']}."
    )
    if structure == findings.study.structures[0] and (most := max(costs)) > 0:
        last = max(row["year"] for row, extra in zip(years, costs, strict=True) if extra > 0)
        saving = f", and is a saving from {last + 1} on" if last < years[-1]["year"] else ""
        dearest = f"{findings.money(round(most), digits=3)} in {years[costs.index(most)]['year']}"
        yield f"The extra cost over {against(findings, than)} peaks at {dearest}{saving}."


def year_rows(findings: Findings, brief: bool = False) -> Rows:
    """Of the recommended option, or else of today's. The `brief` ones fit a terminal."""
    if not (told := _told(findings)):
        return []
    *_, (name, than) = told.values()
    than = than if findings.change_year else NO_SCREENING
    years = (_ahead if brief else years_of)(findings, name)
    other = {row["year"]: row["cost"] for row in years_of(findings, than)}
    left_out = ("cost", "tests", "screen_detected") if brief else ("cost",)
    counts = [name for name in HEADINGS if name not in left_out]
    wanted = {0, len(years) // 2, len(years) - 1} if brief else range(len(years))
    figures = [counted(findings) if name == "colonoscopies" else name for name in counts]
    return [["Year", *(HEADINGS[name] for name in counts), "Budget impact"]] + [
        [
            str(row["year"]),
            *(count(row[name]) for name in figures),
            count(row["cost"] - other[row["year"]]),
        ]
        for place, row in enumerate(years)
        if place in wanted
    ]


def year_units(findings: Findings, brief: bool = False) -> str:
    study, (words, (_, than)) = findings.study, [("", ("", "")), *_told(findings).items()][-1]
    than = against(findings, than if findings.change_year else NO_SCREENING)
    own = "" if counted(findings) == "colonoscopies" else " Colonoscopies are the programme's own."
    if brief:
        return f"Under {words}. The budget impact is against {than}.{own}"
    return (
        f"Under {words}, among everyone aged {study.population.entry_age} to 99"
        f"{findings.where(study.structures[0], ', in')}. "
        f"The budget impact is in {study.economics.currency}, against {than}.{own}"
    )


def change_rows(findings: Findings) -> Rows:
    """The recommended option against today's, in each year ahead. Empty if they are the same."""
    if not (option := findings.choice().recommended) or option["current"]:
        return []
    name, programme = option["strategy"], findings.study.programme
    drawn = {r["year"]: r for r in findings.table("year_intervals") if r["strategy"] == name}
    limits = [limit for limit in CHANCES if drawn and getattr(programme, limit)]
    figures = [counted(findings) if figure == "colonoscopies" else figure for figure in CHANGES]
    headings = (words.format(health=findings.health) for words in CHANGES.values())
    rows = [["Year", *headings, *(f"Chance of exceeding the {limit}" for limit in limits)]]
    for row in _ahead(findings, name):
        spread = drawn.get(row["year"])
        changes = (_change(row, spread, f"{figure}_difference") for figure in figures)
        chances = (cell(drawn[row["year"]][CHANCES[limit]], ".0%") for limit in limits)
        rows.append([str(row["year"]), *changes, *chances])
    return rows


def _change(row: Row, drawn: Row | None, column: str) -> str:
    figure = f"+{count(row[column])}" if row[column] >= 0.5 else count(row[column])
    if drawn:
        return f"{figure}\n({count(drawn[f'{column}_low'])} to {count(drawn[f'{column}_high'])})"
    return f"{figure} ± {rounded(round(row[f'{column}_se'], 0), 2)}"


def observed_rows(findings: Findings) -> Rows:
    """Empty if the study gives no observed figures."""
    study, rows = findings.study, []
    for year, figures in sorted(study.programme.observed.items()) if study.programme else ():
        for name, observed in figures.items():
            ours = (
                next(row[name] for row in years_of(findings, UNIFORM, s) if row["year"] == year)
                for s in study.structures
            )
            cells = (count(n) + (f" ({n / observed - 1:+z.0%})" if observed else "") for n in ours)
            rows.append([f"{OBSERVED[name]} in {year}", f"{observed:,.0f}", *cells])
    models = (model_title(name) for name in study.structures)
    return [["Figure", "Observed", *models], *rows] if rows else []
