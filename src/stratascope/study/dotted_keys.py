"""Study keys as dotted text, such as `economics.prices.fit`."""

from fnmatch import fnmatchcase

PRICES, PRICE_CHANGES = "economics.prices", "economics.price_changes"


def is_under(key: str, *patterns: str) -> bool:
    """Whether it is one of these keys, or below one. `*` matches anything."""
    return any(fnmatchcase(key, each) or fnmatchcase(key, f"{each}.*") for each in patterns)


def starts(key: str) -> list[str]:
    """The key, and then each key above it."""
    parts = key.split(".")
    return [".".join(parts[:length]) for length in range(len(parts), 0, -1)]
