"""Errors that users can mend. The command line prints them without a traceback."""

import errno
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher, get_close_matches
from operator import eq

FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class StratascopeError(Exception):
    """A run cannot go on, and the message says why and what to do."""


class InputError(StratascopeError, ValueError):
    """Bad input. The message names the file, the place and the fix."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The nearest of `choices` as a question, or all of them if none is near."""
    choices = list(dict.fromkeys(choices))

    def nearness(choice: str) -> tuple[float, list[bool]]:
        """Of two that are as near, the one that starts more like the word is the likelier."""
        return SequenceMatcher(None, choice, word).ratio(), list(map(eq, choice, word))

    if near := get_close_matches(word, choices):
        return f"Did you mean '{max(near, key=nearness)}'?"
    return f"Choose from: {', '.join(choices[:30])}{', ...' if len(choices) > 30 else ''}."


def first_few(texts: Collection[str], most: int = 3) -> str:
    """Such as "a, b, c and 2 more"."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(list(texts)[:most]) + more


@contextmanager
def writing_to(path: os.PathLike[str]) -> Iterator[None]:
    """The system names the file when opening it fails, but not when writing to it does."""
    try:
        yield
    except OSError as error:
        if error.errno in FULL and not error.filename:
            error.filename = os.fspath(path)
        raise


def describe(error: StratascopeError | OSError) -> str:
    if not isinstance(error, OSError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in FULL:
        temporary = os.environ.get("TMPDIR", "/tmp")
        where = "" if place else f" in the output folder, {temporary} or your home folder,"
        return (
            f"{place}The disk is full ({error.strerror}). Earlier results are whole. "
            f"Free some space{where} and run the same command again."
        )
    return f"{place}{error.strerror or error}. Check the path and its permissions."
