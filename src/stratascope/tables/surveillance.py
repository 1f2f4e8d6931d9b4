"""The years to the next colonoscopy, by what the last one found."""

from pathlib import Path

from stratascope.inputs import END_AGE, START_AGE, SurveillanceRule
from stratascope.tables.table import read_table

_COLUMNS = {
    "min_adenomas": ("adenomas", "adenomas_at_least"),
    "or_any_large": ("large", "any_large", "or_large"),
    "high_risk": (),
    "interval": ("years", "interval_years"),
    "interval_after_high_risk": ("years_after_high_risk",),
}
_MAX_RULES = 100


def read_surveillance(path: Path) -> tuple[SurveillanceRule, ...]:
    table = read_table(path, _COLUMNS, max_rows=_MAX_RULES)
    longest = END_AGE - START_AGE
    rules = tuple(
        SurveillanceRule(
            min_adenomas=count,
            large=large,
            high_risk=high_risk,
            interval=interval,
            interval_after_high_risk=after_high_risk,
        )
        for count, large, high_risk, interval, after_high_risk in zip(
            table.integers("min_adenomas", maximum=1000),
            table.flags("or_any_large"),
            table.flags("high_risk"),
            table.integers("interval", minimum=1, maximum=longest),
            table.integers("interval_after_high_risk", minimum=1, maximum=longest),
            strict=True,
        )
    )
    if rules[0].min_adenomas != 0:
        table.fail(0, "the first rule is for a clean colonoscopy. Write 0.", "min_adenomas")
    for row, rule in enumerate(rules):
        for later in rules[row + 1 :]:
            covers_large = later.large or later.min_adenomas <= 1 or not rule.large
            if later.min_adenomas <= rule.min_adenomas and covers_large:
                table.fail(
                    row,
                    "this rule never counts, because a later one covers all its findings. "
                    "Order the rules from the mildest finding to the worst.",
                )
    return rules
