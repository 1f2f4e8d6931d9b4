"""Tables with one figure for each age band, by sex or not: head counts, and utilities."""

from collections.abc import Sequence
from pathlib import Path

from stratascope.inputs import END_AGE, SEXES
from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.series import Meanings, one_for_each_sex, read_series
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table

OPEN_BAND = 10  # years, over which the people of a last band such as 85+ are spread
OLDEST = 200  # a band that ends later is open
_PEOPLE = (
    ("", r"death|\brates?\b|percent|\bshare\b|ratio|density|growth|birth|\bcases\b"),
    ("people", r"\b(thousands|millions)\b"),
    ("people", r"population|\bpop|\b(people|persons|inhabitants|residents|counts?|numbers?)\b"),
)
_UTILITY = (("utility", r"utilit|\beq ?5d|\b(hr)?qol\b|quality of life|\bweights?\b"),)


def _read(file: Path | Source, meanings: Meanings) -> dict[str, Table]:
    name = meanings[-1][0]
    table, found = read_series(file, meanings, lambda _: name)
    if not (by_sex := one_for_each_sex(found, name)):
        problem = f"no column of {name} among {listed(table.header)}. Say which it is."
        table.ask(problem, columns={name: "HEADING"})
    return by_sex


def _by_band(table: Table, maximum: float) -> dict[AgeBand, float]:
    table.refuse_duplicates(bands := age_bands(table), "age band")
    return dict(zip(bands, table.numbers("value", minimum=0, maximum=maximum), strict=True))


def read_utilities(file: Path | Source) -> dict[str, dict[int, float]]:
    """From each age on. A table without sex serves for both."""
    found = [_by_band(table, 1) for table in _read(file, _UTILITY).values()]
    return {
        sex: {band.start: value for band, value in sorted(by_band.items()) if band.start <= END_AGE}
        for sex, by_band in zip(SEXES, (found[0], found[-1]), strict=True)
    }


def read_head_counts(file: Path | Source) -> dict[str, tuple[float, ...]]:
    """By age from 0. A band's people are spread evenly over its years.

    A table that stops under END_AGE has END_AGE figures. Any other has a different number, and its
    last figure is everyone of that age or older.
    """
    counts: dict[str, tuple[float, ...]] = {}
    for whose, table in _read(file, _PEOPLE).items():
        sexes = [whose] if whose in SEXES else SEXES
        if len(sexes) > 1:
            table.note("half of them as men")
        times = (table.source.per or 1) / len(sexes)
        by_age = _by_age({band: times * n for band, n in _by_band(table, 1e10).items()})
        counts |= dict.fromkeys(sexes, by_age)
    try:
        return with_people({sex: counts[sex] for sex in SEXES})
    except ValueError as problem:
        table.fail(None, f"{problem}.")


def with_people(counts: dict[str, tuple[float, ...]]) -> dict[str, tuple[float, ...]]:
    if not any(any(single_ages(by_age)) for by_age in counts.values()):
        raise ValueError(f"nobody is under {END_AGE}. Give the number of people at each age")
    return counts


def _by_age(bands: dict[AgeBand, float]) -> tuple[float, ...]:
    counts = [0.0] * (END_AGE + 1)
    for (start, end), people in sorted(bands.items()):
        if end > OLDEST and start < END_AGE - 1:
            return (*counts[:start], people)
        years = range(start, start + OPEN_BAND if end > OLDEST else int(end))
        for age in years:
            counts[min(age, END_AGE)] += people / len(years)
    return tuple(counts if counts[-1] else counts[:-1])


def open_band(counts: Sequence[float]) -> int | None:
    """The age from which the last of these head counts holds everyone, if it does."""
    return None if len(counts) == END_AGE else len(counts) - 1


def single_ages(counts: Sequence[float]) -> tuple[float, ...]:
    """At each age under END_AGE, with an open band spread evenly."""
    if open_band(counts) is None:
        return tuple(counts)
    spread = (counts[-1] / OPEN_BAND,) * OPEN_BAND
    return (*counts[:-1], *spread, *(0.0,) * END_AGE)[:END_AGE]
