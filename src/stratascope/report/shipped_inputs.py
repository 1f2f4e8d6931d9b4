"""Which values are the shipped ones, and where those come from. Told by value, not by file."""

import csv
from functools import cache
from itertools import takewhile
from typing import Any, NamedTuple

from stratascope.inputs import Prices, at
from stratascope.paths import CONFIG
from stratascope.study import load_study
from stratascope.study.dotted_keys import PRICES, is_under
from stratascope.study.input_keys import all_inputs
from stratascope.study.shipped import DEFAULT_STUDY
from stratascope.study.table_files import as_one_comment
from stratascope.tables.grid import comments
from stratascope.tables.people import read_utilities
from stratascope.tables.prices import read_prices

OWN, US, PUBLISHED, ASSUMED, FITTED = ORIGINS = (
    "this study",
    "borrowed from the US",
    "published",
    "assumed",
    "fitted",
)
GUIDELINES = "screening.guidelines"


class Provenance(NamedTuple):
    origin: str
    """One of ORIGINS."""
    source: str


class PriceTable(NamedTuple):
    name: str
    year: int
    payers: str


US_PRICES = (
    PriceTable("prices_us_2017", 2017, "commercial insurers before 65, and Medicare from 65"),
    PriceTable("prices_us_2014", 2014, "commercial insurers"),
)


@cache
def _defaults() -> dict[str, Any]:
    # By its path: a copy of config/ in the working folder would take the place of its name.
    return all_inputs(load_study(CONFIG / f"{DEFAULT_STUDY}.yaml"))


@cache
def _prices(table: PriceTable) -> Prices:
    return read_prices(CONFIG / f"tables/{table.name}.csv")


@cache
def _sources() -> dict[str, Provenance]:
    lines = (CONFIG / "evidence/sources.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["key"]: Provenance(row["origin"], row["source"]) for row in rows}


@cache
def shipped_comments() -> set[str]:
    """Those at the top of the shipped tables."""
    tables = (file.read_text(encoding="utf-8") for file in CONFIG.glob("tables/*.csv"))
    tops = (takewhile(lambda line: line.startswith("#"), text.splitlines()) for text in tables)
    return {as_one_comment(comments(list(top))) for top in tops}


def us_price_tables(item: str, by_age: dict[int, float]) -> list[PriceTable]:
    """Those that have this price for the item, at every age."""
    found = []
    for table in US_PRICES:
        us = _prices(table).get(item)
        if us and all(at(us, age) == at(by_age, age) for age in (*us, *by_age)):
            found.append(table)
    return found


def shipped(key: str, value: Any) -> Provenance | None:
    """None if the value is not a shipped one."""
    if is_under(key, PRICES):
        item = key.removeprefix(f"{PRICES}.")
        tables = us_price_tables(item, value)
        return _provenance(f"{tables[0].name}.{item}") if tables else None
    if is_under(key, "screening.surveillance", GUIDELINES):
        names = (
            k for k, table in _defaults().items() if is_under(k, GUIDELINES) and table == value
        )
        return next(map(_provenance, names), None)
    if key == "economics.utilities" and value == read_utilities(CONFIG / "tables/utilities_us.csv"):
        return _provenance("utilities_us")
    return _provenance(key) if key in _defaults() and value == _defaults()[key] else None


def partly_shipped(key: str, value: Any) -> Provenance | None:
    """A study's targets by age join the shipped ones, unless it replaces those."""
    default = _defaults().get(key)
    if not (is_under(key, "calibration") and isinstance(value, dict) and default):
        return None
    if not (ages := [str(age) for age in sorted(value) if value[age] == default.get(age)]):
        return None
    origin, source = _provenance(key)
    return Provenance(origin, f"At {', '.join(ages)}: {source}")


def _provenance(key: str) -> Provenance:
    fitting = (found for pattern, found in _sources().items() if is_under(key, pattern))
    return next(fitting, Provenance(ASSUMED, "Assumed"))
