"""From a study's name or file, and any settings, to a checked Study."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stratascope.errors import InputError, did_you_mean
from stratascope.paths import CONFIG
from stratascope.study.layers import Key, Layers
from stratascope.study.newer_tests import withdraw_newer_tests
from stratascope.study.problems import ConflictError, explain
from stratascope.study.resolve import drop_risk_question, resolved, scenario_values
from stratascope.study.scenario import SCENARIOS
from stratascope.study.schema import Study
from stratascope.study.shipped import (
    DEFAULT_FILE,
    DEFAULT_STUDY,
    FIT_FILE,
    MODEL_FILES,
    NEWER_NAMES,
    fit_file,
    supply,
)
from stratascope.study.source_keys import with_checked_sources
from stratascope.study.table_files import TABLE_KEYS, Reading, TableRead
from stratascope.study.thresholds import Varied
from stratascope.study.varying import varied

DEFAULTS = (*MODEL_FILES, DEFAULT_FILE)
GUIDELINES, COUNTS = ("screening", "guidelines"), "population_in"
EXTENDS, MOST_PARENTS = "extends", 5
_ORDER = list(Study.model_fields)


def load_study(
    source: str | Path = DEFAULT_STUDY, settings: Iterable[str] | Mapping[str, Any] = ()
) -> Study:
    """Read and check a study.

    `source` is a YAML file or the name of a study in config/. `settings` change its keys: either
    "KEY=VALUE" strings, as for --set, or a mapping such as {"economics.wtp": 50_000}.
    """
    path = _find(source)
    config = config_near(path.parent)
    layers, defaults = Layers(), [fit_file(config), *(config / name for name in DEFAULTS)]
    for file in defaults[:-1]:
        layers.add_file(file)
    newer = withdraw_newer_tests(layers)
    layers.add_file(defaults[-1])  # in a copy of config/, this may be the user's study
    supply(layers, NEWER_NAMES)
    own = _with_parents(path)
    for file in own:
        if not file.samefile(config / DEFAULT_FILE):
            layers.add_file(file)
    layers.values.pop(EXTENDS, None)
    if isinstance(settings, Mapping):
        for key, value in settings.items():
            layers.add_value(key, value)
    else:
        for setting in settings:
            layers.add_setting(setting)
    drop_risk_question(layers, config)
    stated, layers = layers, newer.added_to(layers)
    read: list[TableRead] = []
    values = resolved(layers, config)
    if isinstance(scenarios := layers.values.get(SCENARIOS), dict):
        values[SCENARIOS] = {
            name: scenario_values(newer.added_to(stated, changes), name, values, config)
            for name, changes in scenarios.items()
            if changes is not None
        }
    study = _validated(values, layers, str(path), read)
    study = study.replace(
        sources=study.sources | _sources(values, read),
        varied={name: _threshold(study, name, layers, config) for name in study.thresholds},
    )
    study = with_checked_sources(study, layers, own)
    files = [*reversed(own), *defaults, *(f for each in read for f in each.files)]
    return study.read_from(files)


def _validated(values: dict[str, Any], layers: Layers, source: str, read: list[TableRead]) -> Study:
    try:
        return Study.model_validate(values, context=read)
    except ValidationError as error:
        raise InputError(explain(error, Study, layers, source)) from None


def _threshold(study: Study, name: str, layers: Layers, config: Path) -> tuple[Varied, ...]:
    def load(settings: Mapping[str, Any]) -> Study:
        changed = layers.copy()
        changed.values |= dict.fromkeys((SCENARIOS, "thresholds"))
        for key, value in settings.items():
            changed.add_value(key, value)
        try:
            return _validated(resolved(changed, config), changed, "", [])
        except InputError as error:
            raise InputError(re.sub(r"(?m)^setting \S+: ", "", str(error))) from None

    try:
        return varied(study, name, load)
    except ConflictError as error:
        problem = str(error) if str(error).endswith((".", "?")) else f"{error}."
        raise InputError(f"{layers.origin(error.key)}: {'.'.join(error.key)}: {problem}") from None


def _sources(values: dict[str, Any], read: list[TableRead]) -> dict[str, Reading]:
    """By key. A scenario's table is left out if it is the base case's."""
    readings = {id(value): reading for value, reading, _ in read}

    def walk(value: Any, key: Key) -> Iterator[tuple[Key, Reading]]:
        if id(value) in readings and (
            key[-1] in TABLE_KEYS or key[:-1] == GUIDELINES or key[-2:-1] == (COUNTS,)
        ):
            yield key, readings[id(value)]
        elif isinstance(value, dict):
            for name in value:
                yield from walk(value[name], (*key, name))

    found = dict(sorted(walk(values, ()), key=lambda item: _ORDER.index(item[0][0])))
    return {
        ".".join(key): reading
        for key, reading in found.items()
        if key[0] != SCENARIOS or found.get(key[2:]) != reading
    }


def _with_parents(path: Path) -> list[Path]:
    """The files of the studies that it extends, from the first on, and then its own."""
    files = [path]
    while True:
        layers = Layers()
        layers.add_file(files[0], quietly=True)
        if (parent := layers.values.get(EXTENDS)) is None:
            return files
        where, beside = f"{layers.origin((EXTENDS,))}: {EXTENDS}", files[0].parent
        if len(files) > MOST_PARENTS or not isinstance(parent, str):
            raise InputError(
                f"{where}: name one study or file. There may be {MOST_PARENTS} in a row, and none "
                "may lead back to itself."
            )
        near = filter(os.path.isfile, (beside / parent, beside / f"{parent}.yaml"))
        try:
            files.insert(0, next(near, None) or _named(parent))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None


def _find(source: str | Path) -> Path:
    return Path(source) if Path(source).is_file() else _named(source)


def _named(source: str | Path) -> Path:
    studies = {
        path.stem: path
        for folder in (CONFIG, config_near(Path()))
        for path in sorted(folder.glob("*.yaml"))
        if path.name not in (FIT_FILE, *MODEL_FILES)
    }
    if str(source) not in studies:
        hint = did_you_mean(str(source), studies)
        raise InputError(f"{source}: neither a file nor the name of a study. {hint}")
    return studies[str(source)]


def is_config(folder: Path) -> bool:
    return all((folder / name).is_file() for name in DEFAULTS)


def config_near(folder: Path) -> Path:
    """A user's own copy of config/, made by `stratascope init`, stands in for the shipped one."""
    for candidate in (folder, folder / "config"):
        if is_config(candidate):
            return candidate
    return CONFIG
