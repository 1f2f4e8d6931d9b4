"""`report.sources` against the rest of the study."""

from collections.abc import Sequence
from pathlib import Path

from stratascope.errors import InputError, did_you_mean
from stratascope.study.dotted_keys import PRICE_CHANGES, is_under, starts
from stratascope.study.input_keys import NOT_INPUTS, all_inputs
from stratascope.study.layers import Layers, Origin
from stratascope.study.schema import Study

SOURCES = ("report", "sources")


def with_checked_sources(study: Study, layers: Layers, files: Sequence[Path] = ()) -> Study:
    """Refuses a source of no input, and drops a file's source of a value that is then replaced.

    `files` are the study's own, each extending the one before.
    """
    changes = (f"{PRICE_CHANGES}.{item}" for item in study.economics.price_changes)
    known = dict.fromkeys(start for key in (*all_inputs(study), *changes) for start in starts(key))
    places = {".".join(key[2:]): at for key, at in layers.origins.items() if key[:2] == SOURCES}
    kept = {}
    for key, text in study.report.sources.items():
        place, value_place = places.get(key), layers.origins.get(tuple(key.split(".")))
        # A key that was set, and then dropped with null, leaves its source behind.
        was_dropped = value_place and not is_under(key, *NOT_INPUTS)
        if key not in known and not was_dropped:
            raise InputError(
                f"{place or layers.origin(SOURCES)}: report.sources: '{key}' names no input. "
                f"{did_you_mean(key, known)}"
            )
        if not (place and value_place and _is_later(value_place, place, files)):
            kept[key] = text
    return study.replace(report=study.report.model_copy(update={"sources": kept}))


def _is_later(value: Origin, source: Origin, files: Sequence[Path]) -> bool:
    if not (value.line and source.line):  # only what is in a file has a line
        return bool(source.line)
    order = [str(file) for file in files]
    return source.source in order and value.source in order[order.index(source.source) + 1 :]
