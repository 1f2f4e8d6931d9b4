"""What templates/inputs.html shows."""

from typing import NamedTuple

from stratascope.report.input_names import SHARE
from stratascope.report.input_origins import NOT_STATED
from stratascope.report.inputs import InputRow, borrowed, input_rows
from stratascope.report.setting import setting
from stratascope.report.validation_summary import Validated, validation_summary
from stratascope.study import Study


class InputsSection(NamedTuple):
    setting: str
    borrowed: list[str]
    counts: str
    rows: list[InputRow]
    """Without a unit where the value shows it."""
    has_draws: bool
    validation: list[Validated]


def inputs_section(study: Study) -> InputsSection:
    """The template finds it under the name `inputs`."""
    rows = input_rows(study)
    shown = [row._replace(unit="") if row.unit in (SHARE, "calendar year") else row for row in rows]
    return InputsSection(
        setting(study),
        borrowed(rows),
        _counts(rows),
        shown,
        bool(study.uncertainty.draws),
        validation_summary(study),
    )


def _counts(rows: list[InputRow]) -> str:
    us, assumed = [r for r in rows if r.is_borrowed], [r for r in rows if r.is_assumed]
    both = sum(row.is_assumed for row in us)
    unstated = sum(row.source.startswith(NOT_STATED) for row in rows)
    return (
        f"The base case has {len(rows)} inputs. Borrowed from the US: {len(us)}. "
        f"Assumed: {len(assumed)}{f' ({both} of them borrowed too)' if both else ''}. "
        f"Without a stated source: {unstated}."
    )
