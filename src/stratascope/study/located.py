"""Study keys that name a table: read on validation, from beside the file that names them."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from stratascope import tables
from stratascope.inputs import (
    IncidenceTarget,
    LifeTable,
    Prices,
    RiskGroups,
    SurveillanceRule,
    Survival,
)


class Located(str):
    """Text from a study, which knows the folder that paths in it start from."""

    folder: Path


@lru_cache(maxsize=32)
def _read_once(reader: Callable[..., Any], path: Path, version: object, *options: object) -> Any:
    return reader(path, *options)


def read_named(reader: Callable[..., Any], value: object, *options: object) -> Any:
    """The table that `value` names. A resolved study holds the table itself, which passes."""
    if not isinstance(value, str):
        return value
    path = getattr(value, "folder", Path()) / Path(value).expanduser()
    if not path.is_file():
        raise ValueError(f"there is no file {path}. Paths start from the folder of the study file")
    # Scenarios repeat the base case's tables, and a file of individuals takes seconds to read.
    status = path.stat()
    return _read_once(reader, path, (status.st_ino, status.st_ctime_ns, status.st_size), *options)


def _file(reader: Callable[[Path], Any]) -> BeforeValidator:
    return BeforeValidator(lambda value: read_named(reader, value))


IncidenceFile = Annotated[tuple[IncidenceTarget, ...], _file(tables.read_incidence)]
LifeTableFile = Annotated[LifeTable, _file(tables.read_life_table)]
PricesFile = Annotated[Prices, _file(tables.read_prices)]
RiskGroupsFile = Annotated[RiskGroups, _file(tables.read_risk_groups)]
SurveillanceFile = Annotated[tuple[SurveillanceRule, ...], _file(tables.read_surveillance)]
SurvivalFile = Annotated[Survival, _file(tables.read_survival)]
