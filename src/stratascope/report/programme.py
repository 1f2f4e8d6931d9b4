"""A programme's calendar years, in sentences and tables."""

from collections.abc import Iterator

from stratascope.names import NO_SCREENING, UNIFORM
from stratascope.report.cells import Rows, rounded
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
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
SUMMED = ("crc_cases", "crc_deaths", "cost")
AGAINST = {UNIFORM: "the current policy", NO_SCREENING: "no screening"}


def count(number: float) -> str:
    return rounded(round(number, 0))


def span(findings: Findings) -> str:
    return findings.study.programme.span if findings.study.programme else ""


def years_of(findings: Findings, name: str, structure: str | None = None) -> list[Row]:
    """Of a policy or a strategy."""
    by_policy = [row for row in findings.table("years", structure) if row["policy"] == name]
    by_strategy = findings.table("years_by_strategy", structure)
    return by_policy or [row for row in by_strategy if row["strategy"] == name]


def _more(findings: Findings, name: str, than: str, figure: str, structure: str | None) -> list:
    """In each year, under one option than under another."""
    pairs = zip(*(years_of(findings, each, structure) for each in (name, than)), strict=False)
    return [one[figure] - other[figure] for one, other in pairs]


def _told(findings: Findings) -> dict[str, tuple[str, str]]:
    """By their words: the options whose years are told, and what each is set against."""
    choice, told = findings.choice(), {}
    if screens_today := choice.screens_today:
        told["the current policy"] = UNIFORM, NO_SCREENING
    if (row := choice.recommended) and not row["current"] and row["strategy"] != NONE:
        told["the recommended option"] = row["strategy"], UNIFORM if screens_today else NO_SCREENING
    return told


def quoted(findings: Findings, structure: str) -> Iterator[tuple[str, str, float]]:
    """The changes over all the years that the sentences give, with their option and figure."""
    for pair in _told(findings).values() if findings.study.programme else ():
        for figure in SUMMED if years_of(findings, pair[0], structure) else ():
            yield pair[0], figure, sum(_more(findings, *pair, figure, structure))


def spending(findings: Findings, cost: float) -> str:
    amount = findings.money(round(abs(cost), 2), digits=3)
    return f"costs {amount} more" if cost >= 0 else f"saves {amount}"


def _fewer(number: float) -> str:
    return f"{count(abs(number))} {'more' if number > 0 else 'fewer'}"


def against_today(findings: Findings, option: Row) -> str:
    """Net benefit is a young cohort's, so the years ahead may tell another story."""
    name = option["strategy"]
    deaths, cost = (sum(_more(findings, name, UNIFORM, f, None)) for f in ("crc_deaths", "cost"))
    words = (
        f"from {span(findings)}, among people of all ages, it gives {_fewer(deaths)} cancer "
        f"deaths and {spending(findings, cost)}."
    )
    age = findings.study.population.entry_age
    return f"But it is chosen for {age}-year-olds alone: {words}" if deaths > 0 else capital(words)


def answers(findings: Findings) -> list[tuple[str, str]]:
    found = []
    for words, pair in _told(findings).items():
        structures = [s for s in findings.study.structures if years_of(findings, pair[0], s)]
        sentences = [each for s in structures for each in _takes_and_gives(findings, *pair, s)]
        if not any(
            row["invitations"] for s in structures for row in years_of(findings, pair[0], s)
        ):
            sentences = ["Nobody is screened in those years."]
        found.append(
            (f"What does {words} take and give, from {span(findings)}?", " ".join(sentences))
        )
    return found


def _takes_and_gives(findings: Findings, name: str, than: str, structure: str) -> Iterator[str]:
    years = years_of(findings, name, structure)
    cases, deaths, costs = (_more(findings, name, than, f, structure) for f in SUMMED)
    peak = max(years, key=lambda row: row["colonoscopies"])
    yield (
        f"{findings.where(structure, 'In') or 'Over those years'} it gives {_fewer(sum(cases))} "
        f"cases and {_fewer(sum(deaths))} deaths than {AGAINST[than]}, and "
        f"{spending(findings, sum(costs))}, with up to {count(peak['colonoscopies'])} "
        f"colonoscopies a year, in {peak['year']}."
    )
    if structure == findings.study.structures[0] and (most := max(costs)) > 0:
        last = max(row["year"] for row, extra in zip(years, costs, strict=True) if extra > 0)
        saving = f", and is a saving from {last + 1} on" if last < years[-1]["year"] else ""
        dearest = f"{findings.money(round(most), digits=3)} in {years[costs.index(most)]['year']}"
        yield f"The extra cost over {AGAINST[than]} peaks at {dearest}{saving}."


def year_rows(findings: Findings, brief: bool = False) -> Rows:
    """Of the recommended option, or else of today's. The `brief` ones fit a terminal."""
    if not (told := _told(findings)):
        return []
    *_, (name, _) = told.values()
    years, more = years_of(findings, name), _more(findings, name, NO_SCREENING, "cost", None)
    left_out = ("cost", "tests", "screen_detected") if brief else ("cost",)
    counts = [name for name in HEADINGS if name not in left_out]
    wanted = {0, len(years) // 2, len(years) - 1} if brief else range(len(years))
    return [["Year", *(HEADINGS[name] for name in counts), "Budget impact"]] + [
        [str(row["year"]), *(count(row[name]) for name in counts), count(extra)]
        for place, (row, extra) in enumerate(zip(years, more, strict=True))
        if place in wanted
    ]


def year_units(findings: Findings, brief: bool = False) -> str:
    study, words = findings.study, ["", *_told(findings)][-1]
    if brief:
        return f"Under {words}. The budget impact is against no screening."
    return (
        f"Under {words}, among everyone aged {study.population.entry_age} to 99"
        f"{findings.where(study.structures[0], ', in')}. "
        f"The budget impact is in {study.economics.currency}, against no screening."
    )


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
            rows.append([f"{HEADINGS[name]} in {year}", f"{observed:,.0f}", *cells])
    models = (model_title(name) for name in study.structures)
    return [["Figure", "Observed", *models], *rows] if rows else []
