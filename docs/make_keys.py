"""Prints keys.md, the reference of study keys, from the schema and the default study."""

import json
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from stratascope import Study, inputs, load_study

HEAD = """# Study keys

Every key, with its value in the default study. `NAME` is a name of your choice.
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


def rows(model: type[BaseModel], values: dict, prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        key, value = prefix + name, values.get(name)
        if (field.description or "").startswith("Not yours"):
            continue
        inner = [
            s
            for s in sections(field.annotation)
            if s[1] is not model and not key.startswith(SAME_AS_OTHERS)
        ]
        meaning = " ".join((field.description or "").split())
        if meaning or not inner:
            text = "" if "NAME" in key or name not in values else json.dumps(value).replace('"', "")
            default = f"`{text}`" if 0 < len(text) <= LONGEST else "in config/" * bool(text)
            yield f"| `{key}` | {default} | {meaning} |"
        for suffix, section in inner:
            inside = value if isinstance(value, dict) else defaults(section)
            yield from rows(section, {} if suffix else inside, f"{key}{suffix}.")


def page() -> str:
    lines = dict.fromkeys(rows(Study, load_study().model_dump(mode="json")))
    return "\n".join([HEAD, "| Key | Default | Meaning |", "|---|---|---|", *lines])


if __name__ == "__main__":
    print(page())
