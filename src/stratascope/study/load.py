"""From a study's name or file, and any settings, to a checked Study."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stratascope.errors import InputError, did_you_mean
from stratascope.paths import CONFIG
from stratascope.structures import STRUCTURES, Stages
from stratascope.study.disease import keep_name
from stratascope.study.economics import CARE_ITEMS, COLONOSCOPY_ITEMS
from stratascope.study.layers import Key, Layers, Replacing, merge
from stratascope.study.problems import explain
from stratascope.study.schema import Scenario, Study
from stratascope.study.shipped import MODEL_FILES, NEWER_NAMES, supply, supply_targets
from stratascope.study.table_files import TABLE_KEYS, Reading, TableRead

DEFAULT_STUDY = "gera"
DEFAULTS = (*MODEL_FILES, f"{DEFAULT_STUDY}.yaml")
DEFAULT_INPUTS = MODEL_FILES[-1]
GUIDELINES = ("screening", "guidelines")
_ORDER = list(Study.model_fields)


def load_study(
    source: str | Path = DEFAULT_STUDY, settings: Iterable[str] | Mapping[str, Any] = ()
) -> Study:
    """Read and check a study.

    `source` is a YAML file or the name of a study in config/. `settings` change its keys: either
    "KEY=VALUE" strings, as for --set, or a mapping such as {"economics.wtp": 50_000}.
    """
    path = _find(source)
    config = _config_near(path.parent)
    layers = Layers()
    for name in DEFAULTS:
        layers.add_file(config / name)
    supply(layers, NEWER_NAMES)
    if not path.samefile(config / DEFAULTS[-1]):
        layers.add_file(path)
    if isinstance(settings, Mapping):
        for key, value in settings.items():
            layers.add_value(key, value)
    else:
        for setting in settings:
            layers.add_setting(setting)
    supply_targets(layers)
    _drop_orphans(layers, config)
    values = by_guideline(_drop_nulls(_complete_scenarios(_keep_stated(layers, config))))
    read: list[TableRead] = []
    try:
        study = Study.model_validate(values, context=read)
    except ValidationError as error:
        raise InputError(explain(error, Study, layers, str(path))) from None
    study = study.replace(sources=study.sources | _sources(values, read))
    files = [path, *(config / name for name in DEFAULTS), *(f for each in read for f in each.files)]
    return study.read_from(files)


def _sources(values: dict[str, Any], read: list[TableRead]) -> dict[str, Reading]:
    """By key. A scenario's table is left out if it is the base case's."""
    readings = {id(value): reading for value, reading, _ in read}

    def walk(value: Any, key: Key) -> Iterator[tuple[Key, Reading]]:
        if id(value) in readings and (key[-1] in TABLE_KEYS or key[:-1] == GUIDELINES):
            yield key, readings[id(value)]
        elif isinstance(value, dict):
            for name in value:
                yield from walk(value[name], (*key, name))

    found = dict(sorted(walk(values, ()), key=lambda item: _ORDER.index(item[0][0])))
    return {
        ".".join(key): reading
        for key, reading in found.items()
        if key[0] != "scenarios" or found.get(key[2:]) != reading
    }


def _find(source: str | Path) -> Path:
    if (path := Path(source)).is_file():
        return path
    studies = {
        path.stem: path
        for folder in (CONFIG, _config_near(Path()))
        for path in sorted(folder.glob("*.yaml"))
        if path.name not in MODEL_FILES
    }
    if str(source) not in studies:
        hint = did_you_mean(str(source), studies)
        raise InputError(f"{source}: neither a file nor the name of a study. {hint}")
    return studies[str(source)]


def _config_near(folder: Path) -> Path:
    """A user's own copy of config/, made by `stratascope init`, stands in for the shipped one."""
    for candidate in (folder, folder / "config"):
        if all((candidate / name).is_file() for name in DEFAULTS):
            return candidate
    return CONFIG


def _drop_orphans(layers: Layers, config: Path) -> None:
    """A shipped disutility goes with the test or the complication that a study drops."""
    match _drop_nulls(layers.values):
        case {
            "screening": {"tests": dict(tests)},
            "economics": {"complications": dict(harms), "disutilities": dict(losses)},
        }:
            results = (f"{test}_{result}" for test in tests for result in ("negative", "positive"))
            for item in losses.keys() - {*COLONOSCOPY_ITEMS, *CARE_ITEMS, *harms, *results}:
                origin = layers.origin(("economics", "disutilities", item))
                if origin and Path(origin.source) in (
                    config / DEFAULT_INPUTS,
                    CONFIG / DEFAULT_INPUTS,
                ):
                    layers.values["economics"]["disutilities"][item] = None


def _keep_stated(layers: Layers, config: Path) -> dict[str, Any]:
    """Stop calibration from undoing what the study states."""

    def stated(section: str, name: str) -> bool:
        origin = layers.origins.get((section, name))
        return origin is not None and origin.source not in (str(config / f) for f in MODEL_FILES)

    def state(section: str, name: str, value: Any) -> None:
        if not stated(section, name) and isinstance(layers.values.get(section) or {}, dict):
            layers.add_value(f"{section}.{name}", value)

    # Fitting the multiplier to the paper's cases would cancel a user's own incidence.
    if stated("calibration", "incidence") and not stated("calibration", "unscreened_cases"):
        state(Stages.section, "multiplier", 1)
    keep = []
    for kind in STRUCTURES.values():
        if stated(Stages.section, "multiplier"):  # the level of risk is the same in each structure
            state(kind.section, "multiplier", layers.values[Stages.section]["multiplier"])
        if stated(kind.section, "sites"):
            state(kind.section, "rectum_odds", Replacing({"0": 1}))
        keep += [keep_name(kind, name) for name in kind.fitted if stated(kind.section, name)]
    calibration = layers.values.get("calibration")
    if isinstance(calibration, dict) and isinstance(listed := calibration.get("keep", []), list):
        return merge(layers.values, {"calibration": {"keep": listed + keep}})
    return layers.values


def by_guideline(values: Any) -> Any:
    """With a guideline's table, if `screening.surveillance` gives its name."""
    match values:
        case {"screening": {"surveillance": str(name), "guidelines": dict(known)}} if name in known:
            return values | {"screening": values["screening"] | {"surveillance": known[name]}}
    return values


def _drop_nulls(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return type(value)({key: _drop_nulls(v) for key, v in value.items() if v is not None})


def _complete_scenarios(values: dict[str, Any]) -> dict[str, Any]:
    def complete(scenario: Any) -> Any:
        if not isinstance(scenario, dict):
            return scenario
        return {
            name: merge(values.get(name), changes) if name in Scenario.model_fields else changes
            for name, changes in scenario.items()
        }

    if not isinstance(scenarios := values.get("scenarios"), dict):
        return values
    return values | {"scenarios": {name: complete(s) for name, s in scenarios.items()}}
