"""A step that reads a result or a shipped table without declaring it fails, and not in silence."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple


class UndeclaredError(RuntimeError):
    pass


class _Fence(NamedTuple):
    guarded: tuple[str, ...]
    declared: tuple[str, ...]
    exempt: threading.Thread | None


_fences: list[_Fence] = []


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _fences or isinstance(file := arguments[0], int):
        return
    guarded, declared, exempt = _fences[-1]
    path = os.fsdecode(file) + os.sep
    is_read = arguments[2] & os.O_ACCMODE == os.O_RDONLY
    is_barred = is_read and path.startswith(guarded) and not path.startswith(declared)
    if is_barred and threading.current_thread() is not exempt:
        raise UndeclaredError(f"its rule does not declare {file}")


@cache
def _listen() -> None:
    sys.addaudithook(_audit)  # it cannot be taken off again


def _prefixes(paths: Iterable[Path]) -> tuple[str, ...]:
    return tuple(f"{path}{os.sep}" for path in paths)


@contextmanager
def reading_only(declared: Iterable[Path], guarded: Iterable[Path]) -> Iterator[None]:
    """Of the `guarded` files and folders. Paths are absolute."""
    _listen()
    # Where a step has no process of its own, the main thread is Snakemake's.
    main = threading.main_thread()
    exempt = None if threading.current_thread() is main else main
    _fences.append(_Fence(_prefixes(guarded), _prefixes(declared), exempt))
    try:
        yield
    finally:
        _fences.pop()
