"""CRC incidence by age band, from counts or rates, by sex and site or not."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple, get_args

from stratascope.errors import InputError
from stratascope.inputs import END_AGE, IncidenceTarget, Sex
from stratascope.tables import headings
from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.series import Series, one_for_each_sex, read_series
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table

PER = 100_000
ADULT = 20
_MEANINGS = (
    ("", r"death|mortality|prevalen|surviv|cumul|percent|\b(std|standard|world) pop|\bdalys\b"),
    ("adjusted_rate", r"adjusted|standardi[sz]ed|\b[ew]?asr\b"),
    ("rate", r"\brates?\b|\bper (\d|thousand|million)"),
    ("person_years", r"population|person ?years|\b(pop|p ?years|pyrs?|py|exposure)\b"),
    ("cases", r"\b(cases|counts?|numbers?|registrations|diagnoses)\b|^n$"),
    ("rate", r"\bincidence\b"),
)
_OF_DEATHS = (
    ("", r"inciden|prevalen|surviv|cumul|percent|\b(std|standard|world) pop|\bdalys\b"),
    *_MEANINGS[1:4],
    ("cases", r"\b(deaths|counts?|numbers?)\b|^n$"),
    ("rate", r"\bmortality\b"),
)
_SITES = {
    "": r"colorect|colon (and )?rect|\bbowel|\bcrc\b|\bc18 c?2[01]\b",
    "colon": r"\bcolon\b|\bc18\b",
    "rectum": r"\brect(um|al)\b|\bc(19 )?c?20\b",
    "junction": r"rectosigmoid|\bc19\b",
}
_WITHHELD = re.compile(
    r"\W*|\s*<.*|\W*([a-z]|n\W?[ad]|nan|null|missing|unreliable|not .*|(supp|conf)\w*)\W*", re.I
)
_LAST_CODE = 18  # IARC's for 85 and over


class Observed(NamedTuple):
    rate: float
    cases: float | None


Rates = dict[str, dict[AgeBand, Observed]]
"""For 'male' and 'female', or one sex, or 'both'."""


def read_rates(file: Path | Source, unlabelled: str = "", deaths: bool = False) -> dict[Any, Rates]:
    """For 'colon' and 'rectum', or under None for both together."""
    meanings = _OF_DEATHS if deaths else _MEANINGS
    table, found = read_series(file, meanings, lambda _: unlabelled, "|".join(_SITES.values()))
    sites: dict[str, list[Series]] = {}
    for series in found:
        text = headings.phrase(series.table.heading("value"))
        site = next((site for site in _SITES if re.search(_SITES[site], text)), "")
        sites.setdefault(site, []).append(series)
    shared = sites.pop("", [])
    if not sites or any(series.meaning != "person_years" for series in shared):
        return {None: _by_sex(table, shared)}
    if not sites.keys() >= {"colon", "rectum"}:
        table.fail_header(f"it covers only {listed(sites)}. Give colon and rectum, or their sum.")
    colon, *rectum = (_by_sex(table, shared + sites[site]) for site in sorted(sites))
    return {"colon": colon, "rectum": added(rectum)}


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


def _by_sex(table: Table, found: list[Series]) -> Rates:
    cases, years, rates = (one_for_each_sex(found, m) for m in ("cases", "person_years", "rate"))
    counted = [sex for sex in cases if sex in years]
    if (
        not (rates := rates or ({} if counted else one_for_each_sex(found, "adjusted_rate")))
        and not counted
    ):
        table.ask(
            f"no column of rates, nor cases with person-years, among {listed(table.header)}. Add "
            "one of them, or say which column holds rates.",
            columns={"rate": "HEADING"},
        )
    return {
        sex: _observed(cases.get(sex), years.get(sex), rates.get(sex)) for sex in rates or counted
    }


def _observed(
    counts: Table | None, exposure: Table | None, rates: Table | None
) -> dict[AgeBand, Observed]:
    cases, years = _by_band(counts), _by_band(exposure)
    found = {band: PER * cases[band] / years[band] for band in cases if years.get(band)}
    if rates:
        heading = rates.heading("value")
        per = rates.source.per or headings.per(heading) or headings.scale(heading)
        if per == 1 and not rates.source.per and not headings.per(heading):
            per = 1 if "%" in heading else max(headings.per(rates.layout.remarks) or PER, 100)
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


def _by_band(table: Table | None, times: float | None = None) -> dict[AgeBand, float]:
    """Without the bands whose cell is empty or suppressed."""
    if not table:
        return {}
    bands = _decoded(table, age_bands(table))
    table.refuse_duplicates(bands, "age band")
    cells = table.cells("value")
    rows = [r for r, cell in enumerate(cells) if bands[r].end and not _WITHHELD.fullmatch(cell)]
    values = table.take(rows).numbers("value", minimum=0, maximum=1e12, scale=times and 1)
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


def read_mortality(file: Path | Source) -> tuple[IncidenceTarget, ...]:
    """The bands of adults that have deaths from CRC."""
    return read_incidence(file, deaths=True)


def read_incidence(file: Path | Source, deaths: bool = False) -> tuple[IncidenceTarget, ...]:
    """The bands of adults that have cases."""
    source = Source.of(file)
    targets = [
        IncidenceTarget(
            from_age=band.start,
            to_age=min(band.end, END_AGE),
            cases=cases or None,
            rate=rate,
            sex=next((known for known in get_args(Sex) if known == sex), None),
            site=site,
        )
        for site, by_sex in read_rates(source, deaths=deaths).items()
        for sex, bands in by_sex.items()
        for band, (rate, cases) in bands.items()
        if rate and band.end > ADULT and band.start < END_AGE
    ]
    if not targets:
        raise InputError(f"{source.name}: no age band of adults has cases. Check the table.")
    source.notes.append(f"{len(targets)} rates above 0, from age {targets[0].from_age:g}")
    return tuple(targets)
