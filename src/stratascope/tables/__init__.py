"""Users' tables: one reader for every way of saving them, and a parser for each kind."""

from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.incidence import read_incidence
from stratascope.tables.life_table import read_life_table
from stratascope.tables.prices import read_prices
from stratascope.tables.risk_groups import read_risk_groups
from stratascope.tables.strategies import read_strategy_results
from stratascope.tables.surveillance import read_surveillance
from stratascope.tables.survival import read_survival
from stratascope.tables.table import Table, read_table

__all__ = [
    "AgeBand",
    "Table",
    "age_bands",
    "read_incidence",
    "read_life_table",
    "read_prices",
    "read_risk_groups",
    "read_strategy_results",
    "read_surveillance",
    "read_survival",
    "read_table",
]
