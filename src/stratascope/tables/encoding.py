"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.source import warn_once

# UTF-32 comes first, because its mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# How much more like a language the best reading must be than the next, from 0 to 1
CLEAR_LEAD = 0.3


class Decoded(NamedTuple):
    text: str
    guess: str = ""
    """The code page that was guessed. Empty for Unicode."""
    is_likely: bool = True


def decode(path: Path, data: bytes) -> Decoded:
    declared = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if declared is None and b"\0" in (start := data[:200]):
        if start[1::2].count(0) > len(start) / 4:
            declared = "utf-16-le"
        elif start[::2].count(0) > len(start) / 4:
            declared = "utf-16-be"
    try:
        if declared or _is_utf8(data):
            return Decoded(data.decode(declared or "utf-8"))
        guess, is_likely = _code_page(data)
        return Decoded(data.decode(guess), guess, is_likely)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, row {row}: the text's encoding is unknown or damaged. "
            "Save it as UTF-8, which Excel calls CSV UTF-8."
        ) from None


def _is_utf8(data: bytes) -> bool:
    """Even if only most of it fits, so that damage is reported."""
    text = data.decode("utf-8", "replace")
    accented = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") <= accented / 4


def _code_page(data: bytes) -> tuple[str, bool]:
    """The best guess, and whether it is likely to be right."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:1000] for line in data.splitlines() if not line.isascii()][:200])
    # A few accents are too little for a statistical guess: look for signs of another script.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9\xbf][a-z]", sample):
        return "cp1252", True
    if not (readings := list(from_bytes(sample, cp_isolation=_CODE_PAGES))):
        return "cp1252", False
    best, *others = readings
    lead = best.coherence - max((other.coherence for other in others), default=0)
    return best.encoding, lead >= CLEAR_LEAD


def tell_guess(place: str, guess: str, text: str) -> None:
    warn_once(
        f"{place} is not in UTF-8. Its encoding was guessed to be {guess}, which gives "
        f"{text[:60]!r}. If that is garbled, save the file as UTF-8."
    )
