"""Study keys whose value may differ by sex and age."""

from functools import partial
from typing import Any

from pydantic import BeforeValidator

from stratascope.inputs import SEXES
from stratascope.study.number_mistakes import checked_as

EXAMPLE = "a number, {male: ..., female: ...}, {55: ..., 65: ...}, or by sex and then age"


def _in_full(kind: Any, value: Any) -> Any:
    by_sex = isinstance(value, dict) and any(str(key)[:1].isalpha() for key in value)
    given = value if by_sex else dict.fromkeys(SEXES, value)
    if given.keys() != set(SEXES) or {} in given.values():
        raise ValueError(f"give {EXAMPLE}")
    for by_age in given.values():
        # Checked here, or the error's key would have parts that nobody wrote.
        for each in by_age.values() if isinstance(by_age, dict) else [by_age]:
            checked_as(kind, each)
    return {sex: given[sex] if isinstance(given[sex], dict) else {0: given[sex]} for sex in SEXES}


def both_sexes(value: dict[str, Any]) -> dict[str, Any]:
    if missing := [sex for sex in SEXES if not value.get(sex)]:
        raise ValueError(f"give both sexes: there is nothing for {' or '.join(missing)}")
    return value


def short_forms(kind: Any) -> BeforeValidator:
    """Lets `dict[Sex, dict[Age, kind]]` be written without the sexes, the ages, or both."""
    return BeforeValidator(partial(_in_full, kind))
