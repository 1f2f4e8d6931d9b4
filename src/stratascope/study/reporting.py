"""Study keys: what the report says of the inputs. No result depends on them."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from stratascope.inputs import Frozen

MAX_SOURCES = 500
MAX_KEY = 200  # characters
MAX_TEXT = 500


def _flattened(given: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in given.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _by_dotted_key(given: Any) -> Any:
    """--set nests a dotted key, and a file may write it either way. The later one counts."""
    if not isinstance(given, dict):
        return given
    sources = {}
    for key, text in _flattened(given):
        if len(key) > MAX_KEY:
            raise ValueError(f"'{key[:40]}...' is over {MAX_KEY} characters; give a study key")
        if isinstance(text, list) or not str(text).strip():
            raise ValueError(f"{key} needs a text, such as assumed. Put it in quotation marks")
        sources[key] = " ".join(str(text).split())  # a year alone arrives as a number
    return sources


class Reporting(Frozen):
    perspective: Annotated[str, Field(max_length=200)] | None = None
    """Whose costs count, such as `the health service`."""
    price_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    """The year of the prices. A label: nothing is inflated."""
    sources: Annotated[
        dict[str, Annotated[str, Field(max_length=MAX_TEXT)]], BeforeValidator(_by_dotted_key)
    ] = Field(default_factory=dict, max_length=MAX_SOURCES)
    """Where your values come from, by dotted key or by the start of one: `{economics.wtp: the
    ministry's guideline}`. A text that starts with `assumed` marks the value as assumed. Up to 500
    texts, of 500 characters each."""
