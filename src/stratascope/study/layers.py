"""YAML files and --set arguments, laid over each other, remembering where each key was set."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from stratascope.errors import InputError
from stratascope.study.number_mistakes import MAYBE_THOUSANDS, Dotted
from stratascope.study.table_files import Located, names_a_file
from stratascope.tables.encoding import Decoded, decode, tell_guess

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000  # counted after aliases are expanded

# YAML 1.1 reads 1e6 as text, 045 as 37 and `no` as false, so we read plain scalars ourselves.
INTEGER = re.compile(r"[-+]?\d+(_\d+)*")
DECIMAL = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?")
NULL = ("", "~", "null", "Null", "NULL")

OTHER_SOURCES = {"auc", "generation", "standardised"}  # keys that take the place of a file

Key = tuple[str, ...]


class Origin(NamedTuple):
    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Replacing(dict[str, Any]):
    """A mapping tagged `!replace`: it drops the keys below it instead of adding to them."""


def number(text: str) -> int | float:
    if INTEGER.fullmatch(text):
        return int(text)
    return Dotted(text) if MAYBE_THOUSANDS.fullmatch(text) else float(text)


def typed(value: Any) -> Any:
    """Snakemake leaves what is inside {braces} in its --config as text, such as 1e9 and null."""
    if isinstance(value, dict):
        return {key: typed(inner) for key, inner in value.items()}
    if isinstance(value, str) and DECIMAL.fullmatch(value) and not INTEGER.fullmatch(value):
        return number(value)
    return None if value in NULL else value


def merge(below: Any, above: Any, key: Key = ()) -> Any:
    if not isinstance(above, dict) or isinstance(above, Replacing):
        return above
    # Choices go with their file: they add to the one below, and another file starts afresh.
    if names_a_file(above) and "file" not in above and isinstance(below, str):
        below = {"file": below}
    if below is not None and not isinstance(below, dict) and (short := _short_for(key)):
        below = {short: below}
    if not isinstance(below, dict):
        return above
    if key[-2:-1] == ("strategies",) and "mix" in above and "mix" not in below:
        return above
    if "file" in above and below.keys() & {"file", *OTHER_SOURCES}:
        return above
    if "file" in below and above.keys() & OTHER_SOURCES:
        return above
    merged = {name: merge(below.get(name), value, (*key, name)) for name, value in above.items()}
    return type(below)(below | merged)


def _short_for(key: Key) -> str | None:
    """The key that a bare value stands for there. It stays when another is added beside it."""
    match key:
        case (*_, "programme", "change"):
            return "year"
        case (*_, "programme", "past", _):
            return "policy"
        case (*_, "strategies", _, "fallback") | (*_, "then", "fallback"):
            return "test"
    return None


def _copied(value: Any) -> Any:
    """Only the mappings. A table's name stays the same object, by which its reading is found."""
    if not isinstance(value, dict):
        return value
    return type(value)({key: _copied(inner) for key, inner in value.items()})


@dataclass
class Layers:
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[Key, Origin] = field(default_factory=dict)

    def add_file(self, path: Path, quietly: bool = False) -> None:
        try:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{path}: over {MAX_BYTES:,} bytes. Move tables to CSV files.")
            decoded = decode(path, path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
        layer = _Reader(str(path), path.parent, self.origins, lines=True).read(decoded.text, ())
        if layer is None:
            raise InputError(
                f"{path}: the file is empty, or holds only comments. Save it again, or write at "
                "least one line, such as `title: My study`."
            )
        if not isinstance(layer, dict):
            raise InputError(f"{path}: a study is a list of `key: value` lines.")
        if decoded.guess and not quietly:
            _check_guess(path, decoded)
        self.values = merge(self.values, layer)

    def copy(self) -> "Layers":
        return Layers(_copied(self.values), dict(self.origins))

    def with_changes(self, key: Key, changes: dict[str, Any]) -> "Layers":
        """With what was set under `key`, as if it had been set at the top."""
        moved = {k[len(key) :]: o for k, o in self.origins.items() if k[: len(key)] == key != k}
        return Layers(_copied(merge(self.values, changes)), self.origins | moved)

    def take(self, other: "Layers", key: Key) -> None:
        """Add one key of other layers, unless what should hold it is not a mapping here."""
        holder, source = self.values, other.values
        for name in key[:-1]:
            if not isinstance(holder.get(name), dict):
                return
            holder, source = holder[name], source[name]
        holder[key[-1]] = source[key[-1]]
        self.origins |= {k: origin for k, origin in other.origins.items() if k[: len(key)] == key}

    def add_setting(self, setting: str) -> None:
        name, equals, text = setting.partition("=")
        key = tuple(name.strip().split("."))
        if not equals or not all(key):
            raise InputError(f"--set {setting}: write KEY=VALUE, such as economics.wtp=50000.")
        reader = _Reader(f"--set {name}", Path(), self.origins, lines=False)
        # Anything but a list or a mapping is taken as typed, so that a path may hold # or quotes.
        structured = text.lstrip().startswith(("[", "{", "!replace"))
        layer = reader.read(text, key) if structured else reader.scalar(text.strip(), plain=True)
        self._add(key, layer, Origin(reader.source))

    def add_value(self, name: str, value: Any) -> None:
        origin = Origin(f"setting {name}")

        def plain(value: Any, key: Key) -> Any:
            self.origins[key] = origin
            if isinstance(value, dict):
                inner = {str(k): plain(v, (*key, str(k))) for k, v in value.items()}
                return Replacing(inner) if isinstance(value, Replacing) else inner
            return str(value) if isinstance(value, Path) else value

        key = tuple(name.split("."))
        self._add(key, plain(value, key), origin)

    def _add(self, key: Key, layer: Any, origin: Origin) -> None:
        for depth in range(len(key), 0, -1):
            self.origins[key[:depth]] = origin
            layer = {key[depth - 1]: layer}
        self.values = merge(self.values, layer)

    def origin(self, key: Key) -> Origin | None:
        """Where the key, or failing that the nearest key above it, was last set."""
        while key and key not in self.origins:
            key = key[:-1]
        return self.origins.get(key)


def _check_guess(path: Path, decoded: Decoded) -> None:
    """A wrong guess at the encoding does no harm in comments."""
    for token in yaml.scan(decoded.text, yaml.BaseLoader):
        if isinstance(token, yaml.ScalarToken) and not token.value.isascii():
            place = Origin(str(path), token.start_mark.line + 1)
            if not decoded.is_likely:
                raise InputError(
                    f"{place}: the text is not in UTF-8, and its encoding cannot be told. "
                    "Save the file as UTF-8."
                )
            tell_guess(str(place), decoded.guess, token.value)
            return


class _TooLargeError(Exception):
    """With the place in the text."""


def _check_size(depth: int, count: int, mark: Any) -> None:
    if depth > MAX_DEPTH or count > MAX_VALUES:
        raise _TooLargeError(mark)


@lru_cache(maxsize=32)  # every study lies on the same defaults, which take a tenth of a second
def _composed(text: str) -> yaml.Node | None:
    depth = 0
    for count, event in enumerate(yaml.parse(text, yaml.BaseLoader), 1):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        _check_size(depth, count, event.start_mark)  # composing recurses without a limit
    return yaml.compose(text, yaml.BaseLoader)


@dataclass
class _Reader:
    source: str
    folder: Path
    origins: dict[Key, Origin]
    lines: bool
    count: int = 0

    def read(self, text: str, key: Key) -> Any:
        try:
            node = _composed(text)
            return None if node is None else self._value(node, key)
        except _TooLargeError as error:
            raise InputError(
                f"{self._at(*error.args)}: a study may nest {MAX_DEPTH} levels and hold "
                f"{MAX_VALUES:,} values, aliases expanded. Remove aliases that repeat each other."
            ) from None
        except yaml.MarkedYAMLError as error:
            problem = ", ".join(filter(None, [error.context, error.problem]))
            raise InputError(
                f"{self._at(error.problem_mark)}: not valid YAML ({problem}). "
                "Indent with spaces, and close every bracket and quote."
            ) from None
        except yaml.YAMLError:
            raise InputError(f"{self.source}: holds control characters; save it as text.") from None

    def scalar(self, text: str, plain: bool) -> Any:
        if plain and text in NULL:
            return None
        if plain and len(text) < 100 and DECIMAL.fullmatch(text):
            return number(text)
        located = Located(text)
        located.folder = self.folder
        return located

    def _at(self, mark: Any) -> Origin:
        return Origin(self.source, mark.line + 1 if self.lines and mark else None)

    def _value(self, node: yaml.Node, key: Key) -> Any:
        self.count += 1
        _check_size(len(key), self.count, node.start_mark)
        if node.tag.rpartition(":")[2] not in ("str", "seq", "map", "!replace"):
            raise InputError(f"{self._at(node.start_mark)}: the only tag known is !replace.")
        if isinstance(node, yaml.ScalarNode):
            return self.scalar(node.value, plain=not node.style)
        if isinstance(node, yaml.SequenceNode):
            return [self._value(item, (*key, str(i))) for i, item in enumerate(node.value)]
        mapping: dict[str, Any] = {}
        for name_node, value in node.value:
            here, name = self._at(name_node.start_mark), name_node.value
            if not isinstance(name, str):
                raise InputError(f"{here}: a key must be a plain name.")
            if getattr(node, "flow_style", False) and name[:1].isdigit() and value.value == "":
                raise InputError(
                    f"{here}: inside {{braces}} a comma ends the value, which leaves '{name}' on "
                    "its own. Write numbers like 20000 and 0.03."
                )
            if name in mapping:
                raise InputError(f"{here}: '{name}' is given twice. Merge the two, or remove one.")
            self.origins[(*key, name)] = here
            mapping[name] = self._value(value, key if name == "<<" else (*key, name))
        if isinstance(mapping.get("<<"), dict):
            mapping = mapping.pop("<<") | mapping
        return Replacing(mapping) if node.tag == "!replace" else mapping
