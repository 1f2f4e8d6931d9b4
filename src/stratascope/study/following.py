"""The defaults that give way to a study's own rates of cancer, or to its unit of health."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from stratascope.inputs import SEXES, START_AGE, Frozen, Share
from stratascope.paths import CONFIG
from stratascope.study.disease import Follower
from stratascope.study.health import DALY, disability_weight
from stratascope.study.layers import Layers
from stratascope.study.shipped import DEFAULT_FILE, MODEL_FILES, shipped_layers
from stratascope.study.standardised import WIDTH
from stratascope.study.table_files import HeadCountsFile, LifeTableFile
from stratascope.tables.people import single_ages


class _Shared(Frozen):
    """By `population` and `calibration`."""

    life_table: LifeTableFile
    male_share: Share


class _Counted(Frozen):
    population: HeadCountsFile


def is_standardised(layers: Layers) -> bool:
    match layers.values:
        case {"calibration": {"incidence": {"standardised": _}}}:
            return True
    return False


def is_inherited(layers: Layers, config: Path, *key: str) -> bool:
    """Whether no study states it, and nobody has edited it in a copy of config/."""
    files = [folder / name for folder in (config, CONFIG) for name in (*MODEL_FILES, DEFAULT_FILE)]
    if not (origin := layers.origins.get(key)) or Path(origin.source) not in files:
        return False
    return bool(_value(layers, key) == _value(_default_study(), key))


@cache
def _default_study() -> Layers:
    shipped = shipped_layers()
    shipped.add_file(CONFIG / DEFAULT_FILE)
    return shipped


def _value(layers: Layers, key: tuple[str, ...]) -> Any:
    value: Any = layers.values
    for name in key:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def follow_rates(layers: Layers, config: Path) -> None:
    """A standardised incidence, or a table beside a mortality, is of the study's own people."""
    people, calibration = (layers.values.get(name) for name in ("population", "calibration"))
    if not (isinstance(people, dict) and isinstance(calibration, dict)):
        return
    if is_standardised(layers):
        calibration["following"] = [
            name for name in get_args(Follower) if is_inherited(layers, config, "calibration", name)
        ]
    elif not calibration.get("mortality") or is_inherited(
        layers, config, "calibration", "incidence"
    ):
        return
    if is_inherited(layers, config, "population", "male_share"):
        people["male_share"] = _male_share(layers) or people["male_share"]
    with suppress(ValidationError):  # the keys themselves say what is wrong with them
        shared = {name: people.get(name) for name in _Shared.model_fields}
        _Shared.model_validate(shared)
        for name, value in shared.items():
            if is_inherited(layers, config, "calibration", name):
                calibration[name] = value


def follow_health_unit(layers: Layers, config: Path) -> None:
    match layers.values:
        case {"economics": {"health_unit": DALY.name, "disutilities": dict(losses)}}:
            for item in losses:
                weight = disability_weight(item)
                if weight is not None and is_inherited(
                    layers, config, "economics", "disutilities", item
                ):
                    losses[item] = weight


def _male_share(layers: Layers) -> float | None:
    """Among the programme's people of 40 to 44, if it has any."""
    with suppress(ValidationError, ZeroDivisionError):  # the key itself says what is wrong with it
        table = _Counted(population=_value(layers, ("programme", "population"))).population
        men, women = (sum(single_ages(table[sex])[START_AGE : START_AGE + WIDTH]) for sex in SEXES)
        return round(men / (men + women), 3)
    return None
