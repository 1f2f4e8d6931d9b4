"""Study keys as dotted text, such as `economics.prices.fit`."""

import re
from collections.abc import Iterator, Mapping
from fnmatch import translate
from functools import lru_cache, reduce
from typing import Any, TypeVar

T = TypeVar("T")

PRICES, PRICE_CHANGES = "economics.prices", "economics.price_changes"


def is_under(key: str, *patterns: str) -> bool:
    """Whether it is one of these keys, or below one. `*` matches anything."""
    return bool(patterns and _at_or_below(patterns).match(key))


@lru_cache(maxsize=1024)
def _at_or_below(patterns: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(translate(each + end) for each in patterns for end in ("", ".*")))


@lru_cache(maxsize=1024)  # each draw asks for every key
def as_in_study(key: str) -> str:
    """The key that a group's, or a measure's, own number takes the place of. Or else itself."""
    return re.sub(r"^(population\.groups|strategies)\.[^.]+\.(?=(screening|economics)\.)", "", key)


def starts(key: str) -> list[str]:
    """The key, and then each key above it."""
    parts = key.split(".")
    return [".".join(parts[:length]) for length in range(len(parts), 0, -1)]


def leaves(values: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Of nested mappings."""
    for name, value in values.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def value_at(section: Any, key: str) -> Any:
    return reduce(getattr, key.split("."), section)


def with_values(section: T, values: Mapping[str, Any]) -> T:
    """A copy of a part of a study, with other values at these keys below it. Nothing is checked."""
    for key, value in values.items():
        section = _with_value(section, key, value)
    return section


def _with_value(section: Any, key: str, value: Any) -> Any:
    name, _, rest = key.partition(".")
    changed = {name: _with_value(dict(section)[name], rest, value) if rest else value}
    return section | changed if isinstance(section, dict) else section.model_copy(update=changed)
