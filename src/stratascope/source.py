"""Which source files a result depends on, derived from the imports."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from stratascope.paths import PACKAGE

# Parsing every module would add a fifth of a second to each run. A test holds this to the parser.
IMPORT = re.compile(r"^ *from stratascope\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _file(module: str) -> Path | None:
    path = PACKAGE.joinpath(*module.split("."))
    return next((f for f in (path / "__init__.py", path.with_suffix(".py")) if f.is_file()), None)


@cache
def _content(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _imported(file: Path) -> frozenset[Path]:
    """Also inside functions. A module brings its package's __init__ and templates."""

    def found() -> Iterator[Path | None]:
        for module, names in IMPORT.findall(_content(file).decode()):
            yield _file(module) if module else None
            if PACKAGE.joinpath(*module.split(".")).is_dir():
                yield from (_file(f"{module}.{name}") for name in re.findall(r"\w+", names))
        yield file.with_name("__init__.py")
        if file.name == "templating.py":
            yield from file.with_name("templates").glob("[!.]*")

    return frozenset(filter(None, found())) if file.suffix == ".py" else frozenset()


def source_files(*modules: str) -> list[Path]:
    """Of these modules of the package, and of all that they import."""
    modules = tuple(module.removeprefix("stratascope.") for module in modules)
    found: set[Path] = set()
    waiting = {_file(module) or PACKAGE / module for module in modules}
    while waiting:
        found |= waiting
        waiting = {other for file in waiting for other in _imported(file)} - found
    return sorted(found)


def digest(files: list[Path]) -> str:
    return hashlib.sha256(b"\0".join(map(_content, files))).hexdigest()[:16]


@cache
def source_hash(*modules: str) -> str:
    return digest(source_files(*modules))
