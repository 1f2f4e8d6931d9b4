"""Pydantic's findings, told as file, line, key and fix."""

import json
import math
from collections.abc import Iterator
from typing import Any, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from stratascope.errors import InputError, did_you_mean
from stratascope.study.layers import Key, Layers, merge
from stratascope.study.number_mistakes import advice
from stratascope.tables.source import ChoiceError

MOST = 10
FEW = 6  # keys, which a message has room to list


class ConflictError(ValueError):
    """A key that is wrong in the light of another."""

    def __init__(self, key: Key, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class InnerConflictError(ConflictError):
    """Its key starts at the section that raises it, which does not know its own place."""


def explain(error: ValidationError, schema: object, layers: Layers, source: str) -> str:
    problems = []
    details = error.errors()
    # Scenarios inherit the base case's mistakes, and a misspelt key is also a missing one.
    details = [d for d in details if d["loc"][:1] != ("scenarios",)] or details
    details = [d for d in details if d["type"] != "missing"] or details
    for detail in details:
        cause = detail.get("ctx", {}).get("error")
        place = tuple(str(part) for part in detail["loc"] if part != "[key]")
        key = getattr(cause, "key", None) or place
        if isinstance(cause, InnerConflictError):
            key = (*place, *cause.key)
        if detail["loc"][:1] == ("scenarios",) != key[:1]:  # a section knows only its own name
            key = (*map(str, detail["loc"][:2]), *key)
        problem = _problem(detail, key, schema)
        if isinstance(cause, ChoiceError):
            problems.append(
                f"{problem} In the study, write{cause.to_fill_in}\n"
                f"  {_setting(key, detail['input'], cause)}"
            )
        elif isinstance(cause, InputError):
            problems.append(problem)  # a table's reader names the place itself
        else:
            problems.append(f"{layers.origin(key) or source}: {'.'.join(key)}: {problem}")
    return "\n".join(list(dict.fromkeys(problems))[:MOST])


def first_problem(error: ValidationError, schema: object) -> tuple[Key, str]:
    """Its key below that schema, and the problem."""
    details = error.errors()
    detail = next((each for each in details if each["type"] != "missing"), details[0])
    key = tuple(str(part) for part in detail["loc"] if part != "[key]")
    return key, _problem(detail, key, schema)


def _setting(key: Key, given: Any, choice: ChoiceError) -> str:
    """The table's key with the choice added, ready to paste."""
    chosen = merge(given if isinstance(given, dict) else {"file": given}, choice.setting)
    plain = json.loads(json.dumps(chosen))  # YAML would tag our subclasses of str and dict
    text = yaml.safe_dump(
        plain, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return f"{key[-1]}: {text.strip()}"


def _problem(detail: ErrorDetails, key: Key, schema: object) -> str:
    given = detail["input"]
    match detail["type"]:
        case "extra_forbidden" if "." in key[-1]:
            first, _, rest = key[-1].partition(".")
            return f"in a file or in braces, keys are nested. Write {first}: {{{rest}: ...}}."
        case "extra_forbidden" if key[:-2] == ("scenarios",) and key[-1] in _keys_under(schema, ()):
            return "this holds for the whole study, and no scenario can change it. Remove it."
        case "dict_type" if key[-3:-1] == ("economics", "prices"):
            return f"`prices` names a table. Set one price with economics.price_changes.{key[-1]}."
        case "extra_forbidden":
            return f"unknown key. {did_you_mean(key[-1], _keys_under(schema, key[:-1]))}"
        case "missing":
            return "needs a value."
        case "value_error":
            problem = str(detail["ctx"]["error"])
            return problem if problem.endswith((".", "?")) else f"{problem}."
        case "model_type" | "dict_type":
            problem = "should hold `key: value` lines"
            if (
                detail["type"] == "model_type"
                and 1 < len(known := [*_keys_under(schema, key)]) <= FEW
            ):
                problem += f" ({', '.join(known)})"
        case "tuple_type":
            problem = "should be a list in [brackets]"
        case "string_pattern_mismatch":
            problem = "should have only small letters, digits and _"
        case "float_parsing" | "int_parsing" if any(map(str.isdigit, str(given))):
            return f"should be a number, not {given!r:.60}.{advice(given, None)}"
        case "float_parsing":
            problem = "should be a number"
        case "int_type" | "float_type" if isinstance(given, list):
            problem = "should be one number, and not a list"
        case "less_than" | "less_than_equal":
            (limit,) = detail["ctx"].values()
            problem = detail["msg"].removeprefix("Input ")
            return f"{problem}, not {given!r:.60}.{advice(given, limit)}"
        case _:
            problem = detail["msg"].removeprefix("Input ")
    return f"{problem}." if isinstance(given, dict | list) else f"{problem}, not {given!r:.60}."


def is_users(field: FieldInfo) -> bool:
    """Whether it is a key that a study may state."""
    return not (field.description or "").startswith("Not yours to set")


def _keys_under(kind: Any, key: Key) -> Iterator[str]:
    """The keys that the schema allows below `key`."""
    if get_origin(kind) is dict:
        yield from _keys_under(get_args(kind)[1], key[1:])
    elif get_origin(kind):
        for member in get_args(kind):
            yield from _keys_under(member, key)
    elif isinstance(kind, type) and issubclass(kind, BaseModel):
        if not key:
            yield from (name for name, field in kind.model_fields.items() if is_users(field))
        elif key[0] in kind.model_fields:
            yield from _keys_under(kind.model_fields[key[0]].annotation, key[1:])
