"""The one place that holds numba's options."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from stratascope.cache import cache_folder
from stratascope.source import source_hash

F = TypeVar("F", bound=Callable)


# Nothing in the kernel allocates, so it can do without reference counts, which are slow.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# numba's `int` keeps an unsigned number unsigned, and mixing the two kinds gives a float.
signed = cast(Callable[[Any], int], numba.int64)


def inlined(function: F) -> F:
    """A part of the kernel. Python cannot call it."""
    return cast(F, numba.njit(function, forceinline=True, **OPTIONS, **INTERNAL))


def kernel(function: F) -> F:
    """An entry point: cached on disk, and run without the GIL so that threads can share it."""
    config: Any = numba.config
    # Named after the kernel's source, as numba does not notice changes in other modules
    name = f"kernel-{source_hash('engine.index', 'engine.replay')}"
    folder, previous = cache_folder(name, os.environ.get("NUMBA_CACHE_DIR")), config.CACHE_DIR
    config.CACHE_DIR = str(folder)
    try:
        return cast(F, numba.njit(function, cache=bool(folder), nogil=True, **OPTIONS))
    finally:
        config.CACHE_DIR = previous
