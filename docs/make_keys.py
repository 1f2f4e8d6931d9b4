"""Prints keys.md, the reference of study keys, from the schema and the default study."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from stratascope import Study, inputs, load_study
from stratascope.study.problems import is_users

HEAD = """# Study keys

Every key, with its value in the default study. A blank has no default. `NAME` is a name of your
choice, and the defaults below one are for a new entry: shipped entries have theirs in `config/`.
[Studies](studies.md) explains how they combine. `make docs` writes this page from the schema.
"""
LONGEST = 48
SAME_AS_OTHERS = ("scenarios.NAME.", "screening.tests.NAME.attendance")


def sections(kind: Any, suffix: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """The models that a key of this type holds. Tables come from files, and have no keys."""
    if get_origin(kind) is dict:
        yield from sections(get_args(kind)[1], ".NAME")
    elif get_origin(kind):
        for member in get_args(kind):
            yield from sections(member, suffix)
    elif (
        isinstance(kind, type)
        and issubclass(kind, BaseModel)
        and kind.__module__ != inputs.__name__
    ):
        yield suffix, kind


def defaults(section: type[BaseModel]) -> dict:
    """Of a section that the default study leaves out."""
    return section.model_construct().model_dump(mode="json")


def shown(value: Any) -> str:
    text = json.dumps(value).replace('"', "")
    return f"`{text}`" if len(text) <= LONGEST else "in config/"


def choices(kind: Any) -> str:
    words = get_args(kind) if get_origin(kind) is Literal else ()
    return f"One of {', '.join(f'`{word}`' for word in words)}." if len(words) > 1 else ""


def rows(model: type[BaseModel], values: dict, prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        key, value = prefix + name, values.get(name)
        if not is_users(field):
            continue
        inner = [
            s
            for s in sections(field.annotation)
            if s[1] is not model and not key.startswith(SAME_AS_OTHERS)
        ]
        meaning = " ".join((field.description or "").split())
        if meaning or not inner:
            default = shown(value) if name in values else ""
            yield f"| `{key}` | {default} | {f'{meaning} {choices(field.annotation)}'.strip()} |"
        for suffix, section in inner:
            stated = value if isinstance(value, dict) and not suffix else {}
            yield from rows(section, defaults(section) | stated, f"{key}{suffix}.")


def page() -> str:
    lines = dict.fromkeys(rows(Study, load_study().model_dump(mode="json")))
    return "\n".join([HEAD, "| Key | Default | Meaning |", "|---|---|---|", *lines])


if __name__ == "__main__":
    print(page())
