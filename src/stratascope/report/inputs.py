"""The table of every input, and what of it is borrowed from the US."""

import math
from typing import NamedTuple

from stratascope.report.input_names import NAMES, name_of
from stratascope.report.input_origins import provenance, says_assumed
from stratascope.report.input_ranges import Ranges
from stratascope.report.input_values import simplest, value_text
from stratascope.report.shipped_inputs import ASSUMED, FITTED, US
from stratascope.study import Study
from stratascope.study.dotted_keys import PRICES, is_under
from stratascope.study.input_keys import used_inputs

# Short names for what may be borrowed. Those that move a decision most come first.
TOPICS = {
    "prices": (PRICES,),
    "cancer incidence": ("calibration.incidence",),
    "lifetime cancer risk": ("calibration.unscreened_cases", "calibration.risk_groups"),
    "survival": ("survival",),
    "the life table": ("*.life_table",),
    "the willingness to pay": ("economics.wtp",),
    "the current policy": ("decision.comparator",),
    "adenoma prevalence": ("calibration.prevalence", "calibration.detected"),
    "stage at diagnosis": ("calibration.stages", "growth.stage_weights"),
    "adenoma growth": ("calibration.sizes", "calibration.dwell"),
    "the fitted natural history": ("natural_history",),
    "quality of life": ("economics.disutilities", "economics.utilities"),
    "the risk groups": ("population.risk_groups",),
    "the price of the risk test": ("economics.risk_test_cost",),
    "the discount rate": ("economics.discount_rate",),
    "surveillance intervals": ("screening.surveillance",),
    "US guidelines among the choices": ("screening.guidelines",),
    "the last age for surveillance": ("screening.surveillance_end",),
    "the pause after a clean colonoscopy": ("screening.pause",),
    "complication rates": ("economics.complications",),
    "the share of men": ("*.male_share",),
}


class InputRow(NamedTuple):
    section: str
    input: str
    key: str
    value: str
    number: float
    """As a study would give it, so 0.75 for 75%. NaN unless the value is one number."""
    unit: str
    range: str
    origin: str
    """One of ORIGINS."""
    source: str
    """It starts with "Assumed" if the value is, even if that is borrowed too."""

    @property
    def is_borrowed(self) -> bool:
        return self.origin == US

    @property
    def is_assumed(self) -> bool:
        return self.origin == ASSUMED or says_assumed(self.source)


def input_rows(study: Study) -> list[InputRow]:
    """Every input of the base case, by section. `study` is calibrated, as the stored one is."""
    ranges, rows = Ranges(study), []
    for key, given in used_inputs(study).items():
        section, words, unit = name_of(key, study)
        origin, source = provenance(key, given, study)
        value = simplest(key, given, study)
        text = value_text(key, value, unit, study)
        number = float(value) if type(value) in (int, float) else math.nan
        varied = ranges.of(key, unit, value)
        if origin == FITTED and key.endswith(".scale"):  # the study does not hold the fitted one
            text, number, unit = "fitted in each run", math.nan, ""
        rows.append(InputRow(section, words, key, text, number, unit, varied, origin, source))
    return sorted(rows, key=lambda row: list(NAMES).index(row.section))


def borrowed(rows: list[InputRow]) -> list[str]:
    """Short names of all that is still borrowed from the US, the most important first."""
    left, names = [row for row in rows if row.is_borrowed], []
    for name, keys in TOPICS.items():
        of_topic = [row for row in left if is_under(row.key, *keys)]
        left = [row for row in left if row not in of_topic]
        count = sum(is_under(row.key, *keys) for row in rows)
        if name == "prices" and 0 < len(of_topic) < count:
            names.append(f"{len(of_topic)} of the {count} prices")
        elif of_topic:
            names.append(name)
    return names + [row.input.lower() for row in left]
