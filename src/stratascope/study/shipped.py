"""What the shipped config/ gives a study, even where a user's copy stands in for it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stratascope.paths import CONFIG
from stratascope.structures import STRUCTURES
from stratascope.study.dotted_keys import leaves
from stratascope.study.layers import Key, Layers
from stratascope.study.number_mistakes import listed
from stratascope.study.table_files import NEWER_TESTS

MODEL_FILES = ("natural_history.yaml", "calibration.yaml", "defaults.yaml")
DEFAULT_STUDY = "gera"
DEFAULT_FILE = f"{DEFAULT_STUDY}.yaml"
FIT_FILE, FIT_FOLDER = "pathways.yaml", "pathways"  # written by `stratascope fit`

# The first release's copies lack these. They change nothing until a study names them.
NEWER_NAMES = (
    ("screening", "tests", "qfit"),
    ("screening", "tests", "stool_dna", "serrated"),
    ("screening", "guidelines"),
    ("screening", "recalls"),
    *(
        ("economics", "disutilities", f"{test}_{result}")
        for test in ("qfit", *NEWER_TESTS)
        for result in ("negative", "positive")
    ),
)
NEWER_TARGETS = (("calibration", "detected"), ("calibration", "cancers_found"))


def shipped_layers() -> Layers:
    layers = Layers()
    for name in MODEL_FILES:
        layers.add_file(CONFIG / name)
    return layers


def shipped_spreads() -> set[str]:
    """The keys that the shipped `uncertainty.parameters` move."""
    parameters = shipped_layers().values["uncertainty"]["parameters"]
    return {key for parameter in parameters.values() for key in parameter["keys"]}


def shipped_tests() -> dict[str, Any]:
    """The values of `screening.tests`, under their dotted keys."""
    return dict(leaves(shipped_layers().values["screening"]["tests"]))


def fit_file(config: Path) -> Path:
    """A copy of config/ from an earlier release has none."""
    return config / FIT_FILE if (config / FIT_FILE).is_file() else CONFIG / FIT_FILE


def supply(layers: Layers, keys: Iterable[Key]) -> None:
    """The shipped value of each key that no layer has set, not even to null."""
    for key in keys:
        if key not in layers.origins:
            layers.take(shipped_layers(), key)


def supply_targets(layers: Layers) -> None:
    """Only for a structure that has no other on adenomas, so that older studies keep their fit."""
    structures = listed(layers.values.get("structures"))
    ignored = (kind.ignores for name, kind in STRUCTURES.items() if name in structures)
    if any("prevalence" in kinds and "detected" not in kinds for kinds in ignored):
        supply(layers, NEWER_TARGETS)
