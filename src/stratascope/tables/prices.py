"""Prices by item, at all ages or from given ages on."""

import re

from stratascope.inputs import END_AGE, START_AGE, Prices
from stratascope.tables.account import accounted
from stratascope.tables.cells import key, quoted, shortened, words
from stratascope.tables.headings import REMARK, is_named
from stratascope.tables.limits import MAX_REMARK
from stratascope.tables.source import Remark, Source
from stratascope.tables.table import Table, read_table


@accounted
def read_prices(source: Source) -> Prices:
    table = read_table(source, {"item": "name"}, optional={"price": "(unit)?cost"})
    places = _price_columns(table)
    items = ["_".join(words(item)) for item in table.text("item")]
    table.refuse_duplicates(items, "item")
    prices = {age: table.numbers(place, minimum=0) for age, place in places.items()}
    sources = _texts(table, "sources?")
    notes = _texts(table, f"(?!source){REMARK}")
    for item, origin, note in zip(items, sources, notes, strict=True):
        if origin or note:
            source.remarks[item] = Remark(source=origin, note=note)
    return {item: {age: prices[age][row] for age in prices} for row, item in enumerate(items)}


def _texts(table: Table, heading: str) -> list[str]:
    """For each row, what the columns with such a heading say."""
    places = [place for place in table.other_columns() if is_named(table.header[place], heading)]
    columns = [table.text(place, blank=True) for place in places]
    return [
        shortened("; ".join(cells[row] for cells in columns if cells[row]), MAX_REMARK)
        for row in range(len(table))
    ]


def _price_columns(table: Table) -> dict[int, int]:
    places = {START_AGE: table.columns["price"]} if "price" in table else {}
    for place in table.other_columns():
        heading = table.header[place]
        if is_named(heading, REMARK) or place in map(table.find, table.source.where):
            continue
        # Ignoring an unknown column would hide a misspelt price step.
        found = re.fullmatch(r"(?:price)?from(?:age)?(\d{1,3})", key(heading))
        if not found:
            table.fail_header(
                f"{quoted(heading)} is not known. Name it price, from_40, from_65 (any age), "
                "source or note, or delete it."
            )
        age = int(found[1])
        if "price" in table:
            table.fail_header(f"both one price and {quoted(heading)}. Name the first from_40.")
        if age in places or age >= END_AGE:
            table.fail_header(f"{quoted(heading)} needs an age of its own, below {END_AGE}.")
        places[age] = place
    if min(places, default=END_AGE) > START_AGE:
        table.fail_header(f"no price at age {START_AGE}. Add a column price or from_{START_AGE}.")
    return dict(sorted(places.items()))
