"""CRC incidence by age band, from counts or rates, by sex and site or not."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple, get_args

from stratascope.errors import InputError
from stratascope.inputs import END_AGE, IncidenceTarget, Sex
from stratascope.tables import headings, remarks, sites
from stratascope.tables.account import accounted
from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.cells import quoted
from stratascope.tables.headings import DEATHS
from stratascope.tables.measures import Kind, ask_for_column
from stratascope.tables.series import Series, read_series
from stratascope.tables.sexes import one_for_each_sex
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table
from stratascope.tables.totals import check_sites

PER = 100_000
ADULT = 20
_NEW_CASES = r"inciden|new (cases|cancers)|registrations|diagnoses|diagnosed"
_NEITHER = r"prevalen|surviv|cumul|percent|\b(std|standard|world) pop|\b(dalys?|yl[ld]s?)\b"
_YEARLY = "average|annual|mean|yearly|per year"
_YEARS = r"\d{4} ?(-|\u2013|to) ?\d{2}|\b(\d+|three|five|ten)[ -]years? (total|period|combined)"
_WITHHELD = re.compile(
    r"\W*|\s*<.*|\W*([a-z]|n\W?[ad]|nan|null|missing|unreliable|not .*|(supp|conf)\w*)\W*", re.I
)
_LAST_CODE = 18  # IARC's for 85 and over


def _kind(events: str, others: str, unlabelled: str) -> Kind:
    meanings = (
        ("", f"{others}|{_NEITHER}|^(?!.*rate).*pct$"),
        ("adjusted_rate", r"adjusted|standardi[sz]ed|\b[ew]?asr\b"),
        ("rate", r"\brates?\b|\bper (\d|thousand|million)"),
        ("person_years", r"population|person ?years|\b(pop|p ?years|pyrs?|py|exposure)\b"),
        ("cases", r"\b(cases|counts?|numbers?|registrations|diagnoses|deaths)\b|^n$"),
        ("rate", events),
    )
    return Kind(meanings, lambda _: unlabelled, ("cases", "person_years"), sites.site_of)


class Observed(NamedTuple):
    rate: float
    cases: float | None


Rates = dict[str, dict[AgeBand, Observed]]
"""For 'male' and 'female', or one sex, or 'both'."""


def read_rates(source: Source, unlabelled: str = "", deaths: bool = False) -> dict[Any, Rates]:
    """For 'colon' and 'rectum', or under None for both together."""
    events, others = (DEATHS, _NEW_CASES) if deaths else (_NEW_CASES, DEATHS)
    kind = _kind(events, others, unlabelled)
    table, found = read_series(source, kind)
    by_site: dict[sites.Site, list[Series]] = {}
    for series in found:
        by_site.setdefault(sites.site_of(series.table.heading("value")), []).append(series)
    shared = by_site.pop(sites.Site(), [])
    if not by_site or any(series.meaning != "person_years" for series in shared):
        _refuse_other_events(shared, events, others, "deaths" if deaths else "new cases")
        for events_table in _events(shared):
            remarks.refuse_other_sites(events_table)
        return {None: _by_sex(table, shared, kind)}
    if not (chosen := sites.covering(by_site)):
        labels = dict.fromkeys(s.table.heading("value") for each in by_site.values() for s in each)
        table.fail_header(
            f"it covers only {listed(sorted(sites.Site().union(*by_site)))}, or some of it twice: "
            f"{listed(labels)}. Give colon and rectum once each, or their sum, with any subsites "
            "added up. `labels` can say that a label means the whole colon or rectum."
        )
    for site in chosen:
        _refuse_other_events(by_site[site], events, others, "deaths" if deaths else "new cases")
    if len(chosen) == 1:
        _check_parts(by_site, chosen[0])
    colon, *rectum = (_by_sex(table, shared + by_site[site], kind) for site in chosen)
    # The model has the junction in the rectum, so any other split gives only the sum.
    if not rectum or "junction" in chosen[0]:
        return {None: added([colon, *rectum])}
    return {"colon": colon, "rectum": added(rectum)}


def _check_parts(by_site: dict[sites.Site, list[Series]], whole: sites.Site) -> None:
    parts = sites.covering([site for site in by_site if not site >= sites.WHOLE])
    for series in by_site[whole]:
        alike = [s.table for site in parts for s in by_site[site] if s[:2] == series[:2]]
        if parts and len(alike) == len(parts) and series.meaning != "person_years":
            check_sites(series.table, alike)


def _events(found: Iterable[Series]) -> list[Table]:
    return [series.table for series in found if series.meaning != "person_years"]


def _refuse_other_events(found: list[Series], events: str, others: str, name: str) -> None:
    tables = _events(found)
    if any(re.search(events, headings.phrase(table.heading("value"))) for table in tables):
        return
    for table in tables:
        if said := remarks.mention(table, f"{others}|prevalen", unless=events):
            meaning = "incidence" if events == _NEW_CASES else "mortality"
            remarks.refuse(table, said, f"be of {name}", meaning)


def added(sites: list[Rates]) -> Rates:
    def total(each: list[Observed]) -> Observed:
        rates, cases = zip(*each, strict=True)
        return Observed(sum(rates), None if None in cases else sum(cases))

    return {
        sex: {
            band: total([site[sex][band] for site in sites])
            for band in bands
            if all(band in site.get(sex, ()) for site in sites)
        }
        for sex, bands in sites[0].items()
    }


def _by_sex(table: Table, found: list[Series], kind: Kind) -> Rates:
    cases, years, rates = (
        one_for_each_sex(found, measure, kind) for measure in ("cases", "person_years", "rate")
    )
    counted = [sex for sex in cases if sex in years]
    if not rates and not counted:
        rates = one_for_each_sex(found, "adjusted_rate", kind)
    if not rates and not counted:
        problem = (
            f"no column of rates, nor cases with person-years, among {listed(table.header)}. Add "
            "one of them, or say which column holds rates."
        )
        if cases:
            table.fail_header(f"{problem} Cases alone are not enough.")
        ask_for_column(table, "rate", problem, must_have_fractions=True)
    return {
        sex: _observed(cases.get(sex), years.get(sex), rates.get(sex)) for sex in rates or counted
    }


def _observed(
    counts: Table | None, exposure: Table | None, rates: Table | None
) -> dict[AgeBand, Observed]:
    cases, years = _by_band(counts), _by_band(exposure)
    found = {band: PER * cases[band] / years[band] for band in cases if years.get(band)}
    if counts and exposure and not rates:
        _refuse_unstated_unit(exposure)
        _refuse_years_of_cases(counts, exposure)
    if rates:
        heading = rates.heading("value")
        per = rates.source.per or headings.per(heading) or headings.scale(heading)
        if per == 1 and not rates.source.per and not headings.per(heading):
            per = 1 if "%" in heading else remarks.denominator(rates) or PER
        for band, stated in _by_band(rates, PER / per).items():
            if not math.isclose(stated, found.get(band, stated), rel_tol=0.05, abs_tol=0.5):
                rates.fail(
                    None,
                    f"from age {band.start}, cases and person-years give {found[band]:.4g} per "
                    f"100,000, not {stated:g}. Correct them, or keep one of the two columns.",
                    "value",
                )
            found[band] = stated
        if max(found.values(), default=1) < 1:
            rates.ask("every rate is below 1 per 100,000. Say per how many they are.", per="NUMBER")
    return {band: Observed(found[band], cases.get(band)) for band in sorted(found)}


def _refuse_unstated_unit(exposure: Table) -> None:
    heading = exposure.account.layout.heading(exposure.columns["value"])
    if headings.scale(exposure.heading("value")) == 1 and (found := remarks.unit(exposure)):
        said, unit = found
        is_clear = unit and re.search("popul|person", said.line, re.I)
        words = {1e3: "thousands", 1e6: "millions"}[unit] if unit and is_clear else "UNIT"
        exposure.ask(
            f"{said}, but not the heading {quoted(heading)}. Put the unit there. "
            "If those words are about something else, give them as `ignore` in `labels`.",
            labels={heading: f"{heading} ({words})"},
        )


def _refuse_years_of_cases(counts: Table, exposure: Table) -> None:
    """Several years' cases over one year's population would be a multiple of the rate."""
    cases, people = counts.heading("value"), exposure.heading("value")
    said = " ".join([cases, *counts.layout.title]).casefold()
    is_one_year = re.search(rf"{_YEARLY}|\bmid|(?<![-\u2013])\b\d{{4}}$", people.casefold()) or (
        re.search(r"years? total", said) and "person" not in people.casefold()
    )
    are_yearly = re.search(_YEARLY, cases.casefold()) or re.search(
        rf"({_YEARLY})\W+(\w+\W+){{0,3}}cases|cases per year", said
    )
    if is_one_year and re.search(_YEARS, said) and not are_yearly:
        counts.fail_header(
            f"{quoted(cases)} may be of several years, and {quoted(people)} of one. Multiply the "
            "population by the years, and head it person_years. If the cases are one year's, give "
            "their heading the meaning `annual cases` in `labels`."
        )


def _by_band(table: Table | None, times: float | None = None) -> dict[AgeBand, float]:
    """Without the bands whose cell is empty or suppressed."""
    if not table:
        return {}
    bands = _decoded(table, age_bands(table))
    table.refuse_duplicates(bands, "age band")
    cells = table.cells("value")
    rows = [r for r, cell in enumerate(cells) if bands[r].end and not _WITHHELD.fullmatch(cell)]
    left = sorted(set(range(len(table))) - set(rows))
    what = f"{quoted(table.heading('value'))} at {listed([table.cells('age')[r] for r in left], 4)}"
    table.take(left).leave_out(what, "no figure, or no age", "value")
    values = table.take(rows).numbers(
        "value", minimum=0, maximum=1e12, scale=times and 1, counts=not times
    )
    return {bands[row]: value * (times or 1) for row, value in zip(rows, values, strict=True)}


def _decoded(table: Table, bands: list[AgeBand]) -> list[AgeBand]:
    """No registry reports bowel cancer by single years of childhood, so these are codes."""
    codes = [band.start for band in bands]
    if max(codes) > ADULT + 1 or any(band.end != band.start + 1 for band in bands):
        return bands
    if max(codes) not in (_LAST_CODE, _LAST_CODE + 1):
        table.fail(
            None, "these look like codes, but not IARC's 1 to 18. Write ages, as 40-44.", "age"
        )
    table.note("age code k as ages 5(k-1) to 5k-1, 18 as 85+ and 19 as unknown")
    known = range(1, _LAST_CODE + 1)
    return [
        AgeBand(5 * k - 5, 5 * k if k < _LAST_CODE else math.inf) if k in known else AgeBand(-k, 0)
        for k in codes
    ]


@accounted
def read_mortality(source: Source) -> tuple[IncidenceTarget, ...]:
    return _targets(source, read_rates(source, deaths=True))


@accounted
def read_incidence(source: Source) -> tuple[IncidenceTarget, ...]:
    return _targets(source, read_rates(source))


def _targets(source: Source, rates: dict[Any, Rates]) -> tuple[IncidenceTarget, ...]:
    """The bands of adults that have cases."""
    targets = [
        IncidenceTarget(
            from_age=band.start,
            to_age=min(band.end, END_AGE),
            cases=cases or None,
            rate=rate,
            sex=next((known for known in get_args(Sex) if known == sex), None),
            site=site,
        )
        for site, by_sex in rates.items()
        for sex, bands in by_sex.items()
        for band, (rate, cases) in bands.items()
        if rate and band.end > ADULT and band.start < END_AGE
    ]
    if not targets:
        raise InputError(f"{source.name}: no age band of adults has cases. Check the table.")
    if sum(len(bands) for by_sex in rates.values() for bands in by_sex.values()) > len(targets):
        source.left_out.append(f"bands under {ADULT}, from {END_AGE} or without cases (not fitted)")
    source.notes.append(f"{len(targets)} rates above 0, from age {targets[0].from_age:g}")
    return tuple(targets)
